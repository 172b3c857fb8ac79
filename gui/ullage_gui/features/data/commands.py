"""The commands for the rows of a table."""

from ullage_gui.base.tabs import TabCommand

ADD_ROW = TabCommand("add_row", "Add Ro&w", "table-row-plus-after", ("Ins",))
DELETE_ROWS = TabCommand("delete_rows", "De&lete Rows", "table-row-remove", ("Ctrl+Del",))
MOVE_UP = TabCommand("move_up", "&Move Rows Up", "arrow-up", ("Alt+Up",))
MOVE_DOWN = TabCommand("move_down", "Move Rows D&own", "arrow-down", ("Alt+Down",))
ON_ROWS = (ADD_ROW, DELETE_ROWS, MOVE_UP, MOVE_DOWN)
