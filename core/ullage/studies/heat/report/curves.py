"""The charts of pinch analysis."""

import math

import numpy as np

from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.kernels.arrays import Floats
from ullage.solving.reports.charts import Mark, Plot, Series
from ullage.solving.study import Inputs
from ullage.studies.heat.data import HeatStudy
from ullage.studies.heat.targets import find_targets
from ullage.studies.heat.targets.intervals import Intervals, cut_into_intervals
from ullage.studies.heat.targets.utilities import grand_composite, pinch_edges

_APPROACH_STEPS = 20
_SWEEP_SECONDS = 0.5
_SWEEP_CELLS = 750_000


def composite_curves(intervals: Intervals) -> Plot:
    """At real temperatures, set apart by the least cooling that the temperatures allow."""
    cooling = float(grand_composite(intervals)[-1])
    series, marks = [], []
    for hot, name, colour in ((True, "Hot streams", "hot"), (False, "Cold streams", "cold")):
        members = np.flatnonzero((intervals.is_hot == hot) & ~intervals.is_utility)
        if len(members):
            shifts = (intervals.signs * intervals.shifts)[members]
            supply, target = np.round(np.array([intervals.supply, intervals.target])[:, members] + shifts, 9)
            temperatures, heat = _heat_below(supply, target, intervals.duties[members])
            series.append(
                Series(
                    name, (heat + (0.0 if hot else cooling)).tolist(), temperatures.tolist(), colour=colour
                )
            )
    if len(series) == 2:
        hot_duties = intervals.duties * intervals.is_hot
        for edge in pinch_edges(intervals):
            below = float(hot_duties @ (1 - intervals.shares[:, edge]))
            marks.append(Mark(below, float(intervals.edges[edge]), "Pinch", "note"))
    return _heat_plot("Composite curves", "Temperature", series, marks)


def grand_composite_curve(intervals: Intervals, loads: Floats) -> Plot:
    """With each utility as a level line, as long as its load."""
    process = ~intervals.is_utility
    net = -(intervals.signs * intervals.duties)[process]
    temperatures, heat = _heat_below(intervals.supply[process], intervals.target[process], net)
    passing = heat + grand_composite(intervals)[-1]
    series = [Series("Process", np.maximum(passing, 0.0).tolist(), temperatures.tolist(), colour="neutral")]
    marks = [Mark(0.0, float(intervals.edges[edge]), "Pinch", "note") for edge in pinch_edges(intervals)]
    for hot, name, colour in ((True, "Hot utility", "hot"), (False, "Cold utility", "cold")):
        used = np.flatnonzero((loads > 0) & (intervals.is_hot == hot)).tolist()
        x: list[float] = []
        y: list[float] = []
        for each in sorted(used, key=lambda each: intervals.signs[each] * intervals.supply[each]):
            start, level = x[-1] if x else 0.0, float(intervals.supply[each])
            x += [start, start + loads[each], start + loads[each]]
            y += [level, level, math.nan]
            if len(used) > 1:
                marks.append(Mark(start, level, intervals.streams[each].name, "note"))
        if used:
            series.append(Series(name if used[1:] else intervals.streams[used[0]].name, x, y, colour=colour))
    return _heat_plot("Grand composite curve", "Shifted temperature", series, marks)


def utility_against_approach(inputs: Inputs[HeatStudy], intervals: Intervals) -> Plot:
    """Under match rules each point takes a linear programme, and a large study may get only the nearest."""
    present = inputs.study.minimum_approach
    widest = 3 * present or 0.1 * float(np.ptp(intervals.edges)) or 10.0
    steps = min(_APPROACH_STEPS, max(6, _SWEEP_CELLS // intervals.shares.size))
    ruled, budget = bool(intervals.forbidden or intervals.required), Budget(_SWEEP_SECONDS)
    totals: dict[float, tuple[float, float]] = {}
    for approach in sorted(
        {present, *np.linspace(0, widest, steps + 1).tolist()}, key=lambda each: abs(each - present)
    ):
        moved = cut_into_intervals(inputs, approach)
        heating, cooling = grand_composite(moved)[[0, -1]].tolist()
        if ruled:
            try:
                targets = find_targets(moved, budget)
            except OutOfTime:
                break
            heating, cooling = (
                float(targets.loads[side].sum()) if targets.feasible else math.nan
                for side in (moved.is_hot, ~moved.is_hot)
            )
        totals[approach] = heating, cooling
    approaches = sorted(totals)
    series = [
        Series(name, approaches, [totals[each][side] for each in approaches], colour=colour)
        for side, (name, colour) in enumerate((("Hot utility", "hot"), ("Cold utility", "cold")))
    ]
    if present in totals and not math.isnan(totals[present][0]):
        series.append(Series("This study", [present, present], totals[present], "points", "neutral"))
    own = any(stream.temperature_shift is not None for stream in intervals.streams) and present > 0
    return Plot(
        title="Utility against minimum approach",
        unit="{power}",
        series=series,
        x_title="Minimum approach, own shifts in proportion" if own else "Minimum approach",
        x_unit="{temperature}",
        y_title="Least utility",
    )


def _heat_below(supply: Floats, target: Floats, duties: Floats) -> tuple[Floats, Floats]:
    """The corners of a curve from the coldest up. Boiling or condensing gives two at one temperature."""
    low, span = np.minimum(supply, target), np.abs(supply - target)
    flat = span == 0
    temperatures = np.sort(np.concatenate([np.union1d(supply, target), np.unique(low[flat])]))
    second = np.append(False, temperatures[1:] == temperatures[:-1])[:, None]
    rise = temperatures[:, None] - low
    shares = np.where(
        flat, (rise > 0) | ((rise == 0) & second), np.clip(rise / np.where(flat, 1.0, span), 0, 1)
    )
    return temperatures, shares @ duties


def _heat_plot(title: str, y_title: str, series: list[Series], marks: list[Mark]) -> Plot:
    return Plot(
        title=title,
        unit="{temperature}",
        series=series,
        marks=marks,
        x_title="Heat flow",
        x_unit="{power}",
        y_title=y_title,
    )
