"""The crude study's annealing over sequences, with each one valued by the plan that it allows."""

import math
from collections.abc import Callable, Sequence
from random import Random

from ullage.solving.running.trust_region import NonMonotone
from ullage.studies.crude.problem.site import Step
from ullage.studies.crude.search.annealing import Annealing
from ullage.studies.crude.search.appraisal import Schedule
from ullage.studies.crude.search.linearised import Leeway
from ullage.studies.planning.search.point import guess
from ullage.studies.refinery.search.joint import Joint, JointSolver

_ROUNDS = 6


class JointAnnealing(Annealing):
    def __init__(
        self, solver: JointSolver, draw: Random, offer: Callable[[Joint], bool], to_beat: float
    ) -> None:
        """`offer` says whether the replay accepted the plan."""
        super().__init__(solver.stage, draw, solver.budget)
        self._solver, self._offer, self._to_beat = solver, offer, to_beat
        self._parent: Joint | None = None

    def _neighbour(self, schedule: Schedule, wanted: float) -> Schedule | None:
        assert isinstance(schedule, Joint)
        self._parent = schedule
        return super()._neighbour(schedule, wanted)

    def _settle(self, steps: Sequence[Step], wanted: float) -> Joint | None:
        solver, parent = self._solver, self._parent
        market = solver.markets.for_steps(steps)[0]
        inherits = parent and parent.market is market and self.draw.random() < 0.9
        point = parent.point if parent and inherits else guess(market.network, solver.markets.draw)
        # The plan is too rough for a verdict until it has been through a round or two.
        region = NonMonotone[Joint](
            math.inf, self.penalty, 3e-4, wanted, _ROUNDS + 3 * (not inherits), rough=True
        )
        leeway = Leeway(haste=self.draw.choice((1.0, 1.0, -1.0)))
        return solver.descend(solver.appraise(steps, market, point), region, leeway)

    def _record(self, schedule: Schedule) -> Schedule:
        assert isinstance(schedule, Joint)
        to_beat = self._to_beat + 1e-5 * self._tankful_worth
        if schedule.merit(self.penalty) <= to_beat or schedule.breach > 0.005 * self._tankful_worth:
            return schedule
        exact = self._solver.refine(schedule)
        if exact.sound and exact.worth > to_beat and self._offer(exact):
            self.best, self._to_beat = exact, exact.worth
        elif not exact.sound or exact.worth < schedule.merit(self.penalty) - 1e-3 * self._tankful_worth:
            self.penalty = min(1.2 * self.penalty, 1e3)
        return max(schedule, exact, key=lambda option: option.merit(self.penalty))
