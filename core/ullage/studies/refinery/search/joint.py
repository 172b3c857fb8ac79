"""The exact model on a fixed sequence: amounts, times and the plan in one series of linear programs (§6.5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Floats
from ullage.solving.running.trust_region import NonMonotone, Trial
from ullage.studies.crude.problem.site import Step
from ullage.studies.crude.search.appraisal import Schedule, appraise
from ullage.studies.crude.search.linearised import Leeway, Linearised
from ullage.studies.crude.search.polish import PENALTY, prune
from ullage.studies.crude.search.spells import trace
from ullage.studies.crude.search.stage import Stage
from ullage.studies.planning.search.descent import PENALTY as PLAN_PENALTY
from ullage.studies.planning.search.descent import stride
from ullage.studies.planning.search.point import Point
from ullage.studies.planning.search.switching import switched
from ullage.studies.refinery.search.market import Market, Markets

_SPEC_WEIGHT = 5.0
"""Being off specification must cost more than leaving the crude unsold."""
_SOUND = 2e-8
_TIDYING = 1e-3
"""What the schedule's program may give away for tidiness, which is no breach."""


@dataclass(frozen=True)
class Joint(Schedule):
    """A schedule with its plan. What the plan breaks, or fails to sell, is one more fault."""

    market: Market
    point: Point
    duals: Floats | None = None
    """Of the plan's rows, in the network's units."""


class JointProgram(Linearised):
    def __init__(
        self, solver: "JointSolver", joint: Joint, radius: float, penalty: float, leeway: Leeway
    ) -> None:
        super().__init__(solver.stage, joint.steps, penalty, replace(leeway, reach=radius * solver.tankful))
        market, lp = joint.market, self._lp
        plan = market.linearised.program(
            joint.point, radius, penalty * _SPEC_WEIGHT * market.amount / market.money
        )
        sides = zip(plan.low.tolist(), plan.high.tolist(), (plan.gain * market.money).tolist(), strict=True)
        self._columns = np.array([lp.column(*column) for column in sides])
        matrix = plan.matrix.tocsr()
        terms = list(zip(self._columns[matrix.indices].tolist(), matrix.data.tolist(), strict=True))
        spans = zip(
            pairwise(matrix.indptr.tolist()), plan.row_low.tolist(), plan.row_high.tolist(), strict=True
        )
        self._rows = [lp.row(terms[start:end], low, high) for (start, end), low, high in spans]
        legs = solver.markets.legs(joint.steps, solver.markets.for_steps(joint.steps)[1])
        for charge in legs | market.columns:
            link = [(self._slack(), 1.0), (self._slack(), -1.0)]
            if charge in market.columns:
                link.append((int(self._columns[market.columns[charge]]), -market.amount))
            for position, place, trait in legs.get(charge, ()):
                origin = self._spells.origins[position][place]
                link.append((self._amounts[position][place], origin.traits[trait]))
                if origin in self._drift:
                    link.append(
                        (self._drift[origin][trait], origin.share(joint.steps[position].amounts[place]))
                    )
            lp.row(link, 0.0, 0.0)

    def solve_both(self, budget: Budget) -> tuple[list[Step], Floats, Floats, float] | None:
        """The steps, the values and the duals of the plan's program, and the merit that is promised."""
        answer = self._lp.maximise(budget, presolve=False)
        if answer is None:
            return None
        values, duals = np.array(answer.values)[self._columns], np.array(answer.duals)[self._rows]
        return self._steps_at(answer.values), values, duals, answer.objective + self._offset


