"""Paints a grid diagram, on screen or into a report."""

from bisect import bisect_right
from collections.abc import Collection
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF

from ullage.plant.heat_stream import HeatStream
from ullage.plant.measures import figure
from ullage.solving.result import Result
from ullage_gui.base.picture import Picture
from ullage_gui.base.theme import Colours, faded, font, ink_on, theme

if TYPE_CHECKING:
    from ullage.studies.heat.report import HeatReport
    from ullage.studies.heat.report.grid import Exchanger

_ROW, _COLUMN, _END, _TOP, _RADIUS = 44.0, 52.0, 40.0, 30.0, 9.5
_WIDEST_NAME = 200.0
_CENTRE = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class GridDrawing:
    def __init__(self, result: Result) -> None:
        self.grid = cast("HeatReport", result.report).grid
        self.measures = result.inputs.measures
        self._colours = Colours(result.inputs.plant)
        self._borders = [column for column, _ in self.grid.pinches]
        self._metrics = QFontMetricsF(font(12, bold=True))
        widest = max(self._metrics.horizontalAdvance(line.stream.name) for line in self.grid.lines)
        self.name_width = min(max(widest, 50.0), _WIDEST_NAME) + 22
        self.stretch_to(0)

    def stretch_to(self, width: float) -> None:
        fixed = self.name_width + 2 * _END * (len(self._borders) + 1) + 10
        self._pitch = min(max(_COLUMN, (width - fixed) / self.grid.columns), 2.5 * _COLUMN)
        self.size = QSizeF(fixed + self._pitch * self.grid.columns, _TOP + _ROW * len(self.grid.lines) + 30)

    def centres(self, exchanger: "Exchanger") -> list[QPointF]:
        x = self._left_of(exchanger.column) + self._pitch / 2
        return [QPointF(x, self._y(row)) for row in exchanger.rows]

    def exchanger_at(self, point: QPointF) -> "Exchanger | None":
        for exchanger in self.grid.exchangers:
            ends = self.centres(exchanger)
            if QRectF(ends[0], ends[-1]).adjusted(-_RADIUS, -_RADIUS, _RADIUS, _RADIUS).contains(point):
                return exchanger
        return None

    def stream_at(self, point: QPointF) -> HeatStream | None:
        row = int((point.y() - _TOP) // _ROW)
        return self.grid.lines[row].stream if 0 <= row < len(self.grid.lines) else None

    def paint(self, painter: QPainter, selection: Collection[str] = (), seen: QRectF | None = None) -> None:
        """Only what is `seen`, with the names at its left, over whatever has scrolled under them."""
        seen = seen or QRectF(QPointF(), self.size)
        first, last = (int((y - _TOP) // _ROW) for y in (seen.top(), seen.bottom()))
        rows = range(max(first, 0), min(last + 1, len(self.grid.lines)))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for row in rows:
            if self.grid.lines[row].stream.id in selection:
                painter.fillRect(self._band(row, 0, self.size.width()), QColor(theme().wash))
            # It leads the eye from the name to a stream that begins far to the right.
            painter.fillRect(
                QRectF(0, self._y(row) - 0.5, self.size.width() - 10, 1), faded(theme().rule, 0.6)
            )
        for column, text in self.grid.pinches:
            self._paint_pinch(painter, self._left_of(column) - _END, text)
        for row in rows:
            self._paint_stream(painter, row)
        for exchanger in self.grid.exchangers:
            across = seen.left() - self._pitch < self._left_of(exchanger.column) < seen.right()
            if across and min(exchanger.rows) < rows.stop and max(exchanger.rows) >= rows.start:
                self._paint_exchanger(painter, exchanger, selection)
        self._paint_names(painter, selection, rows, seen.left())

    def _left_of(self, column: int) -> float:
        return self.name_width + _END * (2 * bisect_right(self._borders, column) + 1) + self._pitch * column

    def _y(self, row: int) -> float:
        return _TOP + _ROW * (row + 0.5)

    def _band(self, row: int, left: float, width: float) -> QRectF:
        return QRectF(left, _TOP + _ROW * row, width, _ROW)

    def _shade(self, stream: HeatStream) -> QColor:
        return self._colours("hot" if stream.is_hot else "cold")

    def _paint_pinch(self, painter: QPainter, x: float, text: str) -> None:
        painter.setPen(QPen(QColor(theme().pipe), 1.2, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(x, _TOP), QPointF(x, self._y(len(self.grid.lines)) - _ROW / 2))
        _write(painter, QRectF(x - 70, 0, 140, _TOP), text, theme().faint_ink)

    def _paint_stream(self, painter: QPainter, row: int) -> None:
        line, y = self.grid.lines[row], self._y(row)
        stream, shade = line.stream, self._shade(line.stream)
        left = self._left_of(line.first_column) - _END + 4
        right = self._left_of(line.end_column - 1) + self._pitch + _END - 4
        tip, back = (right, right - 9) if stream.is_hot else (left, left + 9)
        painter.setPen(QPen(shade, 2))
        painter.drawLine(QPointF(left if stream.is_hot else right, y), QPointF(back, y))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(shade)
        painter.drawPolygon(QPolygonF([QPointF(tip, y), QPointF(back, y - 4.5), QPointF(back, y + 4.5)]))
        low, high = sorted(each or 0.0 for each in (stream.supply_temperature, stream.target_temperature))
        _write(painter, QRectF(left, y - 18, 60, 14), figure(high, 4), theme().faint_ink, _LEFT)
        _write(painter, QRectF(right - 60, y - 18, 60, 14), figure(low, 4), theme().faint_ink, _RIGHT)

    def _paint_exchanger(self, painter: QPainter, exchanger: "Exchanger", selection: Collection[str]) -> None:
        shades, ends = theme(), self.centres(exchanger)
        utility = next((each for each in (exchanger.hot, exchanger.cold) if each.is_utility), None)
        chosen = {exchanger.hot.id, exchanger.cold.id}
        lit = chosen == set(selection) or (len(selection) == 1 and chosen.issuperset(selection))
        painter.setPen(QPen(QColor(shades.accent if lit else shades.ink), 2.6 if lit else 1.2))
        painter.drawLine(ends[0], ends[-1])
        fill = self._shade(utility) if utility else QColor(shades.paper)
        outline = painter.pen()
        for centre in ends:
            painter.setPen(outline)
            painter.setBrush(fill)
            box = QRectF(centre.x() - _RADIUS, centre.y() - _RADIUS, 2 * _RADIUS, 2 * _RADIUS)
            # A heater or a cooler is square, so that it does not differ by colour alone.
            corner = 3.0 if utility else _RADIUS
            painter.drawRoundedRect(box, corner, corner)
            _write(
                painter, box, str(exchanger.number), ink_on(fill), size=10 if exchanger.number < 100 else 8
            )
        last = ends[-1]
        below = QRectF(last.x() - self._pitch / 2, last.y() + _RADIUS + 1.5, self._pitch, 11)
        _write(painter, below, figure(exchanger.duty, 4), shades.ink)
        if utility:
            name = QFontMetricsF(font(9)).elidedText(utility.name, Qt.TextElideMode.ElideRight, self._pitch)
            _write(painter, below.translated(0, -2 * _RADIUS - 13), name, shades.faint_ink, size=9)

    def _paint_names(self, painter: QPainter, selection: Collection[str], rows: range, left: float) -> None:
        shades = theme()
        painter.fillRect(QRectF(left, 0, self.name_width - 4, self.size.height()), QColor(shades.paper))
        for row in rows:
            line, band = self.grid.lines[row], self._band(row, left, self.name_width - 4)
            if line.stream.id in selection:
                painter.fillRect(band, QColor(shades.wash))
            painter.setFont(font(12, bold=True))
            painter.setPen(QColor(shades.ink))
            name = self._metrics.elidedText(line.stream.name, Qt.TextElideMode.ElideRight, _WIDEST_NAME)
            painter.drawText(band.adjusted(10, 0, 0, 0), _LEFT, name)
        key = (
            f"Temperatures in {self.measures.temperature}, duties in {self.measures.power}. Squares are heaters "
            "and coolers. A match keeps its number across a pinch."
        )
        box = QRectF(left + 10, self.size.height() - 28, self.size.width() - 20, 28)
        _write(painter, box, key, shades.faint_ink, _LEFT, Qt.TextFlag.TextWordWrap)


def _write(
    painter: QPainter,
    box: QRectF,
    text: str,
    shade: str | QColor,
    alignment: Qt.AlignmentFlag = _CENTRE,
    flag: Qt.TextFlag = Qt.TextFlag.TextDontClip,
    size: int = 10,
) -> None:
    painter.setFont(font(size))
    painter.setPen(QColor(shade))
    painter.drawText(box, int(alignment) | int(flag), text)


def grid_picture(result: Result) -> Picture:
    drawing = GridDrawing(result)
    drawing.stretch_to(900)
    return Picture("Grid diagram", drawing.size, drawing.paint)
