"""Charts with axes of their own, drawn by pyqtgraph."""

import html
from functools import singledispatch

import numpy as np
import pyqtgraph as pg

from ullage.plant.measures import Measures, figure
from ullage.solving.reports.charts import BarChart, Plot, RangeChart, StackedBars
from ullage_gui.base.theme import Colours, faded, font, theme

AnyChart = Plot | BarChart | RangeChart | StackedBars

_MOST_NAMED = 16
_TALLEST_ROW = 52


def axis_title(title: str, unit: str, measures: Measures) -> str:
    return html.escape(f"{title} ({measures.unit(unit)})" if unit else title)


class _Axis(pg.AxisItem):
    """Numbers read as they do in the tables: 12,000 and not 1.2e+04."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [figure(value * scale, 9) for value in values]


def chart_widget(
    chart: AnyChart, measures: Measures, colours: Colours, on_screen: bool = True
) -> pg.PlotWidget:
    axes = {side: _Axis(side) for side in ("left", "bottom")}
    widget = pg.PlotWidget(background=theme().paper, enableMenu=False, axisItems=axes)
    widget.setAntialiasing(True)
    plot = widget.getPlotItem()
    plot.layout.setContentsMargins(10, 6, 20, 10)
    plot.setTitle(html.escape(chart.title), color=theme().ink, size="11pt")
    for axis in axes.values():
        axis.setPen(theme().pipe)
        axis.setTextPen(theme().faint_ink)
        axis.setStyle(tickFont=font(11), maxTickLevel=1)
        axis.enableAutoSIPrefix(False)
    draw(chart, plot, measures, colours)
    # pyqtgraph's pens are in the screen's own pixels, so at 200% scale they would be half as wide.
    for curve in plot.listDataItems() if on_screen else ():
        if isinstance(curve, pg.PlotDataItem) and (pen := curve.opts["pen"]):
            wider = pg.mkPen(pen)
            wider.setWidthF(wider.widthF() * widget.devicePixelRatioF())
            curve.setPen(wider)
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
        plot.legend = _legend(plot, len(chart.series))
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


@draw.register
def _stacks(chart: StackedBars, plot: pg.PlotItem, measures: Measures, colours: Colours) -> None:
    samples: dict[str, pg.BarGraphItem] = {}
    totals = []
    for place, stack in enumerate(chart.stacks):
        total, reached = sum(part.value for part in stack.parts), 0.0
        for part in stack.parts:
            look = {"brush": colours(part.colour), "pen": pg.mkPen(theme().paper)}
            bar = pg.BarGraphItem(x0=[reached], width=[part.value], y=[place], height=0.62, **look)
            share = f"{measures.quantity(part.value, chart.unit, 4)}, {part.value / (total or 1.0):.1%}"
            bar.setToolTip(f"<qt>{html.escape(f'{part.label} in {stack.label}: {share}')}</qt>")
            plot.addItem(bar)
            samples.setdefault(part.label, bar)
            reached += part.value
        _note(plot, figure(total, 5), total, place, (0.0, 0.5))
        totals.append(total)
    label_rows(plot, [stack.label for stack in chart.stacks])
    plot.setLabel("bottom", html.escape(measures.unit(chart.unit)))
    plot.setXRange(0.0, 1.14 * (max(totals, default=0.0) or 1.0), padding=0)
    if 0 < len(samples) <= _MOST_NAMED:
        legend = _legend(plot, len(samples))
        for name, sample in samples.items():
            legend.addItem(sample, html.escape(name))


@draw.register
def _ranges(chart: RangeChart, plot: pg.PlotItem, measures: Measures, colours: Colours) -> None:
    shades, readings = theme(), chart.readings
    rows = np.arange(len(readings))
    positions = np.clip([reading.position for reading in readings], -0.05, 1.05)
    starts = [-0.1 if reading.low is None else 0.0 for reading in readings]
    ends = [1.1 if reading.high is None else 1.0 for reading in readings]
    if readings:
        plot.addItem(
            pg.BarGraphItem(x0=starts, x1=ends, y=rows, height=0.34, brush=shades.wash, pen=pg.mkPen(None))
        )
    walls, symbols, brushes = [], [], []
    for row, (reading, position) in enumerate(zip(readings, positions, strict=True)):
        for limit, x, word, anchor in ((reading.low, 0.0, "min", 1.15), (reading.high, 1.0, "max", -0.15)):
            if limit is not None:
                walls += [(x, row - 0.26), (x, row + 0.26)]
                _note(plot, f"{word} {figure(limit, 4)}", x, row, (anchor, 0.5))
        _note(plot, figure(reading.value, 4), 1.32, row, (0.0, 0.5))
        distance = min(
            abs(position - x) for x, limit in ((0, reading.low), (1, reading.high)) if limit is not None
        )
        inside = starts[row] <= position <= ends[row]
        symbol, shade = (
            ("d", shades.warning)
            if distance < 1e-4
            else ("o", shades.accent)
            if inside
            else ("x", shades.error)
        )
        symbols.append(symbol)
        brushes.append(pg.mkBrush(shade))
    plot.plot(np.array(walls).reshape(-1, 2), connect="pairs", pen=pg.mkPen(shades.pipe, width=2))
    plot.addItem(pg.ScatterPlotItem(positions, rows, symbol=symbols, brush=brushes, size=13, pen=None))
    label_rows(plot, [reading.label for reading in readings])
    plot.getAxis("bottom").setTicks([[(0.0, "Lower limit"), (1.0, "Upper limit"), (1.36, "Value")]])
    plot.setLabel("bottom", "A diamond marks a value at its limit")
    plot.setXRange(-0.25, 1.5, padding=0)


def _legend(plot: pg.PlotItem, entries: int) -> pg.LegendItem:
    legend = pg.LegendItem(labelTextColor=theme().ink, colCount=min(entries, 4), horSpacing=14)
    plot.layout.addItem(legend, 4, 1)
    legend.setMaximumSize(170 * legend.columnCount, 24 * (1 + (entries - 1) // 4))
    plot.setMaximumHeight(plot.maximumHeight() + legend.maximumHeight())
    return legend


def label_rows(plot: pg.PlotItem, labels: list[str]) -> None:
    """Make a plot one of named rows, from the top."""
    plot.invertY()
    plot.getAxis("left").setTicks([list(enumerate(labels))])
    plot.getAxis("left").setTextPen(theme().ink)
    plot.setYRange(-0.6, max(len(labels), 1) - 0.4, padding=0)
    plot.setMaximumHeight(_TALLEST_ROW * max(len(labels), 1) + 110)
    plot.setMouseEnabled(x=False, y=len(labels) > 20)
    plot.hideButtons()


def _note(plot: pg.PlotItem, text: str, x: float, y: float, anchor: tuple[float, float]) -> None:
    note = pg.TextItem(text, color=theme().ink, anchor=anchor)
    note.setFont(font(11))
    note.setPos(x, y)
    plot.addItem(note, ignoreBounds=True)
