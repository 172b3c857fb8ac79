"""The default method: a network at once, a bound from balanced groups, annealing, and a try at a proof."""

from functools import partial

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.heat.portfolio import Team
from ullage.studies.heat.problem import fix_utilities
from ullage.studies.heat.search.loading import fill_from_the_top
from ullage.studies.heat.targets.intervals import Intervals


def solve(intervals: Intervals, options: Options, run: Run) -> None:
    if (matching := fix_utilities(intervals, run)) is None:
        return
    if heat := fill_from_the_top(matching.rest):
        run.offer(matching.plan_from_rest(heat))
    search = Team(matching, run, options.iterations)
    run.in_parallel(*(partial(search.work, thread) for thread in range(run.threads)))
    for explorer in search.explorers:
        search.offer(explorer.best)
