"""Branch and bound on the transshipment model, from a greedy first network."""

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.heat.problem import fix_utilities
from ullage.studies.heat.search.loading import fill_from_the_top
from ullage.studies.heat.targets.intervals import Intervals
from ullage.studies.heat.transshipment import solve_exactly


def solve(intervals: Intervals, options: Options, run: Run) -> None:
    if (matching := fix_utilities(intervals, run)) is None:
        return
    if heat := fill_from_the_top(matching.rest):
        run.offer(matching.plan_from_rest(heat))
    solve_exactly(matching, run, run, 0, options.iterations)
