"""Editing on the Gantt chart with the mouse."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QRubberBand

from ullage.errors import UllageError
from ullage.project.replanning import cut_to, with_tasks_replaced
from ullage.solving.schedules.desk import Placement
from ullage_gui.features.charts.gantt import GanttRows
from ullage_gui.features.charts.pane import TimePane
from ullage_gui.features.charts.timeline import round_time
from ullage_gui.features.desk.edits import Desk

Part = Literal["start", "end", "whole"]

_EDGE = 5.0
_MAGNET = 6.0
_MOST_REPLAYED_AT_ONCE = 300
"""In a plan of more tasks only an outline follows the pointer, and the replay waits until the pointer rests."""
_REST_MILLISECONDS = 350


@dataclass
class _Grip:
    task: Placement
    part: Part
    lane: str
    pressed_at: QPointF
    rows: GanttRows
    """The chart as it was at the press: lanes grow and shrink as the preview restacks them."""
    tasks: list[Placement]
    allowed: dict[str, list[str]] | None = None
    moved_to: Placement | None = None
    previewed: bool = False


class GanttDragging(QObject):
    """Drag a bar to move or reassign it, or an edge to stretch it. Alt turns snapping off."""

    menu_requested = Signal(object, object, float)
    """Where on the screen, the lane and the time."""

    def __init__(self, desk: Desk, pane: TimePane) -> None:
        super().__init__(pane)
        self._desk, self._document, self._pane = desk, desk.document, pane
        self._grip: _Grip | None = None
        self.outline = QRubberBand(QRubberBand.Shape.Rectangle, pane.plot)
        self._resting = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self._resting.timeout.connect(self._preview)
        pane.plot.viewport().installEventFilter(self)
        pane.plot.installEventFilter(self)

    @property
    def active(self) -> bool:
        return self._grip is not None and self._grip.allowed is not None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape and self.active:
            self._let_go()
            self._document.show_live(None)
            return True
        if not isinstance(event, QMouseEvent) or watched is self._pane.plot or self._desk.study is None:
            return False
        point = self._pane.to_rows(event.position())
        if event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            return self._press(event, point)
        if event.type() == QEvent.Type.MouseMove:
            return self._move(event, point)
        return self._release(point)

    def _grip_at(self, point: QPointF) -> _Grip | None:
        rows, span, study = self._pane.rows, self._pane.span(), self._desk.study
        task = rows.task_at(point, span) if isinstance(rows, GanttRows) and point.x() >= 0 else None
        if task is None or task.placement is None or study is None or not isinstance(rows, GanttRows):
            return None
        left, right = span.x(task.placement.start), span.x(task.placement.end)
        part: Part = "whole"
        if not study.has_given_length(task.placement) and right - left > 3 * _EDGE:
            part = "start" if point.x() < left + _EDGE else "end" if point.x() > right - _EDGE else "whole"
        return _Grip(task.placement, part, task.lane, point, rows, self._desk.tasks)

    def _press(self, event: QMouseEvent, point: QPointF) -> bool:
        grip, document, rows = self._grip_at(point), self._document, self._pane.rows
        adding = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if grip is None:
            document.choose_tasks([])
        elif adding:
            document.choose_tasks(set(document.tasks) ^ {grip.task})
        elif grip.task not in document.tasks or event.button() == Qt.MouseButton.LeftButton:
            document.choose_tasks([grip.task])
        if event.button() == Qt.MouseButton.RightButton and rows and point.x() >= 0:
            row, time = rows.row_at(point.y()), self._snapped(self._pane.span().time(point.x()), [])
            document.move_cursor(time)
            self.menu_requested.emit(
                event.globalPosition().toPoint(), None if row is None else rows.ids[row], time
            )
            return True
        self._grip = grip if event.button() == Qt.MouseButton.LeftButton else None
        self._pane.plot.setFocus()
        return self._grip is not None

    def _move(self, event: QMouseEvent, point: QPointF) -> bool:
        grip = self._grip
        if grip is None:
            hovered = None if event.buttons() else self._grip_at(point)
            shape = Qt.CursorShape
            self._pane.plot.viewport().setCursor(
                shape.ArrowCursor
                if hovered is None
                else shape.OpenHandCursor
                if hovered.part == "whole"
                else shape.SplitHCursor
            )
            return False
        if grip.allowed is None:
            if (point - grip.pressed_at).manhattanLength() < QApplication.startDragDistance() / 2:
                return True
            if reason := self._desk.refusal():
                self._grip = None
                self._document.refused.emit(reason)
                return True
            grip.allowed = self._desk.choices()
        moved = self._dragged(grip, point, not event.modifiers() & Qt.KeyboardModifier.AltModifier)
        if moved != grip.moved_to and moved.start < moved.end:
            grip.moved_to = moved
            if len(grip.tasks) <= _MOST_REPLAYED_AT_ONCE:
                self._preview()
            else:
                self._show_outline(
                    moved, moved.resource if grip.lane == grip.task.resource else moved.subject
                )
                self._resting.start()
        return True

    def _show_outline(self, task: Placement, lane: str) -> None:
        rows, span = self._pane.rows, self._pane.span()
        if rows and lane in rows.ids:
            top, bottom = rows.tops[rows.ids.index(lane) :][:2]
            box = QRectF(span.x(task.start), top, max((task.end - task.start) * span.scale, 3), bottom - top)
            box.translate(-self._pane.to_rows(QPointF()))
            self.outline.setGeometry(box.intersected(self._pane.plot_area()).toRect())
            self.outline.show()

    def _preview(self) -> None:
        grip, study, document = self._grip, self._desk.study, self._document
        if grip is None or grip.moved_to is None or study is None:
            return
        try:
            edited = with_tasks_replaced(document.project, study.id, grip.tasks, [grip.task], [grip.moved_to])
        except UllageError:
            return
        grip.previewed = True
        self.outline.hide()
        document.show_live(edited.results[-1])
        document.choose_tasks([grip.moved_to])

    def _let_go(self) -> _Grip | None:
        grip, self._grip = self._grip, None
        self._resting.stop()
        self.outline.hide()
        return grip

    def _release(self, point: QPointF) -> bool:
        grip = self._let_go()
        if grip is None:
            return False
        if grip.moved_to is None:
            self._pane.clicked.emit(grip.rows.ids_at(point, self._pane.span()))
            self._pane.cursor_moved.emit(self._pane.span().time(point.x()))
            return True
        if grip.previewed:
            self._document.show_live(None)
        if grip.moved_to != grip.task:
            self._desk.replace(
                "Move task" if grip.part == "whole" else "Stretch task", [grip.task], [grip.moved_to]
            )
        return True

    def _dragged(self, grip: _Grip, point: QPointF, snapping: bool) -> Placement:
        task, span, result = grip.task, self._pane.span(), self._document.result
        horizon = result.report.horizon if result else math.inf
        shift = (point.x() - grip.pressed_at.x()) / span.scale
        edges = [
            0.0,
            horizon,
            *(edge for each in grip.tasks if each != task for edge in (each.start, each.end)),
        ]
        edges += [task.end if grip.part == "end" else task.start]

        def snapped(time: float) -> float:
            return max(0.0, self._snapped(time, edges if snapping else None))

        if grip.part == "start":
            return cut_to(task, snapped(task.start + shift), task.end)
        if grip.part == "end":
            return cut_to(task, task.start, snapped(task.end + shift))
        length = task.end - task.start
        start, by_end = snapped(task.start + shift), snapped(task.end + shift)
        if by_end in edges and start not in edges and by_end >= length:
            start = by_end - length
        return self._reassigned(
            grip, replace(task, start=start, end=task.end if start == task.start else start + length), point
        )

    def _reassigned(self, grip: _Grip, task: Placement, point: QPointF) -> Placement:
        row, allowed, study = grip.rows.row_at(point.y()), grip.allowed or {}, self._desk.study
        lane = None if row is None else grip.rows.ids[row]
        if lane is None or lane == grip.lane or study is None:
            return task
        if grip.lane == task.subject and lane in allowed.get(task.resource, ()):
            return replace(task, subject=lane)
        if grip.lane != task.resource or task.subject not in allowed.get(lane, ()):
            return task
        return self._desk.moved_onto(task, lane)

    def _snapped(self, time: float, edges: list[float] | None) -> float:
        """On a whole period; or on a nearby edge, or else on a round time a few pixels wide."""
        study, scale, measures = self._desk.study, self._pane.span().scale, self._document.project.measures
        if study and study.in_periods:
            return float(round(time))
        if edges is None:
            return time
        nearest = min(edges, key=lambda edge: abs(edge - time), default=math.inf)
        if abs(nearest - time) * scale <= _MAGNET:
            return nearest
        return round_time(time, 2.5 / scale, measures)
