"""Incremental evaluation: what a change to a schedule would cost, and the books after it is made.

Loops count with unsigned numbers, which as indices need no test for wrapping round.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ullage.solving.kernels.arrays import Records
from ullage.solving.kernels.compiling import inner_kernel
from ullage.studies.modes.pricing.ledger import FORBIDDEN, Ledger
from ullage.studies.modes.problem.arrays import Schedule

Change = tuple[int, int, int, int]  # from a unit up to a unit, and from a period up to a period
EVERY_STORE = np.uint64(2**64 - 1)
unsigned = np.uint64


@inner_kernel
def price(ledger: Ledger, change: Change, ceiling: float) -> float:
    """How much dearer `trial` is than the schedule, penalties included.

    As soon as the answer is sure to exceed `ceiling`, which is the fate of most moves, this returns
    FORBIDDEN instead. So it does if nothing has changed.
    """
    unit_from, unit_to, start, end = change
    slots, stocks, totals = ledger.slots, ledger.stocks, ledger.totals[0]
    periods = len(ledger.switch_matrix)
    extra, touched, differences = 0.0, unsigned(0), 0
    last = min(end + 1, periods)  # the switch into the period after the change may differ too
    for unit in range(unsigned(unit_from), unsigned(unit_to)):
        before = slots[unit, start - 1].mode if start else ledger.units[unit].initial_mode
        extra -= slots[unit, last].spent - slots[unit, start].spent
        for period in range(unsigned(start), unsigned(last)):
            old, new = slots[unit, period].mode, slots[unit, period].trial
            extra += (
                ledger.period_cost[new, period]
                + ledger.switch_cost[ledger.switch_matrix[period], before, new]
            )
            touched |= (ledger.touches[old] | ledger.touches[new]) * unsigned(old != new)
            differences += old != new
            before = new
    if totals.may_gain:
        ceiling = FORBIDDEN / 2
    if differences == 0 or extra - totals.charged > ceiling:
        return FORBIDDEN

    # Strike out every charge that may change, then add the new ones until the ceiling is passed.
    remaining = touched
    while remaining:
        for store in range(np.int64(trailing_zeros(remaining)), len(stocks), 64):
            extra -= stocks[store, periods].charged - stocks[store, start].charged
        remaining &= remaining - unsigned(1)
    for resource in range(unsigned(len(ledger.loads))):
        for period in range(unsigned(start), unsigned(end)):
            load = ledger.loads[resource, period]
            excess = load.excess
            for unit in range(unsigned(unit_from), unsigned(unit_to)):
                slot = slots[unit, period]
                excess += ledger.resource_use[resource, slot.trial] - ledger.resource_use[resource, slot.mode]
            extra += load.price * (max(excess, 0.0) - max(load.excess, 0.0))
    while touched:
        for store in range(np.int64(trailing_zeros(touched)), len(stocks), 64):
            if extra > ceiling:
                return FORBIDDEN
            if totals.recovery > 0.0:
                extra += _soft_charge(stocks[store], slots, ledger.net_output[store], change, totals.recovery)
            else:
                extra += _charge(stocks[store], slots, ledger.net_output[store], change)
        touched &= touched - unsigned(1)
    return extra


@inner_kernel
def _charge(stocks: Records, slots: Records, net_output: Records, change: Change) -> float:
    """One store's penalties under `trial`, from the start of the change to the horizon."""
    unit_from, unit_to, start, end = change
    periods = len(stocks) - 1
    shift = charge = 0.0
    for period in range(unsigned(start), unsigned(end)):
        for unit in range(unsigned(unit_from), unsigned(unit_to)):
            shift += net_output[slots[unit, period].trial] - net_output[slots[unit, period].mode]
        stock = stocks[period]
        charge += stock.price * max(
            stock.least - stock.output - shift, stock.output + shift - stock.most, 0.0
        )
    if shift == 0.0:
        return charge + stocks[periods].charged - stocks[end].charged
    for period in range(unsigned(end), unsigned(periods)):
        stock = stocks[period]
        charge += stock.price * max(
            stock.least - stock.output - shift, stock.output + shift - stock.most, 0.0
        )
    return charge


