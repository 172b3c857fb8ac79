"""A large drawing seen from afar: outlines and unrouted lines, painted a district at a time."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from ullage.plant.layout import Position
from ullage.plant.line import Line
from ullage_gui.base.theme import theme
from ullage_gui.features.flowsheet.floor import Floor
from ullage_gui.features.flowsheet.symbols import Symbol

_DISTRICT = 1600.0
_REACH = 120.0
"""How far a symbol, its name or a line's detour may be from the centres."""
_OUTLINES_FROM = 0.18
"""At a smaller zoom, equipment is a plain block."""


def edges(area: QRectF, margin: float = 0.0) -> tuple[float, float, float, float]:
    return area.left() - margin, area.top() - margin, area.right() + margin, area.bottom() + margin


def _district_at(place: Position) -> tuple[int, int]:
    return int(place[0] // _DISTRICT), int(place[1] // _DISTRICT)


def _elbows(floor: Floor, lines: Iterable[Line]) -> QPainterPath:
    path, places = QPainterPath(), floor.places
    move_to, line_to = path.moveTo, path.lineTo
    for line in lines:
        (x, y), (to_x, to_y) = places[line.source], places[line.target]
        move_to(x, y)
        if y != to_y:
            line_to((x + to_x) / 2, y)
            line_to((x + to_x) / 2, to_y)
        line_to(to_x, to_y)
    return path


def _blocks(floor: Floor, ids: Iterable[str]) -> list[QRectF]:
    return [QRectF(x - 32, y - 28, 64, 56) for x, y in map(floor.places.__getitem__, ids)]


class _District:
    """Some equipment and the lines that leave it. Any change makes a new one."""

    def __init__(self, floor: Floor, ids: Collection[str]) -> None:
        self._floor, self.ids = floor, ids

    @cached_property
    def lines(self) -> list[Line]:
        return [line for id in self.ids for line in self._floor.out_of.get(id, ())]

    @cached_property
    def area(self) -> QRectF:
        places = self._floor.places
        xs, ys = zip(*(places[id] for id in {*self.ids, *(line.target for line in self.lines)}), strict=True)
        area = QRectF(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))
        return area.adjusted(-_REACH, -_REACH, _REACH, _REACH)

    @cached_property
    def elbows(self) -> QPainterPath:
        return _elbows(self._floor, self.lines)

    @cached_property
    def blocks(self) -> list[QRectF]:
        return _blocks(self._floor, self.ids)


class Overview:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._home: dict[str, tuple[int, int]] = {}
        self._members: dict[tuple[int, int], set[str]] = defaultdict(set)
        self._districts: dict[tuple[int, int], _District] = {}

    def update(self, ids: Iterable[str]) -> None:
        """This equipment has come, gone or moved, or a line that leaves it has."""
        changed = set()
        for id in ids:
            if old := self._home.pop(id, None):
                self._members[old].discard(id)
                changed.add(old)
            if place := self._floor.places.get(id):
                self._home[id] = key = _district_at(place)
                self._members[key].add(id)
                changed.add(key)
        for key in changed:
            if self._members[key]:
                self._districts[key] = _District(self._floor, self._members[key])
            else:
                self._districts.pop(key, None)

    def extent(self) -> QRectF:
        area = QRectF()
        for district in self._districts.values():
            area |= district.area
        return area

    def lines_across(self, area: QRectF) -> Iterator[Line]:
        """The lines that may pass through this area."""
        left, top, right, bottom = edges(area, _REACH)
        places = self._floor.places
        for district in self._in(area):
            for line in district.lines:
                (x, y), (to_x, to_y) = places[line.source], places[line.target]
                beside = (x < left and to_x < left) or (x > right and to_x > right)
                if not (beside or (y < top and to_y < top) or (y > bottom and to_y > bottom)):
                    yield line

    def _in(self, area: QRectF) -> list[_District]:
        return [district for district in self._districts.values() if district.area.intersects(area)]

    def paint(
        self,
        painter: QPainter,
        area: QRectF,
        symbol: Callable[[str], Symbol],
        marked: Mapping[str, Collection[str]],
    ) -> None:
        """`marked` gives the equipment and lines that stand out in each shade, the topmost last."""
        floor, shades, districts = self._floor, theme(), self._in(area)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for district in districts:
            painter.strokePath(district.elbows, QPen(QColor(shades.rule), 0))
        for shade, ids in marked.items():
            lines = (floor.lines[id] for id in ids if id in floor.lines)
            painter.strokePath(_elbows(floor, lines), QPen(QColor(shade), 0))
        if painter.worldTransform().m11() < _OUTLINES_FROM:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(shades.pipe))
            for district in districts:
                painter.drawRects(district.blocks)
        else:
            self._paint_outlines(painter, area, symbol)
        painter.setPen(Qt.PenStyle.NoPen)
        for shade, ids in marked.items():
            painter.setBrush(QColor(shade))
            if blocks := _blocks(floor, (id for id in ids if id in floor.places)):
                painter.drawRects(blocks)
        painter.restore()

    def _paint_outlines(self, painter: QPainter, area: QRectF, symbol: Callable[[str], Symbol]) -> None:
        painter.setPen(QPen(QColor(theme().pipe), 0))
        painter.setBrush(QColor(theme().window))
        for id in self._floor.within(*edges(area, _REACH)):
            painter.drawPath(symbol(id).body.translated(*self._floor.places[id]))
