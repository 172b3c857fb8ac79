"""The grid diagram: streams as lines from hot on the left to cold on the right, and matches between them."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ullage.plant.heat_stream import HeatStream
from ullage.plant.measures import Measures, figure
from ullage.solving.kernels.arrays import Floats
from ullage.studies.heat.data import HeatPlan
from ullage.studies.heat.targets.intervals import Intervals
from ullage.studies.heat.targets.utilities import pinch_edges


@dataclass(frozen=True)
class Exchanger:
    """The part of a match between two pinches. A heater or cooler has only its process stream's row."""

    number: int
    hot: HeatStream
    cold: HeatStream
    duty: float
    column: int
    rows: tuple[int, ...]


@dataclass(frozen=True)
class StreamLine:
    stream: HeatStream
    first_column: int
    end_column: int


@dataclass(frozen=True)
class Grid:
    lines: list[StreamLine]
    exchangers: list[Exchanger]
    pinches: list[tuple[int, str]]
    """The column that each stands before, and its caption."""
    columns: int


def pinch_text(measures: Measures, intervals: Intervals, edge: int) -> str:
    """Real temperatures if all streams have one shift, as "90 / 80 °C"; otherwise the shifted one."""
    level, shifts = float(intervals.edges[edge]), set(intervals.shifts[~intervals.is_utility].tolist())
    if len(shifts) > 1:
        return f"{measures.quantity(level, '{temperature}')} shifted"
    shift = shifts.pop()
    return f"{figure(level + shift)} / {measures.quantity(level - shift, '{temperature}')}"


def lay_out_grid(measures: Measures, intervals: Intervals, loads: Floats, plan: HeatPlan) -> Grid:
    """Matches keep the plan's numbers, and are placed by the mean temperature at which they pass heat."""
    cuts = pinch_edges(intervals, loads)
    edges = intervals.edges.tolist()
    zone_of = {(edges[t], edges[t + 1]): sum(cut <= t for cut in cuts) for t in range(len(edges) - 1)}
    streams = {stream.id: stream for stream in intervals.streams}
    process = np.flatnonzero(~intervals.is_utility).tolist()
    row_of = {intervals.streams[each].id: row for row, each in enumerate(process)}

    parts: dict[int, list[tuple[float, int, float]]] = defaultdict(list)
    for number, match in enumerate(plan.matches):
        portions = defaultdict(list)
        for top, bottom, duty in match.portions:
            portions[zone_of.get((top, bottom), sum(edges[cut] > bottom for cut in cuts))].append(
                ((top + bottom) / 2, duty)
            )
        for zone, heat in portions.items():
            duty = sum(each for _, each in heat)
            if duty > 1e-7 * match.duty:
                parts[zone].append((-sum(level * each for level, each in heat) / duty, number, duty))

    exchangers, starts = [], [0]
    for zone in range(len(cuts) + 1):
        # Heaters go to the hot end of a zone, and coolers to the cold end.
        free = [starts[-1]] * len(process)
        stage = {
            number: streams[plan.matches[number].cold].is_utility
            - streams[plan.matches[number].hot].is_utility
            for _, number, _ in parts[zone]
        }
        before = -1
        for _, number, duty in sorted(parts[zone], key=lambda part: (stage[part[1]], part)):
            match = plan.matches[number]
            if stage[number] != before:
                free, before = [max(free)] * len(free), stage[number]
            rows = tuple(row_of[id] for id in (match.hot, match.cold) if id in row_of)
            column = max(free[rows[0] : rows[-1] + 1])
            free[rows[0] : rows[-1] + 1] = [column + 1] * (rows[-1] + 1 - rows[0])
            exchangers.append(
                Exchanger(number + 1, streams[match.hot], streams[match.cold], duty, column, rows)
            )
        starts.append(max(*free, starts[-1] + 1))

    lines: list[StreamLine] = []
    for each in process:
        present = np.flatnonzero(np.diff(intervals.shares[each, [0, *cuts, -1]]) > 1e-9)
        columns = [one.column for one in exchangers if len(lines) in one.rows]
        first, end = (
            min([starts[present[0]], *columns]),
            max([starts[present[-1] + 1], *(column + 1 for column in columns)]),
        )
        lines.append(StreamLine(intervals.streams[each], first, end))
    of_process = {edges[edge] for edge in pinch_edges(intervals)}
    pinches = [
        (
            start,
            ("Pinch\n" if edges[cut] in of_process else "Utility pinch\n")
            + pinch_text(measures, intervals, cut),
        )
        for start, cut in zip(starts[1:], cuts, strict=False)
    ]
    return Grid(lines, exchangers, pinches, starts[-1])
