"""One step of distributive recursion: the linear program near a plan, with its rules added as they are broken.

A line from a pool carries the pool's present mix, and its present share of the *drift*: what the inlets bring
beyond that mix. The drift is written out in the inlets' amounts, so the program has no column for any quality.
"""

from typing import NamedTuple

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats, Ints
from ullage.solving.kernels.compiling import called_kernel, inner_kernel
from ullage.studies.planning.problem.network import NOWHERE
from ullage.studies.planning.search.pooling.simplex import (
    CUT_OFF,
    FAILED,
    FEASIBLE,
    NONE,
    OPTIMAL,
    UNFINISHED,
    Simplex,
    add_entry,
    clear,
    drop_loose_rows,
    end_row,
    has_room,
    new_simplex,
    objective,
    optimise,
    start_from,
    take_row,
)
from ullage.studies.planning.search.pooling.standard import Pooling

EMPTY = 1e-9
_UNWRITTEN = -2
_MOST_ROWS = 3000
_MEAN_ROW = 300
_LOOSE = 0.02
_PIVOTS_AT_ONCE = 30
_ROUNDS = 60
"""Of pivots and new rows in one call. Then the inverse is made afresh, and the search can be stopped."""


class Blending(NamedTuple):
    """A plan, and the basis of the program that gave it."""

    amounts: Floats
    """Of the columns, and then of the slacks."""
    mixes: Floats
    """The content of a unit from each pool. An empty pool keeps its last."""
    shares: Floats
    """Each column's part of what leaves its pool."""
    is_basic: Flags
    is_tight: Flags

    def copy(self) -> "Blending":
        return Blending._make(part.copy() for part in self)


class Program(NamedTuple):
    simplex: Simplex
    rows: Ints
    """Of each rule: its number, NONE if nothing in it can move, or _UNWRITTEN."""
    contents: Floats
    """What each product receives, and each pool's drift."""
    breaches: Floats
    """The most by which any rule of each slack is broken."""
    worst: Ints
    """That rule."""


def no_blending(pooling: Pooling) -> Blending:
    size = len(pooling.gain) + pooling.slack_count
    return Blending(
        amounts=np.zeros(size),
        mixes=np.zeros((len(pooling.inlets.starts) - 1, pooling.content.shape[1])),
        shares=np.zeros(len(pooling.gain)),
        is_basic=np.zeros(size, np.bool_),
        is_tight=np.zeros(len(pooling.low), np.bool_),
    )


def new_program(pooling: Pooling) -> Program:
    columns, rows = len(pooling.gain) + pooling.slack_count, min(len(pooling.low) + 1, _MOST_ROWS)
    return Program(
        simplex=new_simplex(columns, rows, rows * min(columns, _MEAN_ROW) + columns),
        rows=np.zeros(len(pooling.low), np.int64),
        contents=np.zeros((len(pooling.inlets.starts) - 1, pooling.content.shape[1])),
        breaches=np.zeros(pooling.slack_count),
        worst=np.zeros(pooling.slack_count, np.int64),
    )


@inner_kernel
def _weighed(starts: Ints, columns: Ints, weights: Floats, row: int, values: Floats) -> float:
    total = 0.0
    for at in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
        total += weights[at] * values[np.uint64(columns[at])]
    return total


@called_kernel
def _write(pooling: Pooling, plan: Blending, lp: Simplex, rule: int) -> int:
    linear, inlets = pooling.linear, pooling.inlets
    spec, slack = rule - (len(linear.starts) - 1), pooling.slack[rule]
    if spec < 0:
        for at in range(linear.starts[rule], linear.starts[rule + 1]):
            add_entry(lp, linear.columns[at], linear.weights[at])
    else:
        starts, traits, weights = pooling.specs
        for column in inlets.columns[inlets.starts[slack] : inlets.starts[slack + 1]]:
            pool = pooling.source[column]
            carried = pooling.content[column] if pool == NOWHERE else plan.mixes[pool]
            excess = _weighed(starts, traits, weights, spec, carried)
            add_entry(lp, column, excess)
            if pool != NOWHERE and plan.shares[column] > 0:
                for inlet in inlets.columns[inlets.starts[pool] : inlets.starts[pool + 1]]:
                    drift = _weighed(starts, traits, weights, spec, pooling.content[inlet]) - excess
                    add_entry(lp, inlet, plan.shares[column] * drift)
    if slack != NOWHERE:
        add_entry(lp, len(pooling.gain) + slack, 1.0 if spec < 0 else -1.0)
    return end_row(lp, pooling.low[rule], pooling.high[rule])


@called_kernel
def _hold(pooling: Pooling, plan: Blending, program: Program, rule: int) -> None:
    lp = program.simplex
    if program.rows[rule] == _UNWRITTEN and has_room(lp):
        program.rows[rule] = _write(pooling, plan, lp, rule)
    if program.rows[rule] >= 0:
        take_row(lp, program.rows[rule])


@inner_kernel
def _is_unheld(program: Program, rule: int) -> bool:
    lp, row = program.simplex, program.rows[rule]
    return bool(row == _UNWRITTEN or (row != NONE and lp.place[len(lp.gain) + row] == NONE))


