"""The tabu search of Persson et al. (2004), repeated from the start for as long as there is time."""

from functools import partial

from ullage.solving.running.run import Run
from ullage.studies.modes.data import TabuOptions
from ullage.studies.modes.problem import ModesProblem
from ullage.studies.modes.proof.prover import Prover
from ullage.studies.modes.search.tabu import (
    search_repeatedly,
)


def solve(problem: ModesProblem, options: TabuOptions, run: Run) -> None:
    """`iterations` counts evaluations, as the paper does, and keeps the search to one thread."""
    prover = Prover(problem, run)
    run.offer(problem.plan(problem.lines.mended(problem.arrays.unchanged())))
    threads = 1 if options.iterations else run.threads
    run.in_parallel(*(partial(search_repeatedly, problem, options, run, thread) for thread in range(threads)))
    prover.explain()
