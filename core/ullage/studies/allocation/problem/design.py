"""A design in the methods' terms, and the built-in rules that score it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ullage.studies.allocation.data import Layout
from ullage.studies.allocation.problem import AllocationProblem


class Group(NamedTuple):
    """The units of one block: sorted if side by side, in the order of flow if in series."""

    units: tuple[int, ...]
    in_series: bool = False

    @classmethod
    def of(cls, units: tuple[int, ...], in_series: bool) -> "Group":
        """The one spelling of this group, so that equal designs compare equal."""
        return cls(units, True) if in_series and len(units) > 1 else cls(tuple(sorted(units)))

    @property
    def layout(self) -> Layout:
        return "series" if self.in_series else "parallel" if len(self.units) > 1 else "single"

    @property
    def first(self) -> tuple[int, ...]:
        return self.units[:1] if self.in_series else self.units

    @property
    def last(self) -> tuple[int, ...]:
        return self.units[-1:] if self.in_series else self.units

    @property
    def parallel(self) -> int:
        return 1 if self.in_series else len(self.units)

    @property
    def series(self) -> int:
        return len(self.units) if self.in_series else 1


Design = tuple[Group, ...]


def exceeds(throughput: float, other: float) -> bool:
    """By more than rounding noise, which must never outrank a unit saved."""
    return throughput - other > 1e-9 * abs(throughput)


@dataclass(frozen=True, slots=True)
class Rank:
    """The three objectives. The better design sorts first."""

    throughput: float
    units: int
    floors: int

    def __lt__(self, other: "Rank") -> bool:
        if exceeds(other.throughput, self.throughput):
            return False
        return exceeds(self.throughput, other.throughput) or (self.units, self.floors) < (
            other.units,
            other.floors,
        )


def units_used(design: Design) -> int:
    return sum(len(group.units) for group in design)


def floors_climbed(problem: AllocationProblem, design: Design) -> int:
    between = sum(
        problem.climb(source, target)
        for before, after in pairwise(design)
        for source in before.last
        for target in after.first
    )
    within = sum(
        problem.climb(*link) for group in design if group.in_series for link in pairwise(group.units)
    )
    return between + within


def rank(problem: AllocationProblem, design: Design) -> Rank:
    """Score a design that keeps the rules."""
    volume = problem.volume.__getitem__
    sized = [
        (block, group, min(map(volume, group.units)))
        for block, group in zip(problem.blocks, design, strict=True)
    ]
    scale = min(block.largest_scale(smallest * group.parallel) for block, group, smallest in sized)
    cycle = max(
        problem.block_minutes(block, scale, smallest, group.parallel, group.series)
        for block, group, smallest in sized
    )
    return Rank(problem.throughput(scale, cycle), units_used(design), floors_climbed(problem, design))


def is_joined(problem: AllocationProblem, design: Design, index: int, group: Group) -> bool:
    """Whether the lines are there for this group to serve a block, between its neighbours in the design."""
    targets = problem.targets
    if index and not all(targets[unit].issuperset(group.first) for unit in design[index - 1].last):
        return False
    if index + 1 < len(design) and not all(
        targets[unit].issuperset(design[index + 1].first) for unit in group.last
    ):
        return False
    return not group.in_series or all(target in targets[source] for source, target in pairwise(group.units))
