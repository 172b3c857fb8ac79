"""What the desk adds to a Gantt chart: outages, the frozen time, pins, and where tasks used to be."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from ullage.plant.line import Line
from ullage.solving.schedules.desk import Pin, Placement, ScheduledStudy, outage_times
from ullage.solving.study import Inputs, Study
from ullage_gui.base.theme import faded, theme
from ullage_gui.features.charts.timeline import Span


class Marks:
    def __init__(self, inputs: Inputs[Study], former: Sequence[Placement] = ()) -> None:
        self.chosen: Collection[Placement] = ()
        self.frozen_until = 0.0
        self._measures = inputs.measures
        self._outages: dict[str | None, list[tuple[float, float, str, bool]]] = defaultdict(list)
        self._pins: dict[tuple[str | None, str | None], list[Pin]] = defaultdict(list)
        self._former: dict[str | None, list[Placement]] = defaultdict(list)
        self._in_periods = False
        for task in former:
            self._former[task.resource].append(task)
        study = inputs.study
        if not isinstance(study, ScheduledStudy):
            return
        self.frozen_until, self._in_periods = study.frozen_until or 0.0, study.in_periods
        for pin in study.pins:
            self._pins[pin.resource, pin.subject].append(pin)
        for id, spells in outage_times(Inputs(inputs.measures, inputs.plant, study)).items():
            row = inputs.row(id)
            for lane in (row.source, row.target) if isinstance(row, Line) else (id,):
                self._outages[lane] += [(*spell, inputs.name(id), lane == id) for spell in spells]

    @property
    def legend(self) -> list[tuple[str, str, str]]:
        """A shade, a sign and a name for each kind of mark in use."""
        shades = theme()
        entries = (
            (self._outages, (shades.faint_ink, "▩", "Out of service")),
            (self._pins, (shades.ink, "⚲", "Pinned")),
            (self.frozen_until, (shades.highlight, "■", "Frozen")),
            (self._former, (shades.faint_ink, "⬚", "Solver's plan")),
        )
        return [entry for present, entry in entries if present]

    def paint_behind(self, painter: QPainter, lane: str | None, box: QRectF, span: Span) -> None:
        """A line's outage is a strip along the lanes at its ends."""
        shades = theme()
        painter.fillRect(
            QRectF(0, box.top(), max(span.x(self.frozen_until), 0), box.height()), faded(shades.accent, 0.12)
        )
        for start, end, _, whole in self._outages.get(lane, ()):
            shape = QRectF(
                span.x(start), box.top(), (end - start) * span.scale, box.height() if whole else 5
            ).intersected(box)
            painter.fillRect(shape, faded(shades.faint_ink, 0.22))
            painter.fillRect(shape, QBrush(faded(shades.faint_ink, 0.7), Qt.BrushStyle.DiagCrossPattern))
        painter.setPen(QPen(QColor(shades.faint_ink), 1, Qt.PenStyle.DashLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for task in self._former.get(lane, ()):
            painter.drawRect(
                QRectF(
                    span.x(task.start),
                    box.top() + 1.5,
                    (task.end - task.start) * span.scale,
                    box.height() - 4,
                ).intersected(box)
            )

    def paint_over(self, painter: QPainter, task: Placement, shape: QRectF) -> None:
        shades = theme()
        if task in self.chosen:
            painter.setPen(QPen(QColor(shades.ink), 2.2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(shape, 2.5, 2.5)
        if self.is_pinned(task):
            head = QPointF(shape.left() + min(6, shape.width() / 2), shape.top() + 4)
            for shade, width in ((shades.paper, 3.4), (shades.ink, 1.4)):
                painter.setPen(QPen(QColor(shade), width))
                painter.setBrush(QColor(shades.ink))
                painter.drawLine(head, head + QPointF(0, 9))
                painter.drawEllipse(head, 2.2, 2.2)

    def is_pinned(self, task: Placement) -> bool:
        return any(
            pin.is_met_by(task, self._in_periods) for pin in self._pins.get((task.resource, task.subject), ())
        )

    def tips(self, lane: str | None, time: float) -> list[str]:
        moment = self._measures.moment
        return [
            f"{name} is out of service from {moment(start)} to {moment(end)}"
            for start, end, name, _ in self._outages.get(lane, ())
            if start <= time <= end
        ]
