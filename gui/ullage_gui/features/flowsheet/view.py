"""The canvas: mouse and keys on the flowsheet."""

import math

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPen,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QFrame, QGraphicsView, QToolTip

from ullage.plant.layout import GRID
from ullage.project import editing
from ullage_gui.base.document import Document
from ullage_gui.base.page import tooltip
from ullage_gui.base.theme import font, theme
from ullage_gui.features.flowsheet.gestures import Banding, Connecting, Gesture, Moving
from ullage_gui.features.flowsheet.scene import FlowsheetScene
from ullage_gui.features.flowsheet.symbols import PORT

_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


class FlowsheetView(QGraphicsView):
    rename_requested = Signal()
    menu_requested = Signal(QPoint)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.drawing = FlowsheetScene(self)
        self.notice = ""
        """Written across an empty canvas."""
        self.tips: dict[str, str] = {}
        self._gesture: Gesture | None = None
        self._pressed_at = QPoint()
        self._dragged = False
        self._panning_from: QPoint | None = None
        self._space_held = False
        self._keep_fitted = True
        self.setScene(self.drawing)
        self.setSceneRect(-1e5, -1e5, 2e5, 2e5)
        self.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.setResizeAnchor(QGraphicsView.ViewportAnchor.AnchorViewCenter)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setMouseTracking(True)

    @property
    def zoom(self) -> float:
        return self.transform().m11()

    def zoom_by(self, factor: float, around: QPoint | None = None) -> None:
        around = self.viewport().rect().center() if around is None else around
        fixed = self.mapToScene(around)
        self._set_zoom(self.zoom * factor)
        self._pan(around - self.mapFromScene(fixed))

    def _look(self) -> None:
        """Called after every change in what the view shows."""
        self.drawing.look_at(self.mapToScene(self.viewport().rect()).boundingRect(), self.zoom)

    def fit(self) -> None:
        """Show everything, and go on doing so as the window is resized, until the user takes over."""
        area = self.drawing.extent().adjusted(-16, -16, 16, 16)
        room = self.viewport().size()
        self._set_zoom(
            min(
                room.width() / area.width(),
                room.height() / area.height(),
                1.25 if self.drawing.floor.places else 1,
            )
        )
        self.centerOn(area.center())
        self._keep_fitted = True
        self._look()

    def bring_into_view(self, ids: list[str]) -> None:
        area = self.drawing.extent(ids)
        if self.zoom < 0.5:
            self._set_zoom(0.8)
        if not area.isNull() and not self.mapToScene(self.viewport().rect()).boundingRect().contains(area):
            self._keep_fitted = False
            self.centerOn(area.center())
        self._look()

    def _set_zoom(self, zoom: float) -> None:
        zoom = min(max(zoom, 0.01), 4.0)
        self.setTransform(QTransform.fromScale(zoom, zoom))
        self.setRenderHint(QPainter.RenderHint.Antialiasing, zoom >= 0.3 or len(self.drawing.pipes) < 300)

    def _pan(self, shift: QPoint) -> None:
        self._keep_fitted = False
        self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - shift.x())
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() - shift.y())
        self._look()

    def _port_at(self, point: QPointF) -> tuple[str, bool] | None:
        """The equipment whose port is here, and whether it is the inlet."""
        id = self.drawing.node_at(point, margin=12)
        node = self.drawing.nodes.get(id or "")
        if id is None or node is None:
            return None
        offset = point - node.pos()
        inlet = offset.x() < 0
        near = math.hypot(abs(offset.x()) - PORT, offset.y()) <= min(max(10.0, 9 / self.zoom), 18.0)
        return (id, inlet) if near and (node.row.has_inlet if inlet else node.row.has_outlet) else None

    def _item_at(self, point: QPointF) -> str | None:
        return self.drawing.node_at(point) or self.drawing.pipe_at(point, 5 / self.zoom)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        self._cancel_gesture()
        self._pressed_at, self._dragged = event.position().toPoint(), False
        if event.button() != Qt.MouseButton.LeftButton or self._space_held:
            self._panning_from = self._pressed_at
            return
        document, point = self.document, self.mapToScene(self._pressed_at)
        if port := self._port_at(point):
            start = self.drawing.centre(port[0]) + QPointF(-PORT if port[1] else PORT, 0)
            self._gesture = Connecting(document, self.drawing, start, *port)
            return
        id = self._item_at(point)
        if event.modifiers() & _ADDING:
            document.select(
                [each for each in document.selection if each != id]
                + ([id] if id and id not in document.selection else [])
            )
        elif id not in document.selection:
            document.select([id] if id else [])
        if id is None:
            self._gesture = Banding(document, self.drawing, point)
        elif id in self.drawing.floor.places:
            self._gesture = Moving(document, self.drawing, point)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position().toPoint()
        self._dragged |= (at - self._pressed_at).manhattanLength() >= QApplication.startDragDistance() // 2
        if self._panning_from is not None:
            self._pan(at - self._panning_from)
            self._panning_from = at
        elif self._gesture is None:
            over_port = self._port_at(self.mapToScene(at))
            self.viewport().setCursor(Qt.CursorShape.CrossCursor if over_port else Qt.CursorShape.ArrowCursor)
        elif self._dragged:
            self._keep_fitted = False
            self._gesture.drag(self.mapToScene(at))
            QToolTip.showText(event.globalPosition().toPoint(), tooltip(self._gesture.hint), self)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        point = self.mapToScene(event.position().toPoint())
        gesture, self._gesture, self._panning_from = self._gesture, None, None
        if gesture and self._dragged:
            gesture.finish(point)
        elif gesture:
            gesture.cancel()
            if not event.modifiers() & _ADDING and (id := self._item_at(point)):
                self.document.select([id])
        elif event.button() == Qt.MouseButton.RightButton and not self._dragged:
            id = self._item_at(point)
            if id not in self.document.selection:
                self.document.select([id] if id else [])
            self.menu_requested.emit(event.globalPosition().toPoint())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        id = self.drawing.node_at(self.mapToScene(event.position().toPoint()))
        if id and event.button() == Qt.MouseButton.LeftButton and not event.modifiers():
            self.document.select([id])
            self.rename_requested.emit()
        else:
            self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.0015 ** event.angleDelta().y(), event.position().toPoint())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, layout = Qt.Key(event.key()), self.document.project.layout
        if key == Qt.Key.Key_Space:
            self._space_held = True
        elif key == Qt.Key.Key_Escape:
            if not self._cancel_gesture():
                self.document.select([])
        elif key in _ARROWS:
            right, down = (GRID * step for step in _ARROWS[key])
            moved = {
                id: (layout[id][0] + right, layout[id][1] + down)
                for id in self.document.selection
                if id in layout
            }
            if moved:
                self.document.apply("Move", editing.move(self.document.project, moved))
            else:
                self._pan(QPoint(-2 * right, -2 * down))
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_held = False

    def _cancel_gesture(self) -> bool:
        gesture, self._gesture = self._gesture, None
        if gesture:
            gesture.cancel()
        return gesture is not None

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._keep_fitted:
            self.fit()
        else:
            self._look()

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        point = self.mapToScene(event.pos())
        id = self._item_at(point)
        text = f"{self.document.project.name(id)}\n{self.tips.get(id, '')}".strip() if id else ""
        QToolTip.showText(
            event.globalPos(), tooltip("Drag to draw a line" if self._port_at(point) else text), self
        )
        return True

    def drawBackground(self, painter: QPainter, area: QRectF | QRect) -> None:
        painter.fillRect(area, QColor(theme().paper))
        if self.drawing.is_afar:
            self.drawing.paint_overview(painter, QRectF(area))
        if self.zoom < 0.45:
            return
        step = 2 * GRID
        columns = range(math.floor(area.left() / step) * step, int(area.right()) + 1, step)
        rows = range(math.floor(area.top() / step) * step, int(area.bottom()) + 1, step)
        painter.setPen(QPen(QColor(theme().rule), 1.6 / self.zoom))
        painter.drawPoints([QPointF(x, y) for x in columns for y in rows])

    def drawForeground(self, painter: QPainter, area: QRectF | QRect) -> None:
        if self.notice and not self.drawing.floor.places:
            painter.resetTransform()
            painter.setFont(font(14))
            painter.setPen(QColor(theme().faint_ink))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.viewport().rect().adjusted(120, 0, -120, 0), flags, self.notice)
