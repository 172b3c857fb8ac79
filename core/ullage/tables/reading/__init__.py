"""Files and the clipboard as sheets of cells."""
