"""Which equipment reaches which, and by what ways, with manifolds seen through."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ullage.plant.line import Line

Node = TypeVar("Node")
MOST_WAYS = 200
"""Between two pieces of equipment. Manifolds that are all joined to each other have more than can be listed."""


@dataclass(frozen=True, eq=False)
class Way:
    """One line, or several in a row that manifolds join."""

    lines: tuple[Line, ...]

    @cached_property
    def line_ids(self) -> tuple[str, ...]:
        return tuple(line.id for line in self.lines)

    @property
    def min_rate(self) -> float | None:
        return max((line.min_rate for line in self.lines if line.min_rate is not None), default=None)

    @property
    def max_rate(self) -> float | None:
        return min((line.max_rate for line in self.lines if line.max_rate is not None), default=None)

    @property
    def cost(self) -> float:
        return sum(line.cost for line in self.lines)


@dataclass(frozen=True, eq=False)
class Route:
    """Every way from one piece of equipment to another. They can be used together, and may share lines."""

    source: str
    target: str
    ways: tuple[Way, ...]
    """Those of the fewest lines first. More than `MOST_WAYS` means that some are missing."""

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        return tuple({line.id: line for way in self.ways for line in way.lines}.values())

    @cached_property
    def line_ids(self) -> tuple[str, ...]:
        return tuple(line.id for line in self.lines)

    @cached_property
    def max_rate(self) -> float | None:
        """What all its ways can carry together, if nothing else uses them."""
        most = capacity(self.ways)
        return most if most < math.inf else None

    def open_ways(self, out: Collection[str]) -> list[Way]:
        """Those that need none of these lines."""
        return [way for way in self.ways if not any(id in out for id in way.line_ids)]


def capacity(ways: Sequence[Way]) -> float:
    """The greatest flow through some ways between the same two ends."""
    rates = [way.max_rate for way in ways]
    if None in rates:
        return math.inf
    lines = {line.id: line for way in ways for line in way.lines}
    if len(lines) == sum(len(way.lines) for way in ways):
        return sum(filter(None, rates))
    import networkx as nx

    graph = nx.DiGraph()
    for line in lines.values():
        # Finite, because ways that cross may join up to one with no limit.
        most = sum(filter(None, rates)) if line.max_rate is None else line.max_rate
        graph.add_edge(("from", line.source), line.id, capacity=most)
        graph.add_edge(line.id, ("to", line.target))
    for way in ways:
        graph.add_edges_from((("to", line.source), ("from", line.source)) for line in way.lines[1:])
    first = ways[0].lines
    return float(nx.maximum_flow_value(graph, ("from", first[0].source), ("to", first[-1].target)))


def reachable(starts: Iterable[Node], neighbours: Callable[[Node], Iterable[Node]]) -> set[Node]:
    """The starts, and all that can be reached from them step by step."""
    reached = set(starts)
    frontier = list(reached)
    while frontier:
        fresh = set(neighbours(frontier.pop())) - reached
        reached |= fresh
        frontier += fresh
    return reached


def in_flow_order(sources: Mapping[Node, Sequence[Node]]) -> list[Node]:
    """Each node after its sources, but for recycles: the lines that lead back to a node on the way from a start."""
    targets: dict[Node, list[Node]] = {node: [] for node in sources}
    for node, before in sources.items():
        for source in before:
            targets[source].append(node)
    waiting = {node: len(before) for node, before in sources.items()}
    on_the_way: dict[Node, bool] = {}
    for start in sorted(sources, key=lambda node: bool(sources[node])):
        path = [] if start in on_the_way else [(start, iter(list(targets[start])))]
        on_the_way.setdefault(start, True)
        while path:
            here, ahead = path[-1]
            if (target := next(ahead, None)) is None:
                on_the_way[path.pop()[0]] = False
            elif target not in on_the_way:
                on_the_way[target] = True
                path.append((target, iter(list(targets[target]))))
            elif on_the_way[target]:
                targets[here].remove(target)
                waiting[target] -= 1
    order = [node for node, count in waiting.items() if not count]
    for node in order:
        for target in targets[node]:
            waiting[target] -= 1
            if not waiting[target]:
                order.append(target)
    return order


def find_routes(lines: Iterable[Line], manifolds: set[str]) -> dict[tuple[str, str], Route]:
    leaving: dict[str, list[Line]] = defaultdict(list)
    for line in lines:
        leaving[line.source].append(line)
    routes = {}
    for source in [id for id in leaving if id not in manifolds]:
        nearby = _lines_from(source, leaving, manifolds)
        for target, last in nearby.items():
            if target == source or target in manifolds:
                continue
            if len(last) == 1 and last[0].source == source:
                ways = [Way((last[0],))]
            else:
                ways = sorted(_ways(source, target, nearby), key=lambda way: len(way.lines))
            routes[source, target] = Route(source, target, tuple(ways))
    return routes


def _lines_from(source: str, leaving: Mapping[str, list[Line]], manifolds: set[str]) -> dict[str, list[Line]]:
    """The lines that can be reached through manifolds alone, by their targets, the nearest first."""
    arriving: dict[str, list[Line]] = {}
    passed = [source]
    for here in passed:
        for line in leaving.get(here, ()):
            if line.target in manifolds and line.target not in arriving:
                passed.append(line.target)
            arriving.setdefault(line.target, []).append(line)
    return arriving


def _ways(source: str, target: str, arriving: Mapping[str, list[Line]]) -> Iterator[Way]:
    """Traced back from the target, with a check at each fork that keeps the work in step with the ways found."""

    def leads_back(start: str, passed: set[str]) -> bool:
        def before(id: str) -> list[str]:
            return [] if id == source else [each.source for each in arriving[id] if each.source not in passed]

        return source in reachable([start], before)

    found = 0
    unfinished: list[tuple[Line, ...]] = [(line,) for line in reversed(arriving[target])]
    while unfinished and found <= MOST_WAYS:
        lines = unfinished.pop()
        if lines[0].source == source:
            found += 1
            yield Way(lines)
            continue
        passed = {line.source for line in lines}
        inlets = [line for line in reversed(arriving[lines[0].source]) if line.source not in passed]
        unfinished += [
            (line, *lines) for line in inlets if len(inlets) == 1 or leads_back(line.source, passed)
        ]
