"""Fits orders one by one into the gaps that pins, outages and earlier orders leave."""

import math
from bisect import bisect_left, insort
from collections import defaultdict

import numpy as np

from ullage.solving.kernels.arrays import Ints
from ullage.studies.batch.problem.shop import Shop, Timetable, clear_of_outages, units_for


def insert_orders(shop: Shop, orders: Ints, wanted_units: Ints | None = None) -> Timetable:
    """Orders with pins go first. A step keeps to its wanted unit where it can use that."""
    pins_of = shop.pinned.reshape(-1, shop.stages).sum(axis=1)
    board = _Board(shop)
    for order in orders[np.argsort(pins_of[orders] == 0, kind="stable")].tolist():
        steps = range(order * shop.stages, (order + 1) * shop.stages)
        board.route(steps, wanted_units)
        board.book(steps)
    return board.timetable


class _Board:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.timetable = Timetable(shop.choices[:, 0].copy(), shop.release.copy())
        self._booked: dict[int, list[tuple[float, float, int]]] = defaultdict(list)
        for step in np.flatnonzero(shop.pinned).tolist():
            self._reserve(step)

    def route(self, steps: range, wanted_units: Ints | None) -> None:
        shop, clock, unit = self.shop, -math.inf, -1
        for step in steps:
            reached = [u for u in units_for(shop, step) if unit < 0 or shop.linked[unit, u]]
            if wanted_units is not None and wanted_units[step] in reached:
                reached = [wanted_units.item(step)]
            ends = []
            for u in reached:
                # On a backward clock the order's feeder is not chosen yet, so the line just passed stands in.
                way = (u, u) if unit < 0 else (u, unit) if shop.feeder[step] < step else (unit, u)
                ends.append((self._fit(step, u, way, clock) + self._time(step, u), u))
            clock, unit = min(ends)
            self.timetable.unit[step] = unit

    def book(self, steps: range) -> None:
        """A step that comes too late for its pin stays late, and so shows as an overrun."""
        shop, (units, starts) = self.shop, self.timetable
        step = steps.start
        starts[step] = -math.inf
        while step in steps:
            unit = units.item(step)
            ready = (
                starts[step - 1] + self._time(step - 1, units.item(step - 1))
                if step > steps.start
                else -math.inf
            )
            start = self._fit(step, unit, (unit, units.item(shop.feeder[step])), max(ready, starts[step]))
            starts[step] = start
            if shop.tied[step] and start - ready > 1e-12 * (abs(start) + abs(starts[step - 1])):
                step -= 1
                starts[step] += start - ready
            else:
                step += 1
        for step in steps:
            if not shop.pinned[step]:
                self._reserve(step)

    def _time(self, step: int, unit: int) -> float:
        return self.shop.duration.item(step // self.shop.stages, unit)

    def _reserve(self, step: int) -> None:
        unit, start = self.timetable.unit.item(step), self.timetable.start.item(step)
        family = self.shop.family.item(step // self.shop.stages)
        insort(self._booked[unit], (start, start + self._time(step, unit), family))

    def _fit(self, step: int, unit: int, way: tuple[int, int], ready: float) -> float:
        """The first start on the unit that leaves room for the set-ups on either side."""
        shop, booked, time = self.shop, self._booked[unit], self._time(step, unit)
        ready, family = max(ready, shop.release.item(step)), shop.family.item(step // shop.stages)
        if shop.pinned[step]:
            return clear_of_outages(shop, way, ready, time)
        gap = bisect_left(booked, (ready,))
        while True:
            start = ready
            if gap:
                start = max(start, booked[gap - 1][1] + shop.setup.item(unit, booked[gap - 1][2], family))
            start = clear_of_outages(shop, way, start, time)
            if (
                gap == len(booked)
                or start + time + shop.setup.item(unit, family, booked[gap][2]) <= booked[gap][0]
            ):
                return start
            gap += 1
