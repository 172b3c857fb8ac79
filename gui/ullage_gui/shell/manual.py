"""The manual, read offline in a window of its own."""

import re

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeySequence,
    QShortcut,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QMainWindow, QTextBrowser, QWidget

from ullage.studies import KIND_NAMES, study_kind
from ullage_gui.base.page import SideList
from ullage_gui.base.theme import font, icon, mark_fault, theme
from ullage_resources import manual_root

CONTENTS = "README.md"
TUTORIAL = "docs/tutorial.md"
SHORTCUTS = "docs/window.md#shortcuts"
_PICTURE_WIDTH = 680
_PAGE_OF_TAB = {
    "Flowsheet": "docs/window.md",
    "Schedule": "docs/desk.md",
    "Tasks": "docs/desk.md",
    "Compare": "docs/desk.md",
    "What if": "docs/sweeps.md",
}


def page_for(tab: str | None, kind: str | None, drawn: bool) -> str:
    """The page that explains what is on screen. Until something is drawn, that is how to begin."""
    if tab is None or kind is None:
        return TUTORIAL
    study_page = f"docs/studies/{kind}.md"
    return _PAGE_OF_TAB.get(tab, study_page) if drawn else study_page


def pages() -> dict[str, str]:
    """The title of each page that a user of the window needs, in reading order."""
    return {
        CONTENTS: "Overview",
        "docs/installing.md": "Installing",
        TUTORIAL: "Tutorial",
        "docs/crude-tutorial.md": "Crude tutorial",
        "docs/window.md": "The window",
        **{f"docs/studies/{name}.md": study_kind(name).title for name in KIND_NAMES},
        "docs/desk.md": "Editing and re-planning",
        "docs/sweeps.md": "Sweeps and risk",
        "docs/importing.md": "Tables from Excel",
        "docs/tables.md": "Tables to Excel",
        "docs/reports.md": "Reports",
        "docs/command-line.md": "Command line",
        "docs/python.md": "Python API",
        "docs/file-format.md": "Project files",
        "docs/benchmarks.md": "Benchmarks",
    }


class _Reader(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setFont(font(14))
        self.document().setDocumentMargin(24)
        self.setOpenExternalLinks(True)
        self.sourceChanged.connect(self._space_out)
        self.sourceChanged.connect(self._go_to_heading, Qt.ConnectionType.QueuedConnection)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        picture = QImage(self.source().resolved(QUrl(name)).toLocalFile())
        ratio = self.devicePixelRatioF()
        if picture.width() > _PICTURE_WIDTH:
            picture = picture.scaledToWidth(
                round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
            )
            picture.setDevicePixelRatio(ratio)
        return picture

    def _space_out(self) -> None:
        """Qt sets Markdown too tightly to read."""
        # As one edit, or the page would be laid out again after each change.
        edit = QTextCursor(self.document())
        edit.beginEditBlock()
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(5)
                look.setTopMargin(6)
                look.setBottomMargin(12)
                look.setBorderCollapse(True)
                look.setBorderBrush(QColor(theme().rule))
                look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                frame.setFormat(look)
        block = self.document().firstBlock()
        while block.isValid():
            cursor, spacing = QTextCursor(block), block.blockFormat()
            if spacing.headingLevel():
                spacing.setTopMargin(18)
                spacing.setBottomMargin(8)
            elif spacing.hasProperty(QTextFormat.Property.BlockCodeLanguage):
                spacing.setBackground(QColor(theme().steel))
                spacing.setNonBreakableLines(False)
            elif not cursor.currentTable():
                spacing.setBottomMargin(4 if block.textList() else 10)
            cursor.setBlockFormat(spacing)
            block = block.next()
        edit.endEditBlock()

    def _go_to_heading(self) -> None:
        """Qt gives Markdown's headings no anchors."""
        block, wanted = self.document().firstBlock(), self.source().fragment()
        while wanted and block.isValid():
            if (
                block.blockFormat().headingLevel()
                and "-".join(re.findall(r"[\w-]+", block.text().lower())) == wanted
            ):
                # Coming from below leaves the heading at the top.
                self.moveCursor(QTextCursor.MoveOperation.End)
                self.setTextCursor(QTextCursor(block))
                return
            block = block.next()


class Manual(QMainWindow):
    """It has no parent, or it would stay in front of the window that the reader is trying things in."""

    def __init__(self) -> None:
        super().__init__()
        self.reader, self.contents, self.finder = _Reader(), SideList(), QLineEdit()
        self._pages = pages()
        self.contents.addItems(list(self._pages.values()))
        self.finder.setPlaceholderText("Find on this page")
        self.finder.setFixedWidth(200)
        body = QWidget()
        across = QHBoxLayout(body)
        across.setContentsMargins(0, 0, 0, 0)
        across.addWidget(self.contents)
        across.addWidget(self.reader, 1)
        self.setCentralWidget(body)
        self.setWindowTitle("Ullage manual")
        self.resize(1020, 660)
        bar = self.addToolBar("Manual")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._back = bar.addAction(icon("arrow-left"), "Back", self.reader.backward)
        self._back.setShortcut(QKeySequence.StandardKey.Back)
        self._back.setEnabled(False)
        bar.addSeparator()
        bar.addWidget(self.finder)
        QShortcut(QKeySequence.StandardKey.Find, self, self.finder.setFocus)
        for keys in ("Esc", "Ctrl+W"):
            QShortcut(QKeySequence(keys), self, self.close)
        self.reader.backwardAvailable.connect(self._back.setEnabled)
        self.reader.sourceChanged.connect(self._mark_page)
        self.contents.currentRowChanged.connect(self._turn_to)
        self.finder.returnPressed.connect(self._find)

    def show_page(self, page: str) -> None:
        """`page` may end with # and a heading."""
        path, _, heading = page.partition("#")
        address = QUrl.fromLocalFile(str(manual_root() / path))
        if heading:
            address.setFragment(heading)
        self.show()
        self.reader.setSource(address)
        self.raise_()
        self.activateWindow()

    def _turn_to(self, row: int) -> None:
        if row >= 0:
            self.show_page(list(self._pages)[row])

    def _mark_page(self, address: QUrl) -> None:
        path = address.path()
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(
                next((row for row, page in enumerate(self._pages) if path.endswith(f"/{page}")), -1)
            )

    def _find(self) -> None:
        """The next match, going on from the top after the last."""
        text = self.finder.text()
        found = self.reader.document().find(text, self.reader.textCursor())
        if found.isNull():
            found = self.reader.document().find(text)
        if not found.isNull():
            self.reader.setTextCursor(found)
        mark_fault(self.finder, bool(text) and found.isNull())

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and not self.reader.source().isEmpty():
            self._back.setIcon(icon("arrow-left"))
            self.reader.reload()
