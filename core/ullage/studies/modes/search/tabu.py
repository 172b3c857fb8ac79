"""Drives the tabu kernel: one search after another, each with its restarts."""

import math

import numpy as np

from ullage.solving.kernels.arrays import Records, records
from ullage.solving.kernels.dice import new_dice
from ullage.solving.kernels.slices import Work
from ullage.solving.running.run import Run
from ullage.studies.modes.data import TabuOptions
from ullage.studies.modes.pricing.ledger import FORBIDDEN, new_ledger
from ullage.studies.modes.problem import ModesProblem
from ullage.studies.modes.problem.arrays import Arrays, Schedule
from ullage.studies.modes.search.neighbourhoods import NEIGHBOUR
from ullage.studies.modes.search.tabu_kernel import MEMORY, STATE, iterate

_LAST_RESTART = 5000  # evaluations before the end (section 5.2)
_PERIODS_BETWEEN_RETURNS = 500_000  # evaluations times periods


def search_repeatedly(problem: ModesProblem, options: TabuOptions, run: Run, thread: int) -> None:
    random = np.random.default_rng((run.seed, thread))
    work = Work(run, options.iterations or math.inf)
    for evaluations in work.slices(options.evaluations):
        _search(problem, options, run, random, evaluations)
        work.done += evaluations


def _search(
    problem: ModesProblem, options: TabuOptions, run: Run, random: np.random.Generator, evaluations: int
) -> None:
    arrays, dice = problem.lines.onto(problem.arrays), new_dice(random)
    best = np.array([problem.lines.mended(arrays.unchanged())] * 2)
    ledger = new_ledger(arrays, best[0], soft=True)
    states, memory = _first_state(arrays, options), records((arrays.modes, arrays.periods), MEMORY)
    neighbours = records((arrays.modes + 4 * arrays.units) * arrays.periods, NEIGHBOUR)
    state, offered_at = states[0], run.elapsed
    for restart in sorted(
        {evaluations // 2, max(evaluations - _LAST_RESTART, evaluations // 2), evaluations}
    ):
        while state["evaluations"] < restart and not run.over:
            until = min(restart, int(state["evaluations"]) + _PERIODS_BETWEEN_RETURNS // arrays.periods)
            iterate(ledger, states, memory, neighbours, dice, best, until)
            if run.elapsed > offered_at + 0.25:
                _offer(problem, run, state, best)
                offered_at = run.elapsed
        ledger.slots["trial"][:, :-1] = best[0]
        state["scanned"], state["chosen"] = state["neighbours"], -1
    _offer(problem, run, state, best)


def _first_state(arrays: Arrays, options: TabuOptions) -> Records:
    state = records(1, STATE)
    for feature in ("forced", "reduced", "locked", "dynamic_penalty", "varying_length", "penalty_gain"):
        state[feature] = getattr(options, feature)
    state["length"] = state["standard_length"] = (
        0.6 * (arrays.stores * arrays.modes * arrays.periods) ** (1 / 3) + 5
    )
    state["penalty"] = arrays.stock_penalty
    state["locked_unit"] = state["chosen"] = -1
    state["best_score"] = state["best_cost"] = FORBIDDEN
    return state


def _offer(problem: ModesProblem, run: Run, state: Records, best: Schedule) -> None:
    if state["best_cost"] < FORBIDDEN:
        if run.objective is None or state["best_cost"] < run.objective:
            run.offer(problem.plan(problem.lines.mended(best[1])))
    elif run.objective is None:
        run.offer(problem.plan(problem.lines.mended(best[0])))
