"""The manual, read offline in a window of its own."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QMainWindow, QTextBrowser, QWidget

from ullage_gui.theme import font, icon, theme
from ullage_resources import manual_root

CONTENTS = "README.md"
_PICTURE_WIDTH = 780
_PAGE_OF_TAB = {
    "Flowsheet": "docs/window.md",
    "Schedule": "docs/desk.md",
    "Tasks": "docs/desk.md",
    "Compare": "docs/desk.md",
    "What if": "docs/sweeps.md",
}


def page_for(tab: str | None, study_kind: str | None) -> str:
    """The page that explains what is on screen."""
    if tab is None or study_kind is None:
        return "docs/tutorial.md"
    return _PAGE_OF_TAB.get(tab, f"docs/studies/{study_kind}.md")


class _Reader(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setFont(font(14))
        self.document().setDocumentMargin(24)
        self.setOpenExternalLinks(True)
        self.sourceChanged.connect(self._space_out)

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
        for frame in self.document().rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                look = frame.format()
                look.setCellPadding(5)
                look.setBorderCollapse(True)
                look.setBorderBrush(QColor(theme().rule))
                look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                frame.setFormat(look)
        block = self.document().firstBlock()
        while block.isValid():
            spacing = block.blockFormat()
            if spacing.headingLevel():
                spacing.setTopMargin(18)
                spacing.setBottomMargin(8)
                QTextCursor(block).setBlockFormat(spacing)
            block = block.next()


class Manual(QMainWindow):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.reader = _Reader()
        self.setCentralWidget(self.reader)
        self.setWindowTitle("Ullage manual")
        self.resize(880, 680)
        bar = self.addToolBar("Manual")
        bar.setMovable(False)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        back = bar.addAction(icon("arrow-left"), "Back", self.reader.backward)
        back.setEnabled(False)
        self.reader.backwardAvailable.connect(back.setEnabled)
        bar.addAction(icon("book-open-outline"), "Contents", self.show_contents)

    def show_contents(self) -> None:
        self.show_page(CONTENTS)

    def show_page(self, page: str) -> None:
        self.reader.setSource(QUrl.fromLocalFile(str(manual_root() / page)))
        self.show()
        self.raise_()
        self.activateWindow()
