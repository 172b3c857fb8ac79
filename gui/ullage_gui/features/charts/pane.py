"""Rows over time on screen: zoom, pan, scroll, tooltips and the time cursor."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QHBoxLayout, QScrollBar, QToolTip, QWidget

from ullage.plant.measures import Measures
from ullage_gui.base.lettering import write
from ullage_gui.base.page import tooltip
from ullage_gui.base.theme import font, theme
from ullage_gui.features.charts.timeline import LABEL_WIDTH, Rows, Span, round_time, ticks

AXIS_HEIGHT = 22
_CURSOR_STEP = 4
"""In pixels."""


def paint_time_axis(painter: QPainter, span: Span, measures: Measures) -> None:
    """The origin is at the top left of the plot's own width; the unit goes to the left of that."""
    painter.setFont(font(11))
    title = "" if measures.start else f"Time ({measures.time}s)"
    write(painter, QRectF(10 - LABEL_WIDTH, 0, LABEL_WIDTH - 40, AXIS_HEIGHT), title, theme().faint_ink)
    for time, label in ticks(span, measures):
        write(
            painter,
            QRectF(span.x(time) - 50, 0, 100, AXIS_HEIGHT),
            label,
            theme().faint_ink,
            Qt.AlignmentFlag.AlignHCenter,
        )


class _Plot(pg.PlotWidget):
    """pyqtgraph keeps the time range and the cursor; the rows are painted behind them."""

    def __init__(self, pane: "TimePane", with_axis: bool) -> None:
        super().__init__(background=None, enableMenu=False)
        self.pane, self.with_axis = pane, with_axis
        plot = self.getPlotItem()
        for side in ("left", "bottom"):
            plot.hideAxis(side)
        plot.hideButtons()
        plot.layout.setContentsMargins(LABEL_WIDTH, AXIS_HEIGHT if with_axis else 0, 14, 0)
        plot.setMouseEnabled(x=True, y=False)
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # the background changes with the selection
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)

    def drawBackground(self, painter: QPainter, area: QRectF) -> None:
        pane, rows = self.pane, self.pane.rows
        painter.fillRect(area, QColor(theme().paper))
        if rows is None:
            return
        box, span, top = pane.plot_area(), pane.span(), pane.scroll_bar.value()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(box.topLeft())
        if self.with_axis:
            painter.translate(0, -AXIS_HEIGHT)
            paint_time_axis(painter, span, rows.measures)
            painter.translate(0, AXIS_HEIGHT)
        painter.translate(0, -top)
        painter.setClipRect(QRectF(0, top, box.width(), box.height()))
        rows.paint(painter, span, top, top + box.height())
        painter.translate(-LABEL_WIDTH, 0)
        painter.setClipRect(QRectF(0, top, LABEL_WIDTH, box.height()))
        rows.paint_labels(painter, top, top + box.height())
        painter.restore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.position().x() < LABEL_WIDTH or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            bar = self.pane.scroll_bar
            bar.setValue(bar.value() - (event.angleDelta().y() or event.angleDelta().x()) // 3)
        else:
            super().wheelEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return bool(super().viewportEvent(event))
        QToolTip.showText(event.globalPos(), tooltip(self.pane.tip_at(event.pos())), self)
        return True


class TimePane(QWidget):
    clicked = Signal(object)
    """The ids that the user clicked on."""
    cursor_moved = Signal(float)

    def __init__(self, with_axis: bool, least: float = 1.0, most: float = 1.6) -> None:
        super().__init__()
        self.rows: Rows | None = None
        self._stretch = least, most
        self.scroll_bar = QScrollBar()
        self.scroll_bar.setSingleStep(24)
        policy = self.scroll_bar.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.scroll_bar.setSizePolicy(policy)
        self.plot = _Plot(self, with_axis)
        self.view_box = self.plot.getPlotItem().getViewBox()
        self.view_box.setYRange(0, 1, padding=0)
        self.cursor_line = pg.InfiniteLine(0, movable=True)
        self.cursor_line.setCursor(Qt.CursorShape.SizeHorCursor)
        self.plot.addItem(self.cursor_line, ignoreBounds=True)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.plot, 1)
        row.addWidget(self.scroll_bar)
        self.setMinimumHeight(60)
        self.scroll_bar.valueChanged.connect(self.repaint_rows)
        self.view_box.sigXRangeChanged.connect(self.repaint_rows)
        self.cursor_line.sigDragged.connect(self._cursor_dragged)
        self.plot.scene().sigMouseClicked.connect(self._click)

    def show_rows(self, rows: Rows) -> None:
        self.rows = rows
        self.cursor_line.setPen(pg.mkPen(theme().accent, width=1.5))
        self.cursor_line.setHoverPen(pg.mkPen(theme().accent, width=3))
        self._fit_rows()

    def repaint_rows(self, *_: object) -> None:
        self.plot.viewport().update()

    def plot_area(self) -> QRectF:
        top = AXIS_HEIGHT if self.plot.with_axis else 0
        return QRectF(LABEL_WIDTH, top, max(self.view_box.width(), 1.0), self.height() - top)

    def span(self) -> Span:
        start, end = self.view_box.viewRange()[0]
        return Span(start, end, self.plot_area().width())

    def to_rows(self, at: QPoint | QPointF) -> QPointF:
        return QPointF(at) - self.plot_area().topLeft() + QPointF(0, self.scroll_bar.value())

    def tip_at(self, at: QPoint) -> str:
        point = self.to_rows(at)
        return self.rows.tip_at(point, self.span()) if self.rows and point.x() >= 0 else ""

    def scroll_to(self, ids: tuple[str, ...]) -> None:
        rows, bar = self.rows, self.scroll_bar
        row = next((row for row, id in enumerate(rows.ids) if id in ids), None) if rows else None
        if rows and row is not None:
            bar.setValue(
                round(min(max(bar.value(), rows.tops[row + 1] - self.plot_area().height()), rows.tops[row]))
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_rows()

    def _fit_rows(self) -> None:
        room = self.plot_area().height()
        if self.rows:
            self.rows.stretch_to(room, *self._stretch)
        hidden = max(0, round(self.rows.height - room)) if self.rows else 0
        self.scroll_bar.setRange(0, hidden)
        self.scroll_bar.setPageStep(round(room))
        self.scroll_bar.setVisible(hidden > 0)
        self.repaint_rows()

    def _cursor_dragged(self) -> None:
        self._move_cursor(self.cursor_line.value())

    def _move_cursor(self, time: float) -> None:
        """Onto a round time, since plans are frozen, split and rolled forward there."""
        if self.rows:
            span = self.span()
            self.cursor_moved.emit(
                min(round_time(time, _CURSOR_STEP / span.scale, self.rows.measures), span.end)
            )

    def _click(self, event: Any) -> None:
        if self.rows is None or event.button() != Qt.MouseButton.LeftButton:
            return
        point = self.to_rows(event.scenePos())
        row = self.rows.row_at(point.y()) if event.scenePos().y() >= self.plot_area().top() else None
        if point.x() < 0:
            self.clicked.emit([] if row is None else [self.rows.ids[row]])
        else:
            self.clicked.emit([] if row is None else self.rows.ids_at(point, self.span()))
            self._move_cursor(self.span().time(point.x()))
