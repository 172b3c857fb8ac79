"""The sheet of streams as a Qt item model: two columns of labels, then one for each stream."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QObject, Qt
from PySide6.QtGui import QColor, QFont

from ullage.errors import UllageError
from ullage.project.model import Project
from ullage.project.text.numbers import number_text, read_number
from ullage_gui.base.document import Document
from ullage_gui.base.grids.cells import ROOT, Index, Role
from ullage_gui.base.theme import theme
from ullage_gui.features.studies.cascade.sheet import Cell, Sheet

LABELS = ("Where", "What")


class SheetModel(QAbstractTableModel):
    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self._sheet: Sheet | None = None

    def show_sheet(self, sheet: Sheet) -> None:
        """The view keeps its place unless rows or columns came or went."""
        old = self._sheet
        if old and sheet.headings and (old.headings, old.streams) == (sheet.headings, sheet.streams):
            self._sheet = sheet
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))
        else:
            self.beginResetModel()
            self._sheet = sheet
            self.endResetModel()

    def cell(self, index: Index) -> Cell | None:
        is_number = index.isValid() and index.column() >= len(LABELS)
        return (
            self._sheet.cell(index.row(), index.column() - len(LABELS)) if self._sheet and is_number else None
        )

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self._sheet.headings) if self._sheet and not parent.isValid() else 0

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(LABELS) + len(self._sheet.streams) if self._sheet and not parent.isValid() else 0

    def flags(self, index: Index) -> Qt.ItemFlag:
        cell, flags = self.cell(index), Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if cell and cell.write else flags

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or not self._sheet or section >= self.columnCount():
            return None
        if section < len(LABELS):
            return LABELS[section] if role == Role.DisplayRole else None
        project, stream = self.document.project, self._sheet.streams[section - len(LABELS)]
        return project.name(stream) if role == Role.DisplayRole and stream in project.rows else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if index.column() < len(LABELS):
            return self._label(index, role)
        if (cell := self.cell(index)) is None:
            return None
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if cell.value is None:
            return {Role.DisplayRole: "needed", Role.ForegroundRole: QColor(theme().error)}.get(Role(role))
        if isinstance(cell.value, str):
            return {Role.DisplayRole: cell.value, Role.ToolTipRole: "See Arrivals, under Data."}.get(
                Role(role)
            )
        shown = role in (Role.DisplayRole, Role.EditRole)
        return number_text(cell.value, QLocale().decimalPoint()) if shown else None

    def _label(self, index: Index, role: int) -> Any:
        assert self._sheet is not None
        row, headings = index.row(), self._sheet.headings
        if role == Role.FontRole and index.column() == 0:
            font = QFont()
            font.setBold(True)
            return font
        if role not in (Role.DisplayRole, Role.EditRole):
            return None
        if index.column() == 1:
            return f"{headings[row].title} ({self.document.project.measures.unit(headings[row].unit)})"
        repeats = row > 0 and headings[row - 1].stage == headings[row].stage
        return "" if repeats and role == Role.DisplayRole else headings[row].place

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        return self.write({(index.row(), index.column()): str(value)}, "Edit streams")

    def write(self, texts: dict[tuple[int, int], str], undo_text: str) -> bool:
        """Put texts in cells, from the top down. All of it is done or none."""
        return self.document.edit(undo_text, lambda project: self._written(project, texts))

    def _written(self, project: Project, texts: dict[tuple[int, int], str]) -> Project:
        assert self.document.study is not None
        for (row, column), text in sorted(texts.items()):
            sheet, stream = Sheet(project, self.document.study.id), column - len(LABELS)
            fits = row < len(sheet.headings) and 0 <= stream < len(sheet.streams)
            cell = sheet.cell(row, stream) if fits else None
            if cell is None or cell.write is None:
                raise UllageError(
                    "What was copied reaches a cell that takes no number. Start at another cell."
                )
            try:
                project = cell.write(read_number(text.removesuffix("%"), QLocale().decimalPoint()))
            except UllageError as error:
                heading, name = sheet.headings[row], project.name(sheet.streams[stream])
                raise UllageError(f"{heading.place}, {heading.title.lower()} of {name}: {error}") from None
        return project
