"""Lagrangian decomposition: the schedule sells crude to the plan (Mouret 2010, §6.3 to §6.6)."""

import math
from contextlib import suppress

from ullage.errors import UllageError
from ullage.slots import Representation
from ullage.solving.budget import OutOfTime
from ullage.solving.running.run import Run
from ullage.studies.crude.slots.search import fewest_slots
from ullage.studies.refinery.data import LagrangianOptions
from ullage.studies.refinery.decomposition.bounding import Totals
from ullage.studies.refinery.decomposition.in_turn import MOST_SLOTS, plan_alone, schedule_after
from ullage.studies.refinery.decomposition.trade import Trade
from ullage.studies.refinery.problem import Refinery
from ullage.studies.refinery.search.incumbent import Incumbent

_IDLE_COUNTS = 3
"""So many more slots without a better plan end the run."""


def solve(refinery: Refinery, options: LagrangianOptions, run: Run) -> None:
    incumbent = Incumbent(refinery, run)
    if not Totals(incumbent, run).relax(run):
        return
    run.say("Planning and then scheduling, for comparison")
    first = None
    if point := plan_alone(incumbent, run.part(run.seconds_left / 10)):
        with suppress(OutOfTime, UllageError):
            first = schedule_after(incumbent, point, run.part(run.seconds_left / 10), options.slots)
    # With fewer slots than that plan has, often no feeds can all be sold, and the prices never settle.
    first = first or fewest_slots(refinery.site, Representation.MOS)
    trade, idle = Trade(incumbent, options), 0
    for slots in [options.slots] if options.slots else range(first, MOST_SLOTS):
        before = incumbent.worth
        trade.settle(slots)
        idle = (
            idle + 1
            if incumbent.best and incumbent.worth - before <= options.tolerance * abs(before) < math.inf
            else 0
        )
        if idle >= _IDLE_COUNTS or trade.steps == options.iterations:
            return
