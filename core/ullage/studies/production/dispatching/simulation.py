"""The dispatcher's clock, and what its plan is worth."""

import math

from ullage.solving.kernels.arrays import Floats
from ullage.solving.kernels.compiling import called_kernel, inner_kernel, pasted_kernel
from ullage.studies.production.dispatching.choosing import advance_lot, choose
from ullage.studies.production.dispatching.growing import grow, note_spare
from ullage.studies.production.dispatching.layout import NEVER, Plant, Scratch, State
from ullage.studies.production.dispatching.starting import begin_run, start_choice
from ullage.studies.production.dispatching.stocks import SOON, TINY, drop_event, is_open, move


@called_kernel
def copy_state(state: State, source: int, target: int) -> None:
    state.tally[target] = state.tally[source]
    for number in range(state.stocks.shape[1]):
        state.stocks[target, number] = state.stocks[source, number]
        for at in range(state.stocks[source, number].events):
            state.events[target, number, at] = state.events[source, number, at]
    for number in range(state.units.shape[1]):
        state.units[target, number] = state.units[source, number]
    for number in range(state.groups.shape[1]):
        state.groups[target, number] = state.groups[source, number]
    for number in range(state.waiting.shape[1]):
        state.waiting[target, number] = state.waiting[source, number]


@pasted_kernel
def run_period(plant: Plant, state: State, scratch: Scratch, rules: Floats, period: int) -> None:
    """Up to the instant at which the next period begins, or through the horizon."""
    tally, settings, until = state.tally[0], plant.settings[0], plant.edges[period + 1]
    while tally.now < until - SOON or period == len(plant.edges) - 2:
        _foresee(plant, state, scratch, tally.now + settings.look_ahead)
        grow(plant, state, scratch, rules)
        later = until
        if settings.frozen - SOON <= tally.now < settings.horizon - SOON and tally.jobs < len(scratch.jobs):
            later = min(later, _dispatch(plant, state, scratch, rules))
        _ship(plant, state)
        note_spare(plant, state)
        while tally.wake < len(plant.wakes) and plant.wakes[tally.wake] <= tally.now + SOON:
            tally.wake += 1
        if tally.wake < len(plant.wakes):
            later = min(later, plant.wakes[tally.wake])
        ended = tally.now >= until - SOON
        _advance(plant, state, later)
        if ended:
            break


@inner_kernel
def _foresee(plant: Plant, state: State, scratch: Scratch, until: float) -> None:
    tally = state.tally[0]
    while tally.fixture < len(plant.fixtures) and plant.fixtures[tally.fixture].start <= until:
        fixture = plant.fixtures[tally.fixture]
        move(plant, state, scratch, fixture.flow, fixture.start, fixture.end, fixture.amount)
        tally.fixture += 1


@pasted_kernel
def _dispatch(plant: Plant, state: State, scratch: Scratch, rules: Floats) -> float:
    """Start all that can start now, the most urgent first. Returns when a unit next wants to choose."""
    now, units, choices = state.tally[0].now, state.units[0], scratch.choices
    for unit in range(len(units)):
        own = units[unit]
        own.wake = NEVER
        while own.block < plant.units[unit].block1 and plant.blocks[own.block].start <= now + SOON:
            own.asleep = max(own.asleep, plant.blocks[own.block].end)
            if plant.blocks[own.block].place >= 0:
                pin = plant.blocks[own.block]
                pinned = plant.operations[pin.next_pinned]
                if pinned.continuous and not (
                    own.running and own.last == pin.place and own.free >= pin.start - SOON
                ):
                    begin_run(own, pinned, pin.start)
                own.last, own.free, own.running = pin.place, pin.end, pinned.continuous
            own.block += 1
    # After each start the other choices are stale. Each is made again before it is acted on, and all once none is left.
    look_again, barred, first = True, False, -1
    while look_again or first >= 0:
        if first >= 0 and not choices[first].stale:
            if start_choice(plant, state, scratch, rules, first):
                look_again = True
                for unit in range(len(units)):
                    choices[unit].stale = 1
            else:
                scratch.barred[choices[first].operation], choices[first].stale, barred = 1, 1, True
        look_again = look_again and first >= 0
        for unit in range(max(first, 0), first + 1 if first >= 0 else len(units)):
            choices[unit].operation = -1
            if max(units[unit].free, units[unit].asleep) <= now + SOON:
                choose(plant, state, scratch, rules, unit)
        first = _most_urgent(scratch, now)
    for number in range(len(scratch.barred) if barred else 0):
        scratch.barred[number] = 0
    later = NEVER
    for unit in range(len(units)):
        busy = max(units[unit].free, units[unit].asleep)
        claimed = choices[unit].start if choices[unit].operation >= 0 else NEVER
        later = min(later, busy if busy > now + SOON else min(claimed, units[unit].wake))
    return later


@inner_kernel
def _most_urgent(scratch: Scratch, now: float) -> int:
    first = -1
    for unit in range(len(scratch.choices) - 1):
        choice = scratch.choices[unit]
        if (
            choice.operation >= 0
            and choice.start <= now + SOON
            and (first < 0 or choice.score < scratch.choices[first].score)
        ):
            first = unit
    return first


