"""Passes what is found about a shop on to the run, in the user's terms."""

import math
import threading

import numpy as np

from ullage.plant.problems import Problem
from ullage.solving.run import Run
from ullage.studies.batch.bounds import least_cost
from ullage.studies.batch.data import Batch, BatchPlan
from ullage.studies.batch.dispatch import dispatches
from ullage.studies.batch.due_dates import LET_ORDERS_BE_LATE
from ullage.studies.batch.problem import BatchProblem, Ints
from ullage.studies.batch.shop import Timetable, merit_of, objective_of, other_clock, overruns_of, shop_of

_MOST_NAMED = 5


def plan_of(problem: BatchProblem, timetable: Timetable) -> BatchPlan:
    """The plan of a timetable on the user's clock."""
    units, starts = timetable
    # Sums of decimals should read as decimals.
    decimals = 12 - math.ceil(math.log10(max(float(abs(starts).max()), 1e-12)))
    stages = len(problem.stage_weight)
    return BatchPlan(
        batches=tuple(
            Batch(order=problem.orders[step // stages], unit=problem.units[unit], start=max(0.0, start))
            for step, (unit, start) in enumerate(
                zip(units.tolist(), starts.round(decimals).tolist(), strict=True)
            )
        )
    )


class Findings:
    """The best timetable so far, even if it misses due dates. It may be used from any thread."""

    def __init__(self, problem: BatchProblem, run: Run) -> None:
        self.shop = shop_of(problem)
        self.best: Timetable | None = None
        self.merit = (math.inf, math.inf)
        self._least_cost = 0.0
        self._problem, self._run = problem, run
        self._lock = threading.Lock()

    @property
    def cost(self) -> float | None:
        """The cost of the best timetable that keeps every rule."""
        overrun, cost = self.merit
        return None if overrun else cost

    def offer(self, timetable: Timetable | None) -> None:
        if timetable is None:
            return
        merit = merit_of(self.shop, timetable)
        with self._lock:
            if merit >= self.merit:
                return
            plan = plan_of(self._problem, other_clock(self._problem, timetable))
            if merit[0] == 0 and self._run.offer(plan).violations:
                return
            self.best, self.merit = timetable, merit
            if merit[0]:
                self._run.explain(
                    self._causes("No plan was found that meets every due date, though one may exist.")
                )

    def dispatch(self) -> tuple[Ints, Timetable]:
        """Report what needs no search. Returns the best of the dispatching rules' queues and timetables."""
        self.bound(least_cost(self.shop))
        tried = []
        for queue, timetable in dispatches(self.shop):
            tried.append((queue, timetable))
            self.offer(timetable)
            self._run.check()
        return min(tried, key=lambda each: merit_of(self.shop, each[1]))

    def bound(self, cost: float) -> None:
        self._least_cost = max(self._least_cost, cost)
        self._run.bound(objective_of(self._problem, cost))

    @property
    def within_rounding_of_bound(self) -> bool:
        return self.cost is not None and self.cost - self._least_cost <= 1e-6 * self.cost

    def prove_infeasible(self) -> None:
        with self._lock:
            self._run.prove_infeasible(self._causes("The due dates cannot all be met."))
            self.merit = (-math.inf, math.inf)  # nothing that is still on its way may replace this verdict
        self._run.cancel()

    def _causes(self, opening: str) -> list[Problem]:
        if self.best is None:
            return [Problem(f"{opening} Move some, {LET_ORDERS_BE_LATE}.", severity="impossible")]
        inputs, overruns = self._run.inputs, overruns_of(self.shop, self.best)
        short = {self._problem.orders[k]: overruns[k] for k in np.argsort(-overruns) if overruns[k]}
        needs = [f"{inputs.name(id)} by {inputs.measures.quantity(by, '{time}')}" for id, by in short.items()]
        if len(needs) > _MOST_NAMED:
            needs[_MOST_NAMED - 1 :] = [f"{len(needs) - _MOST_NAMED + 1} more orders by less"]
        if self._problem.objective == "earliness":
            remedy = "would start before the release of {}. Move due dates later or release dates earlier"
        else:
            remedy = "misses the due date of {}. Move them"
        message = f"{opening} The nearest plan {remedy.format(', '.join(needs))}, {LET_ORDERS_BE_LATE}."
        return [Problem(message, tuple(short), "impossible")]
