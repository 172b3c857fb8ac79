"""The mixed-integer model: [SCH] of Persson et al., tightened, or with soft limits [R-SCH]."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, SupportsFloat

import numpy as np
from ortools.math_opt.python import mathopt

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Floats
from ullage.studies.modes.problem.arrays import Arrays, Schedule
from ullage.studies.modes.problem.limits import output_range
from ullage.studies.modes.proof.covers import Covers


class Formulation:
    """Amounts are in typical flows and money in typical costs, so that any scale suits the engine.

    Without `covers` the limits are soft.
    """

    def __init__(self, arrays: Arrays, covers: Covers | None, budget: Budget) -> None:
        self.arrays, self._budget = arrays, budget
        self.model = mathopt.Model()
        self.money = arrays.typical_cost()
        self._flow = arrays.typical_flow()
        self._costs: list[Any] = [arrays.idle_cost() / self.money]
        self.runs = [
            [self.model.add_integer_variable(lb=0, ub=float(may)) for may in row] for row in arrays.allowed
        ]
        self._changes: dict[tuple[int, int, int], mathopt.Variable] = {}
        self._periods_run: list[list[mathopt.Variable]] = []
        self._run_one_mode_at_a_time()
        self._count_periods()
        self._share_resources(soft=covers is None)
        if covers is None:
            self._penalise_stocks()
        else:
            self._keep_stocks()
            self._cover(covers)
        self.model.minimize(mathopt.fast_sum(self._costs))

    def schedule(self, values: Mapping[mathopt.Variable, float]) -> Schedule:
        runs = np.array([[values[each] for each in row] for row in self.runs])
        modes = map(self.arrays.modes_of, range(self.arrays.units))
        return np.array([own.start + runs[own.start : own.stop].argmax(axis=0) for own in modes])

    def parameters(self, known_cost: float | None) -> mathopt.SolveParameters:
        """With a good plan in hand, the engine's own heuristics and cuts only delay the proof, and Stop."""
        if known_cost is None:
            return mathopt.SolveParameters()
        cutoff = known_cost / self.money
        return mathopt.SolveParameters(
            cutoff_limit=cutoff + 1e-4 * (1 + abs(cutoff)),
            heuristics=mathopt.Emphasis.OFF,
            cuts=mathopt.Emphasis.OFF,
        )

    def forbid(self, schedule: Schedule) -> None:
        chosen = [self.runs[mode][period] for (_, period), mode in np.ndenumerate(schedule)]
        self._require(mathopt.fast_sum(chosen) <= len(chosen) - 1)

    def _require(self, rule: Any) -> None:
        self._budget.check()
        self.model.add_linear_constraint(rule)

    def _pay(self, price: SupportsFloat, variable: mathopt.Variable) -> None:
        if price:
            self._costs.append(float(price) / self.money * variable)

    def _run_one_mode_at_a_time(self) -> None:
        """Each unit follows a path from mode to mode, which is tighter than equations 1 to 3."""
        arrays, changes, period_cost = self.arrays, self._changes, self.arrays.period_cost()
        for unit in range(arrays.units):
            modes = [int(arrays.initial_mode[unit])]
            for period in range(arrays.periods):
                switch_cost = arrays.switch_cost[arrays.switch_matrix[period]]
                befores, modes = (
                    modes,
                    [mode for mode in arrays.modes_of(unit) if arrays.allowed[mode, period]],
                )
                for before in befores:
                    for mode in modes:
                        changes[before, mode, period] = self.model.add_variable(lb=0, ub=1)
                        self._pay(switch_cost[before, mode], changes[before, mode, period])
                    ran = self.runs[before][period - 1] if period else 1.0
                    self._require(mathopt.fast_sum(changes[before, mode, period] for mode in modes) == ran)
                for mode in modes:
                    runs = self.runs[mode][period]
                    self._require(
                        mathopt.fast_sum(changes[before, mode, period] for before in befores) == runs
                    )
                    self._pay(period_cost[mode, period], runs)

    def _count_periods(self) -> None:
        """Stocks follow from how often each mode has run, which is also the best thing to branch on."""
        for runs in self.runs:
            counts = [self.model.add_integer_variable(lb=0, ub=period + 1) for period in range(len(runs))]
            for period, count in enumerate(counts):
                self._require(count == runs[period] + (counts[period - 1] if period else 0))
            self._periods_run.append(counts)

    def _output(self, store: int, period: int) -> Any:
        net = self.arrays.net_output[store] / self._flow[store]
        return mathopt.fast_sum(
            float(net[mode]) * self._periods_run[mode][period] for mode in np.flatnonzero(net)
        )

    def _output_limits(self) -> tuple[Floats, Floats]:
        arrays, flow = self.arrays, self._flow[:, None]
        return (arrays.min_level - arrays.idle_stock) / flow, (arrays.capacity - arrays.idle_stock) / flow

    def _keep_stocks(self) -> None:
        """Equations 4 to 6."""
        low, high = self._output_limits()
        slack = self.arrays.tolerance / self._flow
        for (store, period), least in np.ndenumerate(low):
            output = self._output(store, period)
            self._require(output >= float(least - slack[store]))
            self._require(output <= float(high[store, period] + slack[store]))

    def _share_resources(self, soft: bool) -> None:
        """Equation 7, or 12."""
        arrays = self.arrays
        for (resource, period), limit in np.ndenumerate(arrays.resource_limit):
            use = arrays.resource_use[resource]
            largest = float(use.max())
            if limit >= np.maximum.reduceat(use, arrays.first_mode[:-1]).sum():
                continue
            load = mathopt.fast_sum(
                float(use[mode] / largest) * self.runs[mode][period] for mode in np.flatnonzero(use)
            )
            if arrays.is_toll[resource] or (soft and not arrays.is_firm[resource]):
                overuse = self.model.add_variable(lb=0)
                self._pay(arrays.overuse_cost[resource, period] * largest, overuse)
                load = mathopt.fast_sum([load, -overuse])
            self._require(load <= float(limit * (1 + 1e-9) / largest))

    def _cover(self, covers: Covers) -> None:
        arrays = self.arrays
        unit_of = np.repeat(range(arrays.units), np.diff(arrays.first_mode))
        entered: dict[int, list[mathopt.Variable]] = defaultdict(list)  # how often so far, for each group
        for group, members in enumerate(covers.groups):
            ways_in = [
                (before, mode)
                for mode in np.flatnonzero(members).tolist()
                for before in arrays.modes_of(unit_of[mode])
                if not members[before]
            ]
            for period in range(arrays.periods):
                entries = mathopt.fast_sum(self._changes.get((*way, period), 0.0) for way in ways_in)
                total = self.model.add_variable(lb=0)
                self._require(total == entries + (entered[group][-1] if period else 0))
                entered[group].append(total)
        for group, first, last in zip(covers.group.tolist(), covers.first, covers.last, strict=True):
            running = mathopt.fast_sum(
                self.runs[mode][first] for mode in np.flatnonzero(covers.groups[group])
            )
            self._require(running + entered[group][last] - entered[group][first] >= 1)

    def _penalise_stocks(self) -> None:
        """Equations 9 and 11."""
        arrays, recovery, holding = self.arrays, self.arrays.recovery_fraction, self.arrays.holding_to_end()
        low, high = self._output_limits()
        least, most = output_range(arrays)
        for store, flow in enumerate(self._flow.tolist()):
            forgiven: Any = 0.0
            lowest = highest = 0.0  # the range of output plus what was forgiven
            for period in range(arrays.periods):
                lowest += float(least[store, period]) / flow
                highest += float(most[store, period]) / flow
                floor, ceiling = float(low[store, period]), float(high[store, period])
                level = self._output(store, period) + forgiven
                deficit = self._positive_part(floor - level, floor - highest, floor - lowest)
                excess = self._positive_part(level - ceiling, lowest - ceiling, highest - ceiling)
                held = recovery * holding[store, period + 1]
                self._pay(flow * (arrays.stock_penalty + held), deficit)
                self._pay(flow * (arrays.stock_penalty - held), excess)
                total = self.model.add_variable()
                self._require(total == forgiven + recovery * (deficit - excess))
                forgiven = total
                lowest += recovery * (min(max(lowest, floor), ceiling) - lowest)
                highest += recovery * (min(max(highest, floor), ceiling) - highest)

    def _positive_part(self, value: Any, least: float, most: float) -> mathopt.Variable:
        """Exactly: were it only a lower limit, overstating a deficit would buy stock."""
        part = self.model.add_variable(lb=0, ub=max(most, 0.0))
        if most > 0:
            positive = self.model.add_binary_variable()
            self._require(part >= value)
            self._require(part <= most * positive)
            self._require(part <= value - min(least, 0.0) * (1 - positive))
        return part
