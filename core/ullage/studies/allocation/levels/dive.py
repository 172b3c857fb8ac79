"""Raises the throughput by annealing while a proof is stuck, aiming between the best design and the bound."""

from functools import partial
from random import Random

from ullage.solving.running.run import Run
from ullage.studies.allocation.levels.annealing import annealed
from ullage.studies.allocation.levels.arrangements import Choices
from ullage.studies.allocation.levels.ladder import Level, Scale
from ullage.studies.allocation.levels.solver import LevelSolver
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, exceeds, rank
from ullage.studies.allocation.shortlist import Shortlist

_STEPS_PER_BLOCK = 40_000
_MISSES = 4
_SCALES_TO_TRY = 8


class Dive:
    """Each call anneals for longer than the one before."""

    def __init__(
        self, problem: AllocationProblem, shortlist: Shortlist, solver: LevelSolver, run: Run
    ) -> None:
        self._problem = problem
        self._shortlist = shortlist
        self._solver = solver
        self._run = run
        self._random = Random(run.seed)
        self._steps = _STEPS_PER_BLOCK * len(problem.blocks)

    def __call__(self, open_levels: list[Level]) -> None:
        levels = sorted(open_levels, key=lambda level: -level.throughput)
        misses = 0
        while levels and misses < _MISSES:
            best = self._shortlist.best[0][0].throughput
            if not exceeds(levels[0].throughput, best):
                break
            choices = self._aim(levels, best + (levels[0].throughput - best) * 0.5 / 2**misses)
            if choices:
                self._anneal(choices)
            misses += not exceeds(self._shortlist.best[0][0].throughput, best)
        self._solver.polish()
        self._steps += self._steps // 4

    def _aim(self, levels: list[Level], target: float) -> Choices | None:
        """The easiest level that reaches the target, at a random one of the scales that come closest."""
        easiest: dict[Scale, Level] = {level.scale: level for level in levels if level.throughput >= target}
        near = sorted(easiest.values(), key=lambda level: level.throughput)[:_SCALES_TO_TRY]
        all_units = len(self._problem.units)
        for level in self._random.sample(near, len(near)):
            if self._solver.relaxation(level, all_units):
                return level.choices(all_units)
        return None

    def _anneal(self, choices: Choices) -> None:
        found: list[Design] = []

        def cool(seed: int) -> None:
            found.extend(annealed(self._problem, choices, self._steps, Random(seed), self._solver.budget))

        self._run.in_parallel(
            *(partial(cool, self._random.getrandbits(31)) for _ in range(self._run.threads))
        )
        for design in sorted(set(found)):
            self._shortlist.add(design, rank(self._problem, design))
