"""Gathers the best plan, the prices and the comparisons from all threads, and offers them to the run."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ullage.slots import within_slots
from ullage.solving.budget import Budget
from ullage.solving.running.incumbent import Merit, SharedIncumbent
from ullage.solving.running.run import Run
from ullage.studies.crude.problem import plan_of
from ullage.studies.planning.proof.bounding import PROOF_GAP, bound_note
from ullage.studies.planning.search.marginals import marginals, worths
from ullage.studies.planning.search.plans import to_plan
from ullage.studies.refinery.data import Iteration, Outcome, Price, RefineryPlan
from ullage.studies.refinery.problem import Link, Refinery
from ullage.studies.refinery.search.joint import Joint, JointSolver
from ullage.studies.refinery.search.market import Markets


class Incumbent(SharedIncumbent[Joint]):
    def __init__(self, refinery: Refinery, run: Run) -> None:
        super().__init__(run)
        self.refinery = refinery
        self._notes: dict[str, Any] = {"iterations": ()}
        self._proven = math.inf

    @property
    def worth(self) -> float:
        """The best profit, in the site's units."""
        return self.best.worth if self.best else -math.inf

    def solver(self, budget: Budget, stream: int = 0) -> JointSolver:
        return JointSolver(Markets(self.refinery, self.run.seed + 7919 * stream), budget)

    def outcome(self, joint: Joint) -> Outcome:
        market = joint.market
        plan = to_plan(market.network, joint.point)
        if joint.duals is not None:
            priced = market.linearised, joint.point, joint.duals
            streams = [each for each in worths(*priced) if each.place in self.refinery.halves.planned]
            plan = plan.but(marginals=marginals(*priced), worths=streams)
        return Outcome(schedule=plan_of(self.refinery.site, joint.steps), plan=plan)

    def merit_of(self, solution: Joint) -> Merit:
        return solution.standing

    def plan_of(self, solution: Joint) -> RefineryPlan:
        return RefineryPlan(**dict(self.outcome(solution)), **self._notes)

    def note(self, **notes: Any) -> None:
        """Set fields of the plan that are no decisions."""
        with self._lock:
            self._notes |= notes
            if self.run.best_plan is not None:
                self.run.offer(self.run.best_plan.but(**notes), force=True)

    def note_prices(self, prices: Mapping[Link, float], **notes: Any) -> None:
        listed = (Price(crude=link.crude, blend=link.blend, price=price) for link, price in prices.items())
        self.note(prices=tuple(listed), **notes)

    def note_iteration(
        self, slots: int | None, relaxed: float | None = None, prices: Sequence[float] = ()
    ) -> None:
        run = self.run
        row = Iteration(
            seconds=run.elapsed, slots=slots, relaxed=relaxed, profit=run.objective, prices=tuple(prices)
        )
        with self._lock:
            self.note(iterations=(*self._notes["iterations"], row))

    def bound(self, profit: float, slots: int | None = None) -> None:
        """On any plan, or on those that fit in so many slots."""
        notes = [within_slots(slots) if slots else "", bound_note(self.refinery.network)]
        self.run.bound(profit, ", ".join(filter(None, notes)))
        if not any(notes):
            self._proven = min(self._proven, profit)
            self._close()

    def _improved(self) -> None:
        self._close()

    def _close(self) -> None:
        objective, least = self.run.objective, 1e-2 * self.refinery.network.money_scale
        if objective is not None and self._proven - objective <= PROOF_GAP * max(abs(objective), least):
            self.run.prove_optimal()
