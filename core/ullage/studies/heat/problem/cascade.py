"""The matching problem once the utility loads are fixed: heat in whole units on temperature intervals."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ullage.solving.kernels.arrays import Flags, Ints

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Cascade:
    """Streams that balance, utilities included. Hot streams come first, and the hottest interval."""

    heat: Ints  # [stream, interval]
    hot_count: int
    allowed: Flags  # [hot, cold], both numbered as streams
    required: Flags
    tolerance: int  # heat that rounding may leave unplaced

    @property
    def count(self) -> int:
        return len(self.heat)

    @cached_property
    def surplus(self) -> Ints:
        """[stream, interval]: the heat given down to the end of an interval; negative for a cold stream."""
        signs = np.where(np.arange(self.count) < self.hot_count, 1, -1)
        return np.asarray(self.heat.cumsum(axis=1) * signs[:, None])

    @cached_property
    def zones(self) -> Ints:
        """The first interval after each pinch, between 0 and the number of intervals."""
        passing = self.surplus.sum(axis=0)
        loaded = np.flatnonzero(self.heat.any(axis=0))[:-1]
        return np.concatenate([[0], loaded[passing[loaded] <= self.tolerance] + 1, [len(passing)]])

    @cached_property
    def limits(self) -> Ints:
        """[zone, hot, cold]: the most that a pair can exchange in each zone, were it alone there."""
        hot, cold = slice(self.hot_count), slice(self.hot_count, None)
        limits = np.zeros((len(self.zones) - 1, self.count, self.count), np.int64)
        for limit, heat in zip(limits, np.split(self.heat, self.zones[1:-1], axis=1), strict=True):
            above = np.pad(heat[hot].cumsum(axis=1), ((0, 0), (1, 0)))
            below = np.pad(heat[cold, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
            limit[hot, cold] = [(given + below).min(axis=1) for given in above]
        return limits * self.allowed

    def part(self, members: Iterable[int]) -> "Cascade":
        """The problem of some streams alone, in rising order, with no more intervals than they need."""
        kept = np.array(sorted(members))
        heat, hot_count = self.heat[kept], int((kept < self.hot_count).sum())
        intervals = heat.shape[1]
        hot_inlets = (heat[:hot_count] > 0).argmax(axis=1)
        cold_inlets = intervals - (heat[hot_count:, ::-1] > 0).argmax(axis=1)
        starts = np.unique(np.concatenate([[0], hot_inlets, cold_inlets[cold_inlets < intervals]]))
        pairs = np.ix_(kept, kept)
        merged = np.ascontiguousarray(np.add.reduceat(heat, starts, axis=1))
        return Cascade(merged, hot_count, self.allowed[pairs], self.required[pairs], self.tolerance)