@called_kernel
def _find_breaches(pooling: Pooling, plan: Blending, program: Program, amounts: Floats) -> None:
    """Of the specifications that have no row, as the program near the plan sees them."""
    contents, width = program.contents, pooling.content.shape[1]
    for node in range(len(contents)):
        program.breaches[node] = 0.0
        for trait in range(width):
            contents[node, trait] = 0.0
    for column in range(len(pooling.gain)):
        amount = amounts[column]
        if pooling.source[column] == NOWHERE and amount != 0.0:
            received, content = contents[pooling.target[column]], pooling.content[column]
            for trait in range(width):
                received[trait] += amount * content[trait]
    for pool in pooling.pools:
        amount = contents[pool, 0]
        for trait in range(width):
            contents[pool, trait] -= amount * plan.mixes[pool, trait]
    for column in range(len(pooling.gain)):
        pool, amount, share = pooling.source[column], amounts[column], plan.shares[column]
        if pool != NOWHERE and (amount != 0.0 or share > 0):
            received, mix, drift = contents[pooling.target[column]], plan.mixes[pool], contents[pool]
            for trait in range(width):
                received[trait] += amount * mix[trait] + share * drift[trait]
    first = len(pooling.linear.starts) - 1
    starts, traits, weights = pooling.specs
    for rule in range(first, len(pooling.low)):
        product = pooling.slack[rule]
        excess = _weighed(starts, traits, weights, rule - first, contents[product])
        if excess > program.breaches[product] and _is_unheld(program, rule):
            program.breaches[product], program.worst[product] = excess, rule


@inner_kernel
def _hold_broken(pooling: Pooling, plan: Blending, program: Program) -> bool:
    """Add each broken linear rule, and each product's worst specification. False if there is none."""
    values, broken = program.simplex.value, False
    starts, columns, weights = pooling.linear
    for rule in range(len(starts) - 1):
        if _is_unheld(program, rule):
            total = _weighed(starts, columns, weights, rule, values)
            if not pooling.low[rule] - FEASIBLE <= total <= pooling.high[rule] + FEASIBLE:
                _hold(pooling, plan, program, rule)
                broken = True
    _find_breaches(pooling, plan, program, values)
    for product in range(len(program.contents)):
        if program.breaches[product] > max(values[len(pooling.gain) + product], 0.0) + FEASIBLE:
            _hold(pooling, plan, program, program.worst[product])
            broken = True
    return broken


@called_kernel
def solve_near(pooling: Pooling, plan: Blending, program: Program, cutoff: float) -> int:
    """Solve with the gains and bounds that the simplex has, from the plan's basis, which is brought up to date."""
    lp = program.simplex
    clear(lp)
    for rule in range(len(pooling.low)):
        program.rows[rule] = _UNWRITTEN
        if plan.is_tight[rule]:
            _hold(pooling, plan, program, rule)
    start_from(lp, plan.is_basic)
    status, kept = UNFINISHED, False
    for _ in range(_ROUNDS):
        if objective(lp) < cutoff:
            return CUT_OFF
        if not _hold_broken(pooling, plan, program) and kept:
            status = OPTIMAL
            break
        outcome = optimise(lp, _PIVOTS_AT_ONCE)
        if outcome == FAILED:
            return FAILED
        kept = outcome == OPTIMAL
        drop_loose_rows(lp, _LOOSE)
    for column in range(len(lp.gain)):
        plan.is_basic[column] = lp.is_basic[column]
    for rule in range(len(pooling.low)):
        row = program.rows[rule]
        plan.is_tight[rule] = row >= 0 and not lp.is_basic[len(lp.gain) + row]
    return status


@called_kernel
def advance(pooling: Pooling, plan: Blending, program: Program) -> None:
    """Move the plan to the program's solution, with its true mixes, shares and slacks."""
    amounts, inlets, columns = plan.amounts, pooling.inlets, len(pooling.gain)
    for column in range(len(amounts)):
        value = program.simplex.value[column]
        amounts[column] = value if value > 1e-12 else 0.0
    for pool in pooling.pools:
        mine, mix = inlets.columns[inlets.starts[pool] : inlets.starts[pool + 1]], plan.mixes[pool]
        through = 0.0
        for inlet in mine:
            through += amounts[inlet]
        program.breaches[pool] = through
        if through > EMPTY:
            for trait in range(len(mix)):
                mix[trait] = 0.0
            for inlet in mine:
                part = amounts[inlet] / through
                if part > 0:
                    for trait in range(len(mix)):
                        mix[trait] += part * pooling.content[inlet, trait]
    for column in range(columns):
        source = pooling.source[column]
        if source != NOWHERE and program.breaches[source] > EMPTY:
            plan.shares[column] = amounts[column] / program.breaches[source]
    for rule in range(len(pooling.low)):
        program.rows[rule] = _UNWRITTEN
    _find_breaches(pooling, plan, program, amounts)
    for node in range(len(program.contents)):
        amounts[columns + node] = program.breaches[node]
