"""Several Gantt charts as one, with each lane's versions next to each other."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ullage.plant.measures import Measures
from ullage.project.scenarios.comparison import Case
from ullage_gui.base.lettering import write
from ullage_gui.base.theme import font, theme
from ullage_gui.features.charts.gantt import GanttRows
from ullage_gui.features.charts.legend import report_colours
from ullage_gui.features.charts.timeline import Rows, Span


class AlignedRows(Rows):
    """Must not be stretched: each chart paints its lanes at their own height."""

    def __init__(self, cases: Sequence[Case], shades: Sequence[QColor], measures: Measures) -> None:
        charts = [
            (case, shade, GanttRows(case.result, report_colours(case.result)))
            for case, shade in zip(cases, shades, strict=True)
            if case.result and case.result.plan is not None
        ]
        lanes = dict.fromkeys(lane for _, _, chart in charts for lane in chart.ids)
        self._rows = [
            (*each, each[2].ids.index(lane)) for lane in lanes for each in charts if lane in each[2].ids
        ]
        heights = [chart.tops[row + 1] - chart.tops[row] for _, _, chart, row in self._rows]
        super().__init__(measures, [chart.ids[row] for _, _, chart, row in self._rows], heights)

    def _shifted(self, row: int, span: Span) -> Span:
        origin = self._rows[row][0].time_origin
        return Span(span.start - origin, span.end - origin, span.width)

    def _starts_lane(self, row: int) -> bool:
        return row == 0 or self.ids[row - 1] != self.ids[row]

    def paint_row(self, painter: QPainter, row: int, box: QRectF, span: Span) -> None:
        *_, chart, own_row = self._rows[row]
        drop = box.top() - chart.tops[own_row]
        if self._starts_lane(row):
            painter.fillRect(QRectF(0, box.top() - 1, box.width(), 1), QColor(theme().pipe))
        painter.save()
        painter.translate(0, drop)
        chart.paint_row(painter, own_row, box.translated(0, -drop), self._shifted(row, span))
        painter.restore()

    def paint_label(self, painter: QPainter, row: int, box: QRectF) -> None:
        case, shade, chart, own_row = self._rows[row]
        half = box.width() * 0.5
        if self._starts_lane(row):
            painter.fillRect(QRectF(0, box.top() - 1, box.right() + 6, 1), QColor(theme().pipe))
            chart.paint_label(painter, own_row, box.adjusted(0, 0, -half, 0))
        painter.setFont(font(10))
        write(
            painter, box.adjusted(half, 0, -7, 0), case.name, theme().faint_ink, Qt.AlignmentFlag.AlignRight
        )
        painter.fillRect(QRectF(box.right() - 3, box.top() + 3, 4, box.height() - 7), shade)

    def tip_at(self, point: QPointF, span: Span) -> str:
        row = self.row_at(point.y())
        if row is None:
            return ""
        case, _, chart, own_row = self._rows[row]
        tip = chart.tip_at(point + QPointF(0, chart.tops[own_row] - self.tops[row]), self._shifted(row, span))
        return f"{case.name}\n{tip}" if tip else ""
