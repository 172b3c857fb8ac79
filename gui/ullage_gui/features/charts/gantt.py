"""The Gantt chart's lanes and bars."""

import math
from collections import defaultdict
from functools import cache, partial
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPolygonF

from ullage.plant.measures import figure
from ullage.solving.reports.report import Flag, Task
from ullage.solving.result import Result
from ullage.solving.study.verdict import Violation
from ullage_gui.base.lettering import text_width, write
from ullage_gui.base.theme import Colours, faded, font, ink_on, theme
from ullage_gui.features.charts.lane import Bar, Lane
from ullage_gui.features.charts.marks import Marks
from ullage_gui.features.charts.timeline import Rows, Span, paint_crosses

_DECK = 19.0
_MARGIN = 3.0


def _shades(colours: Colours, key: str, style: str) -> tuple[QColor, QColor]:
    colour = colours(key)
    return colour, colour if style == "solid" else faded(colour, 0.22)


class GanttRows(Rows):
    def __init__(self, result: Result, colours: Colours) -> None:
        report = result.report
        self._name, self.colours = result.inputs.name, colours
        self.marks = Marks(result.inputs)
        self._chosen: set[str] = set()
        tasks: dict[str, list[Task]] = {lane: [] for lane in report.lanes}
        for task in (*report.tasks, *report.extra_bars):
            tasks.setdefault(task.lane, []).append(task)
        shades = cache(partial(_shades, colours))
        self._lanes = [Lane(each, shades, 1e-6 * report.horizon) for each in tasks.values()]
        self.bars = [lane.bars for lane in self._lanes]
        self._chains: dict[str, list[tuple[int, Bar]]] = defaultdict(list)
        chained = [(row, bar) for row, bars in enumerate(self.bars) for bar in bars if bar.task.chain]
        for row, bar in sorted(chained, key=lambda each: each[1].task.start):
            self._chains[bar.task.chain].append((row, bar))
        self._flags: dict[str | None, list[Flag]] = defaultdict(list)
        for flag in report.flags:
            self._flags[flag.lane].append(flag)
        self._violations: dict[str | None, list[Violation]] = defaultdict(list)
        for violation in result.verdict.violations if result.verdict else ():
            if violation.time is not None:
                self._violations[next((id for id in violation.about if id in tasks), None)].append(violation)
        heights = [lane.decks * _DECK + 2 * _MARGIN for lane in self._lanes]
        super().__init__(result.inputs.measures, list(tasks), heights)

    def bar_box(self, row: int, bar: Bar, span: Span) -> QRectF:
        deck = (self.tops[row + 1] - self.tops[row] - 2 * _MARGIN) / self._lanes[row].decks
        left, right = max(span.x(bar.task.start), -20.0), min(span.x(bar.task.end), span.width + 20)
        return QRectF(left, self.tops[row] + _MARGIN + bar.deck * deck, max(right - left, 1.5), deck - 1)

    def paint(self, painter: QPainter, span: Span, top: float = 0.0, bottom: float = math.inf) -> None:
        # Only a selection that some bar is about makes the others fade.
        matters = self.selection and any(lane.concerns(self.selection) for lane in self._lanes)
        self._chosen = set(self.selection) if matters else set()
        super().paint(painter, span, top, bottom)
        painter.setPen(QPen(QColor(theme().ink), 1.2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for id in self.selection:
            boxes = [self.bar_box(row, bar, span) for row, bar in self._chains.get(id, ())]
            for one, then in pairwise(boxes):
                leaves, enters = one.center().y(), then.center().y()
                corners = ((one.right(), leaves), (one.right(), enters), (then.left(), enters))
                painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in corners]))

    def paint_label(self, painter: QPainter, row: int, box: QRectF) -> None:
        write(painter, box, self._name(self.ids[row] or ""), theme().ink)

    def paint_row(self, painter: QPainter, row: int, box: QRectF, span: Span) -> None:
        lane, chosen = self._lanes[row], self._chosen
        whole_lane = self.ids[row] in self.selection
        self.marks.paint_behind(painter, self.ids[row], box, span)
        if lane.is_crowded:
            painter.setOpacity(0.4 if chosen and not whole_lane else 1.0)
            deck = (box.height() - 2 * _MARGIN) / lane.decks
            pixels = max(round(span.width * painter.device().devicePixelRatio()), 1)
            for number, strip in enumerate(lane.slivers(span, pixels)):
                painter.drawImage(QRectF(0, box.top() + _MARGIN + number * deck, span.width, deck - 1), strip)
        painter.setFont(font(11))
        painted_to = [-1e9] * lane.decks
        for bar in lane.bars_in(span, chosen):
            task = bar.task
            lit = bool(chosen) and (whole_lane or not chosen.isdisjoint((*task.about, *task.lines)))
            shape = self.bar_box(row, bar, span)
            # A bar that would add less than a pixel cannot be seen.
            if shape.right() >= painted_to[bar.deck] + 1 or (lit and not lane.is_crowded):
                painted_to[bar.deck] = shape.right()
                painter.setOpacity(0.4 if chosen and not lit else 1.0)
                self._paint_bar(painter, bar, shape, lit)
                if task.placement:
                    self.marks.paint_over(painter, task.placement, shape)
        for flag in self._flags.get(self.ids[row], ()):
            if span.start <= flag.time <= span.end:
                painter.setOpacity(0.25 if chosen and chosen.isdisjoint(flag.about) else 1.0)
                x, top = span.x(flag.time), box.top()
                painter.setPen(QPen(QColor(theme().ink), 0.8))
                painter.setBrush(self.colours(flag.colour))
                painter.drawPolygon(
                    QPolygonF([QPointF(x - 5, top), QPointF(x + 5, top), QPointF(x, top + 8)])
                )
        painter.setOpacity(1.0)
        times = (violation.time or 0.0 for violation in self._violations.get(self.ids[row], ()))
        paint_crosses(painter, (QPointF(span.x(time), box.center().y()) for time in times))

    def _paint_bar(self, painter: QPainter, bar: Bar, shape: QRectF, lit: bool) -> None:
        task, shades, fill = bar.task, theme(), bar.fill
        if shape.width() < 5:
            painter.fillRect(shape, fill)
            return
        shape = shape.adjusted(0.5, 0, -0.5, 0)
        if shape.width() < 24 and not lit:
            painter.fillRect(shape, fill)
        else:
            painter.setPen(QPen(QColor(shades.ink), 1.4) if lit else Qt.PenStyle.NoPen)
            painter.setBrush(fill)
            painter.drawRoundedRect(shape, 2.5, 2.5)
        if task.style == "hatched":
            painter.fillRect(shape, QBrush(faded(bar.colour, 0.8), Qt.BrushStyle.BDiagPattern))
        if len(task.shares) > 1 and task.style == "solid":
            left, whole = shape.left(), sum(share for _, share in task.shares) or 1.0
            painter.fillRect(QRectF(left, shape.bottom() - 4, shape.width(), 1), QColor(shades.paper))
            for key, share in task.shares:
                painter.fillRect(
                    QRectF(left, shape.bottom() - 3, shape.width() * share / whole, 3), self.colours(key)
                )
                left += shape.width() * share / whole
            shape.setBottom(shape.bottom() - 3)
        text, room = task.caption or task.label, shape.adjusted(3, 0, -3, 0)
        if task.amount and task.placement and not task.caption and room.width() > 44:
            fuller = f"{text} · {figure(task.amount, 3)}"
            text = fuller if text_width(fuller, painter.font()) <= room.width() else text
        if room.width() > 12 and (
            room.width() > (44 if task.style == "solid" else 90)
            or text_width(text, painter.font()) <= room.width()
        ):
            ink = ink_on(bar.colour) if task.style == "solid" else shades.ink
            if painter.opacity() < 1:
                painter.setOpacity(0.7)
                ink = shades.ink
            write(painter, room, text, ink, Qt.AlignmentFlag.AlignHCenter)

    def task_at(self, point: QPointF, span: Span) -> Task | None:
        row = self.row_at(point.y())
        if row is None:
            return None
        near = (
            bar
            for bar in self.bars[row]
            if bar.task.start <= span.time(point.x() + 2) and span.time(point.x() - 2) <= bar.task.end
        )
        return next(
            (bar.task for bar in near if self.bar_box(row, bar, span).adjusted(-2, 0, 2, 0).contains(point)),
            None,
        )

    def ids_at(self, point: QPointF, span: Span) -> list[str]:
        task = self.task_at(point, span)
        return [task.about[0] if task.about else task.lane] if task else []

    def tip_at(self, point: QPointF, span: Span) -> str:
        row, measures = self.row_at(point.y()), self.measures
        if row is None:
            return ""
        lines = [
            each.message
            for each in self._violations.get(self.ids[row], ())
            if abs(span.x(each.time or 0) - point.x()) < 7
        ]
        lines += [
            flag.text for flag in self._flags.get(self.ids[row], ()) if abs(span.x(flag.time) - point.x()) < 6
        ]
        lines += self.marks.tips(self.ids[row], span.time(point.x()))
        if task := self.task_at(point, span):
            lines += [f"{task.source} → {task.resource}" if task.source else task.resource, task.label]
            lines += [f"{measures.moment(task.start)} to {measures.moment(task.end)}"]
            lines += [] if task.amount is None else [measures.quantity(task.amount, digits=5)]
            lines += [task.note] if task.note else []
            lines += ["Pinned"] if task.placement and self.marks.is_pinned(task.placement) else []
        return "\n".join(lines)
