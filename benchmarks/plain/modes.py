"""The mixed-integer model on SCIP: the method `milp` without its warm start and its own bounding."""

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.modes.problem import ModesProblem
from ullage.studies.modes.proof.prover import Prover


def solve(problem: ModesProblem, options: Options, run: Run) -> None:
    Prover(problem, run).branch(run)