class JointSolver:
    """For one thread."""

    def __init__(self, markets: Markets, budget: Budget) -> None:
        site = markets.refinery.site
        self.markets, self.budget, self.stage = markets, budget, Stage.whole(site)
        self.tankful = site.tankful

    def appraise(
        self, steps: Sequence[Step], market: Market | None = None, point: Point | None = None
    ) -> Joint:
        """The point is used if it belongs to the market that these steps need."""
        needed, stages = self.markets.for_steps(steps)
        point = point if point and needed is market else needed.opening
        schedule, fed = appraise(self.stage, steps), self.markets.fed(steps, stages, trace(self.stage, steps))
        planned = {charge: point.amounts[column] * needed.amount for charge, column in needed.columns.items()}
        unsold = sum(abs(fed.get(charge, 0.0) - planned.get(charge, 0.0)) for charge in fed | planned)
        breach = float(unsold + _SPEC_WEIGHT * needed.amount * point.breach)
        faults = list(schedule.faults)
        if unsold > _SOUND * self.tankful or point.breach > _SOUND:
            faults.append((breach, -1.0, int(self.markets.draw.choice(self.markets.refinery.chargers))))
        worth = schedule.worth + point.profit * needed.money
        return Joint(steps, worth, faults, schedule.breach + breach, needed, point)

    def descend(self, joint: Joint, region: NonMonotone[Joint], leeway: Leeway | None = None) -> Joint | None:
        """The best sound result on the way, or else the last. None if the order is impossible."""

        def advance(joint: Joint) -> Trial[Joint] | None:
            program = JointProgram(self, joint, region.radius, region.penalty, leeway or Leeway())
            if (solved := program.solve_both(self.budget)) is None:
                return None
            steps, values, duals, promise = solved
            market = joint.market
            point = market.linearised.advance(joint.point, values)
            trial = self.appraise(prune(self.stage, steps), market, point)
            given = point.profit * market.money - promise
            slack = given / region.penalty if given > _TIDYING else 0.0
            stride = self._stride(joint, steps, point)
            return Trial(replace(trial, duals=duals / market.money), promise, stride, slack)

        if joint.market.network.has_switches and joint.point.on is None:
            joint = self._switched(joint)
        market, last = joint.market, None
        for last in region.descend(joint, advance):
            if last.market is not market:
                market, region.radius = last.market, math.inf
        return region.best or last

    def adopt(self, joint: Joint) -> Joint:
        """The same in this thread's market, which is numbered alike."""
        return self.appraise(joint.steps, self.markets.for_steps(joint.steps)[0], joint.point)

    def refine(self, joint: Joint) -> Joint:
        """To the last digit, and with the lines that suit its feeds."""
        exact = self._polished(joint)
        if not exact.market.network.has_switches:
            return exact
        other = self._switched(exact)
        if np.array_equal(other.point.on, exact.point.on):  # type: ignore[arg-type]
            return exact
        return max(exact, self._polished(other), key=lambda each: (each.sound, each.merit(PENALTY)))

    def _switched(self, joint: Joint) -> Joint:
        """With the switches chosen anew, to sell as much of the schedule's feeds as can be."""
        market, stages = self.markets.for_steps(joint.steps)
        fed = self.markets.fed(joint.steps, stages, trace(self.stage, joint.steps))
        program = market.linearised.program(
            replace(joint.point, on=None), math.inf, _SPEC_WEIGHT * PLAN_PENALTY
        )
        for charge, column in market.columns.items():
            program.high[column] = max(fed.get(charge, 0.0), 0.0) / market.amount
            program.gain[column] += PLAN_PENALTY
        return self.appraise(
            joint.steps, market, switched(market.linearised, joint.point, program, self.budget)
        )

    def _polished(self, joint: Joint) -> Joint:
        exact = self.descend(joint, NonMonotone(0.1, 10 * PENALTY, 1e-7, -math.inf, 20))
        return exact if exact and (not joint.sound or (exact.sound and exact.worth >= joint.worth)) else joint

    def on_sequence(self, steps: Sequence[Step], point: Point | None = None) -> Joint | None:
        """From the steps of a model without the mixing equations, and a point of the unsplit network."""
        market = None if self.markets.refinery.by_batch else self.markets.for_steps(steps)[0]
        rough = self.descend(
            self.appraise(steps, market, point), NonMonotone(math.inf, PENALTY, 1e-4, -math.inf, 15)
        )
        return rough and self.refine(rough)

    def _stride(self, before: Joint, steps: Sequence[Step], point: Point) -> float:
        pairs = (
            zip(old.amounts, new.amounts, strict=True) for old, new in zip(before.steps, steps, strict=True)
        )
        moved = max(abs(old - new) for amounts in pairs for old, new in amounts) / self.tankful
        return max(moved, stride(before.market.network, before.point, point))
