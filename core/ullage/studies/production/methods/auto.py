"""A dispatcher for a plan at once, a search and windows for better ones, and exact models for bounds and proofs."""

from contextlib import suppress

from ullage.solving.budget import OutOfTime
from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.production.portfolio import improve
from ullage.studies.production.problem import ProductionProblem
from ullage.studies.production.search.incumbent import Incumbent
from ullage.studies.production.search.repair import mends_start_plan


def solve(problem: ProductionProblem, options: Options, run: Run) -> None:
    incumbent = Incumbent(problem, run, assuming=False)
    if run.few_changes and mends_start_plan(incumbent):
        return
    with suppress(OutOfTime):
        improve(incumbent, options.iterations, run)
    if run.best is None:
        incumbent.offer([])
    incumbent.tidy(quickly=options.iterations is None)
