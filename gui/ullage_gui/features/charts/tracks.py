"""The strips under the Gantt chart: levels, qualities and the like, against their limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF, QTransform

from ullage.plant.measures import Measures, figure
from ullage.solving.reports.charts import Limit, Series, Track, value_at
from ullage_gui.base.lettering import write
from ullage_gui.base.theme import Colours, faded, font, theme
from ullage_gui.features.charts.timeline import Rows, Span, paint_crosses

_HEIGHT = 46.0
_PAD = 7.0
_LONG_PATH = 120


@dataclass(frozen=True)
class _Shapes:
    """A track's paths, in its own units."""

    low: float
    high: float
    areas: list[tuple[QPainterPath, QColor]]
    lines: list[tuple[QPainterPath, QColor]]
    limits: list[QPainterPath]
    marks: np.ndarray
    violations: np.ndarray


def _path(x: Sequence[float] | np.ndarray, y: Sequence[float] | np.ndarray) -> QPainterPath:
    """Points in the middle of a level stretch are left out."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    needed = np.ones(len(y), bool)
    needed[1:-1] = (y[1:-1] != y[:-2]) | (y[1:-1] != y[2:])
    path: QPainterPath = pg.arrayToQPath(x[needed], y[needed], connect="finite")
    return path


def _stroke(painter: QPainter, path: QPainterPath, pen: QPen) -> None:
    if path.elementCount() <= _LONG_PATH:
        painter.strokePath(path, pen)
        return
    # Qt strokes a wide, jagged path very slowly, but hairlines quickly: so lay some side by side.
    ratio = painter.device().devicePixelRatio()
    count = max(round(pen.widthF() * ratio), 1)
    pen.setWidthF(0)
    for step in range(count):
        shift = (step - (count - 1) / 2) / ratio
        painter.strokePath(path.translated(0.7 * shift, shift), pen)


def _shapes(track: Track, colours: Colours, horizon: float) -> _Shapes:
    areas, lines = [], []
    values = [np.asarray(limit.y, float) for limit in track.limits] + [
        np.array([mark.y for mark in track.marks])
    ]
    floor = None
    for series in track.series:
        x, y = np.asarray(series.x, float), np.asarray(series.y, float)
        if series.style == "area" and len(x):
            floor = np.zeros(len(x)) if floor is None else floor
            y = floor + np.nan_to_num(y)
            areas.append((_path(np.r_[x, x[::-1]], np.r_[y, floor[::-1]]), colours(series.colour)))
            values.append(floor)
            floor, edge = y, _path(x, y)
        elif series.style == "line":
            lines.append((_path(x, y), colours(series.colour)))
        values.append(y)
    if floor is not None:
        lines.insert(0, (edge, faded(theme().ink, 0.55)))
    every = np.concatenate(values)
    every = every[np.isfinite(every)]
    low, high = (float(every.min()), float(every.max())) if len(every) else (0.0, 1.0)
    if high - low <= 1e-9 * abs(high):
        high = low + (abs(low) or 1.0)
    limits = [
        _path(limit.x, limit.y) if len(limit.x) else _path((0, horizon), [limit.y[0]] * 2)
        for limit in track.limits
    ]
    points = np.array([(mark.x, mark.y) for mark in track.marks], float).reshape(-1, 2)
    broken = np.array([mark.style == "violation" for mark in track.marks], bool)
    return _Shapes(low, high, areas, lines, limits, points[~broken], points[broken])


def _spaced(points: np.ndarray, to_pixels: QTransform, span: Span, room: int) -> list[QPointF]:
    """The points in view, in pixels. Of a crowd, one is kept for each stretch of `room` pixels."""
    if not len(points):
        return []
    pixels = points * (to_pixels.m11(), to_pixels.m22()) + (to_pixels.dx(), to_pixels.dy())
    pixels = pixels[(pixels[:, 0] > -room) & (pixels[:, 0] < span.width + room)]
    if len(pixels) * room > span.width:
        pixels = pixels[np.unique(pixels[:, 0] // room, return_index=True)[1]]
    return [QPointF(x, y) for x, y in pixels.tolist()]


class TrackRows(Rows):
    def __init__(self, tracks: Sequence[Track], measures: Measures, colours: Colours, horizon: float) -> None:
        super().__init__(measures, [track.equipment for track in tracks], [_HEIGHT] * len(tracks))
        self.tracks, self._colours, self._horizon = tracks, colours, horizon
        self._shapes: dict[int, _Shapes] = {}

    def _shapes_of(self, row: int) -> _Shapes:
        if row not in self._shapes:
            self._shapes[row] = _shapes(self.tracks[row], self._colours, self._horizon)
        return self._shapes[row]

    def to_pixels(self, row: int, span: Span) -> QTransform:
        shapes = self._shapes_of(row)
        rise = (self.tops[row + 1] - self.tops[row] - 2 * _PAD) / (shapes.high - shapes.low)
        return QTransform(span.scale, 0, 0, -rise, span.x(0), self.tops[row + 1] - _PAD + shapes.low * rise)

    def paint_row(self, painter: QPainter, row: int, box: QRectF, span: Span) -> None:
        track, shapes, to_pixels = self.tracks[row], self._shapes_of(row), self.to_pixels(row, span)
        for path, colour in shapes.areas:
            painter.fillPath(to_pixels.map(path), faded(colour, 0.9))
        for path in shapes.limits:
            _stroke(painter, to_pixels.map(path), QPen(faded(theme().error, 0.7), 1, Qt.PenStyle.DashLine))
        for number, (path, colour) in enumerate(shapes.lines):
            _stroke(painter, to_pixels.map(path), QPen(colour, 1.0 if shapes.areas and not number else 2.0))
        painter.setPen(Qt.PenStyle.NoPen)
        for series in track.series:
            if series.style == "points":
                painter.setBrush(self._colours(series.colour))
                for x, y in zip(series.x, series.y, strict=True):
                    painter.drawEllipse(to_pixels.map(QPointF(x, y)), 2.5, 2.5)
        painter.setPen(QPen(QColor(theme().paper), 0.8))
        painter.setBrush(QColor(theme().ink))
        marks = _spaced(shapes.marks, to_pixels, span, 7)
        # Too many would hide the curve. They appear as the user zooms in.
        for at in marks if len(marks) < span.width / 20 else ():
            painter.drawPolygon(QPolygonF([at + QPointF(-4, -7), at + QPointF(4, -7), at]))
        paint_crosses(painter, _spaced(shapes.violations, to_pixels, span, 11))

    def _reading(self, track: Track, time: float) -> float | None:
        layers = [series for series in track.series if series.style == "area"] or track.series[:1]
        values = [value for series in layers if (value := value_at(series, time)) is not None]
        return sum(values) if values else None

    def paint_label(self, painter: QPainter, row: int, box: QRectF) -> None:
        track, shapes, shades = self.tracks[row], self._shapes_of(row), theme()
        middle = box.center().y()
        write(painter, QRectF(box.left(), middle - 16, box.width() - 4, 16), track.title, shades.ink)
        reading = None if self.cursor is None else self._reading(track, self.cursor)
        text = (
            self.measures.unit(track.unit)
            if reading is None
            else self.measures.quantity(round(reading, 9), track.unit, 4)
        )
        painter.setFont(font(11))
        write(painter, QRectF(box.left(), middle, box.width() - 44, 15), text, shades.faint_ink)
        painter.setFont(font(9))
        for value, y in ((shapes.high, box.top() + 1), (shapes.low, box.bottom() - 12)):
            write(
                painter,
                QRectF(box.right() - 70, y, 72, 10),
                figure(value, 3),
                shades.faint_ink,
                Qt.AlignmentFlag.AlignRight,
            )

    def tip_at(self, point: QPointF, span: Span) -> str:
        row, time = self.row_at(point.y()), span.time(point.x())
        if row is None:
            return ""
        track = self.tracks[row]
        lines = [f"{track.title}, {self.measures.moment(time)}"]
        lines += [mark.text for mark in track.marks if abs(span.x(mark.x) - point.x()) < 6]
        curves: list[Series | Limit] = [*track.series, *track.limits]
        for each in curves:
            value = value_at(each, time)
            if value is not None and (abs(value) > 1e-9 or getattr(each, "style", "") != "area"):
                lines.append(f"{each.name}: {self.measures.quantity(value, track.unit, 4)}")
        return "\n".join(lines)
