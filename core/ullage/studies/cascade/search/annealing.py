"""Simulated annealing on whole plans, for plants too large to sweep.

Every plan keeps the minimum run. Tanks may leave their limits, at a penalty that adapts.
"""

import math
from typing import NamedTuple

import numpy as np

from ullage.solving.kernels.arrays import Floats, Ints
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel
from ullage.solving.kernels.slices import cooling
from ullage.solving.running.run import Run
from ullage.studies.cascade.problem import (
    CEILING,
    DRAWN,
    FILLED,
    FLOOR,
    SHORTFALL,
    SPILL,
    Cascade,
    CascadeProblem,
)
from ullage.studies.cascade.search.moves import EXCHANGE, INSERT, SHIFT, change, mend
from ullage.studies.cascade.search.nodes import cutoff

_HOTTEST, _COLDEST = 0.12, 0.005
"""Temperatures, in the worth of a period."""
_SHARE_WITHIN_LIMITS = 0.15
_PERIODS_AT_ONCE = 400_000
_LEAST_BREACH = 0.5
_PRESENT, _TRIED = 0, 1
_COST, _BREACH = 0, 1
_UNIT = -1


class _Walk(NamedTuple):
    """The present plan and the one being tried. A plan's *parts* are its units and its tanks."""

    choices: Ints  # [present or tried, unit, period]
    parts: Floats  # [present or tried, unit or stage, the stream of a tank or _UNIT, cost or breach]
    touched: Ints  # [stage, stream]: whether the tank must be followed again


def anneal(problem: CascadeProblem, run: Run, moves: int, random: np.random.Generator) -> None:
    """Cool once, from the run's best plan or the user's if there is one, and offer each improvement."""
    units, streams, periods = problem.shape
    plan = run.best_plan or run.start_plan
    best = random.integers(streams, size=(units, periods)) if plan is None else problem.choices(plan)
    choices = np.array([best, best])
    steps = max(50, moves * periods // _PERIODS_AT_ONCE)
    penalty = worth = problem.period_value
    for heat in cooling(run, _HOTTEST, _COLDEST, steps):
        # Each step prices the plan afresh, so that rounding does not add up.
        walk = _Walk(
            choices, np.zeros((2, units + 1, streams + 1, 2)), np.ones((units + 1, streams), np.int64)
        )
        draws = random.random((max(1, moves // steps), 11))
        to_beat = cutoff(run.objective)
        improved, within_limits = _walk(problem.cascade, walk, draws, heat * worth, penalty, best, to_beat)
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
    units, periods = best.shape
    cost, breach = cascade.certain_cost, 0.0
    improved, within_limits = False, 0
    # Move -1 changes nothing, and prices the whole plan.
    for move in range(-1, len(draws)):
        first, last = (0, units - 1) if move < 0 else _make_move(cascade, walk.choices, draws[move])
        added_cost, added_breach = _price(cascade, walk, first, last, draws[move, 9] < 0.5)
        if breach + added_breach < _LEAST_BREACH / 2 and cost + added_cost < to_beat:
            improved, to_beat = True, (cost + added_cost) * (1 - 1e-9)
            for unit in range(units):
                for period in range(periods):
                    best[unit, period] = walk.choices[_TRIED, unit, period]
        accepted = move < 0 or added_cost + penalty * added_breach <= -temperature * math.log(
            1 - draws[move, 10]
        )
        if accepted:
            cost, breach = cost + added_cost, breach + added_breach
        _copy_units(walk, _TRIED if accepted else _PRESENT, first, last)
        within_limits += breach < _LEAST_BREACH / 2
    return improved, within_limits / (len(draws) + 1)


@inner_kernel
def _make_move(cascade: Cascade, choices: Ints, draws: Floats) -> tuple[int, int]:
    """Make the same change to one unit or to several neighbours, and return the first and the last."""
    units, periods, streams = choices.shape[1], choices.shape[2], cascade.rate.shape[1]
    one = int(draws[0] * units)
    other = int(draws[2] * units) if draws[1] < 0.3 else one
    kind = int(draws[3] * 8)
    kind = SHIFT if kind > EXCHANGE else kind
    here = int(draws[4] * periods)
    reach = 3 * cascade.min_run * streams * draws[5] + 1
    there = min(max(int(here + 0.5 + reach * (2 * draws[6] - 1)), 0), periods - 1)
    length = (
        cascade.min_run if kind == INSERT else 1 + int(draws[7] * draws[7] * draws[7] * (cascade.min_run + 1))
    )
    for unit in range(min(one, other), max(one, other) + 1):
        change(choices[_TRIED, unit], kind, here, there, length, int(draws[8] * streams))
    return min(one, other), max(one, other)


@inner_kernel
def _price(cascade: Cascade, walk: _Walk, first: int, last: int, lengthen: bool) -> tuple[float, float]:
    """Mend the changed units, follow the tanks that they touch, and return the added cost and breach."""
    choices, parts, touched = walk
    added_cost = added_breach = 0.0
    for unit in range(first, last + 1):
        changeovers, forbidden = mend(cascade, unit, choices[_TRIED, unit], lengthen)
        parts[_TRIED, unit, _UNIT, _COST] = changeovers * cascade.changeover_cost[unit]
        parts[_TRIED, unit, _UNIT, _BREACH] = forbidden
        for period in range(choices.shape[2]):
            was, now = choices[_PRESENT, unit, period], choices[_TRIED, unit, period]
            if was != now:
                touched[unit, was] = touched[unit, now] = touched[unit + 1, was] = touched[unit + 1, now] = 1
    for stage in range(first, last + 2):
        for stream in range(_UNIT, touched.shape[1]):
            if stream != _UNIT and touched[stage, stream]:
                touched[stage, stream] = 0
                cost, breach = _follow_tank(cascade, choices, stage, stream)
                parts[_TRIED, stage, stream, _COST], parts[_TRIED, stage, stream, _BREACH] = cost, breach
            added_cost += parts[_TRIED, stage, stream, _COST] - parts[_PRESENT, stage, stream, _COST]
            added_breach += parts[_TRIED, stage, stream, _BREACH] - parts[_PRESENT, stage, stream, _BREACH]
    return added_cost, added_breach


@inner_kernel
def _copy_units(walk: _Walk, source: int, first: int, last: int) -> None:
    for unit in range(first, last + 1):
        for period in range(walk.choices.shape[2]):
            walk.choices[1 - source, unit, period] = walk.choices[source, unit, period]
    for stage in range(first, last + 2):
        for stream in range(walk.parts.shape[2]):
            for measure in (_COST, _BREACH):
                walk.parts[1 - source, stage, stream, measure] = walk.parts[source, stage, stream, measure]


@inner_kernel
def _follow_tank(cascade: Cascade, choices: Ints, stage: int, stream: int) -> tuple[float, float]:
    """What is lost at a tank in the plan being tried, and its breach of the limits in periods of flow."""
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
        if cascade.has_closing:
            low = cascade.least_closing[stage - 1, stream, FILLED, drawn] - filled
            excess = max(0, low, cascade.least_closing[stage - 1, stream, DRAWN, filled] - drawn)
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
        if cascade.has_closing:
            covered = count * rate + lost
            beyond = max(
                0.0,
                cascade.closing[end, stream, FLOOR] - covered,
                covered - cascade.closing[end, stream, CEILING],
            )
            total, worst = total + beyond, max(worst, beyond)
        cost, total, worst = lost * cascade.price[stage, stream], total / rate, worst / rate
    return cost, _LEAST_BREACH + worst + 0.2 * total if worst > 0 else 0.0
