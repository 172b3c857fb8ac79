"""Moves the prices until the schedule sells what the plan buys (Mouret 2010, §6.3 to §6.6)."""

import math
from itertools import count

import numpy as np
from ortools.math_opt.python.mathopt import LinearBase, fast_sum

from ullage.solving.engines.math_opt import MathAnswer
from ullage.studies.planning.problem.network import SMALL
from ullage.studies.planning.proof.bounding import solve_exactly, solve_relaxed
from ullage.studies.planning.search.point import guess
from ullage.studies.refinery.data import LagrangianOptions
from ullage.studies.refinery.decomposition.dual import Dual
from ullage.studies.refinery.decomposition.sides import Feeds, PlanSide, ScheduleSide, amounts
from ullage.studies.refinery.search.incumbent import Incumbent

_MOST_STEPS = 25
"""For one slot count, when the count is automatic."""


class Trade:
    def __init__(self, incumbent: Incumbent, options: LagrangianOptions) -> None:
        self._incumbent, self._options, self._run = incumbent, options, incumbent.run
        refinery, network = incumbent.refinery, incumbent.refinery.network
        self._money = refinery.site.scale.objective
        self._price = self._money / refinery.site.scale.amount
        self._solver = incumbent.solver(self._run)
        self._relaxed = PlanSide(refinery, self._run)
        self._exact: PlanSide | None = None
        if not refinery.by_batch and network.path_count <= SMALL:
            self._exact = PlanSide(refinery, self._run)
            self._exact.make_exact()
        widest = network.price_scale / self._price
        self._dual = Dual(
            len(refinery.costs), options.step, options.step_limit, options.box / self._price, widest
        )
        self._seconds = max(self._run.seconds_left / 20, 0.5)
        self.steps = 0

    def settle(self, slots: int) -> None:
        """Move the prices until they have settled for this slot count."""
        incumbent, options, run, dual = self._incumbent, self._options, self._run, self._dual
        side, tried = ScheduleSide(incumbent.refinery, slots, run), set()
        dual.restart(afresh=incumbent.best is None)
        lowest, schedule = math.inf, None
        for _ in count() if options.slots else range(_MOST_STEPS if incumbent.best else _MOST_STEPS // 2):
            run.check()
            run.say(f"Pricing the feeds with {slots} priority slots, step {self.steps + 1}")
            schedule, (plan, planned) = self._solve_both(side, schedule)
            if schedule.objective is None or planned.objective is None:
                return
            self.steps += 1
            steps = side.steps(schedule.values)
            if (sequence := tuple(step[:3] for step in steps)) not in tried:
                tried.add(sequence)
                start = plan.point(planned.values, guess(plan.network, self._solver.markets.draw))
                incumbent.offer(self._solver.on_sequence(steps, start))
            prices = [
                cost + self._price * margin
                for cost, margin in zip(incumbent.refinery.costs.values(), dual.prices, strict=True)
            ]
            bound = None
            if schedule.bound is not None and planned.bound is not None:
                bound = (schedule.bound + planned.bound) * self._money
                if bound < lowest:
                    lowest = bound
                    incumbent.bound(bound, slots)
                    incumbent.note_prices(dict(zip(incumbent.refinery.costs, prices, strict=True)))
            incumbent.note_iteration(slots, bound, prices)
            surplus = np.array(amounts(side.feeds, schedule.values)) - amounts(plan.feeds, planned.values)
            dual.record(schedule.objective + planned.objective, surplus)
            closed = dual.lowest - incumbent.worth <= options.tolerance * abs(dual.lowest)
            if closed or self.steps == options.iterations or dual.has_settled(options.tolerance, run):
                return
            dual.move(
                incumbent.worth if incumbent.best else dual.lowest - 0.05 * abs(dual.lowest) - 1e-3, run
            )

    def _solve_both(
        self, side: ScheduleSide, last: MathAnswer | None
    ) -> tuple[MathAnswer, tuple[PlanSide, MathAnswer]]:
        run, schedules, plans = self._run, [], []

        def schedule() -> None:
            side.model.maximize(self._paid(side.feeds) - side.cost)
            budget = run.part(self._seconds if last else 4 * self._seconds)
            schedules.append(
                side.solve(budget, run.seed, self._options.tolerance, last.values if last else None)
            )

        def plan() -> None:
            plans.append(self._solve_plan())

        if run.threads > 1:
            run.in_parallel(schedule, plan)
        else:
            schedule()
            plan()
        run.check()
        return schedules[0], plans[0]

    def _solve_plan(self) -> tuple[PlanSide, MathAnswer]:
        """Globally (§6.6.5). If that proves too slow, the linear relaxation takes over, which also bounds it."""
        if self._exact:
            self._exact.model.maximize(self._exact.worth - self._paid(self._exact.feeds))
            answer = solve_exactly(self._exact, self._run.part(self._seconds / 2), self._run.seed)
            found, bound = answer.objective, answer.bound
            if found is not None and bound is not None and bound - found <= 0.005 * abs(bound):
                return self._exact, answer
            self._exact = None
        self._relaxed.model.maximize(self._relaxed.worth - self._paid(self._relaxed.feeds))
        return self._relaxed, solve_relaxed(self._relaxed.model, self._run)

    def _paid(self, feeds: Feeds) -> LinearBase:
        return fast_sum(
            price * feed for price, feed in zip(self._dual.prices.tolist(), feeds.values(), strict=True)
        )
