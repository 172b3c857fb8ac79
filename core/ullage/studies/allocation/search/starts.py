"""Random designs to start a search from."""

from random import Random

from ullage.solving.running.run import Run
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, Group, is_joined
from ullage.studies.allocation.search.moves import moves

_DRAWS = 30


def random_design(problem: AllocationProblem, random: Random, run: Run) -> Design:
    """Any design that keeps the rules. If there is none, the run is told why, and ends."""
    for _ in range(_DRAWS):
        run.check()
        if design := _draw(problem, random):
            return _widen(problem, design, random)
    # OR-Tools is slow to load, and most plants never need it for a first design.
    from ullage.studies.allocation.levels.causes import design_or_cause

    return design_or_cause(problem, run, random)


def _draw(problem: AllocationProblem, random: Random) -> Design | None:
    """Place the forced units, then give one unit to each other block, those with least choice first."""
    members = [sorted(block.forced) for block in problem.blocks]
    taken = problem.forced.union(*members)
    for unit in sorted(problem.forced.difference(*members)):
        homes = [index for index, block in enumerate(problem.blocks) if unit in block.eligible]
        if not homes:
            return None
        members[random.choice(homes)].append(unit)
    groups = []
    for block, units in zip(problem.blocks, members, strict=True):
        layouts = [
            series
            for series in (False, True)
            if len(units) <= (block.max_series if series else block.max_parallel)
        ]
        if not layouts:
            return None
        groups.append(Group.of(tuple(random.sample(units, len(units))), random.choice(layouts)))
    free = set(range(len(problem.units))) - taken
    while empty := [index for index, group in enumerate(groups) if not group.units]:
        random.shuffle(empty)
        index, fitting = min(
            ((index, _candidates(problem, groups, index, free)) for index in empty),
            key=lambda each: len(each[1]),
        )
        if not fitting:
            return None
        groups[index] = Group((random.choice(sorted(fitting)),))
        free -= set(groups[index].units)
    design = tuple(groups)
    return design if all(is_joined(problem, design, *each) for each in enumerate(design)) else None


def _candidates(
    problem: AllocationProblem, groups: list[Group], index: int, free: set[int]
) -> frozenset[int]:
    fed = [problem.targets[unit] for unit in groups[index - 1].last] if index else []
    feeding = [problem.sources[unit] for unit in groups[index + 1].first] if index + 1 < len(groups) else []
    return problem.blocks[index].eligible.intersection(free, *fed, *feeding)


def _widen(problem: AllocationProblem, design: Design, random: Random) -> Design:
    """Add a few units, so that starts with parallel and series groups are drawn too."""
    for _ in range(random.randint(0, min(len(design) // 2 + 1, 5))):
        additions = [move for move in moves(problem, design) if move.removed is None]
        if additions:
            design = random.choice(additions).apply(design)
    return design
