"""The moves from one design to its neighbours, none of which breaks a rule (Cavin et al. 2004, §3.2)."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, Group, is_joined


class Move(NamedTuple):
    """Adds a unit to a block, removes one, or both, which is to replace it."""

    block: int
    added: int | None
    removed: int | None
    group: Group

    def apply(self, design: Design) -> Design:
        return (*design[: self.block], self.group, *design[self.block + 1 :])


def moves(problem: AllocationProblem, design: Design) -> list[Move]:
    used = {unit for group in design for unit in group.units}
    return [
        move
        for index in range(len(design))
        for move in _changes(problem, index, design[index], sorted(problem.blocks[index].eligible - used))
        if is_joined(problem, design, index, move.group)
    ]


def exchanges(problem: AllocationProblem, design: Design) -> Iterator[Design]:
    """The designs in which two blocks trade a unit: a move that the paper suggests but does not have."""
    blocks = problem.blocks
    places = [(index, unit) for index, group in enumerate(design) for unit in group.units]
    for (here, mine), (there, theirs) in combinations(places, 2):
        if here != there and theirs in blocks[here].eligible and mine in blocks[there].eligible:
            traded = list(design)
            traded[here] = _replaced(design[here], mine, theirs)
            traded[there] = _replaced(design[there], theirs, mine)
            neighbour = tuple(traded)
            if all(is_joined(problem, neighbour, index, neighbour[index]) for index in (here, there)):
                yield neighbour


def _changes(problem: AllocationProblem, index: int, group: Group, free: list[int]) -> Iterator[Move]:
    block, units = problem.blocks[index], group.units
    for unit in units:
        if unit in block.forced or unit in problem.forced:
            continue
        if len(units) > 1:
            rest = tuple(other for other in units if other != unit)
            yield Move(index, None, unit, Group.of(rest, group.in_series))
        for new in free:
            yield Move(index, new, unit, _replaced(group, unit, new))
    for new in free:
        if group.series == 1 and len(units) < block.max_parallel:
            yield Move(index, new, None, Group.of((*units, new), False))
        if group.parallel == 1 and len(units) < block.max_series:
            for place in range(len(units) + 1):
                yield Move(index, new, None, Group((*units[:place], new, *units[place:]), True))


def _replaced(group: Group, old: int, new: int) -> Group:
    return Group.of(tuple(new if unit == old else unit for unit in group.units), group.in_series)
