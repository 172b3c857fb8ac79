"""Plan first and schedule after, as refineries do today (Mouret 2010, §6.7)."""

from ullage.solving.running.run import Run
from ullage.studies.refinery.data import SlotCount
from ullage.studies.refinery.decomposition.bounding import Totals
from ullage.studies.refinery.decomposition.in_turn import plan_alone, schedule_after
from ullage.studies.refinery.problem import Refinery
from ullage.studies.refinery.search.incumbent import Incumbent


def solve(refinery: Refinery, options: SlotCount, run: Run) -> None:
    incumbent = Incumbent(refinery, run)
    if Totals(incumbent, run).relax(run) and (point := plan_alone(incumbent, run.part(run.seconds_left / 3))):
        schedule_after(incumbent, point, run, options.slots, offering=True)
