"""The Schedule and Analysis tabs: a report, drawn."""
