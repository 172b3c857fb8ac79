"""Routes the transfers through the lines, moment by moment. A plan does not say which way each takes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ullage.plant.line import Line
from ullage.plant.routes import Route, Way
from ullage.solving.schedules.line_loads import LineLoads, load_lines
from ullage.studies.crude.drawing import Drawing
from ullage.studies.crude.replay.simulation import Simulation

_STAND_IN = "study's rates"


@dataclass(frozen=True)
class Jam:
    """From `start` on, these transfers do not fit through the lines by any choice of ways."""

    start: float
    transfers: tuple[int, ...]
    """By their positions in the simulation."""
    line: Line | None
    """None for one transfer whose rate suits no way that is left to it."""
    load: float | None = None
    """The rate through the line; None where it takes one transfer at a time."""


@dataclass(frozen=True)
class LineUse:
    carried: Sequence[Mapping[str, float]]
    """For each transfer, its amount through each line, by the cheapest ways that fit."""
    jams: Sequence[Jam]

    def totals(self) -> dict[str, float]:
        totals: dict[str, float] = defaultdict(float)
        for amounts in self.carried:
            for line, amount in amounts.items():
                totals[line] += amount
        return dict(totals)


def use_lines(drawing: Drawing, simulation: Simulation) -> LineUse:
    transfers = simulation.transfers
    routes = {ends: _route(drawing, *ends) for ends in {(each.source, each.target) for each in transfers}}
    carried: list[dict[str, float]] = [defaultdict(float) for _ in transfers]
    routed: dict[int, Route] = {}
    for number, transfer in enumerate(transfers):
        if route := routes[transfer.source, transfer.target]:
            if _needs_routing(route) and transfer.end - transfer.start > 2 * simulation.instant:
                routed[number] = route
            else:
                _carry(carried[number], min(route.ways, key=lambda way: way.cost), transfer.amount)
    jams: list[Jam] = []
    standing: set[object] = set()
    for start, end, running in _stretches(drawing, simulation, routed):
        rates = [transfers[n].amount / (transfers[n].end - transfers[n].start) for n in running]
        loads = load_lines(
            [(routed[number], max(rate, 1e-12)) for number, rate in zip(running, rates, strict=True)],
            {id for id in drawing.outages if drawing.is_out(id, (start + end) / 2)},
            slack=(simulation.drop + simulation.instant * sum(rates)) / (end - start),
            transfers=True,
        )
        for number, shares in zip(running, loads.shares, strict=True):
            for way, rate in shares.items():
                _carry(carried[number], way, rate * (end - start))
        if end - start > 2 * simulation.instant:
            found = {(jam.line, jam.transfers): jam for jam in _jams(loads, start, running)}
            jams += [jam for key, jam in found.items() if key not in standing]
            standing = set(found)
    return LineUse([dict(amounts) for amounts in carried], jams)


def _route(drawing: Drawing, source: str, target: str) -> Route | None:
    """Where there is a choice, each way gets one more line, which has the study's rates if its own give none."""
    route = drawing.route(source, target)
    if route is None or len(route.ways) == 1:
        return route
    ways = []
    for number, (way, (low, high)) in enumerate(drawing.way_rates(source, target).items()):
        most = high if way.max_rate is None and high < math.inf else None
        id = f"{_STAND_IN} {source} {target} {number}"
        ways.append(Way((*way.lines, Line(id=id, source=source, target=target, min_rate=low, max_rate=most))))
    return Route(route.source, route.target, tuple(ways))


def _needs_routing(route: Route) -> bool:
    """A line that leads straight from one piece to the next serves one task at a time anyway."""
    limited = any(line.max_rate is not None or line.one_at_a_time for line in route.lines)
    return len(route.ways) > 1 or (len(route.lines) > 1 and limited)


def _carry(amounts: dict[str, float], way: Way, amount: float) -> None:
    for id in way.line_ids:
        if not id.startswith(_STAND_IN):
            amounts[id] += amount


def _stretches(
    drawing: Drawing, simulation: Simulation, routed: Mapping[int, Route]
) -> Iterator[tuple[float, float, list[int]]]:
    """Times in which no routed transfer starts or ends, and no line goes out or comes back."""
    transfers, starting = simulation.transfers, defaultdict(list)
    for number in routed:
        starting[transfers[number].start].append(number)
    edges = {edge for spells in drawing.outages.values() for spell in spells for edge in spell}
    running: list[int] = []
    for start, end in pairwise(sorted({*starting, *(transfers[number].end for number in routed), *edges})):
        running = [number for number in running + starting[start] if transfers[number].end > start]
        if running:
            yield start, end, running


def _jams(loads: LineLoads, start: float, running: Sequence[int]) -> Iterator[Jam]:
    def users(line: Line) -> tuple[int, ...]:
        return tuple(running[flow] for flow in loads.users(line))

    for line, load in loads.overloaded.items():
        yield Jam(start, users(line), None if line.id.startswith(_STAND_IN) else line, load)
    yield from (Jam(start, users(line), line) for line in loads.crowded)
    yield from (Jam(start, (running[flow],), None) for flow in loads.too_slow)
