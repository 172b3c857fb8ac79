"""What the Gantt chart and the tracks share: rows of fixed height over a stretch of time.

They paint with a plain QPainter, in pixels, so that the window and printed reports use the same code.
"""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from ullage.plant.measures import SECONDS, Measures, figure
from ullage_gui.base.theme import faded, font, theme

LABEL_WIDTH = 176
_CLOCK_STEPS = (1, 60, 300, 900, 1800, 3600, 2 * 3600, 3 * 3600, 6 * 3600, 12 * 3600, 86400)
_DATE_STEPS = (
    60,
    300,
    900,
    3600,
    3 * 3600,
    6 * 3600,
    12 * 3600,
    *(86400 * days for days in (1, 2, 7, 14, 28, 91, 364)),
)


@dataclass(frozen=True)
class Span:
    """The stretch of time on show, and its width in pixels."""

    start: float
    end: float
    width: float

    @property
    def scale(self) -> float:
        return self.width / max(self.end - self.start, 1e-12)

    def x(self, time: float) -> float:
        return (time - self.start) * self.scale

    def time(self, x: float) -> float:
        return self.start + x / self.scale


def ticks(span: Span, measures: Measures) -> list[tuple[float, str]]:
    """Round times with their labels: dates, if the project has a start date."""
    least = (84 if measures.start else 56) / span.scale
    power = 10.0 ** math.floor(math.log10(least))
    step, offset = next(power * each for each in (1, 2, 5, 10) if power * each >= least), 0.0
    if measures.start:
        unit = SECONDS[measures.time]
        step = next((each / unit for each in _DATE_STEPS if each / unit >= least), step)
        offset = -(measures.start.hour * 3600 + measures.start.minute * 60 + measures.start.second) / unit
    found = []
    for count in range(math.ceil((span.start - offset) / step), math.floor((span.end - offset) / step) + 1):
        time = offset + count * step
        date = measures.date(time)
        label = (
            figure(time)
            if date is None
            else f"{date:%H:%M}"
            if date.hour or date.minute
            else f"{date:%a} {date.day} {date:%b}"
        )
        found.append((time, label))
    return found


def round_time(time: float, least: float, measures: Measures) -> float:
    """The nearest of the round times that lie at least so far apart."""
    power = 10.0 ** math.floor(math.log10(least))
    steps = [each / SECONDS[measures.time] for each in _CLOCK_STEPS] if measures.start else []
    step = next(each for each in (*steps, power, 2.5 * power, 5 * power, 10 * power) if each >= least)
    return round(round(time / step) * step, 12)


def paint_crosses(painter: QPainter, points: Iterable[QPointF]) -> None:
    """The marks of violations: a shape as well as a colour. Those that would hide each other are left out."""
    apart = {(at.x() // 11, at.y() // 11): (at.x(), at.y()) for at in points}.values()
    strokes = [QLineF(x - 4, y - side, x + 4, y + side) for x, y in apart for side in (4, -4)]
    # A halo costs more than the cross, and in a crowd it would only hide the curve.
    halo = [(theme().paper, 5.0)] if len(apart) <= 20 else []
    for shade, width in (*halo, (theme().error, 2.4 if halo else 1.0)) if strokes else ():
        painter.setPen(QPen(QColor(shade), width))
        painter.drawLines(strokes)


class Rows:
    """A stack of rows. The origin is the top left of the plot, or of the labels for `paint_labels`."""

    def __init__(self, measures: Measures, ids: Sequence[str | None], heights: Sequence[float]) -> None:
        self.measures = measures
        self.ids = ids
        self.selection: Collection[str] = ()
        self.cursor: float | None = None
        self.natural_height = sum(heights)
        self._heights = heights
        self.tops = [0.0, *accumulate(heights)]

    @property
    def height(self) -> float:
        return self.tops[-1]

    def stretch_to(self, height: float, least: float = 1.0, most: float = 1.6) -> None:
        factor = min(max(height / max(self.natural_height, 1), least), most)
        self.tops = [0.0, *(float(math.floor(top * factor)) for top in accumulate(self._heights))]

    def row_at(self, y: float) -> int | None:
        return bisect_right(self.tops, y) - 1 if 0 <= y < self.height else None

    def _visible(self, top: float, bottom: float) -> range:
        return range(
            max(bisect_right(self.tops, top) - 1, 0), min(bisect_right(self.tops, bottom), len(self.ids))
        )

    def _box(self, row: int, width: float) -> QRectF:
        return QRectF(0, self.tops[row], width, self.tops[row + 1] - self.tops[row])

    def _paint_ground(self, painter: QPainter, row: int, width: float) -> None:
        box, shades = self._box(row, width), theme()
        if self.ids[row] in self.selection:
            painter.fillRect(box, QColor(shades.wash))
        painter.fillRect(QRectF(0, box.bottom() - 1, width, 1), faded(shades.rule, 0.7))

    def paint(self, painter: QPainter, span: Span, top: float = 0.0, bottom: float = math.inf) -> None:
        rows = self._visible(top, bottom)
        for row in rows:
            self._paint_ground(painter, row, span.width)
        for time, _ in ticks(span, self.measures):
            painter.fillRect(QRectF(round(span.x(time)), 0, 1, self.height), faded(theme().rule, 0.55))
        for row in rows:
            self.paint_row(painter, row, self._box(row, span.width), span)

    def paint_labels(self, painter: QPainter, top: float = 0.0, bottom: float = math.inf) -> None:
        for row in self._visible(top, bottom):
            self._paint_ground(painter, row, LABEL_WIDTH)
            painter.setFont(font(12))
            self.paint_label(painter, row, self._box(row, LABEL_WIDTH).adjusted(10, 0, -6, 0))

    def paint_row(self, painter: QPainter, row: int, box: QRectF, span: Span) -> None:
        raise NotImplementedError

    def paint_label(self, painter: QPainter, row: int, box: QRectF) -> None:
        raise NotImplementedError

    def tip_at(self, point: QPointF, span: Span) -> str:
        raise NotImplementedError

    def ids_at(self, point: QPointF, span: Span) -> list[str]:
        """What a click here selects."""
        return []
