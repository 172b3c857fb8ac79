"""Successive linear programming to a local optimum, with a growing penalty and a shrinking trust region.

Every step is taken, good or not: the long early ones are what finds a better use of the pools.
"""

import math
from typing import NamedTuple

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Flags, Floats, Records, records
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel
from ullage.studies.planning.search.pooling.recursion import (
    Blending,
    Program,
    advance,
    new_program,
    solve_near,
)
from ullage.studies.planning.search.pooling.simplex import CUT_OFF, FAILED, OPTIMAL, UNFINISHED, objective
from ullage.studies.planning.search.pooling.standard import Pooling

_STIFFEST = 300.0
_DUE = 10.0
"""How much dearer it is to miss a least amount than a specification."""
_NEAR = 0.1
"""Below this radius the descent only settles, so it goes faster."""
_HOPE = 0.3
"""What later steps may yet gain, for each unit of radius."""
_MOST_STEPS = 150
_MOST_SETBACKS = 10
_WORK_AT_ONCE = 2000
"""In pivots."""


class Pace(NamedTuple):
    """With no radius, a descent is only its first step."""

    radius: float
    shrinking: float
    penalty: float
    stiffening: float
    damping: float
    """Of the reach of a column that turns back."""
    breach: float
    """The descent may end once it breaks the specifications by no more than this,"""
    progress: float
    """and a step gains no more than this."""


class Start(NamedTuple):
    """The first step has no trust region."""

    plan: Blending
    is_open: Flags
    """The columns that may be used at all."""
    is_barred: Flags
    """Those that may not be used in the first steps,"""
    bonus: Floats
    """and what each gains in them beyond its due."""
    first_steps: int


class _Trust(NamedTuple):
    state: Records
    reach: Floats
    """Of each column, as a part of the radius."""
    heading: Floats


class Descent:
    """For one thread."""

    def __init__(self, pooling: Pooling, budget: Budget, draw: np.random.Generator) -> None:
        self._budget, self._program = budget, new_program(pooling)
        self.work = 0
        """In pivots."""
        # Many paths gain the same, and the simplex would stall among them.
        self._pooling = pooling._replace(gain=pooling.gain + 1e-6 * draw.random(len(pooling.gain)))

    def descend(self, start: Start, pace: Pace, wanted: float = -math.inf) -> float:
        """Move the start's plan, and return its merit. Minus infinity if it gives up on reaching `wanted`."""
        size = len(self._pooling.gain)
        fields = [("radius", "f8"), ("penalty", "f8"), ("last", "f8"), ("steps", "i8"), ("setbacks", "i8")]
        trust = _Trust(records(1, [*fields, ("closing", "?")]), np.ones(size), np.zeros(size))
        trust.state[0] = (pace.radius, pace.penalty, -math.inf, 0, 0, False)
        status = UNFINISHED
        while status == UNFINISHED and not self._budget.over:
            status = _descend(self._pooling, self._program, start, pace, trust, wanted)
            self.work += int(self._program.simplex.tally[0]["pivots"])
        if status != OPTIMAL:
            return -math.inf
        amounts = start.plan.amounts
        return float(self._pooling.gain @ amounts[:size] - _STIFFEST * amounts[size:].sum())


@inner_kernel
def _set_program(pooling: Pooling, program: Program, start: Start, trust: _Trust) -> None:
    lp, state, columns = program.simplex, trust.state[0], len(pooling.gain)
    early = state.steps < start.first_steps
    for column in range(columns):
        amount, ceiling = start.plan.amounts[column], pooling.ceiling[column]
        reach = state.radius * trust.reach[column] * max(amount, min(ceiling, 1.0))
        if early and state.steps == 0:
            reach = np.inf
        shut = not start.is_open[column] or (early and start.is_barred[column])
        lp.high[column] = 0.0 if shut else min(amount + reach, ceiling)
        lp.low[column] = 0.0 if state.closing else min(max(amount - reach, 0.0), lp.high[column])
        lp.gain[column] = pooling.gain[column] + early * start.bonus[column]
    for column in range(columns, len(lp.gain)):
        lp.gain[column], lp.high[column] = -state.penalty, start.plan.amounts[column] + 10.0
    for rule in range(len(pooling.linear.starts) - 1):
        if pooling.low[rule] > 0:
            column = columns + pooling.slack[rule]
            lp.gain[column], lp.high[column] = -_DUE * state.penalty, pooling.low[rule] + 1.0


