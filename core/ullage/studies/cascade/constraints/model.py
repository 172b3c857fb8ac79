"""The cascade as a CP-SAT model over counts of periods run so far, which proves far faster than balances."""

import math
from collections import deque
from collections.abc import Collection
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ullage.solving.budget import Budget
from ullage.solving.engines.cp import ValueOf
from ullage.solving.kernels.arrays import Ints
from ullage.studies.cascade.data import ROUNDING
from ullage.studies.cascade.problem import (
    CEILING,
    DRAWN,
    FILLED,
    FLOOR,
    NO_STREAM,
    SHORTFALL,
    SPILL,
    CascadeProblem,
)

LARGEST_INTEGER = 2**31
"""With numbers beyond this, the presolve of CP-SAT 9.15 has been seen to cut off the optimum."""
_STEPS = 2**20
"""The ends' stock and ullage are counted in this many steps to a period of flow."""


class TankLimit(NamedTuple):
    stage: int
    stream: int
    side: Literal["dry", "full", "closes low", "closes high"]


def tank_limits(problem: CascadeProblem) -> list[TankLimit]:
    """The limits that can be broken: a first tank spills instead, and a lifting falls short."""
    units, streams, _ = problem.shape
    limits = [TankLimit(unit, stream, "dry") for unit in range(units) for stream in range(streams)]
    limits += [TankLimit(unit + 1, stream, "full") for unit in range(units) for stream in range(streams)]
    least, most = problem.closing_range
    limits += [TankLimit(stage, stream, "closes low") for stage, stream in np.argwhere(least > 0).tolist()]
    narrowed = np.argwhere(most < problem.capacity).tolist()
    return limits + [TankLimit(stage, stream, "closes high") for stage, stream in narrowed]


