"""Choosing a unit's next task, sizing it, and starting it together with the tasks that must take what it gives."""

from ullage.solving.kernels.arrays import Floats, Records
from ullage.solving.kernels.compiling import called_kernel, inner_kernel, pasted_kernel
from ullage.studies.production.dispatching.layout import (
    AHEAD,
    BIAS,
    CAP,
    CHAIN,
    CHAINS,
    CHANGEOVER,
    COST,
    DELAY,
    FILL,
    HOPE,
    NEVER,
    PACE,
    PUSH,
    SHIFT,
    SPREAD,
    STRETCH,
    SURPLUS,
    WEIGHTS,
    Plant,
    Scratch,
    State,
)
from ullage.studies.production.dispatching.stocks import (
    SOON,
    TINY,
    book,
    capacity,
    change,
    headroom,
    least_free,
    move,
)


@inner_kernel
def rule(rules: Floats, number: int, which: int) -> float:
    return float(rules[WEIGHTS + 3 * number + which])


@inner_kernel
def _group_rule(plant: Plant, rules: Floats, group: int, which: int) -> float:
    return float(rules[WEIGHTS + 3 * len(plant.operations) + 2 * group + which])


@inner_kernel
def wanted_of(plant: Plant, state: State, rules: Floats, operation: Records) -> float:
    group = state.groups[0, operation.group]
    more = _group_rule(plant, rules, operation.group, PUSH)
    more += rules[SURPLUS] * plant.upstream[operation.group, operation.group] * _full(operation, rules)
    return float(plant.lots[operation.group, -1] + group.extra + more - group.done)


@inner_kernel
def _full(operation: Records, rules: Floats) -> float:
    return float(operation.most * (rules[STRETCH] if operation.continuous else 1.0))


@inner_kernel
def _urgency(plant: Plant, state: State, rules: Floats, number: int) -> float:
    """When the next amount of the operation's group is due, as the rules bend it."""
    operation = plant.operations[number]
    group = state.groups[0, operation.group]
    left = max(plant.lots[operation.group, group.lot] - group.done, 0.0)
    due = plant.dues[group.lot] - rules[SPREAD] * min(left * operation.best_pace, plant.settings[0].horizon)
    return float(due + _group_rule(plant, rules, operation.group, SHIFT) + rule(rules, number, BIAS))


@inner_kernel
def advance_lot(plant: Plant, state: State, number: int, amount: float) -> None:
    group = state.groups[0, number]
    group.done += amount
    while group.lot < len(plant.dues) - 1 and plant.lots[number, group.lot] <= group.done + 1e-6:
        group.lot += 1


@called_kernel
def _first_gap(plant: Plant, state: State, number: int, after: float) -> tuple[float, float, int, int, bool]:
    """When the operation can start, when it must end, the changeover before it, the next block, and if it goes on."""
    operation = plant.operations[number]
    unit, last_block = state.units[0, operation.unit], plant.units[operation.unit].block1
    last, free, running, block = unit.last, unit.free, unit.running, unit.block
    after = max(after, unit.asleep)
    while True:
        goes_on = running != 0 and last == operation.place and after <= free + SOON
        start = max(after, free + (0.0 if goes_on else plant.changeovers[operation.change0 + last, 0]))
        limit = plant.settings[0].horizon
        if block == last_block:
            return start, limit, operation.change0 + last, block, goes_on
        blocked = plant.blocks[block]
        limit = min(limit, blocked.start)
        if blocked.next_pinned >= 0:
            pinned = plant.operations[blocked.next_pinned]
            if not (operation.continuous and blocked.next_pinned == number):
                limit = min(limit, blocked.next_pin - plant.changeovers[pinned.change0 + operation.place, 0])
        shortest = operation.time + operation.time_per_amount * operation.least
        if start + max(shortest, 0.0 if goes_on else operation.min_run, 10 * SOON) <= limit + SOON:
            return start, limit, operation.change0 + last, block, goes_on
        after, block = max(after, blocked.end), block + 1
        if blocked.place >= 0:
            last, free, running = blocked.place, blocked.end, operation.continuous


@inner_kernel
def _span(operation: Records, flow: Records, start: float, end: float) -> tuple[float, float]:
    if operation.continuous:
        return start, end
    time = start if not flow.giving else end if flow.ready_after < 0 else start + flow.ready_after
    return time, time


