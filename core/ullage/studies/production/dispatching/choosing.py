"""Choosing a unit's next task, and sizing it."""

from ullage.solving.kernels.arrays import Floats, Records
from ullage.solving.kernels.compiling import called_kernel, inner_kernel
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
    capacity,
    least_free,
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
def urgency(plant: Plant, state: State, rules: Floats, number: int) -> float:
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
def first_gap(plant: Plant, state: State, number: int, after: float) -> tuple[float, float, int, int, bool]:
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
def span_of(operation: Records, flow: Records, start: float, end: float) -> tuple[float, float]:
    if operation.continuous:
        return start, end
    time = start if not flow.giving else end if flow.ready_after < 0 else start + flow.ready_after
    return time, time


@called_kernel
def largest(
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
        first, last = span_of(operation, flow, start, end)
        most = capacity(plant, state, flow, first, last)
        if room or not (flow.giving or flow.on_demand) or most < 0:
            amount = min(amount, most / flow.share)
    return amount


@inner_kernel
def first_stretch(operation: Records, rules: Floats, goes_on: bool) -> float:
    """For how long a mode must be sure of its stocks before it runs."""
    if goes_on:
        return 0.0
    hopeful = operation.cover > 0 and rules[HOPE] > 0
    return float(operation.cover * (1 - rules[HOPE]) if hopeful else operation.min_run)


@called_kernel
def size_of(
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
        sure = first_stretch(operation, rules, goes_on)
        shortest = min(max(sure, rules[STRETCH] / 16), max(most / operation.most, sure, 100 * SOON))
        length = min(max(min(rules[STRETCH], most / operation.most), shortest), limit - start)
        if length < sure - SOON or length < 100 * SOON:
            return 0.0, start
        for each in range(operation.use0, operation.use1 if operation.cover and not goes_on else 0):
            use = plant.uses[each]
            if least_free(state, use.stock, start, start + operation.min_run) < use.fixed - TINY:
                return 0.0, start
        for _ in range(4):
            rate = max(min(operation.most * rule(rules, number, CAP), most / length), operation.least)
            amount = largest(plant, state, number, start, start + length, rate * length, room)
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
        fitting = largest(plant, state, number, start, end, amount, room)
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
    own = state.units[0, unit]
    owing = own.owed > now + SOON and own.free >= now - SOON
    for number in range(plant.units[unit].operation0, plant.units[unit].operation1):
        operation = plant.operations[number]
        wanted = wanted_of(plant, state, rules, operation)
        if owing:
            wanted = max(wanted, operation.most * (own.owed - now)) * (operation.place == own.last)
        if wanted <= 1e-6 * operation.most or scratch.barred[number] or _lacks_input(plant, state, operation):
            continue
        score = -1e4 * settings.horizon if owing else urgency(plant, state, rules, number)
        if score - now > rules[AHEAD] or score >= best.score:
            continue
        start, limit, changeover, _, goes_on = first_gap(plant, state, number, now)
        cost = operation.batch_cost + operation.amount_cost * _full(operation, rules)
        if not goes_on:
            score += rules[CHANGEOVER] * plant.changeovers[changeover, 0]
            score += rules[CHANGEOVER] * rules[STRETCH] * operation.continuous / 4
            cost += plant.changeovers[changeover, 1]
        score += rules[DELAY] * (start - now) + rules[COST] * max(cost, 0.0) / settings.money_per_time
        if score >= best.score:
            continue
        amount, end = size_of(plant, state, rules, number, start, limit, goes_on, wanted, True)
        safe_amount, safe_end = amount, end
        if rules[CHAINS] or rule(rules, number, CHAIN):
            amount, end = size_of(plant, state, rules, number, start, limit, goes_on, wanted, False)
        full = operation.most * rule(rules, number, CAP) * (end - start if operation.continuous else 1.0)
        least = 0.0 if owing else min(rules[FILL] * full, wanted)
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
