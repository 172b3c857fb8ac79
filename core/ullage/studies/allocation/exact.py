"""Proves the most throughput, then the fewest units, then the fewest floors climbed."""

from collections.abc import Callable
from random import Random

from ullage.solving.run import Run
from ullage.studies.allocation.causes import design_or_cause
from ullage.studies.allocation.data import ProofOptions
from ullage.studies.allocation.design import rank
from ullage.studies.allocation.level_solver import LevelSolver
from ullage.studies.allocation.levels import Level
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.prover import Prover
from ullage.studies.allocation.shortlist import LENGTH, Shortlist

_LEAST_RANKING_SECONDS = 5.0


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


def prove(
    problem: AllocationProblem,
    shortlist: Shortlist,
    solver: LevelSolver,
    options: ProofOptions,
    run: Run,
    on_stall: Callable[[list[Level]], None],
) -> None:
    prover = Prover(problem, shortlist, solver)
    run.say("Looking for more throughput")
    prover.prove_throughput(run.bound, on_stall)
    run.say("The throughput is the best possible. Looking for fewer units and floors")
    prover.prove_places(1)
    run.say("The best design is proven. Ranking the alternatives")
    seconds = options.ranking_seconds
    solver.budget = run.part(max(run.elapsed, _LEAST_RANKING_SECONDS) if seconds is None else seconds)
    try:
        prover.prove_leaner()
        shortlist.leaner_proven = True
        prover.prove_places(LENGTH)
        shortlist.runners_up_proven = True
    finally:
        # Claiming the proof ends the run, so it comes last. It holds however the ranking ended.
        shortlist.publish()
        run.prove_optimal()
