"""The transshipment model on SCIP: the method `milp` without its greedy first network."""

from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.heat.intervals import Intervals
from ullage.studies.heat.milp import solve_exactly
from ullage.studies.heat.problem import fix_utilities


def solve(intervals: Intervals, options: Options, run: Run) -> None:
    if matching := fix_utilities(intervals, run):
        solve_exactly(matching, run, run, bound=0)
