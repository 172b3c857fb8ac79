"""Starting a task, together with those that must take what it gives or give what it takes."""

from ullage.solving.kernels.arrays import Floats, Records
from ullage.solving.kernels.compiling import called_kernel, inner_kernel, pasted_kernel
from ullage.studies.production.dispatching.choosing import (
    advance_lot,
    first_gap,
    first_stretch,
    largest,
    size_of,
    span_of,
    urgency,
    wanted_of,
)
from ullage.studies.production.dispatching.layout import (
    CHANGEOVER,
    FILL,
    NEVER,
    STRETCH,
    Plant,
    Scratch,
    State,
)
from ullage.studies.production.dispatching.stocks import (
    SOON,
    TINY,
    book,
    change,
    headroom,
    move,
    overflow_time,
)


@inner_kernel
def begin_run(unit: Records, operation: Records, start: float) -> None:
    unit.cut_short += max(unit.owed - unit.free - 10 * SOON, 0.0) * operation.most
    unit.owed = start + operation.min_run


@called_kernel
def _place(
    plant: Plant, state: State, scratch: Scratch, number: int, start: float, end: float, amount: float
) -> None:
    operation, tally = plant.operations[number], state.tally[0]
    _, _, changeover, block, goes_on = first_gap(plant, state, number, start)
    unit, job = state.units[0, operation.unit], scratch.chain[scratch.counts[1]]
    scratch.units_before[scratch.counts[1]] = unit
    scratch.counts[1] += 1
    job.operation, job.start, job.end, job.amount = number, start, end, amount
    if operation.continuous and not goes_on:
        begin_run(unit, operation, start)
    unit.last, unit.free, unit.running, unit.block = operation.place, end, operation.continuous, block
    tally.gain -= (
        operation.batch_cost + operation.amount_cost * amount + operation.running_cost * (end - start)
    )
    tally.gain -= 0.0 if goes_on else plant.changeovers[changeover, 1]
    for each in range(operation.use0, operation.use1):
        use = plant.uses[each]
        need = use.fixed + use.per_size * (amount / (end - start) if operation.continuous else amount)
        book(state, scratch, use.stock, start, start, -need)
        book(state, scratch, use.stock, end, end, need)
    for each in range(operation.take0, operation.give1):
        first, last = span_of(operation, plant.flows[each], start, end)
        move(plant, state, scratch, each, first, last, plant.flows[each].share * amount)


@inner_kernel
def _undo(plant: Plant, state: State, scratch: Scratch) -> None:
    for at in range(scratch.counts[0] - 1, -1, -1):
        entry = scratch.undo[at]
        change(
            state.stocks, state.events, state.tally[0].now, entry.stock, entry.start, entry.end, -entry.amount
        )
    for at in range(scratch.counts[1] - 1, -1, -1):
        state.units[0, plant.operations[scratch.chain[at].operation].unit] = scratch.units_before[at]
    scratch.counts[0], scratch.counts[1] = 0, 0


@pasted_kernel
def _draw_ahead(
    plant: Plant, state: State, rules: Floats, number: int, stock: int, amount: float
) -> tuple[float, float, float]:
    """The start, end and amount of the earliest job that draws on a stock before it overflows. The amount may be 0."""
    operation, after = plant.operations[number], state.tally[0].now
    full, events = overflow_time(plant, state, stock), state.events[0, stock]
    most = max(amount, operation.most * (operation.min_run if operation.continuous else 1.0))
    while True:
        start, limit, _, _, goes_on = first_gap(plant, state, number, after)
        if start > full + (-SOON if operation.continuous else SOON):
            return start, start, 0.0
        fitting, end = size_of(plant, state, rules, number, start, limit, goes_on, most, True)
        is_last = start >= full - SOON
        if is_last or fitting > max(rules[FILL] * operation.most * (not operation.continuous) - TINY, 0.0):
            return start, end, fitting
        after = full
        for at in range(state.stocks[0, stock].events):
            after = min(after, events[at].time if events[at].time > start + SOON else NEVER)


