"""The Data tab: a list of the study's tables, and the chosen one as a grid."""

from itertools import pairwise

from PySide6.QtCore import QItemSelection, QItemSelectionModel
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout

from ullage.plant.columns import reference_columns
from ullage.plant.record import Named, new_id
from ullage.project import editing
from ullage.project.model import TableAddress
from ullage_gui.base.document import Document
from ullage_gui.base.fields.editors import Chooser
from ullage_gui.base.grids.input_grid import InputPage
from ullage_gui.base.page import plain_label
from ullage_gui.base.picture import Picture
from ullage_gui.base.tabs import DUPLICATE, Served
from ullage_gui.base.theme import icon
from ullage_gui.features.data.commands import ADD_ROW, DELETE_ROWS, MOVE_DOWN, MOVE_UP
from ullage_gui.features.data.listing import TableList, first_table, study_tables
from ullage_gui.features.data.model import TableModel
from ullage_gui.features.data.table_grid import TableGrid
from ullage_gui.features.flowsheet import edits


class DataPage(InputPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._owner: str | None = None
        self._following = False
        self.listing = TableList()
        self.model = TableModel(document, self)
        self.grid = TableGrid(self.model)
        self.grids = (self.grid,)
        self.add_button, self.delete_button = QPushButton("Add row"), QPushButton("Delete rows")
        self.up_button, self.down_button = QPushButton("Move up"), QPushButton("Move down")
        self.up_button.clicked.connect(self.move_up)
        self.down_button.clicked.connect(self.move_down)
        self.owner_filter = Chooser()
        self.owner_filter.setMinimumContentsLength(14)
        self._help = plain_label(faint=True, wrap=True)
        self.buttons = QHBoxLayout()
        self.buttons.setContentsMargins(0, 6, 8, 0)
        for widget in (
            self.add_button,
            self.delete_button,
            self.up_button,
            self.down_button,
            self.owner_filter,
        ):
            self.buttons.addWidget(widget)
        self.buttons.addStretch()
        right = QVBoxLayout()
        right.addLayout(self.buttons)
        right.addWidget(self._help)
        right.addWidget(self.grid, 1)
        across = QHBoxLayout(self)
        across.setContentsMargins(0, 0, 0, 0)
        across.addWidget(self.listing)
        across.addLayout(right, 1)
        self.listing.chosen.connect(self.show_table)
        self.owner_filter.activated.connect(self._choose_owner)
        self.add_button.clicked.connect(self.add_row)
        self.delete_button.clicked.connect(self.delete_rows)
        self.model.modelReset.connect(self.grid.fit_columns)
        self.grid.selectionModel().selectionChanged.connect(self._share_selection)
        document.selection_changed.connect(self.invalidate)

    def serves(self) -> Served:
        return super().serves() | {
            DUPLICATE: self.duplicate,
            ADD_ROW: self.add_row,
            DELETE_ROWS: self.delete_rows,
            MOVE_UP: self.move_up,
            MOVE_DOWN: self.move_down,
        }

    def picture(self) -> Picture | None:
        return None

    def show_table(self, address: TableAddress, owner: str | None = None) -> None:
        self.address, self._owner = address, owner
        self.invalidate()

    def _choose_owner(self, index: int) -> None:
        self._owner = self.owner_filter.itemData(index)
        self.refresh()

    def refresh(self) -> None:
        project = self.document.project
        addresses = study_tables(self.document)
        if self.address is not None and self.address.study is None and self.address not in addresses:
            addresses.append(self.address)
        if self.address not in addresses:
            self.address, self._owner = first_table(project, addresses), None
        if self._owner not in project.rows:
            self._owner = None
        self.listing.show_tables(project, addresses, self.address)
        table = project.table(self.address) if self.address else None
        held_by = [each for each in reference_columns(table.row) if each.owner] if table else []
        drawn = self.address == TableAddress("lines")
        self.owner_filter.setVisible(bool(held_by) and not drawn)
        if held_by and self.address and not drawn:
            owners = project.candidates(held_by[0], None, self.address.study)
            self.owner_filter.offer([("Show all", None), *((row.name, row.id) for row in owners)])
            self.owner_filter.setCurrentIndex(max(self.owner_filter.findData(self._owner), 0))
        self.add_button.setEnabled(table is not None and not drawn)
        self.add_button.setIcon(icon("plus"))
        self.delete_button.setIcon(icon("trash-can-outline"))
        self._following = True
        self.model.show_table(self.address, self._owner)
        self._follow_selection()
        self._following = False
        next_step = (
            ""
            if self.model.rows
            else " Draw them on the Flowsheet tab."
            if drawn
            else " Type in the empty row, or paste rows from a spreadsheet."
        )
        self._help.setText(table.help + next_step if table else "Add a study to see its tables.")

    def _selected_ids(self) -> list[str]:
        selection = self.grid.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        numbers = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return [self.model.rows[row].id for row in sorted(numbers) if row < len(self.model.rows)]

    def _share_selection(self) -> None:
        if not self._following:
            self.document.select(self._selected_ids())

    def _follow_selection(self) -> None:
        chosen, model = set(self.document.selection), self.model
        numbers = [number for number, row in enumerate(model.rows) if row.id in chosen]
        for button in (self.delete_button, self.up_button, self.down_button):
            button.setEnabled(bool(numbers))
        if [model.rows[number].id for number in numbers] == self._selected_ids():
            return
        selection = QItemSelection()
        for number in numbers:
            selection.select(model.index(number, 0), model.index(number, len(model.columns) - 1))
        flag = QItemSelectionModel.SelectionFlag
        self.grid.selectionModel().select(selection, flag.ClearAndSelect)
        if numbers:
            self.grid.selectionModel().setCurrentIndex(model.index(numbers[0], 0), flag.NoUpdate)

    def add_row(self) -> None:
        if self.address is None:
            return
        if not self.model.grows:
            self.document.refused.emit("Lines are drawn on the Flowsheet tab, or imported as a table.")
            return
        project = self.document.project
        row = self.model.new_row(project)
        self.document.apply(
            f"Add {row.noun}", editing.place_new_equipment(editing.add_rows(project, self.address, [row]))
        )
        self.grid.setFocus()
        self.grid.setCurrentIndex(self.model.index(len(self.model.rows) - 1, 0))

    def move_up(self) -> None:
        self._move_rows(-1)

    def move_down(self) -> None:
        self._move_rows(1)

    def _move_rows(self, step: int) -> None:
        """The selected rows each pass one neighbour, upwards for a step of -1."""
        if self.address is None:
            return
        project, chosen = self.document.project, set(self._selected_ids())
        rows, shown = list(project.rows_of(self.address)), {row.id for row in self.model.rows}
        places = [place for place, row in enumerate(rows) if row.id in shown]
        for ahead, behind in pairwise(places[::-step]):
            if rows[behind].id in chosen and rows[ahead].id not in chosen:
                rows[ahead], rows[behind] = rows[behind], rows[ahead]
        self.document.apply("Move rows", editing.with_table(project, self.address, rows))

    def delete_rows(self) -> None:
        edits.delete(self.document, self._selected_ids())

    def delete(self) -> None:
        """Whole rows are deleted; single cells are cleared."""
        if self.grid.selectionModel().selectedRows():
            self.delete_rows()
        else:
            self.grid.clear_cells()

    def duplicate(self) -> None:
        project, address = self.document.project, self.address
        if address is None or address.name == "lines":
            return
        if set(self._selected_ids()) & project.plant.equipment.keys():
            edits.duplicate(self.document)
            return
        taken = {row.name for row in project.rows_of(address) if isinstance(row, Named)}
        copies = []
        for id in self._selected_ids():
            row = project.rows[id].but(id=new_id())
            if isinstance(row, Named):
                row = row.but(name=editing.free_name(row.name, taken, numbered=False))
                taken.add(row.name)
            copies.append(row)
        self.document.apply("Duplicate", editing.add_rows(project, address, copies))
        self.document.select(row.id for row in copies)
