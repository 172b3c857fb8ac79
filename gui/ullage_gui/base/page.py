"""What the tabs and panels have in common."""

import html
from collections.abc import Iterable, Mapping

from PySide6.QtCore import QEvent, QSignalBlocker, Qt
from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ullage_gui.base.document import Document

ROW_ID = Qt.ItemDataRole.UserRole


class Page(QWidget):
    """A view of the document that refreshes when it changes, but only once it is visible."""

    follows_results = True
    """If not, it shows only inputs, and a new plan leaves it alone."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._stale = True
        document.changed.connect(self.invalidate)
        if self.follows_results:
            document.result_changed.connect(self.invalidate)

    def refresh(self) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        self._stale = not self.isVisible()
        if not self._stale:
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self.invalidate()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()


class SideList(QListWidget):
    """The narrow list on the left of a tab."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(200)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSpacing(2)
        self.setWordWrap(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_rows(self, names: Mapping[str, str], current: str | None) -> None:
        """Lists rows by id, without a signal. The items stay while the ids do, and so does an edit of one."""
        with QSignalBlocker(self):
            if [self.item(row).data(ROW_ID) for row in range(self.count())] != list(names):
                self.clear()
                for id in names:
                    self.addItem(item := QListWidgetItem())
                    item.setData(ROW_ID, id)
            for row, name in enumerate(names.values()):
                self.item(row).setText(name)
            self.setCurrentRow(list(names).index(current) if current else -1)


def lay_out_list_page(page: QWidget, buttons: Iterable[QWidget], side: SideList, *beside: QWidget) -> None:
    """A row of buttons above a list, and whatever stands beside that."""
    bar, below = QHBoxLayout(), QHBoxLayout()
    for button in buttons:
        bar.addWidget(button)
    bar.addStretch()
    below.addWidget(side)
    for part in beside:
        below.addWidget(part, 1)
    column = QVBoxLayout(page)
    column.addLayout(bar)
    column.addLayout(below, 1)


def plain_label(text: str = "", faint: bool = False, wrap: bool = False) -> QLabel:
    """A label that never takes a user's text for markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    if faint:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def empty_notice(text: str = "") -> QLabel:
    """Fills an empty view and says what to do next."""
    label = plain_label(text, faint=True, wrap=True)
    label.setAlignment(Qt.AlignmentFlag.AlignCenter)
    label.setMargin(48)
    return label


def tooltip(text: str) -> str:
    """Plain text as a tooltip, which Qt would otherwise read as markup."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def caption(text: str) -> str:
    """A user's text on a button or in a menu, where & would mark a shortcut."""
    return text.replace("&", "&&")


def finish_typing() -> None:
    """Commit whatever is being typed, as leaving the field would."""
    if focused := QApplication.focusWidget():
        focused.clearFocus()
        focused.setFocus()
