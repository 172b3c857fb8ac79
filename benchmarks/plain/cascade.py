"""The CP-SAT model of the method `exact`, without its greedy start and its turns at finding and proving."""

from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.cascade.exact import improve
from ullage.studies.cascade.problem import CascadeProblem


def solve(problem: CascadeProblem, options: Options, run: Run) -> None:
    run.bound(0.0)
    if improve(problem, run, run, run.threads) and not run.over:
        # Rounding left a gap. With a plan in hand the costs can be counted more finely.
        improve(problem, run, run, run.threads)
