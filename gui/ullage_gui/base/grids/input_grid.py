"""A grid that is typed and pasted into as a spreadsheet is."""

from collections.abc import Sequence

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QComboBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from ullage.errors import UllageError
from ullage_gui.base.document import Document
from ullage_gui.base.grids.cells import Index, Role, Texts
from ullage_gui.base.grids.grid import Grid
from ullage_gui.base.tabs import COPY, CUT, DELETE, PASTE, RENAME, SELECT_ALL, Served, TabPage
from ullage_gui.base.theme import mark_fault

Hint = QAbstractItemDelegate.EndEditHint
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class CellEditors(QStyledItemDelegate):
    """Edits a cell as text, and marks a text that the model refuses."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        return QLineEdit(parent)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        text = index.data(Role.EditRole) or ""
        if isinstance(editor, QComboBox):
            editor.setCurrentText(text)
        elif isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(text)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        text = editor.currentText() if isinstance(editor, QComboBox) else editor.property("text")
        done = text == (index.data(Role.EditRole) or "") or model.setData(index, text)
        editor.setProperty("refused", not done)
        mark_fault(editor, not done)

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        key = event.key() if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress else None
        if key in _ENTER:
            # Qt would commit a moment later, when a quick typist's next keys have gone into this cell too.
            self.commitData.emit(editor)
            self.closeEditor.emit(editor, Hint.SubmitModelCache)
            return True
        if key == Qt.Key.Key_Escape:
            editor.setProperty("refused", False)
        return super().eventFilter(editor, event)


class InputGrid(Grid):
    """Tab moves right. Enter moves down, and back to the column where the tabbing began."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.typing = False
        """Whether the editor that is being opened was asked for by typing into the cell."""
        self._tabbed_from: int | None = None
        self.setItemDelegate(CellEditors(self))
        trigger = QAbstractItemView.EditTrigger
        self.setEditTriggers(trigger.DoubleClicked | trigger.EditKeyPressed | trigger.AnyKeyPressed)

    def write(self, texts: Texts, undo_text: str) -> bool:
        """Put texts in cells as one step of undo. All of it is done or none."""
        raise NotImplementedError

    def paste(self) -> None:
        from ullage.tables.reading.delimited import parse_clipboard

        try:
            block = parse_clipboard(QGuiApplication.clipboard().text())
        except UllageError as error:
            self.document.refused.emit(str(error))
            return
        if block:
            self.paste_block(block)

    def paste_block(self, block: Sequence[Sequence[str]], corner: tuple[int, int] = (0, 0)) -> None:
        """A block goes in from the first selected cell on, or else `corner`. One cell fills the selection."""
        chosen = self.chosen_cells()
        top, left = min(chosen, default=corner)
        texts = {
            (row, column): text
            for row, line in enumerate(block, top)
            for column, text in enumerate(line, left)
        }
        self.paste_texts(dict.fromkeys(chosen, block[0][0]) if len(texts) == 1 and chosen else texts)

    def paste_texts(self, texts: Texts) -> None:
        self.write(texts, "Paste")

    def clear_cells(self) -> None:
        filled = self.filled_rows()
        if texts := {(row, column): "" for row, column in self.chosen_cells() if row < filled}:
            self.write(texts, "Clear")

    def commitData(self, editor: QWidget) -> None:
        row, column = self.currentIndex().row(), self.currentIndex().column()
        super().commitData(editor)
        if not self.currentIndex().isValid():
            self.setCurrentIndex(self.model().index(row, column))
        self.widen(column)

    def closeEditor(self, editor: QWidget, hint: Hint) -> None:
        # A text that was refused stays to be corrected, unless the user has gone elsewhere.
        if editor.property("refused") and editor.hasFocus():
            return
        super().closeEditor(editor, Hint.NoHint)
        if hint == Hint.SubmitModelCache:
            self._go_down()
        elif hint in (Hint.EditNextItem, Hint.EditPreviousItem):
            self._go_across(hint == Hint.EditNextItem)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER:
            self._go_down()
        elif event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab) and self.currentIndex().isValid():
            self._go_across(event.key() == Qt.Key.Key_Tab)
        else:
            if Qt.Key.Key_Home <= event.key() <= Qt.Key.Key_PageDown:
                self._tabbed_from = None
            self.typing = bool(event.text().strip())
            super().keyPressEvent(event)
            self.typing = False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._tabbed_from = None
        super().mousePressEvent(event)

    def _go_across(self, forwards: bool) -> None:
        here, step = self.currentIndex(), QAbstractItemView.CursorAction
        there = self.moveCursor(
            step.MoveNext if forwards else step.MovePrevious, Qt.KeyboardModifier.NoModifier
        )
        if there.row() != here.row():
            self._tabbed_from = None
        elif self._tabbed_from is None:
            self._tabbed_from = here.column()
        self._go_to(there)

    def _go_down(self) -> None:
        here = self.currentIndex()
        column, self._tabbed_from = here.column() if self._tabbed_from is None else self._tabbed_from, None
        self._go_to(self.model().index(here.row() + 1, column))

    def _go_to(self, index: Index) -> None:
        # `setCurrentIndex` would extend the selection while Shift is held, as it is for Shift+Tab.
        if index.isValid():
            selection = self.selectionModel()
            selection.setCurrentIndex(index, selection.SelectionFlag.ClearAndSelect)


class InputPage(TabPage):
    """Passes the Edit menu's commands to the grid that has the focus."""

    shows_results = False
    grids: Sequence[InputGrid]

    def _current(self) -> InputGrid:
        return next((each for each in self.grids if each is self.focusWidget()), self.grids[0])

    def serves(self) -> Served:
        return {
            CUT: self._cut,
            COPY: lambda: self._current().copy(),
            PASTE: lambda: self._current().paste(),
            DELETE: self.delete,
            RENAME: lambda: self._current().edit(self._current().currentIndex()),
            SELECT_ALL: lambda: self._current().selectAll(),
        }

    def _cut(self) -> None:
        if self._current().chosen_cells():
            self._current().copy()
            self.delete()

    def delete(self) -> None:
        self._current().clear_cells()
