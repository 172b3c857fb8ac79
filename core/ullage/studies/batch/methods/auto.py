"""Dispatching rules for a plan at once, annealing for better ones, and CP-SAT for bounds and proofs."""

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.batch.problem import BatchProblem
from ullage.studies.batch.search.incumbent import Incumbent


def solve(problem: BatchProblem, options: Options, run: Run) -> None:
    incumbent = Incumbent(problem, run)
    queue, timetable = incumbent.dispatch()
    # The compiler and CP-SAT take a second to load, which the first plan need not wait for.
    from ullage.studies.batch.portfolio import improve

    improve(incumbent, queue, timetable, options.iterations, run)
