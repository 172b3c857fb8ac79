"""The things on the flowsheet. They only paint: the scene says how they look, and the view takes input."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem, QStyleOptionGraphicsItem, QWidget

from ullage.plant.layout import Position
from ullage.plant.record import Equipment
from ullage_gui.base.lettering import write
from ullage_gui.base.theme import LIGHT, Theme, faded, font
from ullage_gui.features.flowsheet.routing import Path
from ullage_gui.features.flowsheet.symbols import PORT, Fill, paint_symbol, symbol_of

BODY = QRectF(-44, -38, 88, 104)
_NAME = QRectF(-66, 35, 132, 16)
_DETAIL = QRectF(-66, 50, 132, 15)
_CENTRE = Qt.AlignmentFlag.AlignHCenter


@dataclass(frozen=True)
class NodeLook:
    shades: Theme
    fill: Fill = ()
    tint: QColor | None = None
    detail: str = ""
    class_name: str = ""
    selected: bool = False
    stands_out: bool = False
    fades: bool = False
    trouble: str = ""
    """The colour of its problem's mark, if it has one."""


class NodeItem(QGraphicsItem):
    AREA = QRectF(-68, -42, 136, 112)

    def __init__(self, row: Equipment) -> None:
        super().__init__()
        self.row, self.look, self.symbol = row, NodeLook(LIGHT), symbol_of(row)
        self.setZValue(2)

    def show_as(self, row: Equipment, look: NodeLook) -> None:
        if row is not self.row or look != self.look:
            self.row, self.look, self.symbol = row, look, symbol_of(row, look.class_name)
            self.setOpacity(0.35 if look.fades else 1.0)
            self.update()

    def boundingRect(self) -> QRectF:
        return self.AREA

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        look, shades, symbol = self.look, self.look.shades, self.symbol
        scale = painter.worldTransform().m11()
        if look.selected:
            painter.setPen(QPen(QColor(shades.accent), 1.2))
            painter.setBrush(faded(shades.accent, 0.12))
            painter.drawRoundedRect(BODY.adjusted(-4, -2, 4, 2), 6, 6)
        paint_symbol(
            painter, symbol, look.fill, QColor(shades.accent) if look.stands_out else None, look.tint
        )
        if scale < 0.3:
            return
        for side, present in ((-1, self.row.has_inlet), (1, self.row.has_outlet)):
            if present and (look.selected or side == 1):
                painter.setPen(QPen(QColor(shades.pipe), 1.4))
                painter.drawLine(QPointF(side * symbol.side, 0), QPointF(side * PORT, 0))
                painter.setBrush(QColor(shades.paper))
                painter.drawEllipse(QPointF(side * PORT, 0), 3.5, 3.5)
        painter.setFont(font(13, bold=True))
        write(painter, _NAME, self.row.name, shades.ink, _CENTRE)
        painter.setFont(font(11))
        write(painter, _DETAIL, look.detail, shades.accent if look.stands_out else shades.faint_ink, _CENTRE)
        if look.trouble:
            painter.setPen(QPen(QColor(shades.paper), 1.5))
            painter.setBrush(QColor(look.trouble))
            painter.drawPolygon(QPolygonF([QPointF(34, -41), QPointF(46, -20), QPointF(22, -20)]))
            painter.setFont(font(12, bold=True))
            write(painter, QRectF(24, -36, 20, 16), "!", shades.paper, _CENTRE)


class PipeItem(QGraphicsPathItem):
    """One stroked path, arrow and junctions included, so that Qt paints thousands without Python."""

    def __init__(self) -> None:
        super().__init__()
        self.points: Path = []
        self._dots: set[Position] = set()
        self._look: tuple[str, float, float, int] | None = None

    def follow(self, points: Path, dots: set[Position]) -> None:
        if (points, dots) == (self.points, self._dots):
            return
        self.points, self._dots = points, dots
        x, y = points[-1]
        arrow = [
            (x - 1, y),
            (x - 8, y - 2.6),
            (x - 8, y + 2.6),
            (x - 1, y),
            (x - 7, y - 1.2),
            (x - 7, y + 1.2),
            (x - 2, y),
        ]
        path = QPainterPath()
        path.addPolygon(QPolygonF([QPointF(*point) for point in (*points[:-1], *arrow)]))
        for dot in dots:
            for radius in (0.9, 2.2):
                path.addEllipse(QPointF(*dot), radius, radius)
        self.setPath(path)

    def show_as(self, shade: str, width: float = 1.4, opacity: float = 1.0, layer: int = 0) -> None:
        if self._look != (shade, width, opacity, layer):
            self._look = (shade, width, opacity, layer)
            self.setPen(QPen(faded(shade, opacity), width, j=Qt.PenJoinStyle.RoundJoin))
            self.setZValue(layer / 10)
