"""For replays: whether flows that run at the same moment fit through the lines, by any choice of ways."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ullage.plant.line import Line
from ullage.plant.routes import Route, Way

Shares = list[dict[Way, float]]
"""For each flow, its rate on each way that it uses."""

_SIZE = 1e5
"""The largest rate as the engine sees it, so that its absolute tolerances are far below any real fault."""


@dataclass(frozen=True)
class LineLoads:
    """Flows are known by their position. Where they cannot all fit, this is the routing that comes nearest."""

    shares: Shares
    overloaded: dict[Line, float]
    """With the rate through each."""
    crowded: list[Line]
    """Those that take one transfer at a time, and have more."""
    too_slow: list[int]
    """The flows that are below the min rate of every way in service."""
    cut_off: list[int]
    """The flows that have no way in service. They load no line."""

    @property
    def fits(self) -> bool:
        return not (self.overloaded or self.crowded or self.too_slow)

    @property
    def cost(self) -> float:
        """For each unit of time."""
        return sum(way.cost * rate for share in self.shares for way, rate in share.items())

    def users(self, line: Line) -> list[int]:
        return [
            flow for flow, share in enumerate(self.shares) if any(line.id in way.line_ids for way in share)
        ]


def load_lines(
    flows: Sequence[tuple[Route, float]],
    out: Collection[str] = (),
    *,
    slack: float = 0.0,
    transfers: bool = False,
) -> LineLoads:
    """Route each (route, rate) round the lines that are `out`, within each line's max rate, give or take `slack`.

    With `transfers`, "one transfer at a time" holds too, no flow takes a way whose min rate it is below,
    and the routing is the cheapest.
    """
    choices = [route.open_ways(out) for route, _ in flows]
    rates = [rate for _, rate in flows]
    too_slow = []
    for flow, ways in enumerate(choices if transfers else ()):
        allowed = [way for way in ways if rates[flow] >= (way.min_rate or 0.0) * (1 - 1e-9) - slack]
        if ways and not allowed:
            too_slow.append(flow)
        choices[flow] = sorted(allowed or ways, key=lambda way: way.cost)
    return replace(_routed(choices, rates, slack, transfers), too_slow=too_slow)


def _routed(
    choices: Sequence[Sequence[Way]], rates: Sequence[float], slack: float, transfers: bool
) -> LineLoads:
    loads = _judged(_filled_in_turn(choices, rates, transfers), choices, slack, transfers)
    dearer = transfers and any(
        way.cost > ways[0].cost for ways, share in zip(choices, loads.shares, strict=True) for way in share
    )
    if (loads.fits and not dearer) or all(len(ways) <= 1 for ways in choices) or max(rates) <= 0:
        return loads
    best = _optimised(choices, rates, transfers)
    return loads if best is None else _judged(best, choices, slack, transfers)


def _judged(shares: Shares, choices: Sequence[Sequence[Way]], slack: float, transfers: bool) -> LineLoads:
    through: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    lines = {}
    for flow, share in enumerate(shares):
        for way, rate in share.items():
            for line in way.lines:
                lines[line.id] = line
                through[line.id][flow] += rate
    loads = [(line, sum(through[id].values()), len(through[id])) for id, line in lines.items()]
    return LineLoads(
        shares,
        {line: load for line, load, _ in loads if load > _most(line) * (1 + 1e-9) + slack},
        [line for line, _, users in loads if transfers and line.one_at_a_time and users > 1],
        [],
        [flow for flow, ways in enumerate(choices) if not ways],
    )


def _most(line: Line) -> float:
    return math.inf if line.max_rate is None else line.max_rate


def _filled_in_turn(choices: Sequence[Sequence[Way]], rates: Sequence[float], transfers: bool) -> Shares:
    """Flows with the least choice go first. What finds no room is put on the first way."""
    shares: Shares = [{} for _ in rates]
    used: dict[str, float] = defaultdict(float)
    holder: dict[str, int] = {}
    for flow in sorted(range(len(rates)), key=lambda flow: len(choices[flow])):
        left, share = rates[flow], shares[flow]
        for way in choices[flow]:
            part = min(left, *(_most(line) - used[line.id] for line in way.lines))
            taken = any(line.one_at_a_time and holder.get(line.id, flow) != flow for line in way.lines)
            if part > 0 and not (transfers and taken):
                share[way], left = part, left - part
                for id in way.line_ids:
                    used[id], holder[id] = used[id] + part, flow
        if left > 0 and choices[flow]:
            first = next(iter(share), choices[flow][0])
            share[first] = share.get(first, 0.0) + left
    return shares


def _optimised(choices: Sequence[Sequence[Way]], rates: Sequence[float], transfers: bool) -> Shares | None:
    """The least overload, and then the least cost. None if the flows cannot all have their turn at once."""
    # Most plants never come here, and SciPy is slow to load.
    import numpy as np
    from scipy.optimize import Bounds, LinearConstraint, milp

    scale = _SIZE / max(rates)
    uses = [(flow, way) for flow, ways in enumerate(choices) for way in ways]
    lines = list({line.id: line for _, way in uses for line in way.lines}.values())
    count = len(uses)
    # The columns: each use's rate, whether it is on, and each line's overload.
    rows: list[tuple[dict[int, float], float, float]] = []
    for flow, rate in enumerate(rates):
        if own := {column: 1.0 for column, use in enumerate(uses) if use[0] == flow}:
            rows.append((own, rate * scale, rate * scale))
    for column, (flow, _) in enumerate(uses if transfers else ()):
        rows.append(({column: 1.0, count + column: -rates[flow] * scale}, -math.inf, 0.0))
    for number, line in enumerate(lines):
        on = [column for column, (_, way) in enumerate(uses) if line.id in way.line_ids]
        rows.append((dict.fromkeys(on, 1.0) | {2 * count + number: -1.0}, -math.inf, _most(line) * scale))
        if transfers and line.one_at_a_time:
            pairs = ((one, other) for one in on for other in on if uses[one][0] < uses[other][0])
            rows += [({count + one: 1.0, count + other: 1.0}, 0.0, 1.0) for one, other in pairs]
    matrix = np.zeros((len(rows), 2 * count + len(lines)))
    for row, (weights, _, _) in zip(matrix, rows, strict=True):
        row[list(weights)] = list(weights.values())
    dearest = max(abs(way.cost) for _, way in uses) or 1.0
    costs = [way.cost / dearest * transfers for _, way in uses]
    found = milp(
        [*costs, *[0.0] * count, *[1e4] * len(lines)],
        constraints=LinearConstraint(matrix, [row[1] for row in rows], [row[2] for row in rows]),
        integrality=[0] * count + [int(transfers)] * count + [0] * len(lines),
        bounds=Bounds(0.0, [math.inf] * count + [1.0] * count + [math.inf] * len(lines)),
        options={"mip_rel_gap": 0.0},
    )
    if found.x is None:
        return None
    shares: Shares = [{} for _ in rates]
    for column, (flow, way) in enumerate(uses):
        if found.x[column] > 1e-6 and (not transfers or found.x[count + column] > 0.5):
            shares[flow][way] = float(found.x[column]) / scale
    return shares
