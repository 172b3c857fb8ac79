"""A report, drawn: the Gantt chart, the tracks, other charts and tables, and the Analysis tab."""
