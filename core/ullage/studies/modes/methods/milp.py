"""Branch and bound on the mixed-integer model."""

from ullage.errors import UllageError
from ullage.solving.running.run import Run
from ullage.studies.modes.data import MilpOptions
from ullage.studies.modes.problem import ModesProblem
from ullage.studies.modes.proof.prover import Prover
from ullage.studies.modes.search.breeding import Search

_LARGEST_MODEL = 150_000  # which takes about a gigabyte
_WARM_START_MOVES = 30_000  # for each unit and period


def solve(problem: ModesProblem, options: MilpOptions, run: Run) -> None:
    prover, arrays = Prover(problem, run), problem.arrays
    if prover.model_size > _LARGEST_MODEL:
        raise UllageError(
            f"{arrays.periods:,} periods of {arrays.modes:,} modes are too many for the method milp. "
            "Use auto, or shorten the horizon."
        )
    if options.warm_start:
        run.say("Searching for a first plan")
        search = Search(problem, prover, run)
        moves = options.iterations or _WARM_START_MOVES * arrays.units * arrays.periods
        annealer = search.annealer(run.part(0.2 * run.seconds_left), 0, moves)
        while not annealer.work.over:
            search.step(annealer)
    # On a large plant the engine would still be on its first bound when the time is up.
    prover.relax(run.part(0.2 * run.seconds_left))
    run.say("Looking for a proof")
    prover.branch(run)
    prover.explain()
