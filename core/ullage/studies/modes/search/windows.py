"""A stretch of the horizon as a problem of its own."""

from dataclasses import replace

import numpy as np

from ullage.studies.modes.problem.arrays import Arrays, Schedule
from ullage.studies.modes.problem.limits import tightened

_SOFT_TAIL = 20  # periods after a soft window in which its effect on penalties is followed


def open_window(arrays: Arrays, schedule: Schedule, start: int, end: int, *, soft: bool) -> Arrays:
    """The periods from `start` up to `end`, as the schedule before them leaves the plant."""
    cut = slice(start, end)
    idle_stock, initial_mode = arrays.idle_stock[:, cut], arrays.initial_mode
    if start:
        stock = arrays.stocks(schedule, soft=soft)[:, start - 1]
        if soft:
            stock = stock + arrays.recovery_fraction * arrays.gap(stock, start - 1)
        idle_stock = idle_stock + (stock - arrays.idle_stock[:, start - 1])[:, None]
        initial_mode = schedule[:, start - 1]
    return replace(
        arrays,
        initial_mode=initial_mode,
        idle_stock=idle_stock,
        allowed=arrays.allowed[:, cut].copy(),
        min_level=arrays.min_level[:, cut].copy(),
        capacity=arrays.capacity[:, cut].copy(),
        holding_cost=arrays.holding_cost[:, cut].copy(),
        running_cost=arrays.running_cost[:, cut].copy(),
        switch_matrix=arrays.switch_matrix[cut],
        resource_limit=arrays.resource_limit[:, cut],
        overuse_cost=arrays.overuse_cost[:, cut],
    )


def closed_window(arrays: Arrays, head: Schedule, tail: Schedule, start: int, end: int) -> Arrays:
    """The periods between the head of one schedule and the tail of another, which both keep the limits.

    The tail is folded into the last period: whatever keeps the window's limits joins the two into a
    schedule that keeps them all, and whatever is cheaper in the window is as much cheaper in the whole.
    """
    window = open_window(arrays, head, start, end, soft=False)
    if end < arrays.periods:
        stocks = arrays.stocks(tail, soft=False)[:, end - 1 :]
        window.min_level[:, -1] = stocks[:, 0] + (arrays.min_level[:, end - 1 :] - stocks).max(axis=1)
        window.capacity[:, -1] = stocks[:, 0] + (arrays.capacity[:, end - 1 :] - stocks).min(axis=1)
        window.holding_cost[:, -1] += arrays.holding_cost[:, end:].sum(axis=1)
        next_mode = np.repeat(tail[:, end], np.diff(arrays.first_mode))
        window.running_cost[:, -1] += arrays.switch_cost[
            arrays.switch_matrix[end], range(arrays.modes), next_mode
        ]
        return tightened(window)
    return window


def soft_window(arrays: Arrays, schedule: Schedule, start: int, end: int) -> Arrays:
    """A window of the soft model, followed by some periods in which the schedule is held as it is."""
    window = open_window(arrays, schedule, start, min(end + _SOFT_TAIL, arrays.periods), soft=True)
    window.allowed[:, end - start :] = False
    for period in range(end - start, window.periods):
        window.allowed[schedule[:, start + period], period] = True
    return window
