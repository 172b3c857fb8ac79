"""Random changes to a schedule, written into the ledger's `trial`.

Stocks depend on how often each mode has run so far. So most moves take periods out in one place and put
them back in another, sliding what lies between, which disturbs later stocks little or not at all.
"""

from ullage.solving.kernels.arrays import Records
from ullage.solving.kernels.compiling import inner_kernel
from ullage.solving.kernels.dice import Dice, roll
from ullage.studies.modes.pricing.ledger import Ledger


@inner_kernel
def _paint(slots: Records, unit: int, start: int, end: int, mode: int) -> None:
    for period in range(start, end):
        slots[unit, period].trial = mode


@inner_kernel
def _transfer(slots: Records, unit: int, source: int, length: int, target: int, mode: int) -> tuple[int, int]:
    """Cut `length` periods at `source` and insert as many of `mode` before the period `target`."""
    if target <= source:
        for period in range(source - 1, target - 1, -1):
            slots[unit, period + length].trial = slots[unit, period].trial
        _paint(slots, unit, target, target + length, mode)
        return target, source + length
    target = max(target, source + length)
    for period in range(source + length, target):
        slots[unit, period - length].trial = slots[unit, period].trial
    _paint(slots, unit, target - length, target, mode)
    return source, target


@inner_kernel
def _run_at(slots: Records, unit: int, period: int) -> int:
    run = 0
    while slots[unit, run + 1].run_start <= period:
        run += 1
    return run


@inner_kernel
def _nearby(dice: Dice, run: int, runs: int) -> int:
    """Another run, if there is one, and more often a close one."""
    distance = 1 + roll(dice, 1 + roll(dice, 6))
    other = run + distance if roll(dice, 2) else run - distance
    return other if 0 <= other < runs else roll(dice, runs)


@inner_kernel
def _change_run(ledger: Ledger, dice: Dice, unit: int, run: int) -> tuple[int, int]:
    slots, runs = ledger.slots, ledger.units[unit].runs
    start, end = slots[unit, run].run_start, slots[unit, run + 1].run_start
    mode = slots[unit, start].mode
    any_mode = ledger.units[unit].first_mode + roll(dice, ledger.units[unit].modes)
    other = _nearby(dice, run, runs)
    piece = 1 if roll(dice, 2) else 1 + roll(dice, end - start)
    kind = roll(dice, 100)
    if kind < 8:  # the whole run in another mode
        _paint(slots, unit, start, end, any_mode)
        return start, end
    if kind < 14:  # part of it in another mode
        place = roll(dice, 3)
        start += (
            0 if place == 0 else end - start - piece if place == 1 else roll(dice, end - start - piece + 1)
        )
        _paint(slots, unit, start, start + piece, any_mode)
        return start, start + piece
    if kind < 20:  # two runs trade modes
        _paint(slots, unit, start, end, slots[unit, other].run_mode)
        _paint(slots, unit, slots[unit, other].run_start, slots[unit, other + 1].run_start, mode)
        return min(start, slots[unit, other].run_start), max(end, slots[unit, other + 1].run_start)
    if kind < 25:  # its neighbours share it out
        middle = start + roll(dice, end - start + 1)
        _paint(
            slots,
            unit,
            start,
            middle,
            slots[unit, start - 1].mode if start else ledger.units[unit].initial_mode,
        )
        _paint(slots, unit, middle, end, slots[unit, end].mode if run + 1 < runs else mode)
        return start, end

    target = slots[unit, other + roll(dice, 2)].run_start
    if kind < 50:  # another run grows at its expense
        mode = slots[unit, other].run_mode
        target = slots[unit, other + 1].run_start if other < run else slots[unit, other].run_start
    elif kind < 65:  # it gives periods to the next or the last run of the same mode
        step = 1 if roll(dice, 2) else -1
        other = run + step
        while 0 <= other < runs and slots[unit, other].run_mode != mode:
            other += step
        if 0 <= other < runs:
            target = slots[unit, other].run_start
        if roll(dice, 3) == 0:
            piece = end - start
    elif kind < 93:  # it moves, whole or in part, to between two runs or into one
        if kind < 85:
            piece = end - start
        if roll(dice, 4) == 0:
            target = slots[unit, other].run_start + roll(
                dice, slots[unit, other + 1].run_start - slots[unit, other].run_start
            )
    else:  # a new run elsewhere takes its periods
        mode = any_mode
        if roll(dice, 2):
            piece = end - start
    return _transfer(slots, unit, start, piece, target, mode)


@inner_kernel
def _swap_stretches(slots: Records, unit: int, start: int, middle: int, end: int) -> None:
    for period in range(start, end):
        source = period + middle - start
        slots[unit, period].trial = slots[unit, source if source < end else source - end + start].mode


@inner_kernel
def propose(ledger: Ledger, dice: Dice) -> tuple[int, int, int, int]:
    """Make one move, and return the ranges of units and periods that hold it."""
    slots, units, periods = ledger.slots, len(ledger.units), len(ledger.switch_matrix)
    unit = roll(dice, units)
    runs = ledger.units[unit].runs
    run = roll(dice, runs)
    kind = roll(dice, 100)
    if kind < 8 and run + 1 < runs:  # two stretches of several runs change places, on one unit or on all
        middle = run + 1 + roll(dice, min(3, runs - run - 1))
        last = middle + 1 + roll(dice, min(3, runs - middle))
        start, end = slots[unit, run].run_start, slots[unit, last].run_start
        unit_from, unit_to = (0, units) if kind < 2 else (unit, unit + 1)
        for each in range(unit_from, unit_to):
            _swap_stretches(slots, each, start, slots[unit, middle].run_start, end)
        return unit_from, unit_to, start, end
    start, end = _change_run(ledger, dice, unit, run)
    if kind < 75:
        return unit, unit + 1, start, end
    # A second change close by may make up for the first.
    second = unit if kind < 90 else roll(dice, units)
    period = min(max(start - 2 + roll(dice, end - start + 4), 0), periods - 1)
    also_start, also_end = _change_run(ledger, dice, second, _run_at(slots, second, period))
    return min(unit, second), max(unit, second) + 1, min(start, also_start), max(end, also_end)
