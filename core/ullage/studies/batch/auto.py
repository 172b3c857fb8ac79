"""Dispatching rules for a plan at once, annealing for better ones, and CP-SAT for bounds and proofs."""

from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.batch.findings import Findings
from ullage.studies.batch.problem import BatchProblem


def solve(problem: BatchProblem, options: Options, run: Run) -> None:
    findings = Findings(problem, run)
    queue, timetable = findings.dispatch()
    # The compiler and CP-SAT take a second to load, which the first plan need not wait for.
    from ullage.studies.batch.improving import improve

    improve(findings, queue, timetable, options.iterations, run)
