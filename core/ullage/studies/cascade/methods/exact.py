"""The whole study as one CP-SAT model."""

import math
from itertools import count

from ullage.errors import UllageError
from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.cascade.constraints.search import improve
from ullage.studies.cascade.problem import LARGEST_MODEL, CascadeProblem
from ullage.studies.cascade.search.greedy import offer_first_plan


def solve(problem: CascadeProblem, options: Options, run: Run) -> None:
    if math.prod(problem.shape) > LARGEST_MODEL:
        raise UllageError("The study is too large for the method exact. Use auto, or shorten the horizon.")
    run.bound(0.0)
    offer_first_plan(problem, run)
    if options.iterations:
        improve(problem, run, run, 1, finding=True, max_number_of_conflicts=options.iterations)
        return
    # A proof is quick only with a tight value to beat, so finding and proving take turns, ever longer.
    for turn in count():
        before, effort = run.objective, 2.0 ** (turn // 2)
        finished = improve(
            problem, run, run, run.threads, finding=turn % 2 == 0, max_deterministic_time=effort
        )
        # If rounding leaves a gap, a better plan allows another turn with finer ticks.
        if run.over or (finished and run.objective == before):
            return
