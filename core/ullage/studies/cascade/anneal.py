"""Simulated annealing on whole plans, for plants too large to sweep.

Every plan keeps the minimum run. Tanks may leave their limits, at a penalty that adapts.
"""

import math
from typing import NamedTuple

import numpy as np

from ullage.solving.kernels import inner_kernel, lean_kernel
from ullage.solving.run import Run
from ullage.studies.cascade.moves import EXCHANGE, INSERT, SHIFT, change, mend_short_runs
from ullage.studies.cascade.nodes import cutoff
from ullage.studies.cascade.problem import SHORTFALL, SPILL, Cascade, CascadeProblem, Floats, Ints

_HOTTEST, _COLDEST = 0.12, 0.005
"""Temperatures, in the worth of a period."""
_SHARE_WITHIN_LIMITS = 0.15
_PERIODS_AT_ONCE = 400_000
_PRESENT, _TRIED = 0, 1


class _Walk(NamedTuple):
    """The first axis tells the present plan from the one being tried."""

    choices: Ints  # [unit, period]
    changeovers: Ints  # [unit]
    cost: Floats  # [stage, stream]
    breach: Floats  # [stage, stream]
    touched: Ints  # [stage, stream] only: whether the tank must be followed again


def anneal(problem: CascadeProblem, run: Run, moves: int, random: np.random.Generator) -> None:
    """Cool once, from the run's best plan if it has one, and offer each improvement."""
    units, streams, periods = problem.shape
    plan = run.best_plan
    start = random.integers(streams, size=(units, periods)) if plan is None else problem.choices(plan)
    cost, breach = np.zeros((2, 2, units + 1, streams))
    walk = _Walk(
        np.array([start, start]),
        np.zeros((2, units), np.int64),
        cost,
        breach,
        np.zeros((units + 1, streams), np.int64),
    )
    best = start.copy()
    steps = max(50, moves * periods // _PERIODS_AT_ONCE)
    penalty = worth = problem.period_value
    for temperature in np.geomspace(_HOTTEST, _COLDEST, steps) * worth:
        run.check()
        for array, value in zip(walk[1:], (0, 0, 0, 1), strict=True):
            array.fill(value)
        draws = random.random((max(1, moves // steps), 11))
        improved, within_limits = _walk(
            problem.cascade, walk, draws, temperature, penalty, best, cutoff(run.objective)
        )
        if improved:
            run.offer(problem.plan(best))
        factor = 1.2 if within_limits < _SHARE_WITHIN_LIMITS else 1 / 1.2
        penalty = min(max(penalty * factor, 1e-3 * worth), 1e3 * worth)


@lean_kernel
def _walk(
    cascade: Cascade,
    walk: _Walk,
    draws: Floats,
    temperature: float,
    penalty: float,
    best: Ints,
    to_beat: float,
) -> tuple[bool, float]:
    """Try a move for each row of draws. Returns whether `best` is new, and the share within limits."""
    choices, changeovers = walk.choices, walk.changeovers
    units, periods, streams = choices.shape[1], choices.shape[2], walk.cost.shape[2]
    touched = walk.touched
    cost = breach = 0.0
    improved, within_limits = False, 0
    # Move -1 changes nothing and prices everything afresh, so that rounding does not add up.
    for move in range(-1, len(draws)):
        first = last = int(draws[move, 0] * units)
        if draws[move, 1] < 0.3:
            other = int(draws[move, 2] * units)
            first, last = min(first, other), max(first, other)
        if move < 0:
            first, last = 0, units - 1
        kind = int(draws[move, 3] * 8)
        kind = SHIFT if kind > EXCHANGE else kind
        here = int(draws[move, 4] * periods)
        reach = 3 * cascade.min_run * streams * draws[move, 5] + 1
        there = min(max(int(here + 0.5 + reach * (2 * draws[move, 6] - 1)), 0), periods - 1)
        length = cascade.min_run if kind == INSERT else 1 + int(draws[move, 7] ** 3 * (cascade.min_run + 1))
        new_cost, new_breach = cost, breach
        for unit in range(first, last + 1):
            row = choices[_TRIED, unit]
            if move >= 0:
                change(row, kind, here, there, length, int(draws[move, 8] * streams))
            changeovers[_TRIED, unit] = mend_short_runs(
                row, cascade.running[unit], cascade.min_run, draws[move, 9] < 0.5
            )
            new_cost += (changeovers[_TRIED, unit] - changeovers[_PRESENT, unit]) * cascade.changeover_cost[
                unit
            ]
            for period in range(periods):
                was, now = choices[_PRESENT, unit, period], row[period]
                if was != now:
                    touched[unit, was] = touched[unit, now] = touched[unit + 1, was] = touched[
                        unit + 1, now
                    ] = True
        for stage in range(first, last + 2):
            for stream in range(streams):
                if touched[stage, stream]:
                    tank_cost, tank_breach = _follow_tank(cascade, choices, stage, stream)
                    walk.cost[_TRIED, stage, stream], walk.breach[_TRIED, stage, stream] = (
                        tank_cost,
                        tank_breach,
                    )
                    new_cost += tank_cost - walk.cost[_PRESENT, stage, stream]
                    new_breach += tank_breach - walk.breach[_PRESENT, stage, stream]
                    touched[stage, stream] = False
        if new_breach < 0.25 and new_cost < to_beat:
            improved, to_beat = True, new_cost * (1 - 1e-9)
            for unit in range(units):
                for period in range(periods):
                    best[unit, period] = choices[_TRIED, unit, period]
        worsening = new_cost - cost + penalty * (new_breach - breach)
        accepted = move < 0 or worsening <= -temperature * math.log(1 - draws[move, 10])
        if accepted:
            cost, breach = new_cost, new_breach
        _copy_units(walk, _TRIED if accepted else _PRESENT, first, last)
        within_limits += breach < 0.25
    return improved, within_limits / (len(draws) + 1)


@inner_kernel
def _copy_units(walk: _Walk, source: int, first: int, last: int) -> None:
    for unit in range(first, last + 1):
        walk.changeovers[1 - source, unit] = walk.changeovers[source, unit]
        for period in range(walk.choices.shape[2]):
            walk.choices[1 - source, unit, period] = walk.choices[source, unit, period]
    for stage in range(first, last + 2):
        for stream in range(walk.cost.shape[2]):
            walk.cost[1 - source, stage, stream] = walk.cost[source, stage, stream]
            walk.breach[1 - source, stage, stream] = walk.breach[source, stage, stream]


@inner_kernel
def _follow_tank(cascade: Cascade, choices: Ints, stage: int, stream: int) -> tuple[float, float]:
    """What is lost at a tank in the plan being tried, and its breach: 0, or above 0.5 by periods of flow."""
    units, periods = choices.shape[1], choices.shape[2]
    cost = total = worst = 0.0
    if 0 < stage < units:
        filled = drawn = 0
        for period in range(periods):
            filled += choices[_TRIED, stage - 1, period] == stream
            drawn += choices[_TRIED, stage, period] == stream
            dry = drawn - cascade.most_drawn[stage - 1, stream, filled]
            excess = max(0, dry, filled - cascade.most_filled[stage - 1, stream, drawn])
            total, worst = total + excess, max(worst, excess)
    else:
        end, unit = (SPILL, 0) if stage == 0 else (SHORTFALL, units - 1)
        rate, count = cascade.rate[stage, stream], 0
        lost = max(0.0, cascade.due[stage, stream, 0])
        for period in range(periods):
            count += choices[_TRIED, unit, period] == stream
            beyond = max(0.0, count * rate + lost - cascade.limit[end, stream, period + 1])
            total, worst = total + beyond, max(worst, beyond)
            lost = max(lost, cascade.due[stage, stream, period + 1] - count * rate)
        cost, total, worst = lost * cascade.price[stage, stream], total / rate, worst / rate
    return cost, 0.5 + worst + 0.2 * total if worst > 0 else 0.0
