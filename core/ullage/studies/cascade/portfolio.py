"""Shares the cores between sweeps, annealing and CP-SAT."""

import math

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.running.run import Run
from ullage.studies.cascade.constraints.conclusion import conclude
from ullage.studies.cascade.problem import LARGEST_MODEL, CascadeProblem
from ullage.studies.cascade.search.annealing import anneal
from ullage.studies.cascade.search.sweep import sweep, widest

_FIRST_NODES, _FIRST_MOVES = 15_000, 100_000
_MOST_MOVES = 50_000_000


class Lane:
    """One lane's sweeps and coolings, each longer than the last. Work counts partial plans and moves."""

    def __init__(self, problem: CascadeProblem, run: Run, lane: int) -> None:
        self.problem, self.run = problem, run
        self.work_left = math.inf
        self._random = np.random.default_rng([run.seed, lane])
        self._nodes, self._moves = _FIRST_NODES, _FIRST_MOVES
        self._width = 0

    def step(self) -> None:
        self.sweep()
        for _ in range(1 if self.problem.is_small and self._width < widest(self.problem) else 3):
            self.anneal()

    def sweep(self) -> None:
        self.run.check()
        units, _, periods = self.problem.shape
        width = int(min(max(1, min(self._nodes, self.work_left) // (units * periods)), widest(self.problem)))
        # Without a plan, steer clear of the limits; with one, vary the caution so that sweeps differ.
        caution = 10 ** self._random.uniform(-1.7, -0.7) if self._width else 0.1
        if self._width and self.run.objective is None:
            caution *= 20
        conclude(self.problem, self.run, sweep(self.problem, self.run, width, caution))
        self.work_left -= width * units * periods
        self._nodes *= 16 if self.problem.is_small else 4
        self._width = width

    def anneal(self) -> None:
        if (moves := int(min(self._moves, self.work_left))) > 0:
            anneal(self.problem, self.run, moves, self._random)
            self.work_left -= moves
            self._moves = min(self._moves * 8 // 5, _MOST_MOVES)

    def prove(self, budget: Budget, workers: int) -> bool:
        """Returns whether CP-SAT has nothing more to give."""
        # Loading OR-Tools takes longer than most searches.
        from ullage.studies.cascade.constraints.search import improve

        self.run.check()
        return math.prod(self.problem.shape) > LARGEST_MODEL or improve(
            self.problem, self.run, budget, workers
        )

    def keep_annealing(self) -> None:
        while True:
            self.anneal()


def keep_searching(search: Lane, with_proofs: bool) -> None:
    run = search.run
    while True:
        started = run.elapsed
        search.step()
        if with_proofs:
            search.prove(run.part(run.elapsed - started), 1)


def keep_proving(search: Lane, workers: int) -> None:
    """A large plant gets its bound from CP-SAT's first seconds, and gains more from annealing after that."""
    run = search.run
    budget = run.part(math.inf if search.problem.is_small else run.seconds_left / 3)
    patience, finished = 0.25, False
    while not (finished or budget.over):
        finished = search.prove(_UntilOutdated(budget, run, patience), workers)
        patience *= 2
    search.keep_annealing()


class _UntilOutdated(Budget):
    """Ends when a better plan is known, since a proof is much quicker with the tighter value to beat."""

    def __init__(self, parent: Budget, run: Run, patience: float) -> None:
        super().__init__(parent=parent)
        self._run, self._objective, self._patience = run, run.objective, patience

    @property
    def cancelled(self) -> bool:
        return super().cancelled or (self._run.objective != self._objective and self.elapsed > self._patience)
