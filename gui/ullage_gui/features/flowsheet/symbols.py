"""Process flow diagram symbols. Each is centred on the origin, with its ports at (±PORT, 0)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from ullage.plant.batch_unit import BatchUnit
from ullage.plant.record import Record
from ullage_gui.base.theme import Colours, faded, theme

PORT = 40.0

Fill = Sequence[tuple[QColor, float]]
"""Layers of content from the bottom, each with its share of the height."""


@dataclass(frozen=True)
class Symbol:
    body: QPainterPath
    details: QPainterPath
    side: float
    """How far the body reaches to the left and right, where lines meet it."""
    inlet_height: float = 44.0
    tint: str = ""


def _strokes(*lines: Sequence[float], closed: bool = False) -> QPainterPath:
    path = QPainterPath()
    for line in lines:
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in zip(line[::2], line[1::2], strict=True)]))
        if closed:
            path.closeSubpath()
    return path


def _rounded(width: float, height: float, radius_x: float, radius_y: float) -> QPainterPath:
    path = QPainterPath()
    path.addRoundedRect(QRectF(-width / 2, -height / 2, width, height), radius_x, radius_y)
    return path


def _tank() -> Symbol:
    body = _strokes((-32, -24, -32, 30, 32, 30, 32, -24), closed=True)
    return Symbol(body, _strokes((-35, -23, 0, -34, 35, -23), (-36, 30, 36, 30)), 32)


def _ship() -> Symbol:
    body = _strokes(
        (-38, -4, -32, -4, -32, -22, -18, -22, -18, -4, 24, -4, 27, -9, 39, -9, 29, 14, -34, 14), closed=True
    )
    details = _strokes(
        (-29, -16, -21, -16), (-25, -22, -25, -30), (-10, -4, -10, -9, 16, -9, 16, -4), (3, -9, 3, -4)
    )
    details.moveTo(-38, 22)
    for x in range(-38, 34, 19):
        details.cubicTo(x + 6, 15, x + 13, 29, x + 19, 22)
    return Symbol(body, details, 34)


def _column() -> Symbol:
    trays = [(-18, y, 8, y) if index % 2 else (-8, y, 18, y) for index, y in enumerate(range(-20, 21, 8))]
    return Symbol(_rounded(36, 68, 18, 11), _strokes(*trays), 18)


def _packed_bed() -> Symbol:
    bed = _strokes((-22, -16, 22, -16, -22, 16, 22, 16, -22, -16))
    return Symbol(_rounded(44, 64, 22, 12), bed, 22)


def _reactor() -> Symbol:
    stirrer = _strokes(
        (0, -30, 0, 12), (-12, 7, -12, 17, 12, 7, 12, 17, -12, 7), (-6, -30, -6, -36, 6, -36, 6, -30, -6, -30)
    )
    return Symbol(_rounded(52, 58, 26, 10), stirrer, 26, 38)


def _vessel() -> Symbol:
    return Symbol(_rounded(52, 58, 26, 10), _strokes((-26, -19, 26, -19), (-26, 19, 26, 19)), 26, 38)


def _crystalliser() -> Symbol:
    body = _strokes((-26, -28, 26, -28, 26, 14, 0, 32, -26, 14), closed=True)
    crystals = [(x - 5, y, x, y - 6, x + 5, y, x, y + 6, x - 5, y) for x, y in ((-12, 4), (12, 4), (0, 16))]
    return Symbol(body, _strokes((0, -35, 0, -8), (-11, -8, 11, -8), *crystals), 26, 28)


def _centrifuge() -> Symbol:
    basket = _strokes(
        (-10, -16, -17, -16, -17, 14, 17, 14, 17, -16, 10, -16), (0, 14, 0, -34), (-7, -34, 7, -34)
    )
    return Symbol(_rounded(52, 50, 3, 3), basket, 26, 38)


def _filter() -> Symbol:
    cloth = [(x, 0, x + 5, 0) for x in range(-25, 25, 9)]
    return Symbol(_rounded(52, 50, 3, 3), _strokes(*cloth, (0, 8, 0, 19), (-4, 15, 0, 19, 4, 15)), 26, 38)


def _dryer() -> Symbol:
    body = _strokes((-26, -18, -16, -29, 16, -29, 26, -18, 26, 28, -26, 28), closed=True)
    return Symbol(body, _strokes(*((-16, y, 16, y) for y in (-10, 3, 16))), 26, 36)


def _mill() -> Symbol:
    beads = QPainterPath()
    for x, y in ((-12, 9), (0, 14), (12, 9), (-5, 2), (6, -1), (15, -4)):
        beads.addEllipse(QPointF(x, y), 3.2, 3.2)
    return Symbol(_rounded(52, 52, 26, 26), beads, 26, 22)


def _filler() -> Symbol:
    can = _strokes(
        (0, -25, 0, -10), (-4, -14, 0, -10, 4, -14), (-10, -4, -10, 17, 10, 17, 10, -4), (-10, 5, 10, 5)
    )
    return Symbol(_rounded(52, 50, 3, 3), can, 26, 38)


# All are equally wide, so that the lines need no new route when a unit changes its class.
_BATCH_UNITS = (
    (r"react|stirred|mix", _reactor),
    (r"crystal", _crystalliser),
    (r"centrifug|decanter", _centrifuge),
    (r"dr[yi]er|oven\b", _dryer),
    (r"filter|nutsche", _filter),
    (r"mill|grind", _mill),
    (r"fill|pack", _filler),
    (r"vessel|tank|receiver|buffer", _vessel),
)


@lru_cache(maxsize=4096)
def _batch_unit(name: str) -> Symbol:
    return next((draw for words, draw in _BATCH_UNITS if re.search(rf"\b({words})", name, re.I)), _reactor)()


def _arrow() -> Symbol:
    return Symbol(
        _strokes((-34, -14, 20, -14, 36, 0, 20, 14, -34, 14), closed=True),
        _strokes((-8, -6, 0, 0, -8, 6)),
        34,
        22,
    )


def _exchanger(tint: str) -> Symbol:
    return Symbol(
        _rounded(52, 52, 26, 26), _strokes((-38, 0, -16, 0, -8, -12, 8, 12, 16, 0, 38, 0)), 26, tint=tint
    )


def _utility(tint: str) -> Symbol:
    body = _strokes((-24, 28, -24, -6, -8, -18, -8, -32, 8, -32, 8, -18, 24, -6, 24, 28), closed=True)
    if tint == "cold":
        body = _strokes((-28, 28, -16, -8, -20, -30, 20, -30, 16, -8, 28, 28), closed=True)
    return Symbol(body, _strokes((-14, 18, -7, 4, 0, 18, 7, 4, 14, 18)), 24, tint=tint)


@cache
def _symbol(noun: str, type: str) -> Symbol:
    match noun, type:
        case "tank", _:
            return _tank()
        case "supply", "berth":
            return _ship()
        case "supply" | "outlet", _:
            return _arrow()
        case "unit", "conversion":
            return _packed_bed()
        case "unit", _:
            return _column()
        case "manifold", _:
            return Symbol(_rounded(12, 64, 4, 4), _strokes((-9, -28, 9, -28), (-9, 28, 9, 28)), 6, 48)
        case "stream", _:
            return (_utility if type.endswith("utility") else _exchanger)(type.split()[0])
    return Symbol(_rounded(48, 48, 24, 24), _strokes((-14, -12, 10, 0, -14, 12), (-14, 0, 18, 0)), 22, 22)


def symbol_of(row: Record, class_name: str = "") -> Symbol:
    """A batch unit looks like what its class is called or, with no class, what it is called itself."""
    if isinstance(row, BatchUnit):
        return _batch_unit(class_name or row.name)
    return _symbol(row.noun, getattr(row, "type", "") or getattr(row, "planned_as", None) or "")


def paint_symbol(
    painter: QPainter,
    symbol: Symbol,
    fill: Fill = (),
    outline: QColor | None = None,
    tint: QColor | None = None,
) -> None:
    shades = theme()
    painter.fillPath(symbol.body, QColor(shades.steel))
    if tint:
        painter.fillPath(symbol.body, faded(tint, 0.3))
    box = symbol.body.boundingRect()
    bottom = box.bottom()
    for colour, share in fill:
        top = max(box.top(), bottom - max(share, 0.0) * box.height())
        painter.fillRect(QRectF(box.left(), top, box.width(), bottom - top), colour)
        bottom = top
    pen = QPen(outline or QColor(shades.ink), 1.6, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
    painter.strokePath(symbol.body, pen)
    pen.setWidthF(1.3)
    painter.strokePath(symbol.details, pen)


def tint_of(symbol: Symbol, colours: Colours) -> QColor | None:
    return colours(symbol.tint) if symbol.tint else None
