"""Which equipment reaches which, with manifolds seen through."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ullage.plant.line import Line


@dataclass(frozen=True)
class Route:
    """A way from one piece of equipment to another: one line, or several joined by manifolds."""

    source: str
    target: str
    lines: tuple[Line, ...]

    @property
    def line_ids(self) -> tuple[str, ...]:
        return tuple(line.id for line in self.lines)

    @property
    def min_rate(self) -> float | None:
        return max((line.min_rate for line in self.lines if line.min_rate is not None), default=None)

    @property
    def max_rate(self) -> float | None:
        return min((line.max_rate for line in self.lines if line.max_rate is not None), default=None)


def reachable(starts: Iterable[str], neighbours: Callable[[str], Iterable[str]]) -> set[str]:
    """The starts, and all that can be reached from them step by step."""
    reached = set(starts)
    frontier = list(reached)
    while frontier:
        fresh = set(neighbours(frontier.pop())) - reached
        reached |= fresh
        frontier += fresh
    return reached


def find_routes(lines: Iterable[Line], manifolds: set[str]) -> dict[tuple[str, str], Route]:
    """One route for each connected pair: the widest, and among those the shortest."""
    leaving: dict[str, list[Line]] = defaultdict(list)
    for line in lines:
        leaving[line.source].append(line)
    return {
        (route.source, route.target): route
        for source in list(leaving)
        if source not in manifolds
        for route in _routes_from(source, leaving, manifolds)
    }


def _routes_from(source: str, leaving: dict[str, list[Line]], manifolds: set[str]) -> Iterator[Route]:
    reached = set()
    pushed = 0
    frontier: list[tuple[float, int, int, str, tuple[Line, ...]]] = [(-math.inf, 0, 0, source, ())]
    while frontier:
        narrowness, length, _, here, path = heapq.heappop(frontier)
        if here in reached:
            continue
        reached.add(here)
        if path and here not in manifolds:
            yield Route(source, here, path)
            continue
        for line in leaving[here]:
            pushed += 1
            narrower = narrowness if line.max_rate is None else max(narrowness, -line.max_rate)
            heapq.heappush(frontier, (narrower, length + 1, pushed, line.target, (*path, line)))
