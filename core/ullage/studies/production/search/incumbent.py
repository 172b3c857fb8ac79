"""The best plan of a run, and what may be claimed of it."""

import math
import threading
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ullage.plant.problems import Problem
from ullage.solving.budget import Budget
from ullage.solving.running.run import Run
from ullage.solving.study.verdict import Verdict
from ullage.studies.production.problem import TICK, Job, ProductionProblem

_MOST_HINTS = 5
_ROUNDING = 1e-6
_SECONDS_TO_TIDY = 0.25
_FEW_JOBS = 60


class Incumbent:
    """The run holds the plan. A gain is the objective, signed so that more is better."""

    def __init__(self, problem: ProductionProblem, run: Run, assuming: bool = True) -> None:
        """If `assuming`, it also reports bounds that hold only for a grid or for so many instants."""
        self.problem, self.run, self._assuming = problem, run, assuming
        self.nearest: Sequence[Job] = ()
        """While there is no plan, the one with the fewest faults."""
        self.is_impossible = False
        self._faults = math.inf
        self._bound = math.inf
        self._lock = threading.RLock()

    @property
    def gain(self) -> float:
        objective = self.run.objective
        return -math.inf if objective is None else self.problem.objective(objective)

    @property
    def jobs(self) -> Sequence[Job]:
        plan = self.run.best_plan
        return self.nearest if plan is None else self.problem.jobs(plan)

    def offer(self, jobs: Sequence[Job]) -> float:
        """Returns the plan's gain. An empty batch is kept only if it helps, as by bridging a changeover."""
        filled = [job for job in jobs if job.amount > 1e-9 * job.operation.most]
        needless = set(self._surplus(filled))
        # Of plans that are equally good, the run keeps the first.
        variants = [[job for job in filled if job not in needless]] * bool(needless) + [filled]
        if len(filled) < len(jobs) and (self.problem.study.changeovers or self.problem.flows_steadily):
            variants.append(list(jobs))
        return max([self._offer(each) for each in variants])

    def _offer(self, jobs: Sequence[Job]) -> float:
        verdict = self.run.offer(self.problem.plan(jobs))
        with self._lock:
            self._close_gap()
            if self.run.best is None and len(verdict.violations) <= self._faults and not self.is_impossible:
                self._faults, self.nearest = len(verdict.violations), jobs
                hints = verdict.violations[:_MOST_HINTS]
                none = Problem("No plan was found, though one may exist. Allow more time, or ease a limit.")
                self.run.explain(
                    [none, *(Problem(f"In the nearest plan: {each.message}", each.about) for each in hints)]
                )
        return self._gain_of(verdict)

    def _gain_of(self, verdict: Verdict) -> float:
        return -math.inf if verdict.violations else self.problem.objective(verdict.objective)

    def bound(self, gain: float | None, note: str = "") -> None:
        if gain is None or not self.problem.sees_every_plan or (note and not self._assuming):
            return
        with self._lock:
            if not note:
                self._bound = min(self._bound, gain)
            if not self._close_gap():
                # A bound of 0 has no size of its own against which rounding would seem small.
                self.run.bound(self.problem.objective(gain + 1e-7 * (abs(gain) < 1)), note)

    def _close_gap(self) -> bool:
        closed = abs(self.gain - self._bound) <= _ROUNDING * max(abs(self._bound), 0.1) < math.inf
        if closed:
            self.run.prove_optimal()
        return closed

    def rule_out(self, causes: Iterable[Problem]) -> None:
        if self.problem.sees_every_plan:
            with self._lock:
                self.is_impossible = True
                self.run.prove_infeasible(causes)
            self.run.cancel()

    def _surplus(self, jobs: Sequence[Job]) -> list[Job]:
        """The last jobs, as far as their product is of no value and nothing takes it."""
        drawing, spare, found = self.problem.drawing, defaultdict[str, float](float), []

        def count(job: Job, sign: float) -> None:
            for shares, side in ((job.operation.gives, sign), (job.operation.takes, -sign)):
                for material, share in shares.items():
                    spare[material] += side * share * job.amount

        for job in (*jobs, *self.problem.pinned):
            count(job, 1.0)
        for row, _ in drawing.shipments:
            spare[row.material or ""] -= row.amount
        for store in (each for each in drawing.network.stores if each.kind != "supply"):
            kept = math.inf if store.value > 0 else max(store.least, store.min_closing)
            spare[store.material] += store.opening - kept
        for job in reversed(jobs):
            product = job.operation.product or ""
            if spare[product] >= job.operation.gives.get(product, math.inf) * job.amount - 1e-9:
                found.append(job)
                count(job, -1.0)
        return found

    def tidy(self, quickly: bool = True) -> None:
        """Drop the tasks that gain nothing, and even out rates. It is the last thing that a method does."""
        jobs = list(self.jobs)
        if self.run.best is None or self.run.best_plan is self.run.start_plan:
            return
        trial, budget = Run(self.run.kind, self.run.inputs), Budget(_SECONDS_TO_TIDY if quickly else math.inf)
        least = self.gain - 1e-10 * max(abs(self.gain), 1e-3)

        def holds(changed: list[Job]) -> bool:
            return not budget.over and self._gain_of(trial.offer(self.problem.plan(changed))) >= least

        needless = self._surplus(jobs)
        for dropped in (needless, *([job] for job in (needless if len(jobs) > _FEW_JOBS else jobs[::-1]))):
            others = [each for each in jobs if each not in dropped] if not budget.over else jobs
            jobs = others if len(others) < len(jobs) and holds(others) else jobs
        runs = sorted(
            (job for job in jobs if job.operation.continuous), key=lambda job: (job.operation.unit, job.start)
        )
        joined = None
        for before, after in pairwise(runs):
            first, joined = joined or before, None
            if first.operation is after.operation and after.start <= first.end + TICK:
                both = first._replace(end=after.end, amount=first.amount + after.amount)
                changed = [both, *(each for each in jobs if each is not first and each is not after)]
                if holds(changed):
                    jobs, joined = changed, both
        self.run.offer(self.problem.plan(jobs), force=True)
