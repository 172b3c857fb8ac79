"""Any table on screen."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QAbstractItemView, QFrame, QTableView

_WIDEST = 320


class Grid(QTableView):
    """A table with copying that a spreadsheet understands."""

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.horizontalHeader().setResizeContentsPrecision(50)
        self.horizontalHeader().setHighlightSections(False)

    def fit_columns(self) -> None:
        self.resizeColumnsToContents()
        for column in range(self.model().columnCount()):
            self.setColumnWidth(column, min(max(self.columnWidth(column) + 16, 84), _WIDEST))

    def widen(self, column: int) -> None:
        needed = min(self.sizeHintForColumn(column) + 16, _WIDEST)
        self.setColumnWidth(column, max(self.columnWidth(column), needed))

    def filled_rows(self) -> int:
        """How many rows hold data."""
        return self.model().rowCount()

    def chosen_cells(self) -> list[tuple[int, int]]:
        return [(index.row(), index.column()) for index in self.selectedIndexes()]

    def copy(self) -> None:
        """The selected cells; or, with none selected, the whole table under its headings."""
        from ullage.tables.reading.delimited import clipboard_text

        model, filled = self.model(), self.filled_rows()
        chosen = [(row, column) for row, column in self.chosen_cells() if row < filled]
        rows = sorted({row for row, _ in chosen}) or range(filled)
        columns = sorted({column for _, column in chosen}) or range(model.columnCount())
        block = [[self._text(row, column) for column in columns] for row in rows]
        if not chosen:
            headings = (
                model.headerData(column, Qt.Orientation.Horizontal).partition("\n") for column in columns
            )
            block.insert(0, [f"{title} ({unit})" if unit else title for title, _, unit in headings])
        QGuiApplication.clipboard().setText(clipboard_text(block))

    def _text(self, row: int, column: int) -> str:
        return self.model().index(row, column).data(Qt.ItemDataRole.EditRole) or ""
