"""A diagram of boxes and curves in which a click selects a row of the project."""

from collections.abc import Collection, Iterable
from typing import Protocol

from PySide6.QtCore import QPoint, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath

from ullage_gui.base.document import Document
from ullage_gui.base.theme import font, theme
from ullage_gui.features.charts.diagram_view import DiagramView

_SMALLEST, _LARGEST = 0.75, 1.4


class BoxDiagram(Protocol):
    size: QSizeF

    def id_at(self, point: QPointF) -> str | None: ...

    def tip(self, id: str) -> str: ...

    def paint(self, painter: QPainter, selection: Collection[str] = ()) -> None: ...


class Canvas(DiagramView):
    """The diagram stands in the middle, as large as it fits, until the user zooms."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.diagram: BoxDiagram | None = None
        self.margin = QPointF()
        self._zoomed = False
        document.selection_changed.connect(self.viewport().update)

    def show_diagram(self, diagram: BoxDiagram) -> None:
        self.diagram = diagram
        self.arrange()

    def arrange(self) -> None:
        if self.diagram and not self._zoomed:
            size, room = self.diagram.size, self._room
            fitting = min(room.width() / size.width(), room.height() / size.height())
            self.scale = min(max(fitting, _SMALLEST), _LARGEST)
        super().arrange()

    def zoom(self, steps: float) -> None:
        self._zoomed = True
        super().zoom(steps)

    def fit(self) -> None:
        self._zoomed = False
        self.arrange()

    def lay_out(self, room: QSizeF) -> QSizeF:
        size = self.diagram.size if self.diagram else QSizeF(0, 0)
        spare = (room.expandedTo(size) - size) / 2
        self.margin = QPointF(spare.width(), spare.height())
        return size

    def paint_diagram(self, painter: QPainter, seen: QRectF) -> None:
        if self.diagram:
            painter.translate(self.margin)
            self.diagram.paint(painter, self.document.selection)

    def _id_at(self, point: QPoint) -> str | None:
        return self.diagram.id_at(self.to_diagram(point) - self.margin) if self.diagram else None

    def tip_at(self, point: QPoint) -> str:
        id = self._id_at(point)
        return self.diagram.tip(id) if id and self.diagram else ""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        id = self._id_at(event.position().toPoint())
        self.document.select([id] if id else [])


def flow_path(start: QRectF, end: QRectF, boxes: Iterable[QRectF], top: float, floor: float) -> QPainterPath:
    """One that passes columns bows round the boxes in them, or else goes along the top. A recycle takes the floor."""
    if end.left() <= start.right():
        return _round(start, end, floor)
    between = [box for box in boxes if start.right() < box.left() and box.right() < end.left()]
    first, last = QPointF(start.right(), start.center().y()), QPointF(end.left(), end.center().y())
    for bow in (0, -40, 40, -80, 80, -120, 120) if between else ():
        path, pull = QPainterPath(first), (last.x() - first.x()) / 8
        path.cubicTo(first + QPointF(pull, bow), last + QPointF(-pull, bow), last)
        points = (path.pointAtPercent(step / 30) for step in range(30))
        if not any(point.y() < 0 or box.contains(point) for point in points for box in between):
            return path
    return _round(start, end, top) if between else _curve(start, end)


def _round(start: QRectF, end: QRectF, level: float) -> QPainterPath:
    """Through the gaps between the columns, and along the edge of the diagram."""
    left, right, first, last = start.right() + 8, end.left() - 12, start.center().y(), end.center().y()
    path = QPainterPath(QPointF(start.right(), first))
    for x, y in ((left, first), (left, level), (right, level), (right, last), (end.left(), last)):
        path.lineTo(x, y)
    return path


def _curve(source: QRectF, target: QRectF) -> QPainterPath:
    start, end = QPointF(source.right(), source.center().y()), QPointF(target.left(), target.center().y())
    pull = QPointF(max(abs(end.x() - start.x()) / 2, 15), 0)
    path = QPainterPath(start)
    path.cubicTo(start + pull, end - pull, end)
    return path


def write_in(
    painter: QPainter,
    box: QRectF,
    text: str,
    align: Qt.AlignmentFlag,
    size: int = 11,
    *,
    bold: bool = False,
    faint: bool = False,
) -> None:
    painter.setFont(font(size, bold))
    painter.setPen(QColor(theme().faint_ink if faint else theme().ink))
    painter.drawText(
        box, align, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    )
