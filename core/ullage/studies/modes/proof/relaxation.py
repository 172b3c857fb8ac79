"""A lower bound on the cost, at any size and at any moment.

With a price on each stock limit, resource limit and cover, every unit's cheapest schedule is a shortest
path, and their costs add up to a bound whatever the prices are. The volume algorithm (Barahona and Anbil)
steers the prices towards the best such bound, which is that of the linear relaxation of `milp`.
"""

import math
from collections.abc import Callable

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Floats, Ints
from ullage.solving.kernels.compiling import kernel
from ullage.studies.modes.pricing.ledger import FORBIDDEN
from ullage.studies.modes.problem.arrays import Arrays, Schedule
from ullage.studies.modes.proof.covers import Covers

_STOCK_WEIGHT = (
    0.1  # a stock row, in periods of flow, moves much further than a cover when a schedule changes
)
_ROUNDING = 1e-9


class Relaxation:
    """Its rows all read `shortfall <= 0`: min levels, capacities, resources, then covers."""

    def __init__(self, arrays: Arrays, covers: Covers) -> None:
        self.arrays, self.covers = arrays, covers
        scale = _STOCK_WEIGHT / arrays.typical_flow()[:, None]
        self._output = arrays.net_output * scale
        self._low = (arrays.min_level - arrays.idle_stock - arrays.tolerance[:, None]) * scale
        self._high = (arrays.capacity - arrays.idle_stock + arrays.tolerance[:, None]) * scale
        largest = arrays.resource_use.max(axis=1, keepdims=True)
        largest[largest == 0] = 1.0
        self._use = arrays.resource_use / largest
        self._limit = np.minimum(arrays.resource_limit * (1 + _ROUNDING) / largest, arrays.units)
        self._cost = np.where(arrays.allowed, arrays.period_cost(), FORBIDDEN)
        self._idle_cost = arrays.idle_cost()
        self._edges = np.cumsum([self._low.size, self._high.size, self._limit.size])
        self.rows = int(self._edges[-1]) + len(covers.group)
        self._members = covers.groups.astype(float)

    def dearest(self) -> float:
        """No schedule costs more, so a bound above this proves that none keeps the limits."""
        arrays = self.arrays
        period_cost = np.where(arrays.allowed, self._cost, -FORBIDDEN)
        running = np.maximum.reduceat(period_cost, arrays.first_mode[:-1]).sum()
        return float(self._idle_cost + running + arrays.units * arrays.periods * arrays.switch_cost.max())

    def solve(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and each row's shortfall under the schedule that gives it."""
        arrays, covers, periods = self.arrays, self.covers, self.arrays.periods
        low, high, limit, cover = np.split(prices, self._edges)
        to_end = (high - low).reshape(-1, periods)[:, ::-1].cumsum(axis=1)[:, ::-1]
        cost = self._cost + np.einsum("sm,st->mt", self._output, to_end)
        cost += np.einsum("rm,rt->mt", self._use, limit.reshape(-1, periods))
        schedule = np.empty((arrays.units, periods), dtype=np.int64)
        unmet = np.empty(len(cover))
        _cheapest_paths(
            arrays.first_mode,
            arrays.initial_mode,
            cost,
            arrays.switch_cost,
            arrays.switch_matrix,
            self._members,
            covers.group,
            covers.first,
            covers.last,
            cover,
            schedule,
            unmet,
        )
        output = self._output[:, schedule].sum(axis=1).cumsum(axis=1)
        load = self._use[:, schedule].sum(axis=1)
        shortfall = np.concatenate(
            [self._low - output, output - self._high, load - self._limit, unmet], axis=None
        )
        before = np.column_stack([arrays.initial_mode, schedule[:, :-1]])
        paid = (
            self._cost[schedule, np.arange(periods)]
            + arrays.switch_cost[arrays.switch_matrix, before, schedule]
        )
        return float(self._idle_cost + paid.sum() + (prices * shortfall).sum()), shortfall


def raise_bound(
    relaxation: Relaxation,
    budget: Budget,
    best_cost: Callable[[], float | None],
    on_bound: Callable[[float], object],
    iterations: int,
) -> float:
    """The best bound reached, which is infinite if no schedule keeps the limits."""
    arrays = relaxation.arrays
    scale, dearest = arrays.typical_cost(), relaxation.dearest()
    prices = np.zeros(relaxation.rows)
    bound, direction = relaxation.solve(prices)
    on_bound(bound)
    boldness, blend, failures, checkpoint = 0.1, 0.1, 0, bound
    for iteration in range(1, iterations + 1):
        push = np.where(prices > 0, direction, np.maximum(direction, 0.0))
        length = float((push * push).sum())
        if budget.over or length < 1e-18 or boldness < 1e-4:
            break
        known = best_cost()
        room = (
            max(known - bound, 0.1 * scale)
            if known is not None
            else scale * arrays.units * arrays.periods / 10
        )
        trial = np.maximum(prices + boldness * room / length * push, 0.0)
        value, shortfall = relaxation.solve(trial)
        direction += blend * (shortfall - direction)
        if value > bound:
            if (shortfall * push).sum() >= 0:
                boldness = min(1.1 * boldness, 2.0)
            prices, bound, failures = trial, value, 0
        elif (failures := failures + 1) == 20:
            boldness, failures = 0.67 * boldness, 0
        if bound > dearest + scale:
            return math.inf
        if iteration % 100 == 0:
            if bound - checkpoint < 0.02 * room:
                blend = max(blend * 0.7, 0.002)
            checkpoint = bound
            on_bound(bound)
    on_bound(bound)
    return bound


@kernel
def _cheapest_paths(
    first_mode: Ints,
    initial_mode: Ints,
    cost: Floats,
    switch_cost: Floats,
    switch_matrix: Ints,
    members: Floats,
    group: Ints,
    first: Ints,
    last: Ints,
    prices: Floats,
    schedule: Schedule,
    unmet: Floats,
) -> None:
    """Fill in each unit's cheapest schedule when covers earn their prices, and what each cover lacks."""
    modes, periods = cost.shape
    groups = len(members)
    reward = np.zeros((groups, periods))  # for entering a group
    for cover in range(len(group)):
        if prices[cover] > 0.0:
            for mode in range(modes):
                cost[mode, first[cover]] -= prices[cover] * members[group[cover], mode]
            for period in range(first[cover] + 1, last[cover] + 1):
                reward[group[cover], period] += prices[cover]

    reach, came_from = np.zeros((periods, modes)), np.zeros((periods, modes), dtype=np.int64)
    arrival = np.zeros(modes)
    running, entries = np.zeros((groups, periods)), np.zeros((groups, periods))
    for unit in range(len(initial_mode)):
        own_first, own_end = first_mode[unit], first_mode[unit + 1]
        for period in range(periods):
            for mode in range(own_first, own_end):
                for before in range(own_first, own_end):
                    opening = 0.0 if before == initial_mode[unit] else FORBIDDEN
                    arrival[before] = reach[period - 1, before] if period else opening
                    arrival[before] += switch_cost[switch_matrix[period], before, mode]
                for each in range(groups):
                    if reward[each, period] > 0.0 and members[each, mode] > 0.0:
                        for before in range(own_first, own_end):
                            arrival[before] -= reward[each, period] * (1.0 - members[each, before])
                best = own_first
                for before in range(own_first, own_end):
                    if arrival[before] < arrival[best]:
                        best = before
                reach[period, mode], came_from[period, mode] = arrival[best] + cost[mode, period], best
        mode = own_first
        for other in range(own_first, own_end):
            if reach[periods - 1, other] < reach[periods - 1, mode]:
                mode = other
        for period in range(periods - 1, -1, -1):
            before = came_from[period, mode]
            schedule[unit, period] = mode
            for each in range(groups):
                running[each, period] += members[each, mode]
                entries[each, period] += members[each, mode] * (1.0 - members[each, before])
            mode = before

    for cover in range(len(group)):
        unmet[cover] = 1.0 - running[group[cover], first[cover]]
        for period in range(first[cover] + 1, last[cover] + 1):
            unmet[cover] -= entries[group[cover], period]
