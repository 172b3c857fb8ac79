"""Stocks with the changes that are already decided, and how much more can go in or out."""

from ullage.solving.kernels.arrays import Records
from ullage.solving.kernels.compiling import called_kernel, inner_kernel
from ullage.studies.production.dispatching.layout import NEVER, Plant, Scratch, State

SOON = 1e-7
TINY = 1e-9


@inner_kernel
def _add_event(stock: Records, events: Records, now: float, time: float, jump: float, rate: float) -> None:
    if time <= now + SOON:
        stock.level += jump
        stock.rate = stock.rate + rate if abs(stock.rate + rate) > 1e-12 * abs(rate) else 0.0
        return
    at = stock.events
    while at > 0 and events[at - 1].time > time + SOON:
        at -= 1
    if at > 0 and events[at - 1].time >= time - SOON:
        event = events[at - 1]
        event.jump += jump
        event.rate += rate
        if abs(event.jump) <= 1e-12 * abs(jump) and abs(event.rate) <= 1e-12 * abs(rate):
            drop_event(stock, events, at - 1)
    elif stock.events < len(events):
        for later in range(stock.events, at, -1):
            events[later] = events[later - 1]
        events[at].time, events[at].jump, events[at].rate = time, jump, rate
        stock.events += 1
        stock.next = events[0].time


@inner_kernel
def drop_event(stock: Records, events: Records, at: int) -> None:
    stock.events -= 1
    for later in range(at, stock.events):
        events[later] = events[later + 1]
    stock.next = events[0].time if stock.events else NEVER


@called_kernel
def change(
    stocks: Records, events: Records, now: float, number: int, start: float, end: float, amount: float
) -> None:
    stock = stocks[0, number]
    stock.final += amount
    if end > start + SOON:
        _add_event(stock, events[0, number], now, start, 0.0, amount / (end - start))
        _add_event(stock, events[0, number], now, end, 0.0, -amount / (end - start))
    else:
        _add_event(stock, events[0, number], now, start, amount, 0.0)


@inner_kernel
def book(state: State, scratch: Scratch, number: int, start: float, end: float, amount: float) -> None:
    """A change that can be undone."""
    change(state.stocks, state.events, state.tally[0].now, number, start, end, amount)
    if scratch.counts[0] < len(scratch.undo):
        entry = scratch.undo[scratch.counts[0]]
        entry.stock, entry.start, entry.end, entry.amount = number, start, end, amount
        scratch.counts[0] += 1


@inner_kernel
def headroom(plant: Plant, state: State, number: int, start: float, end: float, giving: bool) -> float:
    """The most that can be given or taken, at an instant or steadily. It is negative if a limit is passed already."""
    stock, events = state.stocks[0, number], state.events[0, number]
    sign, limit = (1.0, plant.stocks[number].most) if giving else (-1.0, plant.stocks[number].least)
    if abs(limit) >= NEVER:
        return NEVER
    level, rate, time, most, passed = stock.level, stock.rate, state.tally[0].now, NEVER, False
    for at in range(stock.events + 1):
        then = events[at].time if at < stock.events else NEVER
        if not passed and then > end + SOON:
            most, passed = min(most, sign * (limit - level - rate * (end - time))), True
        if at == stock.events:
            break
        level, time = level + rate * (then - time), then
        if then > start + SOON:
            part = 1.0 if then >= end else (then - start) / (end - start)
            most = min(most, sign * (limit - level) / part, sign * (limit - level - events[at].jump) / part)
        level, rate = level + events[at].jump, rate + events[at].rate
    return most


@inner_kernel
def overflow_time(plant: Plant, state: State, number: int) -> float:
    """When the changes that are decided first take a stock above its limit."""
    stock, events, most = state.stocks[0, number], state.events[0, number], plant.stocks[number].most
    level, rate, time = stock.level, stock.rate, state.tally[0].now
    for at in range(stock.events):
        if level > most + TINY:
            break
        reached = level + rate * (events[at].time - time)
        if reached > most + TINY:
            return float(time + (most - level) / rate)
        level, rate, time = reached + events[at].jump, rate + events[at].rate, events[at].time
    return float(time)


@inner_kernel
def least_free(state: State, number: int, start: float, end: float) -> float:
    """Of a resource, from the start to just before the end."""
    stock, events = state.stocks[0, number], state.events[0, number]
    level, least = stock.level, NEVER
    for at in range(stock.events):
        if events[at].time >= end - SOON:
            break
        if events[at].time > start + SOON:
            least = min(least, level)
        level += events[at].jump
    return float(min(least, level))


@inner_kernel
def is_open(plant: Plant, way: Records, start: float, end: float) -> bool:
    shut = False
    for out in range(way.out0, way.out1):
        shut = shut or (plant.outs[out, 0] + SOON < end and start < plant.outs[out, 1] - SOON)
    return not shut


@called_kernel
def _passage(plant: Plant, state: State, way: Records, start: float, end: float) -> float:
    """What the lines of a way can still carry at a steady rate."""
    most = NEVER
    for each in range(way.line0, way.line1):
        most = min(most, max(least_free(state, plant.lines[each], start, end), 0.0) * (end - start))
    return most


@inner_kernel
def capacity(plant: Plant, state: State, flow: Records, start: float, end: float) -> float:
    """What all the open ways of a flow can give or take. It is negative if none is open."""
    total = -1.0
    for number in range(flow.way0, flow.way1):
        way = plant.ways[number]
        if is_open(plant, way, start, end):
            room = headroom(plant, state, way.stock, start, end, flow.giving != 0)
            for earlier in range(flow.way0, number):
                other = plant.ways[earlier]
                if other.stock == way.stock and is_open(plant, other, start, end):
                    room -= _passage(plant, state, other, start, end)
            if way.line1 > way.line0:
                room = min(room, _passage(plant, state, way, start, end))
            total = max(total, 0.0) + max(room, 0.0)
    return total if total < 0 else max(total - flow.reserve, 0.0)


@inner_kernel
def _carry(
    plant: Plant, state: State, scratch: Scratch, way: Records, start: float, end: float, amount: float
) -> None:
    book(state, scratch, way.stock, start, end, amount)
    state.tally[0].gain -= way.cost * abs(amount)
    for each in range(way.line0, way.line1 if end > start else 0):
        book(state, scratch, plant.lines[each], start, start, -abs(amount) / (end - start))
        book(state, scratch, plant.lines[each], end, end, abs(amount) / (end - start))


@called_kernel
def move(
    plant: Plant, state: State, scratch: Scratch, number: int, start: float, end: float, amount: float
) -> None:
    """Relieve the stocks that are heading out of their limits, and then use the flow's ways in their order.

    What does not fit is forced on the first way that is open.
    """
    flow, first = plant.flows[number], -1
    sign, count = 1.0 if flow.giving else -1.0, flow.way1 - flow.way0
    for turn in range(2 * count if count > 1 else 0):
        each = flow.way0 + turn % count
        way = plant.ways[each]
        if amount > 0 and is_open(plant, way, start, end):
            first, part = each if first < 0 else first, amount
            if turn < count:
                final, limits = state.stocks[0, way.stock].final, plant.stocks[way.stock]
                part = min(part, limits.least - final if flow.giving else final - limits.most)
            if part > TINY:
                room = headroom(plant, state, way.stock, start, end, flow.giving != 0)
                part = min(part, room, _passage(plant, state, way, start, end))
            if part > TINY:
                _carry(plant, state, scratch, way, start, end, sign * part)
                amount -= part
    if amount > 0 and count:
        _carry(plant, state, scratch, plant.ways[max(first, flow.way0)], start, end, sign * amount)