@inner_kernel
def _soft_charge(
    stocks: Records, slots: Records, net_output: Records, change: Change, recovery: float
) -> float:
    """The same when part of each deficit or excess is forgiven (Persson et al., eq. 9)."""
    unit_from, unit_to, start, end = change
    shift, charge = stocks[start].forgiven, 0.0
    for period in range(start, len(stocks) - 1):
        if period < end:
            for unit in range(unsigned(unit_from), unsigned(unit_to)):
                shift += net_output[slots[unit, period].trial] - net_output[slots[unit, period].mode]
        stock = stocks[period]
        output = stock.output + shift
        if output < stock.least or output > stock.most:
            gap = stock.least - output if output < stock.least else stock.most - output
            shift += recovery * gap
            charge += stock.price * abs(gap) + recovery * gap * stocks[period + 1].holding
    return charge


@inner_kernel
def touched_by(ledger: Ledger, change: Change) -> np.uint64:
    touched = unsigned(0)
    for unit in range(change[0], change[1]):
        for period in range(change[2], change[3]):
            slot = ledger.slots[unit, period]
            if slot.mode != slot.trial:
                touched |= ledger.touches[slot.mode] | ledger.touches[slot.trial]
    return touched


@inner_kernel
def audit(ledger: Ledger, touched: np.uint64) -> None:
    """Make `trial` the schedule, and write up the units, the resources and the touched stores.

    Sums start afresh each time, so rounding errors do not build up over millions of moves.
    """
    slots, stocks, totals = ledger.slots, ledger.stocks, ledger.totals[0]
    units, periods = unsigned(len(ledger.units)), len(ledger.switch_matrix)
    totals.cost, totals.charged, totals.breaches = totals.idle_cost, 0.0, 0
    for unit in range(units):
        before, runs, spent = ledger.units[unit].initial_mode, 0, 0.0
        for period in range(periods):
            mode = slots[unit, period].mode = slots[unit, period].trial
            spent += (
                ledger.period_cost[mode, period]
                + ledger.switch_cost[ledger.switch_matrix[period], before, mode]
            )
            slots[unit, period + 1].spent = spent
            if mode != before or period == 0:
                slots[unit, runs].run_start, slots[unit, runs].run_mode = period, mode
                runs += 1
            before = mode
        slots[unit, runs].run_start, ledger.units[unit].runs = periods, runs
        totals.cost += spent
    totals.score = totals.cost

    for resource in range(len(ledger.loads)):
        for period in range(periods):
            load = ledger.loads[resource, period]
            load.excess = -load.limit
            for unit in range(units):
                load.excess += ledger.resource_use[resource, slots[unit, period].mode]
            if load.excess > 0.0:
                totals.charged += load.price * load.excess
                totals.score += load.full_price * load.excess
                if load.is_toll:
                    totals.cost += load.full_price * load.excess
                else:
                    totals.breaches += 1

    for store in range(len(stocks)):
        if touched >> unsigned(store % 64) & unsigned(1):
            output = forgiven = charged = outside = held = 0.0
            breaches = 0
            for period in range(periods):
                for unit in range(units):
                    output += ledger.net_output[store, slots[unit, period].mode]
                stock, after = stocks[store, period], stocks[store, period + 1]
                stock.output, level = output, output + forgiven
                if level < stock.least or level > stock.most:
                    gap = stock.least - level if level < stock.least else stock.most - level
                    forgiven += totals.recovery * gap
                    charged += stock.price * abs(gap)
                    outside += abs(gap)
                    held += totals.recovery * gap * after.holding
                    breaches += 1
                after.forgiven, after.charged, after.breaches = forgiven, charged + held, breaches
            ledger.stores[store].outside, ledger.stores[store].held = outside, held
        totals.score += (
            ledger.stores[store].full_price * ledger.stores[store].outside + ledger.stores[store].held
        )
        totals.charged += stocks[store, periods].charged
        totals.breaches += stocks[store, periods].breaches


@inner_kernel
def withdraw(slots: Records, change: Change) -> None:
    """Take a change back out of `trial`."""
    for unit in range(unsigned(change[0]), unsigned(change[1])):
        for period in range(unsigned(change[2]), unsigned(change[3])):
            slots[unit, period].trial = slots[unit, period].mode


@inner_kernel
def copy_schedule(slots: Records, schedule: Schedule) -> None:
    for unit in range(schedule.shape[0]):
        for period in range(schedule.shape[1]):
            schedule[unit, period] = slots[unit, period].mode
