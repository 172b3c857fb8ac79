"""Charts with axes of their own, drawn by pyqtgraph."""

import html
from functools import singledispatch

import numpy as np
import pyqtgraph as pg

from ullage.plant.measures import Measures, figure
from ullage.solving.charts import BarChart, Plot
from ullage_gui.theme import Colours, faded, font, theme


def axis_title(title: str, unit: str, measures: Measures) -> str:
    return html.escape(f"{title} ({measures.unit(unit)})" if unit else title)


def chart_widget(chart: object, measures: Measures, colours: Colours) -> pg.PlotWidget:
    widget = pg.PlotWidget(background=theme().paper, enableMenu=False)
    widget.setAntialiasing(True)
    plot = widget.getPlotItem()
    plot.layout.setContentsMargins(10, 6, 20, 10)
    plot.setTitle(html.escape(getattr(chart, "title", "")), color=theme().ink, size="11pt")
    for side in ("left", "bottom"):
        axis = plot.getAxis(side)
        axis.setPen(theme().pipe)
        axis.setTextPen(theme().faint_ink)
        axis.setStyle(tickFont=font(11), maxTickLevel=1)
        axis.enableAutoSIPrefix(False)
    draw(chart, plot, measures, colours)
    return widget


@singledispatch
def draw(chart: object, plot: pg.PlotItem, measures: Measures, colours: Colours) -> None:
    raise NotImplementedError(type(chart))


@draw.register
def _plot(chart: Plot, plot: pg.PlotItem, measures: Measures, colours: Colours) -> None:
    shades = theme()
    plot.setLabel("bottom", axis_title(chart.x_title, chart.x_unit, measures))
    plot.setLabel("left", axis_title(chart.y_title, chart.unit, measures))
    plot.showGrid(x=True, y=True, alpha=0.15)
    if len(chart.series) > 1:
        legend = pg.LegendItem(labelTextColor=shades.ink, colCount=min(len(chart.series), 4), horSpacing=14)
        plot.layout.addItem(legend, 4, 1)
        legend.setMaximumSize(170 * legend.columnCount, 24 * (1 + (len(chart.series) - 1) // 4))
        plot.legend = legend
    for series in chart.series:
        x, y, colour = np.asarray(series.x, float), np.asarray(series.y, float), colours(series.colour)
        look = {"pen": pg.mkPen(colour, width=2), "connect": "finite", "antialias": True}
        if series.style == "points" or len(x) == 1:
            look |= {"pen": None, "symbol": "o", "symbolSize": 9, "symbolBrush": colour, "symbolPen": None}
        elif series.style == "area":
            look |= {"fillLevel": 0, "fillBrush": faded(colour, 0.25)}
        plot.plot(x, y, name=html.escape(series.name), **look)
    dashes = pg.mkPen(faded(shades.error, 0.7), dash=(5, 4))
    for limit in chart.limits:
        if len(limit.x):
            plot.plot(np.asarray(limit.x, float), np.asarray(limit.y, float), pen=dashes, connect="finite")
        else:
            label = limit.name.replace("{", "{{").replace("}", "}}")
            plot.addItem(
                pg.InfiniteLine(
                    limit.y[0], 0, dashes, label=label, labelOpts={"color": shades.faint_ink, "position": 0.9}
                )
            )
    for mark in chart.marks:
        symbol, shade = {
            "violation": ("x", shades.error),
            "event": ("t", shades.ink),
            "note": ("o", shades.ink),
        }[mark.style]
        spot = pg.ScatterPlotItem([mark.x], [mark.y], symbol=symbol, size=9, brush=shade, pen=None)
        spot.setToolTip(f"<qt>{html.escape(mark.text)}</qt>")
        plot.addItem(spot)
        if mark.style == "note":
            _note(plot, mark.text, mark.x, mark.y, (-0.05, 0.0))


@draw.register
def _bars(chart: BarChart, plot: pg.PlotItem, measures: Measures, colours: Colours) -> None:
    values = [bar.value for bar in chart.bars]
    brushes = [colours(bar.colour) for bar in chart.bars]
    if values:
        plot.addItem(
            pg.BarGraphItem(
                x0=0, x1=values, y=np.arange(len(values)), height=0.62, brushes=brushes, pen=pg.mkPen(None)
            )
        )
    label_rows(plot, [bar.label for bar in chart.bars])
    plot.setLabel("bottom", html.escape(measures.unit(chart.unit)))
    for place, value in enumerate(values):
        _note(plot, figure(value, 5), max(value, 0.0), place, (0.0, 0.5))
    low, high = min([0.0, *values]), max([0.0, *values])
    plot.setXRange(low, high + 0.14 * (high - low or 1.0), padding=0)


def label_rows(plot: pg.PlotItem, labels: list[str]) -> None:
    """Make a plot one of named rows, from the top."""
    plot.invertY()
    plot.getAxis("left").setTicks([list(enumerate(labels))])
    plot.getAxis("left").setTextPen(theme().ink)
    plot.setYRange(-0.6, max(len(labels), 8) - 0.4, padding=0)
    plot.setMouseEnabled(x=False, y=len(labels) > 20)
    plot.hideButtons()


def _note(plot: pg.PlotItem, text: str, x: float, y: float, anchor: tuple[float, float]) -> None:
    note = pg.TextItem(text, color=theme().ink, anchor=anchor)
    note.setFont(font(11))
    note.setPos(x, y)
    plot.addItem(note, ignoreBounds=True)
