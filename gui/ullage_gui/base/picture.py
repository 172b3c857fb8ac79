"""Something that can be painted, as a PNG, SVG or PDF file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QColor, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter

from ullage.errors import UllageError
from ullage.solving.result import Result
from ullage_gui.base.svg import with_plain_strokes
from ullage_gui.base.theme import LIGHT, forced

PIXELS_PER_INCH = 96
_MOST_PIXELS = 40e6
_LONGEST_SIDE = 16_000


@contextmanager
def painting(device: QPaintDevice) -> Iterator[QPainter]:
    painter = QPainter()
    if not painter.begin(device):
        raise UllageError("The picture could not be drawn: it is too large.")
    try:
        yield painter
    finally:
        painter.end()


def open_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


@dataclass(frozen=True)
class Picture:
    title: str
    size: QSizeF
    draw: Callable[[QPainter], None]

    def paint(self, painter: QPainter, scale: float = 1.0) -> None:
        """On white, whatever the colours of the window."""
        painter.save()
        painter.scale(scale, scale)
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.fillRect(QRectF(0, 0, self.size.width(), self.size.height()), QColor(LIGHT.paper))
        with forced(LIGHT):
            self.draw(painter)
        painter.restore()

    def image(self) -> QImage:
        """At twice the size, for sharpness, as far as memory allows."""
        width, height = self.size.width(), self.size.height()
        scale = min(2.0, (_MOST_PIXELS / (width * height)) ** 0.5, _LONGEST_SIDE / max(width, height))
        image = QImage((self.size * scale).toSize(), QImage.Format.Format_RGB32)
        image.fill(QColor(LIGHT.paper))
        with painting(image) as painter:
            self.paint(painter, scale)
        return image

    def content(self, suffix: str) -> bytes:
        buffer = open_buffer()
        if suffix == ".png":
            self.image().save(buffer, "PNG")  # type: ignore[call-overload]
        else:
            with painting(device := self._svg(buffer) if suffix == ".svg" else self._pdf(buffer)) as painter:
                self.paint(painter)
            del device
        content = bytes(buffer.data().data())
        return with_plain_strokes(content) if suffix == ".svg" else content

    def _svg(self, buffer: QBuffer) -> QPaintDevice:
        from PySide6.QtSvg import QSvgGenerator

        # SVG Tiny, which does not clip: in SVG 1.1 Qt keeps stale clips, which hide labels and axes.
        svg = QSvgGenerator()
        svg.setOutputDevice(buffer)
        svg.setResolution(PIXELS_PER_INCH)
        svg.setSize(self.size.toSize())
        svg.setViewBox(QRectF(0, 0, self.size.width(), self.size.height()))
        svg.setTitle(self.title)
        return svg

    def _pdf(self, buffer: QBuffer) -> QPdfWriter:
        pdf = QPdfWriter(buffer)
        pdf.setTitle(self.title)
        pdf.setResolution(PIXELS_PER_INCH)
        inches = self.size / PIXELS_PER_INCH
        pdf.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
        pdf.setPageMargins(QMarginsF())
        return pdf


PictureOfPlan = Callable[[Result], Picture | None]


def picture_of_plan(make: PictureOfPlan, result: Result | None) -> Picture | None:
    """In the colours of paper. None without a plan."""
    if result is None or result.plan is None:
        return None
    with forced(LIGHT):
        return make(result)
