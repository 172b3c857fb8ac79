"""The grid for one of the project's tables."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QCompleter, QLineEdit, QStyleOptionViewItem, QWidget

from ullage_gui.base.grids.cells import Index, Texts
from ullage_gui.base.grids.input_grid import CellEditors, InputGrid
from ullage_gui.features.data.model import TableModel
from ullage_gui.features.importing.commands import paste_table

_MOST_PASTED_ROWS = 500
"""More are imported, which is far quicker than filling in one cell after another."""


class _FieldEditors(CellEditors):
    """A choice is picked from a list, or completed as it is typed."""

    def __init__(self, grid: "TableGrid") -> None:
        super().__init__(grid)
        self._model = grid.table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        model, grid = self._model, self.parent()
        assert isinstance(grid, TableGrid)
        cell = model.columns[index.column()]
        row = model.rows[index.row()] if index.row() < len(model.rows) else None
        names = [
            model.document.project.name(each.id)
            for each in model.document.cells().candidates(cell.column, row)
        ]
        options = [*cell.column.choices, *names]
        if cell.column.kind in ("choice", "reference") and options and not grid.typing:
            box = QComboBox(parent)
            box.addItems([*([""] if cell.column.optional or row is None else []), *options])
            box.activated.connect(self._chosen)
            return box
        editor = QLineEdit(parent)
        if cell.column.kind in ("choice", "reference"):
            # The shortest go first, so that "Tank 1" is not completed to "Tank 10".
            completer = QCompleter(sorted(options, key=len), editor)
            completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
            completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
            editor.setCompleter(completer)
        elif names and cell.key is None:
            editor.setPlaceholderText(
                "; ".join(f"{name}: 100" if cell.column.kind == "amounts" else name for name in names[:2])
            )
        return editor

    def _chosen(self) -> None:
        self.commitData.emit(self.sender())


class TableGrid(InputGrid):
    def __init__(self, model: TableModel) -> None:
        super().__init__(model.document)
        self.table = model
        self.setModel(model)
        self.setItemDelegate(_FieldEditors(self))
        self.horizontalScrollBar().valueChanged.connect(self._keep_names_in_view)

    def _keep_names_in_view(self, scrolled: int) -> None:
        """Once the first column has scrolled away, the margin repeats it."""
        hidden = scrolled > self.columnWidth(0) / 2
        if hidden != self.table.names_in_margin and self.table.rowCount():
            self.table.names_in_margin = hidden
            self.table.headerDataChanged.emit(Qt.Orientation.Vertical, 0, self.table.rowCount() - 1)
            self.updateGeometries()

    def scrollTo(self, index: Index, hint: InputGrid.ScrollHint = InputGrid.ScrollHint.EnsureVisible) -> None:
        # The first go may widen the margin, which pushes the cell out of view again.
        super().scrollTo(index, hint)
        super().scrollTo(index, hint)

    def filled_rows(self) -> int:
        return len(self.table.rows)

    def write(self, texts: Texts, undo_text: str) -> bool:
        return self.table.write(texts, undo_text)

    def paste_texts(self, texts: Texts) -> None:
        from ullage_gui.features.importing.pasting import paste

        paste(
            self,
            self.document,
            partial(self.table.pasted, texts),
            [each.title for each in self.table.columns],
        )

    def paste_block(self, block: Sequence[Sequence[str]], corner: tuple[int, int] = (0, 0)) -> None:
        """With no selection it goes below the last row. A block with headings is a table, and is imported."""
        from ullage.tables.matching.tables import has_headings

        if (address := self.table.address) is None:
            return
        if len(block) > _MOST_PASTED_ROWS or has_headings(self.document.project, address, block):
            paste_table(self, self.document, address)
        else:
            super().paste_block(block, (self.filled_rows(), 0))
            self.fit_columns()
