"""A grid with named rows and columns, whose cells are views of the project."""

from collections.abc import Sequence
from typing import Any, Protocol

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from ullage.errors import UllageError
from ullage.project.model import Project
from ullage_gui.base.document import Document
from ullage_gui.base.grids.cells import ROOT, Index, Role, Texts
from ullage_gui.base.grids.input_grid import InputGrid


class Sheet(Protocol):
    """What a matrix shows of one version of the project."""

    @property
    def row_titles(self) -> Sequence[str]: ...

    @property
    def column_titles(self) -> Sequence[str]: ...

    def text(self, row: int, column: int) -> str | None:
        """None for a cell that cannot hold anything."""

    def written(self, project: Project, row: int, column: int, text: str) -> Project: ...


class _Model(QAbstractTableModel):
    def __init__(self, matrix: "Matrix", undo_text: str) -> None:
        super().__init__(matrix)
        self._write, self._undo_text = matrix.write, undo_text
        self.sheet: Sheet | None = None

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.sheet.row_titles) if self.sheet and not parent.isValid() else 0

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.sheet.column_titles) if self.sheet and not parent.isValid() else 0

    def flags(self, index: Index) -> Qt.ItemFlag:
        shown = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return shown if self._text(index) is None else shown | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if self.sheet is None or role != Role.DisplayRole:
            return None
        titles = self.sheet.row_titles if orientation == Qt.Orientation.Vertical else self.sheet.column_titles
        return titles[section] if section < len(titles) else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role in (Role.DisplayRole, Role.EditRole):
            return self._text(index)
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.BackgroundRole and self._text(index) is None:
            return QGuiApplication.palette().mid()
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        return self._write({(index.row(), index.column()): str(value)}, self._undo_text)

    def _text(self, index: Index) -> str | None:
        return self.sheet.text(index.row(), index.column()) if self.sheet and index.isValid() else None


class Matrix(InputGrid):
    def __init__(self, document: Document, undo_text: str) -> None:
        super().__init__(document)
        self._model = _Model(self, undo_text)
        self.setModel(self._model)

    def show_sheet(self, sheet: Sheet | None) -> None:
        """The view keeps its place unless rows or columns came or went."""
        model, old = self._model, self._model.sheet
        if (
            old
            and sheet
            and old.row_titles == sheet.row_titles
            and len(old.column_titles) == len(sheet.column_titles)
        ):
            model.sheet = sheet
            if old.column_titles != sheet.column_titles:
                model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(sheet.column_titles) - 1)
                self.fit_columns()
            self.viewport().update()
        else:
            # The reset discards the cell's editor, which would take the focus with it.
            typing, here = self.isAncestorOf(self.window().focusWidget()), self.currentIndex()
            row, column = here.row(), here.column()
            model.beginResetModel()
            model.sheet = sheet
            model.endResetModel()
            self.fit_columns()
            if typing:
                self.setCurrentIndex(model.index(row, column))
                self.setFocus()

    def write(self, texts: Texts, undo_text: str) -> bool:
        sheet = self._model.sheet

        def written(project: Project) -> Project:
            for (row, column), text in texts.items():
                assert sheet is not None
                if row >= len(sheet.row_titles) or column >= len(sheet.column_titles):
                    raise UllageError("What was copied does not fit here. Start further up or further left.")
                if sheet.text(row, column) not in (None, text):
                    try:
                        project = sheet.written(project, row, column, text.strip())
                    except UllageError as error:
                        place = f"{sheet.row_titles[row]}, {sheet.column_titles[column]}".replace("\n", " ")
                        raise UllageError(f"{place}: {error}") from None
            return project

        return self.document.edit(undo_text, written)


def under_help(help: QLabel, grid: InputGrid) -> QWidget:
    pane = QWidget()
    stack = QVBoxLayout(pane)
    stack.setContentsMargins(0, 0, 0, 0)
    stack.addWidget(help)
    stack.addWidget(grid, 1)
    return pane
