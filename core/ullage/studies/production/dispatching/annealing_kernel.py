"""Annealing on the dispatcher's rules. A change to one period's rules is simulated from that period's snapshot."""

import math

from ullage.solving.kernels.arrays import Floats, Ints
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel, pasted_kernel
from ullage.solving.kernels.dice import Dice, chance, fraction, roll
from ullage.studies.production.dispatching.layout import (
    AHEAD,
    BIAS,
    CAP,
    CHAIN,
    CHAINS,
    FILL,
    HOPE,
    PUSH,
    SHIFT,
    STRETCH,
    SURPLUS,
    WEIGHTS,
    Plant,
    Scratch,
    State,
)
from ullage.studies.production.dispatching.simulation import appraise, copy_state, run_period

OPENING = 1
"""The copy of the state that holds time 0. Each period has two after it: the accepted one, and one for trials."""


@inner_kernel
def _snapshot(side: Ints, period: int, trial: int) -> int:
    return int(OPENING + 1 + 2 * period + (side[period] ^ trial)) if period else OPENING


@pasted_kernel
def _simulate(
    plant: Plant, state: State, scratch: Scratch, rules: Floats, side: Ints, first: int, end: int, last: int
) -> float:
    """From the accepted snapshot of the first period up to the last, with changed rules up to `end`.

    It leaves trial snapshots. If the change has made no difference it gives up, and returns minus infinity.
    """
    copy_state(state, _snapshot(side, first, 0), 0)
    for period in range(first, last):
        if period == end and state.tally[0].trace == state.tally[_snapshot(side, period, 0)].trace:
            return -math.inf
        if period > first:
            copy_state(state, 0, _snapshot(side, period, 1))
        run_period(plant, state, scratch, rules[period], period)
    return appraise(plant, state)


@lean_kernel
def anneal(
    plant: Plant,
    state: State,
    scratch: Scratch,
    rules: Floats,
    best_rules: Floats,
    side: Ints,
    saved: Floats,
    values: Floats,
    dice: Dice,
    first: int,
    last: int,
    moves: int,
    temperature: float,
    broad: float,
) -> None:
    """`values` has that of the rules and that of the best rules. A share `broad` of the moves last to the horizon.
    If all do, only the weights change.

    With no moves it simulates the rules as they are, from time 0.
    """
    for _ in range(max(moves, 1)):
        start, end, column = 0, last, 0
        if moves:
            start, end, column = _change_a_rule(plant, scratch, rules, saved, dice, first, last, broad)
        value = _simulate(plant, state, scratch, rules, side, start, end, last)
        # A change with no effect is dropped, or the rules would drift into noise.
        if not moves or (value != values[0] and value >= values[0] + temperature * math.log(chance(dice))):
            values[0] = value
            for each in range(len(scratch.missed)):
                scratch.missed[each] = state.waiting[0, each] - plant.shipments[each].expected_short
            for period in range(start + 1, last):
                side[period] ^= 1
            if value > values[1]:
                values[1] = value
                for period in range(first, len(rules)):
                    for each in range(rules.shape[1]):
                        best_rules[period, each] = rules[period, each]
        else:
            for period in range(start, end):
                rules[period, column] = saved[period]


@inner_kernel
def _missed_shipment(plant: Plant, scratch: Scratch, dice: Dice, after: float) -> int:
    """One of those that the accepted plan leaves short, or -1."""
    chosen, weight = -1, 0.0
    for each in range(len(scratch.missed)):
        if scratch.missed[each] > 1e-6 and plant.shipments[each].time > after:
            weight += math.sqrt(scratch.missed[each])
            chosen = each if fraction(dice) * weight <= math.sqrt(scratch.missed[each]) else chosen
    return chosen


@inner_kernel
def _change_a_rule(
    plant: Plant,
    scratch: Scratch,
    rules: Floats,
    saved: Floats,
    dice: Dice,
    first: int,
    last: int,
    broad: float,
) -> tuple[int, int, int]:
    """Returns the periods and the column. Some changes aim to hasten what goes into a shipment that is missed."""
    settings, kind = plant.settings[0], roll(dice, 100)
    start, length = first + roll(dice, last - first), 1 + roll(dice, 1 + roll(dice, 8))
    missed = (
        _missed_shipment(plant, scratch, dice, plant.edges[first]) if fraction(dice) < settings.aimed else -1
    )
    row = len(plant.lots) + plant.ways[plant.shipments[missed].way0].stock if missed >= 0 else -1
    number = roll(dice, len(plant.operations))
    for _ in range(200 if missed >= 0 else 6 * min(roll(dice, 10), 1)):
        group = plant.operations[number].group
        if plant.lots[group, -1] <= 0 or (missed >= 0 and plant.upstream[row, group] < fraction(dice)):
            number = roll(dice, len(plant.operations))
        else:
            break
    if missed >= 0:
        due = first + 1
        while due < last and plant.edges[due] < plant.shipments[missed].time:
            due += 1
        start, length = (
            max(due - 1 - roll(dice, 1 + roll(dice, 24)), first),
            1 + roll(dice, 1 + roll(dice, 12)),
        )
    end = min(start + length, len(rules))
    if fraction(dice) < broad:
        start, end = first if broad >= 1 or roll(dice, 2) else start, len(rules)
        kind = 99 if broad >= 1 or roll(dice, 2) else kind
    operation = plant.operations[number]
    own, group = WEIGHTS + 3 * number, WEIGHTS + 3 * len(plant.operations) + 2 * operation.group
    swing = 2 * fraction(dice) - 1
    step = (-abs(swing) if missed >= 0 else swing) * settings.usual_time * 2.0 ** (1 + roll(dice, 6))
    keep, add = 1.0, 0.0
    if kind < 40:
        column, add = own + BIAS, step
    elif kind < 46:
        column, keep, add = own + BIAS, 0.0, 1e3 * settings.horizon * roll(dice, 2)
    elif kind < 76:
        column, add = group + SHIFT, step
    elif kind < 81:
        column, keep, add = own + CAP, 0.0, min(1.0, 0.3 + 1.2 * fraction(dice))
    elif kind < 84:
        column, keep, add = own + CHAIN, 0.0, 1.0 - rules[start, own + CHAIN]
    elif kind < 88:
        size = operation.most * (rules[start, STRETCH] if operation.continuous else 1.0)
        column, add = group + PUSH, size * (swing if roll(dice, 2) else 1.0 if swing > 0 else -1.0)
    else:
        column = roll(dice, WEIGHTS)
        keep, add = 0.0, _new_weight(plant, dice, column, rules[start, column])
    for period in range(start, end):
        saved[period] = rules[period, column]
        rules[period, column] = keep * rules[period, column] + add
    return start, end, column


@inner_kernel
def _new_weight(plant: Plant, dice: Dice, column: int, old: float) -> float:
    settings, factor = plant.settings[0], 3.0 ** (2 * fraction(dice) - 1)
    if column == AHEAD:
        return float(
            100 * settings.horizon if roll(dice, 2) else 2 * settings.horizon * 0.02 ** fraction(dice)
        )
    if column == STRETCH:
        return float(min(max(old * factor, settings.usual_time / 4), settings.look_ahead / 2))
    if column in (FILL, HOPE):
        return min(max(1.6 * fraction(dice) - 0.3, 0.0), 1.0)
    if column == CHAINS:
        return 1.0 - old
    if column == SURPLUS:
        return fraction(dice) * roll(dice, 3)
    return min(max(old, 0.05) * factor, 1000.0) if roll(dice, 8) else 0.0