class CascadeModel:
    """The rules for the first `periods` periods. Whatever must be rounded is rounded to allow more."""

    def __init__(
        self, problem: CascadeProblem, budget: Budget, periods: int, limits: Collection[TankLimit]
    ) -> None:
        self.problem, self.cascade, self.budget, self.periods = problem, problem.cascade, budget, periods
        self.cp = cp_model.CpModel()
        self.runs: list[list[list[Any]]] = []  # [unit][stream][period]
        self.count: list[list[list[Any]]] = []  # [unit][stream][time]
        self.changeovers: list[Any] = []  # [unit]
        units = problem.shape[0]
        for unit in range(units):
            self._add_unit(unit)
        for limit in limits:
            budget.check()
            if limit.side in ("closes low", "closes high"):
                if periods == problem.shape[2]:
                    (self._close_middle_tank if 0 < limit.stage < units else self._close_end_tank)(limit)
            elif 0 < limit.stage < units:
                self._keep_middle_tank(limit)
            else:
                self._keep_end_tank(SPILL if limit.side == "dry" else SHORTFALL, limit.stream)

    def choices(self, value: ValueOf) -> Ints:
        return np.array([[list(map(value, row)) for row in unit] for unit in self.runs]).argmax(axis=1)

    def _add_unit(self, unit: int) -> None:
        """One stream in each period, in runs of the minimum length (equations 2 and 8)."""
        cp, cascade = self.cp, self.cascade
        allowed = cascade.allowed[unit, : self.periods].tolist()
        self.runs.append([])
        self.count.append([])
        changeovers: list[Any] = []
        for stream in range(self.problem.shape[1]):
            runs = [cp.new_int_var(0, int(choices[stream]), "") for choices in allowed]
            count = [cp.new_int_var(0, time, "") for time in range(self.periods + 1)]
            before: Any = int(cascade.running[unit] == stream)
            starts, recent = [], deque[Any](maxlen=cascade.min_run)
            for period, now in enumerate(runs):
                self.budget.check()
                cp.add(count[period + 1] == count[period] + now)
                if allowed[period][NO_STREAM]:
                    recent.clear()
                    continue
                start = cp.new_bool_var("")
                cp.add(start >= now - before)
                cp.add(start <= 1 - before)
                starts.append(start)
                recent.append(start)
                cp.add(cp_model.LinearExpr.sum(list(recent)) <= now)
                before = now
            changeovers += starts[1:] if cascade.running[unit] == NO_STREAM else starts
            self.runs[unit].append(runs)
            self.count[unit].append(count)
        for period, working in enumerate(cascade.working[unit, 1 : self.periods + 1].tolist()):
            cp.add(sum(runs[period] for runs in self.runs[unit]) == 1 - allowed[period][NO_STREAM])
            cp.add(sum(count[period + 1] for count in self.count[unit]) == working)
        self.changeovers.append(cp_model.LinearExpr.sum(changeovers))

    def _keep_middle_tank(self, limit: TankLimit) -> None:
        """Equations 4 and 6, as the convex hull of the pairs of counts that fit: exact at any scale."""
        filled, drawn = (self.count[unit][limit.stream] for unit in (limit.stage - 1, limit.stage))
        helping, using = (filled, drawn) if limit.side == "dry" else (drawn, filled)
        table = self.cascade.most_drawn if limit.side == "dry" else self.cascade.most_filled
        most = table[limit.stage - 1, limit.stream].tolist()
        hull: list[tuple[int, int]] = [(0, most[0])]
        for time in range(1, self.periods + 1):
            self.budget.check()
            if hull[-1][1] < self.periods:
                _extend_hull(hull, time, min(most[time], self.periods))
            for (left, low), (right, high) in pairwise(hull):
                if low < time:
                    self.cp.add((right - left) * (using[time] - low) <= (high - low) * (helping[time] - left))

    def _keep_end_tank(self, end: int, stream: int) -> None:
        """A first tank has the stock (equation 3), and a last tank the ullage (equation 5), to run on."""
        problem, unit = self.problem, -end
        rate = float(self.cascade.rate[-end, stream])
        capacity, opening = problem.capacity[-end, stream], problem.opening[-end, stream]
        gains = (problem.lifting if end == SHORTFALL else problem.arrival)[stream]

        def steps(amount: float) -> int:
            return math.ceil(min(amount / rate, self.periods + 1) * _STEPS)

        # A lifting comes before the period's output, whereas a spill comes after its feed.
        ceiling = steps(capacity + ROUNDING * rate)
        reserve: Any = steps((capacity - opening if end == SHORTFALL else opening) + ROUNDING * rate)
        for period in range(self.periods):
            most = min(self.cascade.limit[end, stream, period + 1] / rate, period + 1)
            self.cp.add(self.count[unit][stream][period + 1] <= math.floor(most))
            used = _STEPS * self.runs[unit][stream][period]
            left = self.cp.new_int_var(0, ceiling, "")
            self.cp.add(left <= reserve + steps(gains[period]) - used)
            if end == SHORTFALL:
                self.cp.add(left <= ceiling - used)
            reserve = left

    def _close_middle_tank(self, limit: TankLimit) -> None:
        filled, drawn = (self.count[unit][limit.stream][-1] for unit in (limit.stage - 1, limit.stage))
        helping, using, side = (
            (filled, drawn, FILLED) if limit.side == "closes low" else (drawn, filled, DRAWN)
        )
        least = self.cascade.least_closing[limit.stage - 1, limit.stream, side].tolist()
        hull: list[tuple[int, int]] = []
        for count, needed in enumerate(least):
            if needed <= self.periods:
                _extend_hull(hull, count, -needed)
        self.cp.add(helping >= least[0])
        self.cp.add(using <= (hull[-1][0] if hull else 0))
        for (left, low), (right, high) in pairwise(hull):
            self.cp.add((right - left) * (-helping - low) <= (high - low) * (using - left))

    def _close_end_tank(self, limit: TankLimit) -> None:
        """Done and lost together are the most, over all times, of what was due then and has been done since."""
        end = SPILL if limit.stage == 0 else SHORTFALL
        count, rate = self.count[-end][limit.stream], float(self.cascade.rate[-end, limit.stream])
        is_floor = (limit.side == "closes low") == (end == SHORTFALL)
        target = self.cascade.closing[end, limit.stream, FLOOR if is_floor else CEILING]
        dues = self.cascade.due[-end, limit.stream].clip(0)
        periods = ((target - dues) / rate).clip(-1, self.periods + 1).tolist()
        reached = []
        for time in np.flatnonzero(np.diff(dues, prepend=-1.0)).tolist():
            if is_floor:
                reached.append(self.cp.new_bool_var(""))
                self.cp.add(count[-1] - count[time] >= math.ceil(periods[time])).only_enforce_if(reached[-1])
            else:
                self.cp.add(count[-1] - count[time] <= math.floor(periods[time]))
        if is_floor:
            self.cp.add_bool_or(reached)


def _extend_hull(hull: list[tuple[int, int]], x: int, y: int) -> None:
    while len(hull) > 1:
        (left, low), (middle, high) = hull[-2:]
        if (middle - left) * (y - low) < (high - low) * (x - left):
            break
        hull.pop()
    hull.append((x, y))
