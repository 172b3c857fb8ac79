"""Tables in and out: CSV, workbooks, the clipboard and reports."""
