"""What units that run whole periods at fixed rates ask of their own limits and of the lines."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.line import Line
from ullage.plant.modes import Mode
from ullage.plant.problems import Problem
from ullage.plant.routes import Route, Way, reachable
from ullage.solving.schedules.line_loads import LineLoads, load_lines
from ullage.solving.schedules.periods import periods_touched
from ullage.solving.study import Inputs, Study

Transfer = tuple[Route, float]
"""A rate that is kept up for a whole period."""
Key = TypeVar("Key", bound=Hashable)
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Hindrance:
    """A limit of the equipment that a rate does not keep, as a clause that names both."""

    words: str
    about: str


def out_by_period(
    outages: Mapping[str, Sequence[tuple[float, float]]], ids: Iterable[str], periods: int
) -> list[frozenset[str]]:
    """Which of these are out during any part of each period."""
    out = [frozenset[str]()] * periods
    for id in ids if outages else ():
        for start, end in outages.get(id, ()):
            for period in periods_touched(start, min(end, periods)):
                out[period] |= {id}
    return out


@lru_cache(maxsize=20_000)
def carry(transfers: tuple[Transfer, ...], out: frozenset[str] = frozenset()) -> LineLoads:
    """The cheapest way to run these together. Plans repeat a few combinations, so answers are kept."""
    return load_lines(transfers, out, transfers=True)


@lru_cache(maxsize=4096)
def as_one_route(routes: tuple[Route, ...]) -> Route:
    """Routes that can stand in for each other, such as those to tanks that work as one, with the first one's ends."""
    if len(routes) == 1:
        return routes[0]
    source, target = routes[0].source, routes[0].target

    def moved(way: Way) -> Way:
        lines = [way.lines[0].but(source=source), *way.lines[1:]]
        return Way((*lines[:-1], lines[-1].but(target=target)))

    return Route(source, target, tuple(moved(way) for route in routes for way in route.ways))


def is_scarce(line: Line) -> bool:
    """Whether one transfer through it can stand in the way of another."""
    return line.max_rate is not None or line.one_at_a_time


def sharing_lines(transfers: Mapping[Key, Iterable[Transfer]]) -> list[list[Key]]:
    """The keys in groups, such that no two groups compete for a line."""
    lines = {
        key: {line.id for route, _ in own for line in route.lines if is_scarce(line)}
        for key, own in transfers.items()
    }

    def rivals(key: Key) -> list[Key]:
        return [other for other in lines if lines[other] & lines[key]]

    groups: list[list[Key]] = []
    for key in lines:
        if not any(key in group for group in groups):
            joined = reachable([key], rivals)
            groups.append([each for each in lines if each in joined])
    return groups


def unit_hindrances(inputs: Inputs[Study], unit: ContinuousUnit, feed: float) -> Iterator[Hindrance]:
    """A unit that is stopped is not being fed, so its min rate does not apply."""
    if unit.max_rate is not None and feed > unit.max_rate * (1 + _ROUNDING):
        limit = f"above the max feed rate of {unit.name}, {rate_words(inputs, unit.max_rate)}"
    elif 0 < feed < (unit.min_rate or 0.0) * (1 - _ROUNDING):
        limit = f"below the min feed rate of {unit.name}, {rate_words(inputs, unit.min_rate or 0.0)}"
    else:
        return
    yield Hindrance(f"{rate_words(inputs, feed)} is {limit}", unit.id)


def line_hindrances(inputs: Inputs[Study], loads: LineLoads) -> Iterator[Hindrance]:
    for line, rate in loads.overloaded.items():
        most = rate_words(inputs, line.max_rate or 0.0)
        words = f"{rate_words(inputs, rate)} is above the max rate of the line {inputs.name(line.id)}, {most}"
        yield Hindrance(words, line.id)
    for line in loads.crowded:
        count = len(loads.users(line))
        yield Hindrance(f"the line {inputs.name(line.id)} takes one transfer at a time, not {count}", line.id)
    for flow in loads.too_slow:
        way, rate = (
            min(loads.shares[flow], key=lambda way: way.min_rate or 0.0),
            sum(loads.shares[flow].values()),
        )
        line = max(way.lines, key=lambda line: line.min_rate or 0.0)
        least = rate_words(inputs, line.min_rate or 0.0)
        words = (
            f"{rate_words(inputs, rate)} is below the min rate of the line {inputs.name(line.id)}, {least}"
        )
        yield Hindrance(words, line.id)


def lines_to_blame(transfers: Sequence[Transfer], out: frozenset[str]) -> list[str]:
    """Of the lines that are out, those without which transfers that otherwise fit no longer do. Empty if they do."""

    def fails(closed: frozenset[str]) -> bool:
        loads = carry(tuple(transfers), closed)
        return bool(loads.cut_off) or not loads.fits

    out &= {id for route, _ in transfers for id in route.line_ids}
    if not out or not fails(out) or fails(frozenset()):
        return []
    for id in sorted(out, reverse=True):
        if fails(out - {id}):
            out -= {id}
    return sorted(out)


def rate_words(inputs: Inputs[Study], rate: float) -> str:
    return inputs.measures.quantity(rate, "{amount}/{time}")


def in_words(hindrances: Iterable[Hindrance]) -> str:
    return ", and ".join(each.words for each in hindrances)


def hindered_modes(
    unit: ContinuousUnit, modes: Sequence[tuple[Mode, Sequence[Hindrance]]]
) -> Iterator[Problem]:
    """A warning for each of a unit's modes that can never run. If none can, there is no plan."""
    stuck = all(faults for _, faults in modes)
    for mode, faults in modes:
        if faults:
            yield Problem(
                f"{unit.name} cannot run {mode.name}: {in_words(faults)}. "
                + "It has no mode that it can run. " * stuck
                + f"Ease {'that limit' if len(faults) == 1 else 'those limits'}, or change the mode's rates.",
                tuple(dict.fromkeys((*(each.about for each in faults), unit.id, mode.id))),
                "impossible" if stuck else "warning",
            )
