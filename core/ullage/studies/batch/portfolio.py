"""Shares the cores between annealing, which finds plans, and CP-SAT, which tries to prove them best."""

import math
from functools import partial

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Ints
from ullage.solving.kernels.slices import Work
from ullage.solving.running.run import Run
from ullage.studies.batch.constraints.model import ShopModel, successions
from ullage.studies.batch.constraints.search import search
from ullage.studies.batch.problem.shop import Timetable
from ullage.studies.batch.search.annealing import Annealer
from ullage.studies.batch.search.incumbent import Incumbent

# Beyond these CP-SAT adds nothing to the simple bounds, and its core is better spent on annealing.
_MOST_STEPS_TO_PROVE = 300
_MOST_SUCCESSIONS_TO_PROVE = 20_000
_FIRST_TURN = 0.1
_MOVES_PER_STEP_FOR_ADVICE = 2000
_REPLAY_SECONDS_PER_STEP = 2e-4
"""A step's share of the pause between two offers, about ten times what its replay takes."""


def improve(
    incumbent: Incumbent, queue: Ints, timetable: Timetable, iterations: int | None, run: Run
) -> None:
    """With an iteration budget one line of annealing runs alone, so that nothing depends on timing."""
    shop = incumbent.shop

    def annealer(number: int) -> Annealer:
        return Annealer(shop, queue, timetable, (run.seed, number))

    if iterations is not None:
        _anneal(annealer(0), incumbent, run, iterations)
        return
    provable = len(shop.tied) <= _MOST_STEPS_TO_PROVE and successions(shop) <= _MOST_SUCCESSIONS_TO_PROVE
    if provable and run.threads == 1:
        _take_turns(annealer(0), incumbent, run)
        return
    provers = run.threads // 2 if provable else 0
    jobs = [partial(_anneal, annealer(number), incumbent, run) for number in range(run.threads - provers)]
    run.in_parallel(
        *jobs, *([partial(_prove, annealer(run.threads), incumbent, run, provers)] if provers else [])
    )


def _anneal(annealer: Annealer, incumbent: Incumbent, budget: Budget, moves: float = math.inf) -> None:
    pause, work = budget.part(0), Work(budget, moves)
    while not work.over:
        work.done += annealer.advance()
        if pause.over and annealer.merit < incumbent.merit:
            incumbent.offer(annealer.best)
            pause = budget.part(_REPLAY_SECONDS_PER_STEP * len(incumbent.shop.tied))
    incumbent.offer(annealer.best)


def _take_turns(annealer: Annealer, incumbent: Incumbent, run: Run) -> None:
    model, turn = ShopModel(incumbent.shop, run), _FIRST_TURN
    while not run.over:
        _anneal(annealer, incumbent, run.part(turn))
        if _try_to_beat(model, annealer, incumbent, run, turn, 1):
            _anneal(annealer, incumbent, run)
        turn *= 2


def _prove(annealer: Annealer, incumbent: Incumbent, run: Run, workers: int) -> None:
    """Each turn forgets what the last has learnt, but has a better plan to beat."""
    model, turn = ShopModel(incumbent.shop, run), _FIRST_TURN
    while not run.over and not _try_to_beat(model, annealer, incumbent, run, turn, workers):
        turn *= 5


def _try_to_beat(
    model: ShopModel, annealer: Annealer, incumbent: Incumbent, run: Run, seconds: float, workers: int
) -> bool:
    """Returns whether CP-SAT has no more to say."""
    if incumbent.cost is not None:
        model.seek_below(incumbent.cost)
    solved = search(model, incumbent, run.part(seconds), run.seed, workers)
    if incumbent.impossible:
        _anneal(annealer, incumbent, run, _MOVES_PER_STEP_FOR_ADVICE * len(incumbent.shop.tied))
        run.cancel()
    elif solved and incumbent.within_rounding_of_bound:
        run.cancel()  # with rounded data this can be a hair short of a proof, which more time will not give
    return solved
