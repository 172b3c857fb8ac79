"""Writing a line of text with a painter."""

from functools import lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

_ONE_LINE = Qt.AlignmentFlag.AlignVCenter.value | Qt.TextFlag.TextSingleLine.value


@lru_cache(maxsize=20_000)
def text_width(text: str, in_font: QFont) -> float:
    return QFontMetricsF(in_font).horizontalAdvance(text)


def write(
    painter: QPainter,
    box: QRectF,
    text: str,
    shade: str | QColor,
    align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft,
) -> None:
    painter.setPen(QColor(shade))
    if text_width(text, painter.font()) > box.width():
        text = QFontMetricsF(painter.font()).elidedText(text, Qt.TextElideMode.ElideMiddle, box.width())
    painter.drawText(box, align.value | _ONE_LINE, text)
