"""Lays a report out on pages, as a PDF."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from PySide6.QtCore import QLocale, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from ullage.tables.report import Illustration
from ullage_gui.charts.timeline import write
from ullage_gui.exporting.picture import PIXELS_PER_INCH, open_buffer, painting
from ullage_gui.theme import LIGHT, font

_WIDTH = 820.0
"""Of the text, in the pixels that it is laid out in."""
_FOOTER = 30.0
_HEADING = 70.0
_LARGEST_SCALE = 1.1


def typeset(html: Callable[[Sequence[Illustration]], str], pictures: Sequence[Any], footer: str) -> bytes:
    """Rich text leaves a blank for each picture, which is then painted there, and so stays sharp."""
    buffer = open_buffer()
    pdf = QPdfWriter(buffer)
    pdf.setTitle(footer)
    pdf.setCreator("Ullage")
    pdf.setResolution(PIXELS_PER_INCH)
    is_american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    pdf.setPageSize(QPageSize.PageSizeId.Letter if is_american else QPageSize.PageSizeId.A4)
    pdf.setPageMargins(QMarginsF(14, 14, 14, 10), QPageLayout.Unit.Millimeter)
    zoom = pdf.width() / _WIDTH
    height = pdf.height() / zoom - _FOOTER

    room = QSizeF(_WIDTH - 2, height - _HEADING)
    scales = [
        min(_LARGEST_SCALE, room.width() / each.size.width(), room.height() / each.size.height())
        for each in pictures
    ]
    blanks = [
        Illustration(each.title, "blank", *(max(1, round(side * scale)) for side in each.size.toTuple()))
        for each, scale in zip(pictures, scales, strict=True)
    ]
    text = _laid_out(html(blanks), height)
    places = [_first_line(block) for block in _blocks(text) if _holds_picture(block)]
    with painting(pdf) as painter:
        for page in range(text.pageCount()):
            if page:
                pdf.newPage()
            area = QRectF(0, page * height, _WIDTH, height)
            painter.resetTransform()
            painter.scale(zoom, zoom)
            _paint_footer(painter, height, footer, f"Page {page + 1} of {text.pageCount()}")
            painter.translate(0, -area.top())
            text.drawContents(painter, area)
            for picture, scale, place in zip(pictures, scales, places, strict=True):
                if area.contains(place.center()):
                    painter.save()
                    painter.translate(place.topLeft())
                    picture.paint(painter, scale)
                    painter.restore()
    return bytes(buffer.data().data())


def _laid_out(html: str, height: float) -> QTextDocument:
    text = QTextDocument()
    text.setDefaultFont(font(13))
    text.setUseDesignMetrics(True)
    text.setDocumentMargin(0)
    text.setHtml(html)
    blank = QImage(1, 1, QImage.Format.Format_RGB32)
    blank.fill(Qt.GlobalColor.white)
    text.addResource(QTextDocument.ResourceType.ImageResource, QUrl("blank"), blank)
    text.setPageSize(QSizeF(_WIDTH, height))
    _keep_together(text, height)
    return text


def _keep_together(text: QTextDocument, height: float) -> None:
    """Start a new page rather than part a heading from what it heads, or cut a short table."""
    block = text.begin()
    while block.isValid():
        table = QTextCursor(block.next()).currentTable() if block.next().isValid() else None
        last = table.lastCursorPosition().block() if table else block.next()
        if last.isValid() and (table or block.blockFormat().headingLevel()):
            top, bottom = _first_line(block).top(), _first_line(last).bottom() + 24 * bool(table)
            is_worth_it = not table or top % height > (0.6 if bottom - top < 0.6 * height else 0.88) * height
            if top // height < bottom // height and is_worth_it:
                style = block.blockFormat()
                style.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
                QTextCursor(block).setBlockFormat(style)
        block = (last if table else block).next()


def _blocks(text: QTextDocument) -> Iterator[QTextBlock]:
    block = text.begin()
    while block.isValid():
        yield block
        block = block.next()


def _holds_picture(block: QTextBlock) -> bool:
    return block.length() == 2 and block.begin().fragment().charFormat().isImageFormat()


def _first_line(block: QTextBlock) -> QRectF:
    whole = block.document().documentLayout().blockBoundingRect(block)
    lines = block.layout()
    return lines.lineAt(0).naturalTextRect().translated(whole.topLeft()) if lines.lineCount() else whole


def _paint_footer(painter: QPainter, top: float, title: str, number: str) -> None:
    painter.setFont(font(11))
    write(painter, QRectF(0, top + 10, _WIDTH - 130, _FOOTER - 10), title, LIGHT.faint_ink)
    write(
        painter,
        QRectF(0, top + 10, _WIDTH, _FOOTER - 10),
        number,
        LIGHT.faint_ink,
        Qt.AlignmentFlag.AlignRight,
    )
