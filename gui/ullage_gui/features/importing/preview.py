"""A sheet as it will be read: a field to choose above each column, and its faults marked."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QComboBox

from ullage.tables.faults import Fault
from ullage.tables.importing.body import Body, first_heading_row
from ullage.tables.matching.tables import Match
from ullage.tables.sheet import Cell, Sheet, cell_text, column_letters
from ullage_gui.base.grids.cells import ROOT, Index, Role
from ullage_gui.base.grids.grid import Grid
from ullage_gui.base.page import tooltip
from ullage_gui.base.theme import faded, icon, theme

LEFT_OUT = "(leave out)"
_MOST_CHOOSERS = 150


class _SheetModel(QAbstractTableModel):
    """Its first row is kept free for the choosers."""

    def __init__(self, sheet: Sheet, match: Match | None, parent: QObject) -> None:
        super().__init__(parent)
        self.faults: dict[tuple[int | None, int | None], str] = {}
        self._sheet, self._width = sheet, sheet.width
        self._header = match.header if match and match.header is not None else -1
        self._first_heading = first_heading_row(match) if match else 0
        self._read: dict[int, list[Cell]] | None = None
        self._used = {index for index, each in enumerate(match.headings) if each.target} if match else None

    def take(self, body: Body) -> None:
        """Show merged cells as they were read, and the rows and columns that were set aside as faint."""
        self._read, self._used = dict(zip(body.numbers, body.rows, strict=True)), set(body.roles)

    def _is_faint(self, row: int, column: int) -> bool:
        if row < self._first_heading or (self._used is not None and column not in self._used):
            return True
        return row > self._header and self._read is not None and row not in self._read

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._sheet.rows) + 1

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._width

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        return (
            column_letters(section) if orientation == Qt.Orientation.Horizontal else str(section or "Field")
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row() - 1, index.column()
        if row < 0:
            return None
        cells = (self._read or {}).get(row) or self._sheet.rows[row]
        fault = self.faults.get((row, column)) or self.faults.get((row, None))
        match role:
            case Role.DisplayRole | Role.EditRole:
                return cell_text(cells[column]) if column < len(cells) else ""
            case Role.ToolTipRole if fault:
                return tooltip(fault)
            case Role.BackgroundRole if fault:
                return faded(theme().error, 0.2)
            case Role.DecorationRole if (row, column) in self.faults:
                return icon("alert-circle", theme().error)
            case Role.ForegroundRole if self._is_faint(row, column):
                return QColor(faded(theme().faint_ink, 0.7))
            case Role.FontRole if self._first_heading <= row <= self._header:
                bold = QFont()
                bold.setBold(True)
                return bold
        return None


class SheetPreview(Grid):
    field_chosen = Signal(int, str)
    """A column, and the title of its field or ""."""

    def __init__(self) -> None:
        super().__init__()
        self.choosers: list[QComboBox] = []
        self._model: _SheetModel | None = None

    def show_sheet(self, sheet: Sheet, match: Match | None) -> None:
        scrolled, old = self.horizontalScrollBar().value(), self._model
        self._model = _SheetModel(sheet, match, self)
        self.setModel(self._model)
        if old:
            old.deleteLater()
        self.fit_columns()
        self.setRowHidden(0, match is None)
        self.choosers = (
            [self._chooser(match, column) for column in range(min(sheet.width, _MOST_CHOOSERS))]
            if match
            else []
        )
        self.updateGeometries()
        self.horizontalScrollBar().setValue(scrolled)

    def _chooser(self, match: Match, column: int) -> QComboBox:
        target = match.headings[column].target if column < len(match.headings) else None
        box = QComboBox()
        box.addItems(
            [
                LEFT_OUT,
                *(each.title for each in match.targets.all if not each.column.hidden or each == target),
            ]
        )
        box.setCurrentText(target.title if target else LEFT_OUT)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 30)
        box.activated.connect(
            lambda index: self.field_chosen.emit(column, box.itemText(index) if index else "")
        )
        self.setIndexWidget(self.model().index(0, column), box)
        self.setRowHeight(0, box.sizeHint().height() + 2)
        self._make_room(column, box, box.currentText())
        return box

    def show_body(self, body: Body) -> None:
        """A column that is no field may yet give another its unit or its date."""
        if self._model is None:
            return
        self._model.take(body)
        for column, role in body.roles.items():
            if column < len(self.choosers) and (box := self.choosers[column]).currentText() != role:
                box.setPlaceholderText(role)
                box.setCurrentIndex(box.findText(role))
                self._make_room(column, box, role)

    def _make_room(self, column: int, box: QComboBox, text: str) -> None:
        self.setColumnWidth(
            column, max(self.columnWidth(column), box.fontMetrics().horizontalAdvance(text) + 44)
        )

    def mark(self, faults: Sequence[Fault]) -> None:
        if self._model:
            self._model.faults = {(each.row, each.column): each.message for each in faults}
            # The sign of a fault must not hide the text that has it.
            for column in {each.column for each in faults if each.column is not None}:
                if column < self._model.columnCount():
                    self.widen(column)
            self.viewport().update()

    def go_to(self, fault: Fault) -> None:
        if fault.row is not None:
            self.setCurrentIndex(self.model().index(fault.row + 1, fault.column or 0))
