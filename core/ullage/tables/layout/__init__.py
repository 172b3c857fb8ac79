"""How a project lies in a workbook, for both exporting and importing."""
