"""The state-task network on SCIP: the method `milp`, which has no start and no search of ours."""

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.production.data import MilpOptions
from ullage.studies.production.methods import milp
from ullage.studies.production.problem import ProductionProblem


def solve(problem: ProductionProblem, options: Options, run: Run) -> None:
    milp.solve(problem, MilpOptions(), run)
