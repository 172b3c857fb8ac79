"""The charts, painted by the window's own code but without a window."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QPainter, QTextDocument

from ullage.plant.measures import Measures
from ullage.solving.reports.charts import BarChart, RangeChart
from ullage.solving.result import Result
from ullage.tables.exporting import SCHEDULE
from ullage_gui.base.picture import Picture
from ullage_gui.base.theme import LIGHT, Colours, font, forced
from ullage_gui.features.charts.gantt import GanttRows
from ullage_gui.features.charts.legend import legend_html, report_colours
from ullage_gui.features.charts.pane import AXIS_HEIGHT, paint_time_axis
from ullage_gui.features.charts.plots import AnyChart, chart_widget
from ullage_gui.features.charts.timeline import LABEL_WIDTH, Rows, Span
from ullage_gui.features.charts.tracks import TrackRows

_WIDTH, _PAPER_WIDTH, _PAPER_HEIGHT = 1200.0, 900.0, 1120.0
_CHART_HEIGHT = 440
_MARGIN = 24.0


def chart_picture(chart: AnyChart, measures: Measures, colours: Colours) -> Picture:
    rows = len(
        chart.bars if isinstance(chart, BarChart) else chart.readings if isinstance(chart, RangeChart) else ()
    )
    size = QSizeF(_PAPER_WIDTH, 100 + 26 * rows if rows else _CHART_HEIGHT)

    def draw(painter: QPainter) -> None:
        widget = chart_widget(chart, measures, colours, on_screen=False)
        widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        widget.resize(size.toSize())
        widget.show()
        # Axes find out how wide their labels are only by being painted.
        for _ in range(2):
            widget.grab()
            widget.getPlotItem().layout.activate()
        widget.getPlotItem().hideButtons()
        area, scene = QRectF(0, 0, size.width(), size.height()), widget.scene()
        for item in scene.items():
            if hasattr(item, "setExportMode"):
                item.setExportMode(True, {"antialias": True})
        scene.render(painter, area, area)
        widget.hide()
        widget.deleteLater()

    return Picture(chart.title, size, draw)


Band = tuple[Rows, float, float]
"""Some rows of a chart, from a top to a bottom."""


def schedule_pictures(result: Result, paged: bool) -> list[Picture]:
    """The Gantt chart above the tracks, on one time axis."""
    report, colours = result.report, report_colours(result)
    width = _PAPER_WIDTH if paged else _WIDTH
    legend = QTextDocument()
    legend.setDefaultFont(font(12))
    with forced(LIGHT):
        gantt = GanttRows(result, colours)
        stacks = [
            gantt,
            TrackRows(report.tracks, result.inputs.measures, colours, report.horizon),
        ]
        entries = legend_html(result, colours, gantt.marks.legend, whole=True)
        legend.setHtml(f'<span style="color:{LIGHT.ink}">{entries}</span>')
    legend.setTextWidth(width - 12)
    stacks[1].stretch_to(600, 1.0, 1.4)
    span = Span(0, report.horizon, width - LABEL_WIDTH - _MARGIN)
    frame = AXIS_HEIGHT + 6 + legend.size().height()
    return [
        Picture(
            SCHEDULE if number == 0 else f"{SCHEDULE}, continued",
            QSizeF(width, frame + sum(bottom - top for _, top, bottom in bands)),
            partial(_paint_schedule, bands, span, legend),
        )
        for number, bands in enumerate(_pages(stacks, _PAPER_HEIGHT - frame if paged else float("inf")))
        if bands
    ]


def whole_schedule(result: Result | None) -> Picture | None:
    return schedule_pictures(result, paged=False)[0] if result and result.report.horizon else None


def _pages(stacks: list[Rows], room: float) -> Iterator[list[Band]]:
    bands: list[Band] = []
    used = 0.0
    for rows in stacks:
        for top, bottom in zip(rows.tops, rows.tops[1:], strict=False):
            if bands and used + bottom - top > room:
                yield bands
                bands, used = [], 0.0
            start = bands.pop()[1] if bands and bands[-1][0] is rows else top
            bands.append((rows, start, bottom))
            used += bottom - top
    yield bands


def _paint_schedule(bands: list[Band], span: Span, legend: QTextDocument, painter: QPainter) -> None:
    painter.translate(LABEL_WIDTH, 0)
    paint_time_axis(painter, span, bands[0][0].measures)
    painter.translate(0, AXIS_HEIGHT)
    for rows, top, bottom in bands:
        painter.save()
        painter.translate(0, -top)
        painter.setClipRect(QRectF(0, top, span.width + 1, bottom - top))
        rows.paint(painter, span, top, bottom - 0.5)
        painter.translate(-LABEL_WIDTH, 0)
        painter.setClipRect(QRectF(0, top, LABEL_WIDTH, bottom - top))
        rows.paint_labels(painter, top, bottom - 0.5)
        painter.restore()
        painter.translate(0, bottom - top)
    painter.translate(6 - LABEL_WIDTH, 6)
    legend.drawContents(painter)