@called_kernel
def _largest(
    plant: Plant, state: State, number: int, start: float, end: float, amount: float, room: bool
) -> float:
    """The most of `amount` that the resources, the inputs and perhaps the room allow. Negative if there is none."""
    operation = plant.operations[number]
    scale = end - start if operation.continuous else 1.0
    least = max(operation.least * scale - TINY, TINY)
    for each in range(operation.use0, operation.use1):
        use = plant.uses[each]
        free = least_free(state, use.stock, start, end) - use.fixed
        if free < -TINY:
            return -1.0
        if use.per_size:
            amount = min(amount, free / use.per_size * scale)
    for each in range(operation.take0, operation.give1):
        flow = plant.flows[each]
        if amount < least and not operation.continuous:
            break
        first, last = _span(operation, flow, start, end)
        most = capacity(plant, state, flow, first, last)
        if room or not (flow.giving or flow.on_demand) or most < 0:
            amount = min(amount, most / flow.share)
    return amount


@called_kernel
def _size(
    plant: Plant,
    state: State,
    rules: Floats,
    number: int,
    start: float,
    limit: float,
    goes_on: bool,
    most: float,
    room: bool,
) -> tuple[float, float]:
    """The amount and the end of the largest batch or stretch that fits. The amount is 0 if none does."""
    operation = plant.operations[number]
    if operation.continuous:
        shortest = rules[STRETCH] / 16 if goes_on else max(operation.min_run, rules[STRETCH] / 16)
        shortest = min(
            shortest, max(most / operation.most, 0.0 if goes_on else operation.min_run, 100 * SOON)
        )
        length = min(max(min(rules[STRETCH], most / operation.most), shortest), limit - start)
        if length < (0.0 if goes_on else operation.min_run) - SOON or length < 100 * SOON:
            return 0.0, start
        for _ in range(4):
            rate = max(min(operation.most * rule(rules, number, CAP), most / length), operation.least)
            amount = _largest(plant, state, number, start, start + length, rate * length, room)
            if amount >= max(operation.least, 0.02 * rate) * length - TINY and amount > TINY:
                return amount, start + length
            if length <= shortest + SOON:
                break
            length = max(
                shortest, length / 2 if amount < 0 or not operation.least else amount / operation.least
            )
        return 0.0, start
    amount = max(min(operation.most * rule(rules, number, CAP), most), operation.least)
    if operation.time_per_amount:
        amount = min(amount, (limit - start - operation.time) / operation.time_per_amount)
    for _ in range(4):
        end = start + operation.time + operation.time_per_amount * amount
        if end > limit + SOON or amount < max(operation.least - TINY, 1e-4 * operation.most):
            break
        fitting = _largest(plant, state, number, start, end, amount, room)
        if fitting >= max(operation.least - TINY, 1e-4 * operation.most) and (
            fitting >= amount - TINY or not operation.time_per_amount
        ):
            return fitting, end
        if not operation.time_per_amount:
            break
        amount = fitting
    return 0.0, start


@inner_kernel
def _lacks_input(plant: Plant, state: State, operation: Records) -> bool:
    """A quick test that spares most tasks the full one."""
    lacking = False
    for each in range(operation.take0, operation.give0):
        flow = plant.flows[each]
        if flow.way1 == flow.way0 + 1:
            number = plant.ways[flow.way0].stock
            stock = state.stocks[0, number]
            need = max(flow.share * operation.least * (not operation.continuous) - TINY, TINY)
            lacking = lacking or (stock.events == 0 and stock.level - plant.stocks[number].least < need)
    return lacking


@inner_kernel
def choose(plant: Plant, state: State, scratch: Scratch, rules: Floats, unit: int) -> None:
    """The unit's best task. If that cannot start yet, the unit waits for it and chooses again."""
    best, now, settings = scratch.choices[unit], state.tally[0].now, plant.settings[0]
    best.operation, best.score, best.stale = -1, NEVER, 0
    for number in range(plant.units[unit].operation0, plant.units[unit].operation1):
        operation = plant.operations[number]
        wanted = wanted_of(plant, state, rules, operation)
        if wanted <= 1e-6 * operation.most or scratch.barred[number] or _lacks_input(plant, state, operation):
            continue
        score = _urgency(plant, state, rules, number)
        if score - now > rules[AHEAD] or score >= best.score:
            continue
        start, limit, changeover, _, goes_on = _first_gap(plant, state, number, now)
        cost = operation.batch_cost + operation.amount_cost * _full(operation, rules)
        if not goes_on:
            score += rules[CHANGEOVER] * plant.changeovers[changeover, 0]
            score += rules[CHANGEOVER] * rules[STRETCH] * operation.continuous / 4
            cost += plant.changeovers[changeover, 1]
        score += rules[DELAY] * (start - now) + rules[COST] * max(cost, 0.0) / settings.money_per_time
        if score >= best.score:
            continue
        amount, end = _size(plant, state, rules, number, start, limit, goes_on, wanted, True)
        safe_amount, safe_end = amount, end
        if rules[CHAINS] or rule(rules, number, CHAIN):
            amount, end = _size(plant, state, rules, number, start, limit, goes_on, wanted, False)
        full = operation.most * rule(rules, number, CAP) * (end - start if operation.continuous else 1.0)
        least = min(rules[FILL] * full, wanted)
        if amount <= 0 or amount < least - TINY:
            continue
        hoped = amount + rules[HOPE] * operation.may_grow * max(min(full, wanted) - amount, 0.0)
        score += rules[PACE] * max(end - start - hoped * operation.best_pace, 0.0)
        if score < best.score:
            best.operation, best.score, best.start, best.end, best.amount = number, score, start, end, amount
            best.safe_amount, best.safe_end, best.least = (
                safe_amount * (safe_amount >= least - TINY),
                safe_end,
                least,
            )


