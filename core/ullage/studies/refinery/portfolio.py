"""Shares the cores between annealing, the bound and the comparisons."""

import math
from random import Random

from ullage.solving.budget import Budget
from ullage.studies.crude.search.resuming import steps_of
from ullage.studies.refinery.data import RefineryPlan
from ullage.studies.refinery.search.annealing import JointAnnealing
from ullage.studies.refinery.search.incumbent import Incumbent
from ullage.studies.refinery.search.joint import Joint

_HEATS = (0.005, 0.02, 0.05)
_PATIENCE = 60
"""Descents without gain that end the search."""


class Team:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._idle = incumbent, 0

    def resume(self, earlier: RefineryPlan, budget: Budget) -> None:
        """Keep an earlier plan if it still holds, and mend it if not."""
        incumbent, refinery = self._incumbent, self._incumbent.refinery
        plan = earlier.plan.but(network=refinery.network.yields.network, marginals=(), worths=())
        incumbent.run.offer(RefineryPlan(schedule=earlier.schedule, plan=plan))
        annealing = JointAnnealing(
            incumbent.solver(budget), Random(incumbent.run.seed), incumbent.offer, -math.inf
        )
        if start := annealing.start(steps_of(refinery.site, earlier.schedule), tries=1):
            annealing.improve(start, 30, 0.0)

    def search(self, stream: int, budget: Budget, descents: float = math.inf) -> None:
        """Anneal from a new sketch and from the best so far, by turns."""
        incumbent, site = self._incumbent, self._incumbent.refinery.site
        draw, solver = Random(f"{incumbent.run.seed} {stream}"), incumbent.solver(budget, stream)
        moves = round(12 * site.typical_steps)
        done = 0
        while not budget.over and done < descents and self._idle < _PATIENCE:
            best, before = incumbent.best, incumbent.worth
            annealing = JointAnnealing(solver, draw, incumbent.offer, before)
            start = solver.adopt(best) if best and done % 2 else annealing.start()
            if start:
                leader = annealing.improve(start, moves, draw.choice(_HEATS))
                if incumbent.best is None and isinstance(leader, Joint):
                    # A fault may be worth more than its penalty, and refining raises the penalty until it is not.
                    leader = solver.refine(leader)
                    incumbent.offer(leader)
                    incumbent.near_miss(leader)
            done += 1
            gained = incumbent.best is None or incumbent.worth - before > 1e-5 * abs(incumbent.worth)
            self._idle = 0 if gained else self._idle + 1
            if annealing.best:
                incumbent.note_iteration(None)
