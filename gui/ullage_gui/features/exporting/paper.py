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
    QTextDocument,
)

from ullage.tables.exporting.report import Illustration
from ullage_gui.base.lettering import write
from ullage_gui.base.picture import PIXELS_PER_INCH, open_buffer, painting
from ullage_gui.base.theme import LIGHT, font
from ullage_gui.features.exporting.pagination import pages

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
        Illustration(
            each.title, f"blank-{number}", *(max(1, round(side * scale)) for side in each.size.toTuple())
        )
        for number, (each, scale) in enumerate(zip(pictures, scales, strict=True))
    ]
    text = _laid_out(html(blanks), blanks)
    found = dict(_image_places(text))
    placed = list(zip(pictures, scales, (found[each.source] for each in blanks), strict=True))
    sheets = list(pages(text, height))
    with painting(pdf) as painter:
        for number, strips in enumerate(sheets, 1):
            if number > 1:
                pdf.newPage()
            painter.resetTransform()
            painter.scale(zoom, zoom)
            _paint_footer(painter, height, footer, f"Page {number} of {len(sheets)}")
            for top, bottom in strips:
                area = QRectF(0, top, _WIDTH, bottom - top)
                painter.translate(0, -top)
                text.drawContents(painter, area)
                for picture, scale, place in placed:
                    if area.contains(place.center()):
                        painter.translate(place.topLeft())
                        picture.paint(painter, scale)
                        painter.translate(-place.topLeft())
                painter.translate(0, bottom)
    return bytes(buffer.data().data())


def _laid_out(html: str, blanks: list[Illustration]) -> QTextDocument:
    text = QTextDocument()
    text.setDefaultFont(font(13))
    text.setUseDesignMetrics(True)
    text.setDocumentMargin(0)
    text.setHtml(html)
    blank = QImage(1, 1, QImage.Format.Format_RGB32)
    blank.fill(Qt.GlobalColor.white)
    for each in blanks:
        text.addResource(QTextDocument.ResourceType.ImageResource, QUrl(each.source), blank)
    text.setTextWidth(_WIDTH)
    # Qt lays a whole text out a piece at a time, and then skips paragraphs between tables. All but one
    # character is laid out at once.
    text.size()
    text.markContentsDirty(1, text.characterCount() - 1)
    return text


def _image_places(text: QTextDocument) -> Iterator[tuple[str, QRectF]]:
    """Each image begins a paragraph of its own."""
    block = text.begin()
    while block.isValid():
        if (
            block.text().startswith("\ufffc")
            and (style := block.begin().fragment().charFormat()).isImageFormat()
        ):
            corner = text.documentLayout().blockBoundingRect(block).topLeft()
            yield style.toImageFormat().name(), block.layout().lineAt(0).naturalTextRect().translated(corner)
        block = block.next()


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
