"""The default: anneal over sequences, each solved with its plan, beside the bound and the comparisons."""

from contextlib import suppress
from functools import partial

from ullage.errors import UllageError
from ullage.solving.budget import OutOfTime
from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.crude.search.annealing import MOST_SEARCHES
from ullage.studies.refinery.decomposition.bounding import Totals
from ullage.studies.refinery.decomposition.in_turn import plan_alone, schedule_after
from ullage.studies.refinery.portfolio import Team
from ullage.studies.refinery.problem import Refinery
from ullage.studies.refinery.search.incumbent import Incumbent


def solve(refinery: Refinery, options: Options, run: Run) -> None:
    incumbent = Incumbent(refinery, run)
    totals = Totals(incumbent, run)
    if not totals.relax(run.part(run.seconds_left / 3)):
        return
    run.say("Searching for better sequences")
    team = Team(incumbent)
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
