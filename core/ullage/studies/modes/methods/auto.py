"""Search on every core. One of them breaks off to bound the cost and, on a small plant, to prove it."""

from functools import partial

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.modes.problem import ModesProblem
from ullage.studies.modes.proof.prover import Prover
from ullage.studies.modes.search.annealing import Annealer
from ullage.studies.modes.search.breeding import Search

# Sizes of the mixed-integer model. It nearly always settles a tiny one at once, and hardly ever a large one.
_TINY, _LARGE = 600, 1800
_STALLED = 60  # steps without gain


def solve(problem: ModesProblem, options: Options, run: Run) -> None:
    """`iterations` counts moves, keeps the search to one thread and leaves out the mixed-integer model."""
    search = Search(problem, Prover(problem, run), run)
    run.say("Searching for better plans")
    if options.iterations:
        _search(search, search.annealer(run, 0, options.iterations))
        search.prover.relax(run)
        return
    others = (partial(_search, search, search.annealer(run, thread)) for thread in range(1, run.threads))
    run.in_parallel(partial(_search_and_prove, search, run), *others)


def _search(search: Search, annealer: Annealer) -> None:
    while not annealer.work.over:
        search.step(annealer)


def _search_and_prove(search: Search, run: Run) -> None:
    prover, annealer = search.prover, search.annealer(run, 0)
    search.step(annealer)
    prover.relax(run.part(0.25 * run.seconds_left))
    if prover.model_size <= _LARGE:
        while prover.model_size > _TINY and search.steps_without_gain < _STALLED and not run.over:
            search.step(annealer)
        if prover.branch(run.part(run.seconds_left * (1.0 if run.threads > 1 else 0.5))):
            prover.explain()
            run.cancel()
    _search(search, annealer)
