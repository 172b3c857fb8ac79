"""The interval model on CP-SAT: the method `cp` without its start from the dispatching rules."""

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.batch.constraints.model import ShopModel
from ullage.studies.batch.constraints.search import search
from ullage.studies.batch.problem import BatchProblem
from ullage.studies.batch.search.incumbent import Incumbent


def solve(problem: BatchProblem, options: Options, run: Run) -> None:
    incumbent = Incumbent(problem, run)
    search(ShopModel(incumbent.shop, run), incumbent, run, run.seed, run.threads)
