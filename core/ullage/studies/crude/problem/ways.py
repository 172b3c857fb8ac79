"""Finds the lines that operations compete for, and the ways between which they have a real choice."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ullage.plant.line import Line
from ullage.solving.schedules.desk import joined, out_together
from ullage.studies.crude.drawing import Drawing
from ullage.studies.crude.problem.site import Ends, Kind, Limits, SharedLine, Site, Way

_ABOVE = 1 + 1e-9


class _Drawn(NamedTuple):
    """A way in the site's units."""

    lines: tuple[Line, ...]
    rate: Limits
    cost: float
    outages: list[tuple[float, float]]


def with_ways(site: Site, drawing: Drawing, cost_unit: float) -> Site:
    """`cost_unit` turns a line's cost into the site's; it is 0 where those costs do not count."""
    pace = site.scale.time / site.scale.amount
    drawn = {
        ends: _drawn(site, drawing, ends, (source, target), cost_unit)
        for ends, source, target in site.all_ends()
    }
    contested = _contested(site, drawn, pace)
    numbers: dict[Line, int] = {}
    costs = {ends: min(way.cost for way in ways) for ends, ways in drawn.items()}
    chosen = {}
    for ends, ways in drawn.items():
        rate = site.rate(*ends)
        ways = _distinct(ways, rate, contested)
        if _need_no_routing(ways, drawn[ends], rate, contested):
            continue
        uses = Counter(line for way in ways for line in way.lines)
        forked = {line for line, count in uses.items() if count > 1 and _capacity(line, pace) < rate.high}
        chosen[ends] = tuple(
            Way(
                ends,
                tuple(
                    numbers.setdefault(line, len(numbers))
                    for line in way.lines
                    if line in contested or line in forked
                ),
                way.rate,
                way.cost - costs[ends],
                tuple(Limits(*outage) for outage in way.outages),
            )
            for way in ways
        )
    lines = [SharedLine(n.id, drawing.name(n.id), _capacity(n, pace), n.one_at_a_time) for n in numbers]
    return replace(
        site, lines=tuple(lines), ways=chosen, line_costs={ends: cost for ends, cost in costs.items() if cost}
    )


def _capacity(line: Line, pace: float) -> float:
    return math.inf if line.max_rate is None else line.max_rate * pace


def _drawn(site: Site, drawing: Drawing, ends: Ends, ids: tuple[str, str], cost_unit: float) -> list[_Drawn]:
    amount_unit, time_unit, _ = site.scale
    rate, pace = site.rate(*ends), time_unit / amount_unit
    ways = [
        _Drawn(
            way.lines,
            Limits(max(rate.low, low * pace), min(rate.high, high * pace)),
            way.cost * cost_unit,
            joined(
                (out / time_unit, back / time_unit)
                for id in way.line_ids
                for out, back in drawing.outages.get(id, ())
            ),
        )
        for way, (low, high) in drawing.way_rates(*ids).items()
    ]
    return [way for way in ways if way.rate.low <= rate.high * _ABOVE] or ways


def _contested(site: Site, drawn: Mapping[Ends, Sequence[_Drawn]], pace: float) -> set[Line]:
    """The lines that operations which can run together could overload or crowd."""
    loads: dict[Line, dict[Ends, float]] = defaultdict(lambda: defaultdict(float))
    for ends, ways in drawn.items():
        for way in ways:
            for line in way.lines:
                loads[line][ends] = min(loads[line][ends] + way.rate.high, site.rate(*ends).high)
    return {
        line
        for line, users in loads.items()
        if _at_once(site, dict.fromkeys(users, 1.0)) > 1
        and (line.one_at_a_time or _at_once(site, users) > _capacity(line, pace) * _ABOVE)
    }


def _at_once(site: Site, weights: Mapping[Ends, float]) -> float:
    """No operations that run together weigh more. Berths take one, tanks feed one, and CDUs take a few."""
    transfers = 0.0
    berths: dict[int, float] = defaultdict(float)
    tanks: dict[int, float] = defaultdict(float)
    feeds: dict[int, list[float]] = defaultdict(list)
    for (kind, source, target), weight in weights.items():
        if kind is Kind.TRANSFER:
            transfers += weight
        elif kind is Kind.UNLOADING:
            berth = site.parcels[source].berth
            berths[berth] = max(berths[berth], weight)
        else:
            tanks[source] = max(tanks[source], weight)
            feeds[target].append(weight)
    cdus: dict[str, float] = defaultdict(float)
    for number, legs in feeds.items():
        cdu = site.cdus[number]
        cdus[cdu.id] = max(cdus[cdu.id], sum(sorted(legs)[-cdu.most_tanks :]))
    return transfers + sum(berths.values()) + min(sum(tanks.values()), sum(cdus.values()))


def _distinct(ways: Sequence[_Drawn], rate: Limits, contested: set[Line]) -> list[_Drawn]:
    """Ways that each carry the whole rate and differ only in their outages become one."""
    alike: dict[object, list[_Drawn]] = defaultdict(list)
    for number, way in enumerate(ways):
        ample = way.rate.high * _ABOVE >= rate.high
        shared = frozenset(contested.intersection(way.lines))
        alike[(shared, way.cost, way.rate.low) if ample else number].append(way)
    return [
        first._replace(
            lines=tuple(line for line in first.lines if line in contested) if others else first.lines,
            outages=out_together(way.outages for way in (first, *others)),
        )
        for first, *others in alike.values()
    ]


def _need_no_routing(
    ways: Sequence[_Drawn], drawn: Sequence[_Drawn], rate: Limits, contested: set[Line]
) -> bool:
    """Whether the operation's own rates, cost and outages say all that there is to say."""
    cheapest = min(way.cost for way in ways)
    plain = [
        way
        for way in ways
        if contested.isdisjoint(way.lines) and way.cost == cheapest and way.rate.low <= rate.low
    ]
    if len(drawn) == 1:
        return contested.isdisjoint(ways[0].lines)
    if any(way.rate.high * _ABOVE >= rate.high and not way.outages for way in plain):
        return True
    limited = all(any(line.max_rate is not None for line in way.lines) for way in ways)
    return limited and len(plain) == len(drawn) and not any(way.outages for way in ways)
