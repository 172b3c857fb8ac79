"""The transshipment model on SCIP: the method `milp` without its greedy first network."""

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.heat.problem import fix_utilities
from ullage.studies.heat.targets.intervals import Intervals
from ullage.studies.heat.transshipment import solve_exactly


def solve(intervals: Intervals, options: Options, run: Run) -> None:
    if matching := fix_utilities(intervals, run):
        solve_exactly(matching, run, run, bound=0)
