"""Bounds and proofs for a run: direct checks, then the relaxation, then the mixed-integer model."""

import math
import threading
from functools import cached_property

import numpy as np

from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.running.run import Run
from ullage.studies.modes.problem import ModesProblem
from ullage.studies.modes.problem.limits import tightened
from ullage.studies.modes.proof.causes import deadlock, plain_causes, shortfall
from ullage.studies.modes.proof.covers import Covers, find_covers
from ullage.studies.modes.proof.relaxation import Relaxation, raise_bound

_PRICE_UPDATES = 6000
_TIME_TO_REPORT = 0.3  # seconds; the engine tells its bound only when it ends


class Prover:
    def __init__(self, problem: ModesProblem, run: Run) -> None:
        self.problem, self.run = problem, run
        if stuck := problem.lines.first_deadlock(run):
            run.prove_infeasible([deadlock(problem, *stuck)])
            # Not even a plan with soft limits exists.
            raise OutOfTime
        self._causes = plain_causes(problem)
        self._explaining = threading.Lock()
        self.impossible = False
        """Whether it is proven that no plan keeps the limits."""
        if self._causes:
            self._conclude_impossible()
        self.tight = tightened(problem.arrays)

    @property
    def model_size(self) -> int:
        """Roughly how many choices there are of passing from a mode to a mode."""
        arrays = self.problem.arrays
        choices = np.add.reduceat(arrays.allowed.astype(np.int64), arrays.first_mode[:-1])
        return int((choices**2 - 1).sum())

    def relax(self, budget: Budget) -> None:
        if not self.impossible:
            relaxation = Relaxation(self.problem.lines.onto(self.tight, tolls=False), self._covers)
            run = self.run
            if raise_bound(relaxation, budget, lambda: run.objective, run.bound, _PRICE_UPDATES) == math.inf:
                self._conclude_impossible()

    def branch(self, budget: Budget) -> bool:
        """Solve the model, or the soft one if the limits cannot be kept. True if nothing is left to find."""
        # Loading the engine takes a while, and most runs of `auto` have a plan before they need it.
        from ullage.solving.engines.math_opt import Solution, solve_math
        from ullage.studies.modes.proof.formulation import Formulation

        problem, run, soft = self.problem, self.run, self.impossible
        arrays, covers = (problem.arrays, None) if soft else (self.tight, self._covers)
        model = Formulation(problem.lines.onto(arrays), covers, budget)

        def offer(values: Solution) -> None:
            run.offer(problem.plan(problem.lines.mended(model.schedule(values))))

        while True:
            known_cost = run.best.objective if soft and run.best else run.objective
            answer = solve_math(
                model.model,
                budget.part(max(budget.seconds_left - _TIME_TO_REPORT, 0.8 * budget.seconds_left)),
                seed=run.seed,
                gap=1e-9,
                parameters=model.parameters(known_cost),
                on_solution=offer,
            )
            if answer.status == "infeasible" and not soft and run.objective is None:
                self._conclude_impossible()
                return self.branch(budget)
            if answer.bound is not None and not soft:
                run.bound(answer.bound * model.money)
            if answer.status != "optimal":
                return False
            schedule = model.schedule(answer.values)
            verdict = run.offer(problem.plan(schedule))
            problem.lines.learn(schedule)
            wiser = problem.lines.onto(arrays)
            if wiser.overuse(schedule)[len(model.arrays.resource_use) :].any():
                model = Formulation(wiser, covers, budget)
                continue
            if soft:
                return True
            if not verdict.violations:
                run.prove_optimal()
                return True
            # The engine overlooked a hair's breadth outside a limit, which the replay does not.
            model.forbid(schedule)

    def explain(self) -> None:
        """Say what the best soft plan lacks, if there is no plainer cause."""
        run = self.run
        with self._explaining:
            if run.objective is None:
                causes = self._causes or [shortfall(self.problem, run.best_plan, proven=self.impossible)]
                (run.prove_infeasible if self.impossible else run.explain)(causes)

    def _conclude_impossible(self) -> None:
        self.impossible = True
        self.explain()

    @cached_property
    def _covers(self) -> Covers:
        return find_covers(self.tight, self.run)
