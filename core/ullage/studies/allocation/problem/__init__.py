"""The superstructure as the methods see it: blocks, the units eligible for each, and the lines."""

import math
from dataclasses import dataclass
from functools import cached_property

from ullage.solving.study import Inputs
from ullage.studies.allocation.data import AllocationStudy, RecipeTask
from ullage.studies.allocation.drawing import find_blocks, forced_anywhere
from ullage.studies.allocation.problem.series import longest_piece, unbroken_spans

# Decimal volumes are inexact in binary: 3 × 0.4 ÷ 1.2 must be one drop, and 0.8 ÷ 0.2 must tie with 4.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Block:
    """Consecutive tasks that share their equipment. Units are positions in `AllocationProblem.units`."""

    name: str
    volume: float  # of the largest task that limits the batch, at scale 1; 0 if none does
    constant_minutes: float
    linear_minutes: float
    drops: tuple[tuple[float, float], ...]  # minutes for each drop, and volume at scale 1
    uneven: tuple[RecipeTask, ...]  # all its tasks, if one of them keeps units in series from sharing evenly
    max_parallel: int
    max_series: int
    eligible: frozenset[int]
    forced: frozenset[int]

    def largest_scale(self, capacity: float) -> float:
        return capacity / self.volume if self.volume else math.inf

    def work_minutes(self, scale: float, smallest: float, parallel: int, series: int) -> float:
        """The time without transfers, on so many units of which the smallest has that volume."""
        if series > 1 and self.uneven:
            times = [(_task_minutes(task, scale, smallest), task.no_series) for task in self.uneven]
            return longest_piece(sum(minutes for minutes, _ in times), unbroken_spans(times), series)
        minutes = self.constant_minutes + self.linear_minutes * scale / parallel
        for each, volume in self.drops:
            minutes += each * _drops(scale * volume, smallest * parallel)
        return minutes / series


def _drops(volume: float, capacity: float) -> int:
    return math.ceil(volume / capacity * (1 - ROUNDING))


def _task_minutes(task: RecipeTask, scale: float, capacity: float) -> float:
    if task.scaling == "drops":
        return task.minutes * _drops(scale * task.volume, capacity)
    return task.minutes * (scale if task.scaling == "linear" else 1.0)


@dataclass(frozen=True)
class AllocationProblem:
    """One recipe and the plant that is to make it."""

    units: tuple[str, ...]  # ids
    volume: tuple[float, ...]
    floor: tuple[int, ...]
    targets: tuple[frozenset[int], ...]  # the units to which each has a line
    blocks: tuple[Block, ...]
    forced: frozenset[int]  # must serve some block
    product_per_batch: float
    transfer_minutes: float

    @cached_property
    def sources(self) -> tuple[frozenset[int], ...]:
        """The units from which each has a line."""
        units = range(len(self.units))
        return tuple(frozenset(other for other in units if unit in self.targets[other]) for unit in units)

    def block_minutes(self, block: Block, scale: float, smallest: float, parallel: int, series: int) -> float:
        return block.work_minutes(scale, smallest, parallel, series) + 2 * self.transfer_minutes

    def throughput(self, scale: float, cycle_minutes: float) -> float:
        return 60 * scale * self.product_per_batch / cycle_minutes

    def climb(self, source: int, target: int) -> int:
        return max(0, self.floor[target] - self.floor[source])


def build(inputs: Inputs[AllocationStudy]) -> AllocationProblem:
    study, units = inputs.study, inputs.plant.batch_units
    position = {unit.id: index for index, unit in enumerate(units)}
    blocks = find_blocks(inputs)
    reserved = {unit for block in blocks for unit in block.forced}
    return AllocationProblem(
        units=tuple(position),
        volume=tuple(unit.volume for unit in units),
        floor=tuple(unit.floor for unit in units),
        targets=tuple(
            frozenset(
                index
                for id, index in position.items()
                if id != source and (source, id) in inputs.plant.routes
            )
            for source in position
        ),
        blocks=tuple(
            Block(
                name=block.name,
                volume=max((task.volume for task in block.tasks if task.scaling != "drops"), default=0.0),
                constant_minutes=sum(task.minutes for task in block.tasks if task.scaling == "constant"),
                linear_minutes=sum(task.minutes for task in block.tasks if task.scaling == "linear"),
                drops=tuple((task.minutes, task.volume) for task in block.tasks if task.scaling == "drops"),
                uneven=block.tasks if any(task.no_series for task in block.tasks) else (),
                max_parallel=block.max_parallel,
                max_series=block.max_series,
                eligible=frozenset(
                    position[unit] for unit in block.allowed if unit in block.forced or unit not in reserved
                ),
                forced=frozenset(position[unit] for unit in block.forced),
            )
            for block in blocks
        ),
        forced=frozenset(position[unit] for unit in forced_anywhere(study)),
        product_per_batch=study.product_per_batch,
        transfer_minutes=study.transfer_minutes,
    )
