"""Passes what is found about a shop on to the run, in the user's terms."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ullage.plant.problems import Problem
from ullage.solving.kernels.arrays import Ints
from ullage.solving.running.incumbent import Merit, SharedIncumbent
from ullage.solving.running.run import Run
from ullage.studies.batch.data import Batch, BatchPlan
from ullage.studies.batch.problem import BatchProblem
from ullage.studies.batch.problem.shop import (
    Timetable,
    merit_of,
    objective_of,
    other_clock,
    overruns_of,
    shop_of,
)
from ullage.studies.batch.search.bounds import least_cost
from ullage.studies.batch.search.causes import shortfall
from ullage.studies.batch.search.dispatch import dispatches, queue_of
from ullage.studies.batch.search.insertion import insert_orders


def plan_of(problem: BatchProblem, timetable: Timetable) -> BatchPlan:
    """The plan of a timetable on the user's clock."""
    units, starts = timetable
    # Sums of decimals should read as decimals.
    decimals = 12 - math.ceil(math.log10(max(float(abs(starts).max()), 1e-12)))
    stages = len(problem.stage_weight)
    return BatchPlan(
        batches=tuple(
            Batch(order=problem.orders[step // stages], unit=problem.units[unit], start=start + 0.0)
            for step, (unit, start) in enumerate(
                zip(units.tolist(), starts.round(decimals).tolist(), strict=True)
            )
        )
    )


class Incumbent(SharedIncumbent[Timetable]):
    def __init__(self, problem: BatchProblem, run: Run) -> None:
        super().__init__(run)
        self.shop = shop_of(problem)
        self.impossible = False
        self._least_cost = 0.0
        self._problem = problem

    @property
    def cost(self) -> float | None:
        """The cost of the best timetable that keeps every rule."""
        overrun, cost = self.merit
        return None if overrun else cost

    def merit_of(self, solution: Timetable) -> Merit:
        return merit_of(self.shop, solution)

    def plan_of(self, solution: Timetable) -> BatchPlan:
        return plan_of(self._problem, other_clock(self._problem, solution))

    def offer(self, solution: Timetable | None) -> bool:
        """One that misses due dates may still be the nearest."""
        kept = super().offer(solution)
        if solution is not None and not kept:
            self.near_miss(solution)
        return kept

    def dispatch(self) -> tuple[Ints, Timetable]:
        """Report what needs no search. Returns the best of the dispatching rules' queues and timetables."""
        self.bound(least_cost(self.shop))
        tried = []
        for queue, timetable in chain(self._resume(), dispatches(self.shop)):
            tried.append((queue, timetable))
            self.offer(timetable)
            self.run.check()
        return min(tried, key=lambda each: merit_of(self.shop, each[1]))

    def _resume(self) -> Iterator[tuple[Ints, Timetable]]:
        """The plan to start from. If it no longer keeps the rules, its orders are fitted in again in turn."""
        plan, problem, shop = self.run.start_plan, self._problem, self.shop
        if plan is None:
            return
        orders, units = (
            {id: index for index, id in enumerate(ids)} for ids in (problem.orders, problem.units)
        )
        timetable = Timetable(np.full(len(shop.tied), -1, dtype=np.int64), np.full(len(shop.tied), np.nan))
        for batch in plan.batches:
            if batch.order in orders and batch.unit in units:
                step = orders[batch.order] * shop.stages + problem.stage_of[units[batch.unit]]
                timetable.unit[step], timetable.start[step] = units[batch.unit], batch.start
        timetable = other_clock(problem, timetable)
        if self.run.offer(plan).violations:
            timetable = insert_orders(shop, np.argsort(timetable.start[:: shop.stages]), timetable.unit)
        yield queue_of(shop, timetable), timetable

    def bound(self, cost: float) -> None:
        self._least_cost = max(self._least_cost, cost)
        self.run.bound(objective_of(self._problem, cost))

    @property
    def within_rounding_of_bound(self) -> bool:
        return self.cost is not None and self.cost - self._least_cost <= 1e-6 * self.cost

    def prove_infeasible(self) -> None:
        """Timetables that come nearer may still be offered, to make the advice better."""
        with self._lock:
            self.impossible = True
            self.run.prove_infeasible(self._causes(self.nearest))

    def _causes(self, nearest: Timetable | None) -> list[Problem]:
        overruns = np.zeros(len(self.shop.tied)) if nearest is None else overruns_of(self.shop, nearest)
        lacking = overruns.reshape(-1, self.shop.stages).max(axis=1)
        short = {self._problem.orders[k]: float(lacking[k]) for k in np.argsort(-lacking) if lacking[k]}
        return [shortfall(self.run.inputs, short, self.impossible)]