@inner_kernel
def _take_away(
    plant: Plant,
    state: State,
    scratch: Scratch,
    rules: Floats,
    stock: int,
    start: float,
    end: float,
    excess: float,
) -> float:
    """Start the most urgent task that can take from an overflowing stock just then.

    A mode makes room for a batch, or a batch for a mode, by starting ahead of that.

    Returns 0 if there is one, and otherwise how much later one could.
    """
    best, delay = scratch.choices[-1], NEVER
    best.operation, best.score = -1, NEVER
    for at in range(plant.stocks[stock].taker0, plant.stocks[stock].giver0):
        number, share = plant.users[at, 0], plant.flows[plant.users[at, 1]].share
        operation = plant.operations[number]
        wanted, score = wanted_of(plant, state, rules, operation), urgency(plant, state, rules, number)
        score += 0.0 if wanted > TINY else 10 * plant.settings[0].horizon
        if score >= best.score:
            continue
        if (end > start) != (operation.continuous != 0):
            first, last, amount = _draw_ahead(plant, state, rules, number, stock, excess / share)
            if amount > 0 and wanted > TINY:
                best.operation, best.score, best.amount = number, score, amount
                best.start, best.end = first, last
            elif operation.continuous:
                delay = min(delay, excess / (share * operation.most))
            continue
        first, limit, changeover, _, goes_on = first_gap(plant, state, number, start)
        score += 0.0 if goes_on else rules[CHANGEOVER] * plant.changeovers[changeover, 0]
        if first > start + SOON:
            delay = min(delay, first - start)
            continue
        if operation.continuous:
            last = end
            amount = min(max(excess / share, operation.least * (end - start)), operation.most * (end - start))
            amount = largest(plant, state, number, start, end, amount, False)
            too_short = end - start < first_stretch(operation, rules, goes_on) - SOON
            if too_short or end > limit + SOON or amount < max(operation.least * (end - start) - TINY, TINY):
                continue
        else:
            amount, last = size_of(
                plant, state, rules, number, start, limit, goes_on, max(wanted, excess / share), True
            )
            if amount * share < excess - TINY:
                amount, last = size_of(
                    plant, state, rules, number, start, limit, goes_on, excess / share, False
                )
        if not operation.continuous and amount < min(rules[FILL] * operation.most, wanted) - TINY:
            continue
        if amount > 0 and score < best.score:
            best.operation, best.score, best.amount = number, score, amount
            best.start, best.end = start, last
    if best.operation < 0 or scratch.counts[1] == len(scratch.chain):
        return max(delay, SOON) if best.operation < 0 else NEVER
    _place(plant, state, scratch, best.operation, best.start, best.end, best.amount)
    return 0.0


@inner_kernel
def _bring(plant: Plant, state: State, scratch: Scratch, stock: int, time: float, lack: float) -> float:
    """Start the task that can give most of what a stock lacks, so as to give it just then. Returns as `_take_away`."""
    best, delay, now = scratch.choices[-1], NEVER, state.tally[0].now
    best.operation, best.score = -1, 0.0
    for at in range(plant.stocks[stock].giver0, plant.stocks[stock].giver1):
        number, flow = plant.users[at, 0], plant.flows[plant.users[at, 1]]
        operation = plant.operations[number]
        amount = min(max(lack / flow.share, operation.least), operation.most)
        length = operation.time + operation.time_per_amount * amount
        start = time - (length if flow.ready_after < 0 else flow.ready_after)
        first, limit, _, _, _ = first_gap(plant, state, number, max(start, now))
        if first > start + SOON:
            delay = min(delay, first - start)
        elif not operation.continuous and start + length <= limit + SOON and flow.share * amount > best.score:
            fitting = largest(plant, state, number, start, start + length, amount, False)
            if fitting >= amount - TINY:
                best.operation, best.score, best.amount = number, flow.share * amount, amount
                best.start, best.end = start, start + length
    if best.operation < 0 or scratch.counts[1] == len(scratch.chain):
        return max(delay, SOON) if best.operation < 0 else NEVER
    _place(plant, state, scratch, best.operation, best.start, best.end, best.amount)
    return 0.0


