"""The ways to arrange each block, narrowed by quick tests before any model is built."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from ullage.studies.allocation.problem import AllocationProblem


@dataclass(frozen=True)
class Arrangement:
    """One layout of a block, with the units that may stand at each place along the flow."""

    parallel: int
    places: tuple[frozenset[int], ...]

    @property
    def size(self) -> int:
        return self.parallel * len(self.places)

    @property
    def units(self) -> frozenset[int]:
        return frozenset().union(*self.places)


Choices = list[list[Arrangement]]


def narrowed(problem: AllocationProblem, choices: Choices, max_units: int) -> Choices | None:
    """The choices less what no design can use, or None if that leaves no design."""
    while all(choices) and _enough_units(problem, choices):
        kept = _narrow(problem, choices, max_units)
        if kept == choices:
            return choices
        choices = kept
    return None


def _narrow(problem: AllocationProblem, choices: Choices, max_units: int) -> Choices:
    """Drop the units that lack a line in or out, and the arrangements that lack units or need too many."""
    kept = list(choices)
    for index, block in enumerate(problem.blocks):
        before = [(way.parallel, way.places[-1]) for way in kept[index - 1]] if index else None
        last = index + 1 == len(choices)
        after = None if last else [(way.parallel, way.places[0]) for way in kept[index + 1]]
        ways = []
        for way in kept[index]:
            places = list(way.places)
            for place in range(len(places)):
                upstream = [(1, places[place - 1])] if place else before
                downstream = [(1, places[place + 1])] if place + 1 < len(places) else after
                linked = _linked(places[place], problem.sources, upstream)
                places[place] = _linked(linked, problem.targets, downstream)
            way = replace(way, places=tuple(places))
            if all(places) and len(way.units) >= way.size and block.forced <= way.units:
                ways.append(way)
        if not ways:
            return [[]]
        kept[index] = ways
    spare = max_units - sum(min(way.size for way in ways) for ways in kept)
    return [[way for way in ways if way.size <= min(other.size for other in ways) + spare] for ways in kept]


def _linked(
    units: frozenset[int],
    lines: Sequence[frozenset[int]],
    partners: list[tuple[int, frozenset[int]]] | None,
) -> frozenset[int]:
    if partners is None:
        return units
    return frozenset(
        unit for unit in units if any(len(lines[unit] & others) >= count for count, others in partners)
    )


def _enough_units(problem: AllocationProblem, choices: Choices) -> bool:
    """Whether every block can have its least number of units, with no unit used twice."""
    needs = []
    for ways in choices:
        units = sorted(frozenset().union(*(way.units for way in ways)))
        needs += [units] * min(way.size for way in ways)
    columns = np.concatenate(needs)
    starts = np.cumsum([0, *map(len, needs)])
    graph = csr_array((np.ones(len(columns)), columns, starts), shape=(len(needs), len(problem.units)))
    return bool((maximum_bipartite_matching(graph, perm_type="column") >= 0).all())
