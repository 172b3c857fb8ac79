"""Proves the most throughput, then the fewest units, then the fewest floors climbed."""

from random import Random

from ullage.solving.running.run import Run
from ullage.studies.allocation.data import ProofOptions
from ullage.studies.allocation.levels.causes import design_or_cause
from ullage.studies.allocation.levels.prover import prove
from ullage.studies.allocation.levels.solver import LevelSolver
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import rank
from ullage.studies.allocation.shortlist import Shortlist


def solve(problem: AllocationProblem, options: ProofOptions, run: Run) -> None:
    with Shortlist(problem, run) as shortlist:
        design = design_or_cause(problem, run, Random(run.seed))
        shortlist.add(design, rank(problem, design))
        prove(
            problem,
            shortlist,
            LevelSolver(problem, shortlist, run, lambda: None),
            options,
            run,
            lambda _: None,
        )