@pasted_kernel
def _make_room(plant: Plant, state: State, scratch: Scratch, rules: Floats) -> tuple[float, float]:
    """Extend the chain until it keeps every stock. Returns the share of it that fits, and a delay that might help."""
    at = 0
    while at < scratch.counts[1]:
        job = scratch.chain[at]
        operation = plant.operations[job.operation]
        for each in range(operation.take0, operation.give1):
            flow = plant.flows[each]
            first, last = span_of(operation, flow, job.start, job.end)
            for way in range(flow.way0, flow.way1 if flow.giving or flow.on_demand else 0):
                stock = plant.ways[way].stock
                while True:
                    excess = -headroom(plant, state, stock, first, last, flow.giving != 0)
                    if excess <= 10 * TINY:
                        break
                    if flow.giving:
                        delay = _take_away(plant, state, scratch, rules, stock, first, last, excess)
                    else:
                        delay = _bring(plant, state, scratch, stock, first, excess)
                    if delay:
                        return 1 - excess / (flow.share * job.amount), delay
        at += 1
    return 1.0, 0.0


@pasted_kernel
def start_choice(plant: Plant, state: State, scratch: Scratch, rules: Floats, unit: int) -> bool:
    choice, tally = scratch.choices[unit], state.tally[0]
    number, start, end, amount = choice.operation, choice.start, choice.end, choice.amount
    operation, gain = plant.operations[number], tally.gain
    scratch.counts[0], scratch.counts[1] = 0, 0
    for _ in range(4):
        least = max(operation.least, 1e-3 * operation.most) * (end - start if operation.continuous else 1.0)
        least = max(least, choice.least)
        if amount <= choice.safe_amount + TINY or amount < least - TINY:
            break
        _place(plant, state, scratch, number, start, end, amount)
        share, delay = _make_room(plant, state, scratch, rules)
        if not delay:
            break
        _undo(plant, state, scratch)
        tally.gain = gain
        _, limit, _, _, goes_on = first_gap(plant, state, number, start)
        shortest = max(first_stretch(operation, rules, goes_on) - SOON, rules[STRETCH] / 16)
        if operation.may_wait and delay < NEVER and share < 0.5:
            end += delay
        elif operation.continuous and delay >= NEVER and (end - start) * share >= shortest:
            amount, end = amount * share, start + (end - start) * share
        elif amount * share >= least - TINY:
            amount *= share
            end = end if operation.continuous else start + operation.time + operation.time_per_amount * amount
        else:
            state.units[0, unit].wake = min(state.units[0, unit].wake, start + max(delay, 10 * SOON))
            break
        if end > limit + SOON or largest(plant, state, number, start, end, amount, False) < amount - TINY:
            break
    if not scratch.counts[1] and choice.safe_amount > 0:
        _place(plant, state, scratch, number, start, choice.safe_end, choice.safe_amount)
    if scratch.counts[1] == 1 and operation.may_grow and scratch.chain[0].amount < operation.most - TINY:
        own = state.units[0, unit]
        own.growing, own.job, own.spare = number, tally.jobs, NEVER
        own.amount, own.grows_at = scratch.chain[0].amount, scratch.chain[0].end
    for at in range(scratch.counts[1]):
        _record(plant, state, scratch, scratch.chain[at])
    return bool(scratch.counts[1])


@inner_kernel
def _record(plant: Plant, state: State, scratch: Scratch, job: Records) -> None:
    tally = state.tally[0]
    if tally.jobs < len(scratch.jobs):
        scratch.jobs[tally.jobs] = job
    tally.jobs += 1
    if plant.operations[job.operation].unit < plant.settings[0].real_units:
        tally.makespan, tally.ends = max(tally.makespan, job.end), tally.ends + job.end
    count_amount(plant, state, job.operation, job.end, job.amount)


@inner_kernel
def count_amount(plant: Plant, state: State, operation: int, end: float, amount: float) -> None:
    """What a group makes beyond its total, as a min batch may force it to, is wanted of the groups before it too."""
    tally, number = state.tally[0], plant.operations[operation].group
    tally.trace += (operation + amount + 1) * (operation + amount + end)
    tally.haste += plant.operations[operation].haste * amount * (1 - end / plant.settings[0].horizon)
    advance_lot(plant, state, number, amount)
    group = state.groups[0, number]
    beyond = min(group.done - plant.lots[number, -1] - group.extra, amount)
    for other in range(len(plant.lots) if beyond > TINY else 0):
        if other != number:
            state.groups[0, other].extra += beyond * plant.upstream[number, other]
