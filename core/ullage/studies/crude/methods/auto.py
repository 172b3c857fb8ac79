"""The default: a search over sequences, helped on small farms by the slot model, which also bounds them."""

from functools import partial

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.crude.portfolio import PATIENCE_WITH_A_BOUND, Team
from ullage.studies.crude.problem.site import Site
from ullage.studies.crude.problem.superstructure import count_operations
from ullage.studies.crude.relaxation import bound_any_schedule
from ullage.studies.crude.search.annealing import MOST_SEARCHES
from ullage.studies.crude.search.incumbent import Incumbent
from ullage.studies.crude.slots.search import beyond_slots

_MOST_OPERATIONS = 45


def solve(site: Site, options: Options, run: Run) -> None:
    incumbent = Incumbent(site, run)
    if not bound_any_schedule(incumbent):
        return
    run.say("Searching for better sequences")
    team = Team(incumbent)
    small = count_operations(site) <= _MOST_OPERATIONS and not team.long and not beyond_slots(site)
    if run.start_plan is not None:
        team.resume(run.start_plan, run)
    if options.iterations:
        team.search(0, run, options.iterations)
    elif run.threads > 1:
        searches = [partial(team.search, n, run) for n in range(min(run.threads - small, MOST_SEARCHES))]
        run.in_parallel(*searches, *([partial(team.bound_then_search, run)] if small else []))
    else:
        if small:
            team.search(-1, run.part(run.seconds_left / 3), PATIENCE_WITH_A_BOUND)
            team.use_slots(run.part(run.seconds_left / 2))
        team.search(0, run)
