"""Timetables from dispatching rules. They need no compiled code, so a plan is there at once."""

from collections.abc import Iterator

import numpy as np

from ullage.solving.kernels.arrays import Floats, Ints
from ullage.studies.batch.problem.shop import Shop, Timetable, merit_of, shortest_times, units_for
from ullage.studies.batch.search.insertion import insert_orders

# (thrift, haste) of `dispatch_by_stage`, the most often useful first.
_TEMPERS = ((2.0, 0.1), (2.0, 0.01), (4.0, 0.5), (1.0, 0.03), (6.0, 0.1), (1.0, 0.3), (6.0, 0.01), (1.0, 0.0))
_MOST_ORDERS_BY_STAGE = 3000  # its work grows with their square


def dispatches(shop: Shop) -> Iterator[tuple[Ints, Timetable]]:
    """The timetables of several rules, the quickest first, each with a queue of steps for annealing."""
    merits = []
    queues = list({orders.tobytes(): orders for orders in _order_queues(shop)}.values())
    if shop.outages or shop.pinned.any():
        for orders in queues:
            timetable = insert_orders(shop, orders)
            yield queue_of(shop, timetable), timetable
        return
    for orders in queues:
        timetable = dispatch_by_order(shop, orders)
        merits.append(merit_of(shop, timetable))
        yield (orders[:, None] * shop.stages + np.arange(shop.stages)).ravel(), timetable
    if not shop.tied.any() and len(shop.due) <= _MOST_ORDERS_BY_STAGE:
        ranked = sorted(range(len(queues)), key=merits.__getitem__)
        for thrift, haste in _TEMPERS:
            for index in ranked[:2]:
                timetable = dispatch_by_stage(shop, queues[index], thrift, haste)
                yield queue_of(shop, timetable), timetable


def queue_of(shop: Shop, timetable: Timetable) -> Ints:
    """The steps in order of time, with each order's in the order of its stages whatever the rounding."""
    return np.argsort(
        np.maximum.accumulate(timetable.start.reshape(-1, shop.stages), axis=1).ravel(), kind="stable"
    )


def _order_queues(shop: Shop) -> Iterator[Ints]:
    times = shortest_times(shop)
    release = shop.release[:: shop.stages]
    wanted = np.minimum(shop.due, shop.deadline[shop.stages - 1 :: shop.stages])
    delay_cost = shop.start_cost.reshape(times.shape).sum(axis=1) + shop.tardiness_cost
    urgency = delay_cost / (times.sum(axis=1) + 1e-12)
    # Orders that are quick in the early stages and slow in the late ones fill the plant soonest.
    slope = times @ (np.arange(shop.stages) - (shop.stages - 1) / 2)
    yield np.lexsort((-urgency, release, wanted))
    yield np.lexsort((-urgency, wanted, release))
    yield np.lexsort((-slope, release))
    if shop.family.any():
        yield np.lexsort((wanted, release, shop.family))


def dispatch_by_order(shop: Shop, orders: Ints) -> Timetable:
    """Take the orders in turn, each on the units that finish it soonest."""
    timetable = Timetable(np.zeros(len(shop.tied), dtype=np.int64), np.zeros(len(shop.tied)))
    free: dict[int, tuple[float, int]] = {}

    def ready_for(order: int, unit: int) -> float:
        if unit not in free:
            return 0.0
        end, family = free[unit]
        return end + shop.setup.item(unit, family, shop.family.item(order))

    for order in orders.tolist():
        steps = range(order * shop.stages, (order + 1) * shop.stages)
        clock, unit = shop.release.item(steps.start), -1
        for step in steps:
            reached = [u for u in units_for(shop, step) if unit < 0 or shop.linked[unit, u]]
            starts = {u: max(clock, ready_for(order, u)) for u in reached}
            clock, unit = min((start + shop.duration.item(order, u), u) for u, start in starts.items())
            timetable.unit[step], timetable.start[step] = unit, starts[unit]
        for step in reversed(steps):
            unit = timetable.unit.item(step)
            time = shop.duration.item(order, unit)
            if step + 1 in steps and shop.tied[step + 1]:
                timetable.start[step] = timetable.start[step + 1] - time
            free[unit] = (timetable.start.item(step) + time, shop.family.item(order))
    return timetable


def dispatch_by_stage(shop: Shop, orders: Ints, thrift: float, haste: float) -> Timetable:
    """Fill one stage after another, always with the order and unit that can start soonest.

    `thrift` counts against a slow unit or a long set-up, and `haste` against jumping the queue of orders.
    """
    count, shortest = len(orders), shortest_times(shop)
    unit, start = np.zeros((count, shop.stages), dtype=np.int64), np.zeros((count, shop.stages))
    turn = np.argsort(orders) * shortest.sum() / count / len(np.unique(shop.choices))
    ready: Floats = shop.release[:: shop.stages].copy()
    for stage in range(shop.stages):
        units = np.setdiff1d(shop.choices[stage :: shop.stages], [-1])
        duration = shop.duration[:, units].T
        if stage:
            duration = np.where(shop.linked[unit[:, stage - 1]][:, units].T, duration, np.inf)
        reluctance = thrift * (duration - duration.min(axis=0)) + haste * turn
        opens = np.tile(ready, (len(units), 1))
        score = opens + reluctance
        for _ in range(count):
            row, order = divmod(int(score.argmin()), count)
            unit[order, stage], start[order, stage] = units[row], opens[row, order]
            ready[order] = start[order, stage] + duration[row, order]
            reluctance[:, order] = score[:, order] = np.inf
            setup = shop.setup[units[row], shop.family[order], shop.family]
            opens[row] = np.maximum(ready, ready[order] + setup)
            score[row] = opens[row] + reluctance[row] + thrift * (setup - setup.min())
    return Timetable(unit.ravel(), start.ravel())