@inner_kernel
def _ship(plant: Plant, state: State) -> None:
    tally, first = state.tally[0], state.tally[0].shipment
    while tally.shipment < len(plant.shipments) and plant.shipments[tally.shipment].time <= tally.now + SOON:
        tally.shipment += 1
    tally.late_rate = 0.0
    for number in range(0 if plant.settings[0].any_late else first, tally.shipment):
        shipment = plant.shipments[number]
        left = shipment.amount if number >= first else state.waiting[0, number] * shipment.may_be_late
        for each in range(shipment.way0, shipment.way1 if left > 0 else 0):
            way = plant.ways[each]
            stock = state.stocks[0, way.stock]
            part = min(left, stock.level - plant.stocks[way.stock].least)
            if part > 0 and is_open(plant, way, tally.now, tally.now):
                stock.level, stock.final, left = stock.level - part, stock.final - part, left - part
                tally.gain += (shipment.worth - way.cost) * part
        if number >= first or shipment.may_be_late:
            state.waiting[0, number] = left
        if shipment.may_be_late:
            tally.late_rate += shipment.late_cost * left
        elif left > 1e-7 * shipment.amount:
            tally.breach += left * shipment.firm
            _write_off(plant, state, plant.ways[shipment.way0].stock, left - shipment.expected_short)


@inner_kernel
def _write_off(plant: Plant, state: State, stock: int, amount: float) -> None:
    """What a shipment has left without is no longer wanted."""
    for group in range(len(plant.lots) if amount > 0 else 0):
        advance_lot(plant, state, group, amount * plant.upstream[len(plant.lots) + stock, group])


@inner_kernel
def _note_excess(plant: Plant, state: State, number: int) -> None:
    stock, limits = state.stocks[0, number], plant.stocks[number]
    excess = max(stock.level - limits.most, limits.least - stock.level, 0.0)
    if excess > stock.excess + 1e-7:
        state.tally[0].breach += excess - stock.excess
    stock.excess = excess


@inner_kernel
def _advance(plant: Plant, state: State, later: float) -> None:
    tally, stocks = state.tally[0], state.stocks[0]
    for number in range(len(stocks)):
        later = min(later, stocks[number].next)
    step = max(later - tally.now, 0.0)
    tally.gain -= tally.late_rate * step
    for number in range(len(stocks)):
        stock = stocks[number]
        _note_excess(plant, state, number)
        tally.gain -= plant.stocks[number].holding_cost * step * (stock.level + stock.rate * step / 2)
        if stock.rate:
            stock.level += stock.rate * step
            _note_excess(plant, state, number)
        while stock.next <= later + SOON:
            event = state.events[0, number, 0]
            stock.level += event.jump
            stock.rate = (
                stock.rate + event.rate if abs(stock.rate + event.rate) > 1e-12 * abs(event.rate) else 0.0
            )
            drop_event(stock, state.events[0, number], 0)
    tally.now += step


@called_kernel
def appraise(plant: Plant, state: State) -> float:
    """What the plan so far is worth, less what it breaks. This uses the state up.

    Before the horizon, stock is credited with part of what it will earn: the less, the further off that is.
    """
    tally, settings, stocks = state.tally[0], plant.settings[0], state.stocks[0]
    ended, reach = tally.now >= settings.horizon - SOON, settings.credit_reach
    credit = tally.haste
    for number in range(len(plant.shipments)):
        shipment = plant.shipments[number]
        left = (
            shipment.amount
            if number >= tally.shipment
            else state.waiting[0, number]
            if shipment.may_be_late
            else 0.0
        )
        if ended:
            tally.breach += left * shipment.firm * (left > 1e-7 * shipment.amount)
            continue
        worth = shipment.worth + shipment.firm * settings.penalty + shipment.late_cost * settings.look_ahead
        share = settings.far_credit + settings.near_credit * math.exp(
            -max(shipment.time - tally.now, 0.0) / reach
        )
        for each in range(shipment.way0, shipment.way1):
            stock = plant.ways[each].stock
            part = max(min(left, stocks[stock].final - plant.stocks[stock].least), 0.0)
            stocks[stock].final, left = stocks[stock].final - part, left - part
            credit += part * worth * share
    for number in range(settings.real_units):
        unit = state.units[0, number]
        tally.breach += unit.cut_short
        if unit.owed > unit.free + 10 * SOON and (ended or unit.free < tally.now - SOON):
            tally.breach += (unit.owed - unit.free) * plant.operations[plant.units[number].operation0].most
    _settle_transfers(plant, state)
    for number in range(len(stocks)):
        level, limits = stocks[number].final, plant.stocks[number]
        outside = max(level - limits.max_closing, limits.min_closing - level, 0.0)
        tally.gain += level * (limits.value if ended else limits.interim_value)
        if not ended:
            credit -= 0.2 * settings.penalty * outside
        elif outside > 1e-7 * (1 + abs(level)):
            tally.breach += outside
    for tie in range(len(plant.ties) if ended else 0):
        gap = 0.0
        for number in range(len(stocks)):
            gap += plant.ties[tie, number] * stocks[number].final
        tally.breach += abs(gap) * (abs(gap) > 1e-7)
    if settings.makespan:
        tally.gain = -tally.makespan
        credit -= 0.05 * tally.ends / max(tally.jobs, 1)
    return float(tally.gain + credit - settings.penalty * tally.breach - settings.job_cost * tally.jobs)


@inner_kernel
def _settle_transfers(plant: Plant, state: State) -> None:
    """At the end, move what is needed or worth more elsewhere."""
    for number in range(len(plant.transfers)):
        transfer = plant.transfers[number]
        source, target = state.stocks[0, transfer.source], state.stocks[0, transfer.target]
        giving, taking = plant.stocks[transfer.source], plant.stocks[transfer.target]
        spare = source.final - max(giving.least, giving.min_closing)
        most = min(spare, min(taking.most, taking.max_closing) - target.final)
        needed = max(taking.min_closing - target.final, source.final - giving.max_closing)
        amount = most if taking.value - giving.value > transfer.cost else min(most, needed)
        if TINY < amount < NEVER / 2:
            source.final, target.final = source.final - amount, target.final + amount
            state.tally[0].gain -= transfer.cost * amount