@called_kernel
def _place(
    plant: Plant, state: State, scratch: Scratch, number: int, start: float, end: float, amount: float
) -> None:
    operation, tally = plant.operations[number], state.tally[0]
    _, _, changeover, block, goes_on = _first_gap(plant, state, number, start)
    unit, job = state.units[0, operation.unit], scratch.chain[scratch.counts[1]]
    scratch.units_before[scratch.counts[1]] = unit
    scratch.counts[1] += 1
    job.operation, job.start, job.end, job.amount = number, start, end, amount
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
        first, last = _span(operation, plant.flows[each], start, end)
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

    Returns 0 if there is one, and otherwise how much later one could.
    """
    best, delay = scratch.choices[-1], NEVER
    best.operation, best.score = -1, NEVER
    for at in range(plant.stocks[stock].taker0, plant.stocks[stock].giver0):
        number, share = plant.users[at, 0], plant.flows[plant.users[at, 1]].share
        operation = plant.operations[number]
        wanted, score = wanted_of(plant, state, rules, operation), _urgency(plant, state, rules, number)
        score += 0.0 if wanted > TINY else 10 * plant.settings[0].horizon
        if (
            score >= best.score
            or (end > start and not operation.continuous)
            or (end == start and operation.continuous)
        ):
            continue
        first, limit, changeover, _, goes_on = _first_gap(plant, state, number, start)
        score += 0.0 if goes_on else rules[CHANGEOVER] * plant.changeovers[changeover, 0]
        if first > start + SOON:
            delay = min(delay, first - start)
            continue
        if operation.continuous:
            last = end
            amount = min(max(excess / share, operation.least * (end - start)), operation.most * (end - start))
            amount = _largest(plant, state, number, start, end, amount, False)
            too_short = not goes_on and end - start < operation.min_run - SOON
            if too_short or end > limit + SOON or amount < max(operation.least * (end - start) - TINY, TINY):
                continue
        else:
            amount, last = _size(
                plant, state, rules, number, start, limit, goes_on, max(wanted, excess / share), True
            )
            if amount * share < excess - TINY:
                amount, last = _size(
                    plant, state, rules, number, start, limit, goes_on, excess / share, False
                )
        if not operation.continuous and amount < min(rules[FILL] * operation.most, wanted) - TINY:
            continue
        if amount > 0 and score < best.score:
            best.operation, best.score, best.end, best.amount = number, score, last, amount
    if best.operation < 0 or scratch.counts[1] == len(scratch.chain):
        return max(delay, SOON) if best.operation < 0 else NEVER
    _place(plant, state, scratch, best.operation, start, best.end, best.amount)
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
        first, limit, _, _, _ = _first_gap(plant, state, number, max(start, now))
        if first > start + SOON:
            delay = min(delay, first - start)
        elif not operation.continuous and start + length <= limit + SOON and flow.share * amount > best.score:
            fitting = _largest(plant, state, number, start, start + length, amount, False)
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
            first, last = _span(operation, flow, job.start, job.end)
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
        if operation.may_wait and delay < NEVER and share < 0.5:
            end += delay
        elif amount * share >= least - TINY:
            amount *= share
            end = end if operation.continuous else start + operation.time + operation.time_per_amount * amount
        else:
            state.units[0, unit].wake = min(state.units[0, unit].wake, start + max(delay, 10 * SOON))
            break
        limit = _first_gap(plant, state, number, start)[1]
        if end > limit + SOON or _largest(plant, state, number, start, end, amount, False) < amount - TINY:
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