@inner_kernel
def _close_stubborn_product(pooling: Pooling, program: Program, start: Start, tolerance: float) -> bool:
    """Where specifications leave a sliver no penalty is high enough, and it is quicker to give the product up."""
    values, inlets = program.simplex.value, pooling.inlets
    stubborn, furthest = 0, 0.0
    for node in range(len(pooling.is_due)):
        slack = values[len(pooling.gain) + node]
        if slack > tolerance and not pooling.is_due[node]:
            received = 1e-3
            for at in range(inlets.starts[node], inlets.starts[node + 1]):
                received += values[inlets.columns[at]]
            if slack > furthest * received:
                stubborn, furthest = node, slack / received
    if furthest > 0:
        for at in range(inlets.starts[stubborn], inlets.starts[stubborn + 1]):
            start.is_open[inlets.columns[at]] = False
    return furthest > 0


@inner_kernel
def _damp(program: Program, plan: Blending, trust: _Trust, damping: float) -> None:
    for column in range(len(trust.reach)):
        step = program.simplex.value[column] - plan.amounts[column]
        turned = abs(step) > 1e-9 and step * trust.heading[column] < 0
        trust.reach[column] = min(trust.reach[column] * (damping if turned else 1.1), 1.0)
        if abs(step) > 1e-9:
            trust.heading[column] = step


@lean_kernel
def _descend(
    pooling: Pooling, program: Program, start: Start, pace: Pace, trust: _Trust, wanted: float
) -> int:
    lp, plan, state, columns = program.simplex, start.plan, trust.state[0], len(pooling.gain)
    lp.tally[0].pivots = 0
    while lp.tally[0].pivots < _WORK_AT_ONCE:
        early = state.steps < start.first_steps
        _set_program(pooling, program, start, trust)
        status = solve_near(
            pooling, plan, program, -np.inf if early else wanted - _HOPE * min(state.radius, 1.0)
        )
        lp.tally[0].pivots += lp.tally[0].tight
        if status == CUT_OFF:
            return CUT_OFF
        if status != OPTIMAL:
            state.setbacks += 1
            if state.setbacks > _MOST_SETBACKS:
                return FAILED
            if status == FAILED:
                state.closing = True
                for rule in range(len(plan.is_tight)):
                    plan.is_tight[rule] = False
            continue
        if not early:
            _damp(program, plan, trust, pace.damping)
        advance(pooling, plan, program)
        state.steps += 1
        if state.steps == _MOST_STEPS or pace.radius == 0:
            return OPTIMAL
        state.closing = state.penalty >= _STIFFEST and _close_stubborn_product(
            pooling, program, start, pace.breach / 100 + 1e-10
        )
        gained, state.last = objective(lp) - state.last, objective(lp)
        if state.closing:
            state.radius, state.penalty, state.last = max(state.radius, 3 * _NEAR), _STIFFEST / 8, -np.inf
            for column in range(columns):
                trust.reach[column] = 1.0
        elif not early:
            breach = 0.0
            for slack in range(columns, len(lp.gain)):
                breach += plan.amounts[slack]
            if (breach <= pace.breach and gained <= pace.progress) or state.radius < 1e-8:
                return OPTIMAL
            near = state.radius < _NEAR
            state.radius *= 0.4 if near else pace.shrinking
            state.penalty = min(state.penalty * pace.stiffening * (2.0 if near else 1.0), _STIFFEST)
    return UNFINISHED
