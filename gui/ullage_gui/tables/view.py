"""A grid that behaves like a spreadsheet's."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QPalette
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QComboBox,
    QFrame,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from ullage.errors import UllageError
from ullage_gui.importing.commands import paste_table
from ullage_gui.tables.model import Index, TableModel
from ullage_gui.theme import LIGHT, theme

_WIDEST = 320
_MOST_PASTED_ROWS = 500
"""More are imported, which is far quicker than filling in one cell after another."""


class _Cells(QStyledItemDelegate):
    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        # A tick box is outlined in a darker shade of this colour, which in dark colours could not be seen.
        palette = option.palette
        palette.setColor(QPalette.ColorRole.Window, QColor(LIGHT.rule))
        option.palette = palette


class Grid(QTableView):
    """Any table on screen, with copying that a spreadsheet understands."""

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setItemDelegate(_Cells(self))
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

    def copy(self) -> None:
        """The selected cells; or, with none selected, the whole table under its headings."""
        from ullage.tables.delimited import clipboard_text

        model, chosen = self.model(), self.selectedIndexes()
        rows = sorted({index.row() for index in chosen}) or range(model.rowCount())
        columns = sorted({index.column() for index in chosen}) or range(model.columnCount())
        block = [[self._text(row, column) for column in columns] for row in rows]
        if not chosen:
            headings = (
                model.headerData(column, Qt.Orientation.Horizontal).partition("\n") for column in columns
            )
            block.insert(0, [f"{title} ({unit})" if unit else title for title, _, unit in headings])
        QGuiApplication.clipboard().setText(clipboard_text(block))

    def _text(self, row: int, column: int) -> str:
        return self.model().index(row, column).data(Qt.ItemDataRole.EditRole) or ""


class _CellEditors(_Cells):
    def __init__(self, model: TableModel, parent: QObject) -> None:
        super().__init__(parent)
        self._model = model

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        cell, row = self._model.columns[index.column()], self._model.rows[index.row()]
        names = [each.name for each in self._model.document.cells().candidates(cell.column, row)]
        if cell.column.kind in ("choice", "reference"):
            box = QComboBox(parent)
            box.addItems([*([""] if cell.column.optional else []), *cell.column.choices, *names])
            box.activated.connect(self._chosen)
            return box
        editor = QLineEdit(parent)
        if names and cell.key is None:
            editor.setPlaceholderText(
                "; ".join(f"{name}: 100" if cell.column.kind == "amounts" else name for name in names[:2])
            )
        return editor

    def _chosen(self) -> None:
        self.commitData.emit(self.sender())

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        text = index.data(Qt.ItemDataRole.EditRole)
        if isinstance(editor, QComboBox):
            editor.setCurrentText(text)
        elif isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        text = editor.currentText() if isinstance(editor, QComboBox) else editor.property("text")
        done = text == index.data(Qt.ItemDataRole.EditRole) or model.setData(index, text)
        editor.setProperty("refused", not done)
        editor.setStyleSheet("" if done else f"QLineEdit {{ border: 2px solid {theme().error}; }}")

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            editor.setProperty("refused", False)
        return super().eventFilter(editor, event)


class EditableGrid(Grid):
    def __init__(self, model: TableModel) -> None:
        super().__init__()
        self.table = model
        self.setModel(model)
        self.setItemDelegate(_CellEditors(model, self))
        trigger = QAbstractItemView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        # A text that was refused stays to be corrected, unless the user has gone elsewhere.
        if not (editor.property("refused") and editor.hasFocus()):
            super().closeEditor(editor, hint)

    def paste(self) -> None:
        """A block of cells goes in from the current cell on; a single one fills the selection.

        A block with headings is a table, and is imported.
        """
        from ullage.tables.delimited import parse_clipboard
        from ullage.tables.matching import has_headings

        document, address = self.table.document, self.table.address
        try:
            block = parse_clipboard(QGuiApplication.clipboard().text())
        except UllageError as error:
            document.refused.emit(str(error))
            return
        if not block or address is None:
            return
        if len(block) > _MOST_PASTED_ROWS or has_headings(document.project, address, block):
            paste_table(self, document, address)
            return
        chosen = [(index.row(), index.column()) for index in self.selectedIndexes()]
        top, left = min(chosen, default=(len(self.table.rows), 0))
        texts = {
            (top + down, left + across): text
            for down, row in enumerate(block)
            for across, text in enumerate(row)
        }
        if len(texts) == 1 and chosen:
            texts = dict.fromkeys(chosen, block[0][0])
        if max(column for _, column in texts) >= len(self.table.columns):
            self.table.document.refused.emit(
                "What was copied has more columns than fit here. Start further left, or import it."
            )
        else:
            self.table.write(texts, "Paste")

    def clear_cells(self) -> None:
        if texts := {(index.row(), index.column()): "" for index in self.selectedIndexes()}:
            self.table.write(texts, "Clear")
