"""The default: anneal over sequences, each solved with its plan, beside the bound and the comparisons."""

import math
from contextlib import suppress
from functools import partial
from random import Random

from ullage.errors import UllageError
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.crude.resuming import steps_of
from ullage.studies.crude.search.annealing import MOST_SEARCHES
from ullage.studies.refinery.bounding import Totals
from ullage.studies.refinery.data import RefineryPlan
from ullage.studies.refinery.incumbent import Incumbent
from ullage.studies.refinery.joint import Joint
from ullage.studies.refinery.problem import Refinery
from ullage.studies.refinery.search import JointAnnealing
from ullage.studies.refinery.sequential import plan_alone, schedule_after

_HEATS = (0.005, 0.02, 0.05)
_PATIENCE = 60
"""Descents without gain that end the search."""


def solve(refinery: Refinery, options: Options, run: Run) -> None:
    incumbent = Incumbent(refinery, run)
    totals = Totals(incumbent, run)
    if not totals.relax(run.part(run.seconds_left / 3)):
        return
    run.say("Searching for better sequences")
    team = _Team(incumbent)
    if run.start_plan is not None:
        team.resume(run.start_plan, run)
    if options.iterations:
        plan_alone(incumbent, run)
        team.search(0, run, options.iterations)
        return

    def assist() -> None:
        share = run.seconds_left * (0.25 if run.threads > 1 else 0.15)
        if run.threads == 1:
            team.search(1, run.part(share), 2)
        if point := plan_alone(incumbent, run.part(share / 2)):
            with suppress(OutOfTime, UllageError):
                schedule_after(incumbent, point, run.part(share), offering=True)
        run.say("Searching for better sequences")
        with suppress(OutOfTime):
            totals.tighten(run.part(run.seconds_left * (0.7 if run.threads > 1 else 0.25)))
        team.search(0, run)

    others = range(1, min(run.threads, MOST_SEARCHES))
    run.in_parallel(assist, *(partial(team.search, stream, run) for stream in others))


class _Team:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._idle = incumbent, 0

    def resume(self, earlier: RefineryPlan, budget: Budget) -> None:
        """Keep an earlier plan if it still holds, and mend it if not."""
        incumbent, refinery = self._incumbent, self._incumbent.refinery
        plan = earlier.plan.but(network=refinery.network.yields.network, marginals=())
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
