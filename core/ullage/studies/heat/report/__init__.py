"""The targets, shown as the user types, and the matches of a run."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ullage.errors import UllageError
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.kernels.arrays import Floats
from ullage.solving.phrases import counted
from ullage.solving.reports.charts import Plot
from ullage.solving.reports.report import Figure, Heading, Report, ResultTable
from ullage.solving.study import Inputs
from ullage.studies.heat.checks import data_problems, stream_problems
from ullage.studies.heat.data import HeatPlan, HeatStudy
from ullage.studies.heat.replay import HeatVerdict
from ullage.studies.heat.report.curves import (
    composite_curves,
    grand_composite_curve,
    utility_against_approach,
)
from ullage.studies.heat.report.grid import Grid, lay_out_grid, pinch_text
from ullage.studies.heat.targets import find_targets
from ullage.studies.heat.targets.intervals import Intervals, cut_into_intervals
from ullage.studies.heat.targets.utilities import free_targets, grand_composite, pinch_edges

_PREVIEW_SECONDS = 10.0
"""Enough to load the engine on a busy computer, so that only a large table has its rules put off."""
_DUTY = Heading("duty", "Duty", "{power}")


@dataclass(frozen=True, kw_only=True)
class HeatReport(Report):
    grid: Grid


def preview(inputs: Inputs[HeatStudy]) -> Report:
    """The targets of the streams and rules that are complete, so that a row half typed blanks nothing."""
    ready = _complete_part(inputs)
    if ready is None:
        return Report()
    intervals = cut_into_intervals(ready)
    notes = []
    try:
        targets = find_targets(intervals, Budget(_PREVIEW_SECONDS))
    except (OutOfTime, UllageError):
        targets = free_targets(intervals)
        notes.append(Figure("Match rules", "not counted until you run"))
    if not targets.feasible:
        notes.append(Figure("Utilities", "cannot serve every stream; see Problems"))
        targets = free_targets(intervals)
    if left_out := len(inputs.plant.streams) - len(ready.plant.streams):
        notes.append(Figure("Unfinished streams left out", left_out))
    unserved = (targets.unserved_heating, targets.unserved_cooling)
    return Report(
        figures=[*_figures(ready, intervals, targets.loads, unserved), *notes],
        charts=_charts(ready, intervals, targets.loads),
        tables=[_utility_table(intervals, targets.loads)],
    )


def report(inputs: Inputs[HeatStudy], plan: HeatPlan, verdict: HeatVerdict) -> Report:
    intervals = cut_into_intervals(inputs)
    loads = np.array([verdict.exchanged[each.id] * each.is_utility for each in intervals.streams])
    streams = {stream.id: stream for stream in intervals.streams}
    rows = [
        {"hot": streams[match.hot].name, "cold": streams[match.cold].name, "duty": match.duty}
        for match in plan.matches
    ]
    counts = Counter(id for match in plan.matches for id in (match.hot, match.cold))
    badges = {
        id: inputs.measures.quantity(verdict.exchanged[id], "{power}", 4)
        if streams[id].is_utility
        else counted(count, "match", "matches")
        for id, count in counts.items()
        if id in inputs.plant.equipment
    }
    return HeatReport(
        figures=_figures(inputs, intervals, loads, (0.0, 0.0)),
        charts=_charts(inputs, intervals, loads),
        tables=[
            ResultTable("matches", "Matches", (Heading("hot", "Hot"), Heading("cold", "Cold"), _DUTY), rows),
            _utility_table(intervals, loads),
        ],
        badges=badges,
        grid=lay_out_grid(inputs.measures, intervals, loads, plan),
    )


def _complete_part(inputs: Inputs[HeatStudy]) -> Inputs[HeatStudy] | None:
    measures, study = inputs.measures, inputs.study
    streams = {
        stream.id: stream
        for stream in inputs.plant.streams
        if not any(problem.blocks for problem in stream_problems(measures, stream))
    }
    faulty = {problem.about[0] for problem in data_problems(inputs) if problem.blocks}
    rules = tuple(
        rule
        for rule in study.match_rules
        if rule.id not in faulty and rule.hot in streams and rule.cold in streams
    )
    plant = type(inputs.plant)(streams=tuple(streams.values()))
    ready = replace(inputs, plant=plant, study=study.but(match_rules=rules))
    return None if any(problem.blocks for problem in data_problems(ready)) else ready


def _figures(
    inputs: Inputs[HeatStudy], intervals: Intervals, loads: Floats, unserved: tuple[float, float]
) -> list[Figure]:
    heating = float(loads[intervals.is_hot].sum()) + unserved[0]
    cooling = float(loads[~intervals.is_hot].sum()) + unserved[1]
    pinches = [pinch_text(inputs.measures, intervals, edge) for edge in pinch_edges(intervals)]
    shown = "; ".join(pinches[:2]) + (f" and {len(pinches) - 2} more" if pinches[2:] else "")
    figures = [
        Figure("Hot utility", heating, "{power}"),
        Figure("Cold utility", cooling, "{power}"),
        Figure(
            "Heat recovered", max(float(intervals.duties[intervals.is_hot].sum()) - cooling, 0.0), "{power}"
        ),
        Figure("Pinch", shown or "none"),
    ]
    prices = [(each.price or 0.0) * each.is_utility for each in intervals.streams]
    if any(prices) and not any(unserved):
        figures.append(Figure("Utility cost", float(loads @ prices), "{money}"))
    extra = heating - float(grand_composite(intervals)[0])
    if (intervals.forbidden or intervals.required) and extra > 1e-7 * intervals.duties.sum():
        figures.append(Figure("Recovery lost to match rules", extra, "{power}"))
    return figures


def _charts(inputs: Inputs[HeatStudy], intervals: Intervals, loads: Floats) -> list[Plot]:
    return [
        composite_curves(intervals),
        grand_composite_curve(intervals, loads),
        utility_against_approach(inputs, intervals),
    ]


def _utility_table(intervals: Intervals, loads: Floats) -> ResultTable:
    rows = [
        {"name": stream.name, "type": stream.type, "duty": load}
        for stream, load in zip(intervals.streams, loads.tolist(), strict=True)
        if stream.is_utility
    ]
    return ResultTable(
        "utilities", "Utilities", (Heading("name", "Name"), Heading("type", "Type"), _DUTY), rows
    )
