"""Split the search by batch scale and cycle time.

The scale is always some block's capacity over its volume, and the cycle some block's time, so both take few
values. With both fixed the throughput is known, and all that is left of the non-linear rules is a list of the
units that are large enough for each way of arranging each block.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from ullage.studies.allocation.problem import ROUNDING, Block, Problem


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


def layouts(block: Block) -> Iterator[tuple[int, int]]:
    """Each number of units in parallel and in series that the block may have."""
    for count in range(max(1, len(block.forced)), len(block.eligible) + 1):
        if count <= block.max_parallel:
            yield count, 1
        if 1 < count <= block.max_series:
            yield 1, count


def scales(problem: Problem) -> list[float]:
    """Every batch scale that a design might have."""
    by_block = [
        [
            block.largest_scale(problem.volume[unit] * parallel)
            for parallel, _ in layouts(block)
            for unit in block.eligible
        ]
        for block in problem.blocks
        if block.volume
    ]
    largest = min(max(own, default=0.0) for own in by_block) * (1 + ROUNDING)
    distinct: list[float] = []
    for scale in sorted({scale for own in by_block for scale in own if scale <= largest}):
        if not distinct or scale > distinct[-1] * (1 + ROUNDING):
            distinct.append(scale)
    return distinct


class Scale:
    """The designs whose batch has one given scale."""

    def __init__(self, problem: Problem, value: float) -> None:
        self.problem = problem
        self.value = value
        self._minutes = [self._time_layouts(block) for block in problem.blocks]
        times = [{time for own in block.values() for time in own.values()} for block in self._minutes]
        shortest = max(min(own, default=np.inf) for own in times)
        self.cycles = sorted({time for own in times for time in own if time >= shortest})

    def is_set_by(self, block: Block, parallel: int, unit: int) -> bool:
        """Whether the batch fills this unit to the brim."""
        return block.largest_scale(self.problem.volume[unit] * parallel) <= self.value * (1 + ROUNDING)

    def choices(self, cycle: float, max_units: int) -> Choices | None:
        """The arrangements that keep the cycle, or None where counting or the lines rule them all out."""
        choices = [
            [
                Arrangement(parallel, (quick,) * series)
                for (parallel, series), times in block.items()
                if len(quick := frozenset(u for u in times if times[u] <= cycle)) >= parallel * series
            ]
            for block in self._minutes
        ]
        return _settle(self.problem, choices, max_units)

    def _time_layouts(self, block: Block) -> dict[tuple[int, int], dict[int, float]]:
        problem = self.problem
        return {
            (parallel, series): {
                unit: problem.block_minutes(block, self.value, problem.volume[unit], parallel, series)
                for unit in block.eligible
                if block.largest_scale(problem.volume[unit] * parallel) >= self.value * (1 - ROUNDING)
            }
            for parallel, series in layouts(block)
        }


@dataclass(frozen=True)
class Level:
    """The designs of one scale whose blocks all keep one cycle time."""

    scale: Scale
    cycle: float

    @property
    def throughput(self) -> float:
        return self.scale.problem.throughput(self.scale.value, self.cycle)

    def choices(self, max_units: int) -> Choices | None:
        return self.scale.choices(self.cycle, max_units)


def all_choices(problem: Problem) -> Choices | None:
    """The arrangements at any scale and cycle."""
    choices = [
        [Arrangement(parallel, (block.eligible,) * series) for parallel, series in layouts(block)]
        for block in problem.blocks
    ]
    return _settle(problem, choices, len(problem.units))


def fewest_units(choices: Choices) -> int:
    return sum(min(way.size for way in ways) for ways in choices)


def _settle(problem: Problem, choices: Choices, max_units: int) -> Choices | None:
    while all(choices) and _enough_units(problem, choices):
        narrowed = _narrow(problem, choices, max_units)
        if narrowed == choices:
            return choices
        choices = narrowed
    return None


def _narrow(problem: Problem, choices: Choices, max_units: int) -> Choices:
    """Drop the units that lack a line in or out, and the arrangements that lack units or need too many."""
    narrowed = list(choices)
    for index, block in enumerate(problem.blocks):
        before = [(way.parallel, way.places[-1]) for way in narrowed[index - 1]] if index else None
        last = index + 1 == len(choices)
        after = None if last else [(way.parallel, way.places[0]) for way in narrowed[index + 1]]
        ways = []
        for way in narrowed[index]:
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
        narrowed[index] = ways
    spare = max_units - fewest_units(narrowed)
    return [
        [way for way in ways if way.size <= min(other.size for other in ways) + spare] for ways in narrowed
    ]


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


def _enough_units(problem: Problem, choices: Choices) -> bool:
    """Whether every block can have its least number of units, with no unit used twice."""
    needs = []
    for ways in choices:
        units = sorted(frozenset().union(*(way.units for way in ways)))
        needs += [units] * min(way.size for way in ways)
    columns = np.concatenate(needs)
    starts = np.cumsum([0, *map(len, needs)])
    graph = csr_array((np.ones(len(columns)), columns, starts), shape=(len(needs), len(problem.units)))
    return bool((maximum_bipartite_matching(graph, perm_type="column") >= 0).all())
