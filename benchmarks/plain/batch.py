"""The interval model on CP-SAT: the method `cp` without its start from the dispatching rules."""

from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.batch.cp import search
from ullage.studies.batch.cp_model import ShopModel
from ullage.studies.batch.incumbent import Incumbent
from ullage.studies.batch.problem import BatchProblem


def solve(problem: BatchProblem, options: Options, run: Run) -> None:
    incumbent = Incumbent(problem, run)
    search(ShopModel(incumbent.shop, run), incumbent, run, run.seed, run.threads)
