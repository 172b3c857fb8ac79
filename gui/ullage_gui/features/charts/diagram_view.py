"""A painted diagram that scrolls, zooms and has tooltips."""

from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip

from ullage_gui.base.page import tooltip
from ullage_gui.base.tabs import FIT, ZOOM_IN, ZOOM_OUT, Served
from ullage_gui.base.theme import theme

_ZOOM_STEP, _SMALLEST, _LARGEST = 1.2, 0.08, 3.0


class DiagramView(QAbstractScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.scale = 1.0
        self.setFrameShape(QFrame.Shape.NoFrame)

    def lay_out(self, room: QSizeF) -> QSizeF:
        """Spread the diagram over the room, if it is smaller, and return its size."""
        raise NotImplementedError

    def paint_diagram(self, painter: QPainter, seen: QRectF) -> None:
        raise NotImplementedError

    def tip_at(self, point: QPoint) -> str:
        raise NotImplementedError

    @property
    def seen(self) -> QRectF:
        """The part of the diagram that is in view."""
        return QRectF(self.to_diagram(QPoint()), QSizeF(self.viewport().size()) / self.scale)

    def to_diagram(self, point: QPoint) -> QPointF:
        return (QPointF(point) + self._scrolled) / self.scale

    def to_viewport(self, point: QPointF) -> QPoint:
        return (point * self.scale - self._scrolled).toPoint()

    def scroll_to(self, corner: QPointF) -> None:
        self.horizontalScrollBar().setValue(round(corner.x() * self.scale))
        self.verticalScrollBar().setValue(round(corner.y() * self.scale))

    def arrange(self) -> None:
        size, shown = self.lay_out(self._room / self.scale) * self.scale, self.viewport().size()
        for bar, needed, page in (
            (self.horizontalScrollBar(), size.width(), shown.width()),
            (self.verticalScrollBar(), size.height(), shown.height()),
        ):
            bar.setRange(0, max(int(needed) - page, 0))
            bar.setPageStep(page)
            bar.setSingleStep(20)
        self.viewport().update()

    def serves(self) -> Served:
        return {ZOOM_IN: partial(self.zoom, 1), ZOOM_OUT: partial(self.zoom, -1), FIT: self.fit}

    def zoom(self, steps: float) -> None:
        self._scale_to(self.scale * _ZOOM_STEP**steps)

    def fit(self) -> None:
        size, room = self.lay_out(QSizeF(0, 0)), self._room
        self._scale_to(min(room.width() / max(size.width(), 1), room.height() / max(size.height(), 1), 1.0))

    def reset(self) -> None:
        self._scale_to(1.0)
        self.scroll_to(QPointF())

    def _scale_to(self, scale: float) -> None:
        corner, self.scale = self.seen.topLeft(), min(max(scale, _SMALLEST), _LARGEST)
        self.arrange()
        self.scroll_to(corner)

    @property
    def _room(self) -> QSizeF:
        # As if the scroll bars were always there, or they could come and go without end.
        bar = self.verticalScrollBar().sizeHint().width()
        return QSizeF(self.width() - bar, self.height() - bar)

    @property
    def _scrolled(self) -> QPointF:
        return QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(theme().paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(-self._scrolled)
            painter.scale(self.scale, self.scale)
            self.paint_diagram(painter, self.seen)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(event.angleDelta().y() / 120)
        else:
            super().wheelEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tooltip(self.tip_at(event.pos())), self)
            return True
        return super().viewportEvent(event)
