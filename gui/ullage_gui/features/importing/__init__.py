"""Tables into the project, from files and the clipboard."""
