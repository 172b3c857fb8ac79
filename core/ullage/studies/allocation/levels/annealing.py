"""Simulated annealing at one level, for plants too large for CP-SAT to find designs quickly."""

from collections.abc import Iterator
from random import Random

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.kernels.slices import cooling
from ullage.studies.allocation.levels.annealing_kernel import FREE, Draft, Tables, anneal
from ullage.studies.allocation.levels.arrangements import Choices
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, Group, is_joined

_STEPS_PER_CALL = 5_000
_HOTTEST, _COLDEST = 0.18, 0.1
# Against 1 for a missing line. Any dearer, and the search would rather save a unit than mend a line.
_UNIT_COST, _FLOOR_COST = 0.05, 0.01
_FORCED_REWARD = 5.0


def annealed(
    problem: AllocationProblem, choices: Choices, steps: int, random: Random, budget: Budget
) -> Iterator[Design]:
    """The designs met while cooling once that keep every rule."""
    tables = _tables(problem, choices)
    draft = _first_draft(tables, random)
    for temperature in cooling(budget, _HOTTEST, _COLDEST, max(2, steps // _STEPS_PER_CALL)):
        anneal(tables, draft, temperature, _STEPS_PER_CALL, random.getrandbits(31))
        if design := _finished(problem, tables, draft):
            yield design


def _tables(problem: AllocationProblem, choices: Choices) -> Tables:
    units = range(len(problem.units))
    shape = (len(choices), max(map(len, choices)))
    size, in_series = np.zeros(shape, np.int64), np.zeros(shape, np.bool_)
    fits = np.zeros((*shape, len(units)), np.bool_)
    for block, ways in enumerate(choices):
        for index, way in enumerate(ways):
            size[block, index], in_series[block, index] = way.size, len(way.places) > 1
            fits[block, index, list(way.units)] = True
    unit_costs = np.full((len(choices), len(units)), _UNIT_COST)
    unit_costs[:, list(problem.forced)] -= _FORCED_REWARD
    for block, each in enumerate(problem.blocks):
        unit_costs[block, list(each.forced)] -= _FORCED_REWARD
    climb = np.maximum(0, -np.subtract.outer(problem.floor, problem.floor))
    unjoined = np.array([[target not in problem.targets[source] for target in units] for source in units])
    return Tables(
        way_count=np.array(list(map(len, choices)), np.int64),
        size=size,
        in_series=in_series,
        unfit=~fits,
        candidates=np.argsort(~fits, kind="stable").astype(np.int64),
        candidate_count=fits.sum(axis=2, dtype=np.int64),
        unit_cost=unit_costs,
        unjoined=unjoined,
        climb_cost=_FLOOR_COST * climb,
    )


def _first_draft(tables: Tables, random: Random) -> Draft:
    """Any units in the smallest arrangements, which come first and for which there are always enough."""
    blocks, units = tables.unit_cost.shape
    members = np.full((blocks, tables.size.max()), FREE, np.int64)
    draft = Draft(np.zeros(blocks, np.int64), members, np.full(units, FREE, np.int64), np.ones(blocks))
    spare = random.sample(range(units), units)
    for block in range(blocks):
        for place in range(tables.size[block, 0]):
            members[block, place] = spare.pop()
            draft.owner[members[block, place]] = block
    return draft


def _finished(problem: AllocationProblem, tables: Tables, draft: Draft) -> Design | None:
    groups = []
    for index, (block, way) in enumerate(zip(problem.blocks, draft.way, strict=True)):
        units = tuple(draft.members[index, : tables.size[index, way]].tolist())
        if tables.unfit[index, way, units].any() or not block.forced.issubset(units):
            return None
        groups.append(Group.of(units, bool(tables.in_series[index, way])))
    design = tuple(groups)
    if any(draft.owner[unit] == FREE for unit in problem.forced):
        return None
    return design if all(is_joined(problem, design, *each) for each in enumerate(design)) else None
