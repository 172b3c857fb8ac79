"""One of the project's tables as a Qt item model."""

from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt
from PySide6.QtGui import QColor

from ullage.errors import UllageError
from ullage.plant.materials import Material
from ullage.plant.record import Record
from ullage.project import editing
from ullage.project.model import Project, TableAddress
from ullage.project.model.references import owners
from ullage.project.text.grid import GridColumn, grid_columns
from ullage_gui.base.document import Document
from ullage_gui.base.fields.editors import help_text
from ullage_gui.base.grids.cells import ROOT, Index, Role, Texts
from ullage_gui.base.page import tooltip
from ullage_gui.base.theme import Colours, theme
from ullage_gui.features.data.listing import owner_columns

if TYPE_CHECKING:
    from ullage.tables.importing.pasting import Pasted


class TableModel(QAbstractTableModel):
    """An empty row follows the last. Typing in it adds a row to the table."""

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self.address: TableAddress | None = None
        self.owner: str | None = None
        self.rows: list[Record] = []
        self.columns: list[GridColumn] = []
        self.names_in_margin = False
        self._cells = document.cells()
        self._colours = Colours(document.project.plant)

    def show_table(self, address: TableAddress | None, owner: str | None) -> None:
        """Catch up with the project. The view keeps its place unless rows went or columns changed."""
        project, study = self.document.project, self.document.study
        rows = [
            row
            for row in (project.rows_of(address) if address else ())
            if owner is None or owner in owners(row)
        ]
        columns = grid_columns(project, address, study.kind if study else None, owner) if address else []
        before = len(self.rows)
        same = (address, owner, columns, [row.id for row in rows[:before]]) == (
            self.address,
            self.owner,
            self.columns,
            [row.id for row in self.rows],
        )
        if not same:
            self.beginResetModel()
        elif len(rows) > before:
            # The empty row becomes the first new one, so that the cell being typed in stays the current one.
            self.beginInsertRows(ROOT, self.rowCount(), self.rowCount() + len(rows) - before - 1)
        self.address, self.owner, self.rows, self.columns = address, owner, rows, columns
        self._cells, self._colours = self.document.cells(), Colours(project.plant)
        if not same:
            self.endResetModel()
            return
        if len(rows) > before:
            self.endInsertRows()
        if rows and columns:
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(columns) - 1))

    @property
    def grows(self) -> bool:
        """A line cannot exist without its ends, so it is drawn instead."""
        return self.address is not None and self.address.name != "lines"

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows) + self.grows

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flag = Qt.ItemFlag
        ticks = index.isValid() and self.columns[index.column()].column.kind == "flag"
        return (
            flag.ItemIsEnabled
            | flag.ItemIsSelectable
            | (flag.ItemIsUserCheckable if ticks else flag.ItemIsEditable)
        )

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.columns):
            return self._margin(section) if role == Role.DisplayRole else None
        cell = self.columns[section]
        if role == Role.DisplayRole:
            return f"{cell.title}\n{cell.unit}" if cell.unit else cell.title
        return tooltip(help_text(cell.column)) if role == Role.ToolTipRole else None

    def _margin(self, number: int) -> str:
        if number >= len(self.rows):
            return "+"
        name = self.columns[0].text(self._cells, self.rows[number]) if self.names_in_margin else ""
        return f"{number + 1}  {name[:20]}".strip()

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if index.row() >= len(self.rows):
            return self._invitation(role) if index.column() == 0 else None
        row, cell = self.rows[index.row()], self.columns[index.column()]
        if cell.column.kind == "flag" and role != Role.EditRole:
            ticked = Qt.CheckState.Checked if getattr(row, cell.column.name) else Qt.CheckState.Unchecked
            return ticked if role == Role.CheckStateRole else None
        if role in (Role.DisplayRole, Role.EditRole):
            return cell.text(self._cells, row)
        if role == Role.TextAlignmentRole and cell.is_numeric:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.DecorationRole and isinstance(row, Material) and cell.column.name == "name":
            return QColor(self._colours(row.id))
        return None

    def _invitation(self, role: int) -> Any:
        if role == Role.DisplayRole and self.address:
            return f"New {self._cells.project.table(self.address).row.noun}…"
        return QColor(theme().faint_ink) if role == Role.ForegroundRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            value = "yes" if Qt.CheckState(value) == Qt.CheckState.Checked else "no"
        return self.write(
            {(index.row(), index.column()): str(value)},
            f"Change {self.columns[index.column()].column.title.lower()}",
        )

    def write(self, texts: Texts, undo_text: str) -> bool:
        """Put texts in cells, adding rows past the end. All of it is done or none."""
        return self.document.edit(undo_text, lambda project: self._written(project, texts))

    def new_row(self, project: Project) -> Record:
        assert self.address is not None
        held_by = owner_columns(project, self.address, self.owner) if self.owner else []
        kind = self.document.kind
        drawn_as = [entry for entry in (kind.palette if kind else ()) if entry.table == self.address.name]
        preset = dict(drawn_as[0].preset) if len(drawn_as) == 1 else {}
        return editing.new_row(
            project, self.address, **preset, **{each.name: self.owner for each in held_by[:1]}
        )

    def pasted(self, texts: Texts, add_missing: bool) -> "Pasted":
        """The project with these texts in its cells, read as an import reads them."""
        from ullage.tables.importing.pasting import paste_cells

        assert self.address is not None
        project, rows = self._with_room(self.document.project, texts)
        return paste_cells(project, self.address, rows, self.columns, texts, self._cells.decimal, add_missing)

    def _with_room(self, project: Project, texts: Texts) -> tuple[Project, list[Record]]:
        assert self.address is not None
        if max(column for _, column in texts) >= len(self.columns):
            raise UllageError(
                "What was copied has more columns than fit here. Start further left, or import it."
            )
        rows = list(self.rows)
        while len(rows) <= max(row for row, _ in texts):
            if not self.grows:
                raise UllageError(
                    "There are more rows than lines. Draw the lines first, or import them as a table."
                )
            rows.append(self.new_row(project))
            project = editing.add_rows(project, self.address, rows[-1:])
        return project, rows

    def _written(self, project: Project, texts: Texts) -> Project:
        project, rows = self._with_room(project, texts)
        cells = self.document.cells(project)
        changes: dict[str, dict[str, Any]] = {}
        for (number, place), text in texts.items():
            cell = self.columns[place]
            try:
                value = cell.read(cells, rows[number], text)
                rows[number] = editing.revised(rows[number], **{cell.column.name: value})
            except UllageError as error:
                raise UllageError(
                    f"Row {number + 1}, {cell.title}: {error}" if len(texts) > 1 else str(error)
                ) from None
            changes.setdefault(rows[number].id, {})[cell.column.name] = value
        return editing.place_new_equipment(editing.set_fields(project, changes))
