"""The problem as plain arrays, which is all that the methods see.

Modes are numbered across all units and periods count from 0. A *schedule* is an integer array of
mode numbers, with a row for each unit and a column for each period.
"""

from dataclasses import dataclass

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats, Ints

Schedule = Ints


@dataclass(frozen=True)
class Arrays:
    first_mode: Ints  # [unit + 1]: a unit's modes are first_mode[unit] up to first_mode[unit + 1]
    initial_mode: Ints  # [unit]
    allowed: Flags  # [mode, period]
    net_output: Floats  # [store, mode]: production less consumption in one period
    idle_stock: Floats  # [store, period]: the closing stock if no unit ever ran
    min_level: Floats  # [store, period]
    capacity: Floats  # [store, period]
    tolerance: Floats  # [store]: a stock this close to a limit keeps it
    holding_cost: Floats  # [store, period]
    running_cost: Floats  # [mode, period]
    switch_cost: Floats  # [matrix, from mode, to mode]: start-up plus changeover, 0 on the diagonal
    switch_matrix: Ints  # [period]: most periods share one matrix
    resource_use: Floats  # [resource, mode]
    resource_limit: Floats  # [resource, period]
    overuse_cost: Floats  # [resource, period]: the soft model's penalty for each unit over the limit
    is_firm: Flags  # [resource]: a limit of the lines, which even the soft model keeps
    is_toll: Flags  # [resource]: no limit at all, but `overuse_cost` is a real cost
    stock_penalty: float
    recovery_fraction: float

    @property
    def units(self) -> int:
        return len(self.initial_mode)

    @property
    def modes(self) -> int:
        return int(self.first_mode[-1])

    @property
    def stores(self) -> int:
        return int(self.idle_stock.shape[0])

    @property
    def periods(self) -> int:
        return int(self.allowed.shape[1])

    def modes_of(self, unit: int) -> range:
        return range(self.first_mode[unit], self.first_mode[unit + 1])

    def holding_to_end(self) -> Floats:
        """[store, period + 1]: the cost of holding one more unit from a period to the horizon."""
        to_end = np.zeros((self.stores, self.periods + 1))
        to_end[:, :-1] = np.cumsum(self.holding_cost[:, ::-1], axis=1)[:, ::-1]
        return to_end

    def period_cost(self) -> Floats:
        """[mode, period]: the running cost, with the holding cost that the mode's yields cause."""
        return self.running_cost + np.einsum("sm,st->mt", self.net_output, self.holding_to_end()[:, :-1])

    def idle_cost(self) -> float:
        """The part of the holding cost that no schedule changes."""
        return float((self.holding_cost * self.idle_stock).sum())

    def typical_flow(self) -> Floats:
        """[store]: what one period of one mode adds or takes, on average; 1 if no mode does."""
        flows = np.count_nonzero(self.net_output, axis=1)
        return np.where(flows, np.abs(self.net_output).sum(axis=1) / np.maximum(flows, 1), 1.0)

    def typical_cost(self) -> float:
        """What one decision about a unit costs, roughly. The searches measure everything against it."""
        switches, spreads = [], []
        period_cost = self.period_cost()
        for unit in range(self.units):
            modes = slice(self.first_mode[unit], self.first_mode[unit + 1])
            if (count := modes.stop - modes.start) > 1:
                matrix = self.switch_cost[self.switch_matrix[self.periods // 2], modes, modes]
                switches.append(np.median(matrix[~np.eye(count, dtype=bool)]))
                spreads.append(period_cost[modes, -min(self.periods, 30) :].std(axis=0).mean())
        return float(max(np.mean(switches), np.mean(spreads)) or 1.0) if switches else 1.0

    def stocks(self, schedule: Schedule, *, soft: bool) -> Floats:
        """[store, period]: closing stocks. If `soft`, part of each deficit or excess is then forgiven."""
        stocks: Floats = self.idle_stock + self.net_output[:, schedule].sum(axis=1).cumsum(axis=1)
        if soft:
            forgiven = np.zeros(self.stores)
            for period in range(self.periods):
                stocks[:, period] += forgiven
                forgiven += self.recovery_fraction * self.gap(stocks[:, period], period)
        return stocks

    def gap(self, stocks: Floats, periods: int | slice = slice(None)) -> Floats:
        """Deficits, and excesses as negative numbers."""
        gap: Floats = stocks.clip(self.min_level[:, periods], self.capacity[:, periods]) - stocks
        return gap * (np.abs(gap.T) > self.tolerance).T

    def unit_costs(self, schedule: Schedule) -> Floats:
        """[unit, period]: the costs of running and of changing mode."""
        before = np.column_stack([self.initial_mode, schedule[:, :-1]])
        switches: Floats = self.switch_cost[self.switch_matrix, before, schedule]
        return switches + self.running_cost[schedule, np.arange(self.periods)]

    def overuse(self, schedule: Schedule) -> Floats:
        """[resource, period]"""
        load = self.resource_use[:, schedule].sum(axis=1)
        overuse: Floats = (load - self.resource_limit) * (load > self.resource_limit * (1 + 1e-9))
        return overuse

    def score(self, schedule: Schedule, *, soft: bool) -> tuple[float, bool]:
        """The cost with the soft model's penalties, and whether a limit is broken."""
        stocks = self.stocks(schedule, soft=soft)
        outside = np.abs(self.gap(stocks)).sum()
        overuse = self.overuse(schedule)
        cost = (self.holding_cost * stocks).sum() + self.unit_costs(schedule).sum()
        cost += self.stock_penalty * outside + (self.overuse_cost * overuse).sum()
        return float(cost), bool(outside or overuse[~self.is_toll].any())

    def unchanged(self) -> Schedule:
        """Each unit stays in its initial mode for as long as it may."""
        return self.nearest(np.full((self.units, self.periods), -1))

    def nearest(self, wishes: Schedule) -> Schedule:
        """Where no mode is wished for (-1) or it is not allowed, a unit carries on if it may."""
        schedule = wishes.copy()
        for unit in range(self.units):
            mode, modes = self.initial_mode[unit], self.modes_of(unit)
            for period, wish in enumerate(wishes[unit].tolist()):
                if wish >= 0 and self.allowed[wish, period]:
                    mode = wish
                elif not self.allowed[mode, period]:
                    mode = modes.start + self.allowed[modes.start : modes.stop, period].argmax()
                schedule[unit, period] = mode
        return schedule
