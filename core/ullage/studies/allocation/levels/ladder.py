"""Split the search by batch scale and cycle time.

The scale is always some block's capacity over its volume, and the cycle some block's time, so both take few
values. With both fixed the throughput is known, and all that is left of the non-linear rules is a list of the
units that are large enough for each way of arranging each block.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ullage.studies.allocation.levels.arrangements import Arrangement, Choices, narrowed
from ullage.studies.allocation.problem import ROUNDING, AllocationProblem, Block


def layouts(block: Block) -> Iterator[tuple[int, int]]:
    """Each number of units in parallel and in series that the block may have."""
    for count in range(max(1, len(block.forced)), len(block.eligible) + 1):
        if count <= block.max_parallel:
            yield count, 1
        if 1 < count <= block.max_series:
            yield 1, count


def scales(problem: AllocationProblem) -> list[float]:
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
    """The designs whose batch has one given scale, and the cycles that they might have, shortest first."""

    def __init__(self, problem: AllocationProblem, value: float) -> None:
        self.problem = problem
        self.value = value
        times = [
            {minutes for layout in layouts(block) for minutes, _ in self.timings(block, *layout)}
            for block in problem.blocks
        ]
        shortest = max(min(own, default=math.inf) for own in times)
        self.cycles = sorted({minutes for own in times for minutes in own if minutes >= shortest})

    def timings(self, block: Block, parallel: int, series: int) -> list[tuple[float, list[int]]]:
        """The units that hold the batch in this layout, by the time that the block then takes."""
        problem = self.problem
        least = self.value * block.volume / parallel * (1 - ROUNDING)
        roomy = [unit for unit in block.eligible if problem.volume[unit] >= least]
        # Only the number of drops depends on the size of a unit.
        alike = [[unit] for unit in roomy] if block.drops or not roomy else [roomy]
        return [
            (problem.block_minutes(block, self.value, problem.volume[units[0]], parallel, series), units)
            for units in alike
        ]

    def is_set_by(self, block: Block, parallel: int, unit: int) -> bool:
        """Whether the batch fills this unit to the brim."""
        return block.largest_scale(self.problem.volume[unit] * parallel) <= self.value * (1 + ROUNDING)


@dataclass(frozen=True)
class Level:
    """The designs of one scale whose blocks all keep one cycle time."""

    scale: Scale
    cycle: float

    @property
    def throughput(self) -> float:
        return self.scale.problem.throughput(self.scale.value, self.cycle)

    def choices(self, max_units: int) -> Choices | None:
        """The arrangements of each block, or None where counting or the lines rule the level out."""
        problem = self.scale.problem
        return narrowed(problem, [list(self._arrangements(block)) for block in problem.blocks], max_units)

    def _arrangements(self, block: Block) -> Iterator[Arrangement]:
        for parallel, series in layouts(block):
            timings = self.scale.timings(block, parallel, series)
            quick = frozenset(unit for minutes, units in timings if minutes <= self.cycle for unit in units)
            if len(quick) >= parallel * series:
                yield Arrangement(parallel, (quick,) * series)


def all_choices(problem: AllocationProblem) -> Choices | None:
    """The arrangements at any scale and cycle."""
    choices = [
        [Arrangement(parallel, (block.eligible,) * series) for parallel, series in layouts(block)]
        for block in problem.blocks
    ]
    return narrowed(problem, choices, len(problem.units))
