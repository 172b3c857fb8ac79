"""The lines that several units share, as further resources.

Whatever must pass through some lines adds up to no more than they carry, which for most plants says all. What
is left (a min rate on a spare way, or a dearer way that is needed only while another unit runs) is learnt from
the schedules that the methods come up with. Every row holds for every plan, so a bound is valid at any moment.
"""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

import numpy as np

from ullage.plant.line import Line
from ullage.plant.routes import Route, capacity
from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Flags, Floats
from ullage.solving.schedules.fixed_rates import Transfer, carry, is_scarce, sharing_lines
from ullage.studies.modes.problem.arrays import Arrays, Schedule

_ROUNDING = 1e-9
_OUTWEIGHS = 1e3  # an overloaded line costs this many times what its flows could save in penalties


@dataclass(frozen=True)
class Section:
    """Some units that compete for lines, in the periods in which the same lines are out."""

    units: list[int]
    out: frozenset[str]
    periods: Flags


@dataclass(frozen=True)
class _Row:
    use: Floats  # [mode]
    limit: Floats  # [period]
    toll: float = 0.0
    """With this, the limit may be passed, at so much for each unit over it."""


class SharedLines:
    """Any number of threads may use it. Rows are only ever added."""

    def __init__(
        self, arrays: Arrays, transfers: list[tuple[Transfer, ...]], out: list[frozenset[str]]
    ) -> None:
        self._arrays, self._transfers = arrays, transfers
        self.sections = list(self._sections(out))
        self._rows = self._plain_rows()
        self._fitting: dict[tuple[int, tuple[int, ...]], bool] = {}
        self._tolled: set[tuple[frozenset[str], bytes]] = set()
        self._fallback = np.zeros((arrays.units, arrays.periods), dtype=np.int64)
        self._lock = threading.Lock()

    def onto(self, arrays: Arrays, *, tolls: bool = True) -> Arrays:
        """The arrays with the rows that are known by now."""
        rows = [row for row in self._rows if tolls or not row.toll]
        if not rows:
            return arrays
        penalties = arrays.stock_penalty * np.abs(arrays.net_output).sum(axis=0).max() * arrays.periods
        penalties += (arrays.overuse_cost.max(axis=1) @ arrays.resource_use).max()
        forbidding = _OUTWEIGHS * (arrays.typical_cost() + penalties)
        prices = [np.full(arrays.periods, row.toll or forbidding / row.use.max()) for row in rows]
        return replace(
            arrays,
            resource_use=np.vstack([arrays.resource_use, *(row.use for row in rows)]),
            resource_limit=np.vstack([arrays.resource_limit, *(row.limit for row in rows)]),
            overuse_cost=np.vstack([arrays.overuse_cost, *prices]),
            is_toll=np.append(arrays.is_toll, [row.toll > 0 for row in rows]),
            is_firm=np.append(arrays.is_firm, [not row.toll for row in rows]),
        )

    def learn(self, schedule: Schedule) -> list[tuple[Section, int]]:
        """Add what rows it takes to judge this schedule exactly. Returns the periods in which it does not fit."""
        clashes = []
        with self._lock:
            for number, section in enumerate(self.sections):
                periods = np.flatnonzero(section.periods)
                columns = map(tuple, schedule[section.units][:, periods].T.tolist())
                for period, modes in zip(periods.tolist(), columns, strict=True):
                    if (number, modes) not in self._fitting:
                        self._fitting[number, modes] = self._judge(section, modes, period)
                    if not self._fitting[number, modes]:
                        clashes.append((section, period))
        return clashes

    def mended(self, schedule: Schedule) -> Schedule:
        """With modes that fit wherever its own do not. `first_deadlock` must have found none."""
        mended = schedule.copy()
        for section, period in self.learn(schedule):
            mended[section.units, period] = self._fallback[section.units, period]
        self.learn(mended)
        return mended

    def first_deadlock(self, budget: Budget) -> tuple[Section, int] | None:
        """A period in which no modes of some units fit together. On the way, notes modes that do fit in the others."""
        for section in self.sections:
            found: dict[bytes, tuple[int, ...] | None] = {}
            for period in np.flatnonzero(section.periods).tolist():
                pattern = self._arrays.allowed[:, period].tobytes()
                if pattern not in found:
                    found[pattern] = self._completed(section, period, (), budget)
                if (modes := found[pattern]) is None:
                    return section, period
                self._fallback[section.units, period] = modes
        return None

    def lightest_modes(self, unit: int, period: int) -> list[int]:
        """Those that it may run, from the one that moves least."""
        modes = [mode for mode in self._arrays.modes_of(unit) if self._arrays.allowed[mode, period]]
        return sorted(modes, key=lambda mode: sum(rate for _, rate in self._transfers[mode]))

    def together(self, modes: Sequence[int]) -> tuple[Transfer, ...]:
        return tuple(transfer for mode in modes for transfer in self._transfers[mode])

    def contested(self, section: Section) -> dict[str, Line]:
        """The lines with a limit that more than one of its units can use."""
        users: dict[Line, set[int]] = {}
        for unit in section.units:
            for route, _ in self.together(self._arrays.modes_of(unit)):
                for line in filter(is_scarce, route.lines):
                    users.setdefault(line, set()).add(unit)
        return {line.id: line for line, units in users.items() if len(units) > 1}

    def _sections(self, out: list[frozenset[str]]) -> Iterator[Section]:
        by_unit = {unit: self.together(self._arrays.modes_of(unit)) for unit in range(self._arrays.units)}
        for units in sharing_lines(by_unit):
            if len(units) > 1:
                lines = {id for unit in units for route, _ in by_unit[unit] for id in route.line_ids}
                states = [each & lines for each in out]
                for state in dict.fromkeys(states):
                    yield Section(units, state, np.array([each == state for each in states]))

    def _plain_rows(self) -> list[_Row]:
        """Rows that differ only in their limits become one."""
        rows: dict[bytes, _Row] = {}
        for section in self.sections:
            for use, most in self._bottlenecks(section):
                row = self._row(section, use, most)
                if row.limit.min() < self._heaviest(use):
                    known = rows.get(use.tobytes(), row)
                    rows[use.tobytes()] = _Row(use, np.minimum(row.limit, known.limit))
        return list(rows.values())

    def _bottlenecks(self, section: Section) -> Iterator[tuple[Floats, float]]:
        """For sets of lines that a transfer chooses between: what each mode must send through, and their limit."""
        contested = self.contested(section)
        modes = [mode for unit in section.units for mode in self._arrays.modes_of(unit)]
        sets: dict[tuple[str, ...], None] = {}
        for route in dict.fromkeys(route for route, _ in self.together(modes)):
            own = sorted(
                {id for way in route.open_ways(section.out) for id in way.line_ids if id in contested}
            )
            sets |= dict.fromkeys([*combinations(own, 1), *combinations(own, 2), tuple(own)])

        @cache
        def room_round(route: Route, ids: tuple[str, ...]) -> float:
            return capacity(route.open_ways(section.out.union(ids))) * (1 + _ROUNDING)

        running = [mode for mode in modes if self._arrays.allowed[mode, section.periods].any()]
        for ids in sets:
            rates = {id: rate for id in ids if (rate := contested[id].max_rate) is not None}
            turns = tuple(id for id in ids if contested[id].one_at_a_time)
            amount, count = np.zeros((2, self._arrays.modes))
            for mode in running:
                for route, rate in self._transfers[mode]:
                    amount[mode] += max(0.0, rate - room_round(route, tuple(rates)))
                    count[mode] += rate > room_round(route, turns)
            yield amount, sum(rates.values())
            yield count, len(turns)

    def _heaviest(self, use: Floats) -> float:
        return float(np.maximum.reduceat(use, self._arrays.first_mode[:-1]).sum())

    def _row(self, section: Section, use: Floats, most: float, toll: float = 0.0) -> _Row:
        return _Row(use, np.where(section.periods, most, self._heaviest(use)), toll)

    def _fits(self, section: Section, modes: Sequence[int]) -> bool:
        return carry(self.together(modes), section.out).fits

    def _is_ruled_out(self, period: int, modes: Sequence[int], rest: Sequence[Sequence[int]] = ()) -> bool:
        """By the rows so far, whichever of the choices in `rest` run as well."""
        return any(
            row.use[list(modes)].sum() + sum(row.use[list(each)].min() for each in rest)
            > row.limit[period] * (1 + _ROUNDING)
            for row in self._rows
            if not row.toll
        )

    def _judge(self, section: Section, modes: tuple[int, ...], period: int) -> bool:
        if self._is_ruled_out(period, modes):
            return False
        if not self._fits(section, modes):
            clashing = list(modes)
            for mode in modes:
                if not self._fits(section, fewer := [each for each in clashing if each != mode]):
                    clashing = fewer
            self._rows = [*self._rows, self._row(section, self._alike(clashing), len(clashing) - 1)]
            return False
        alone = sum(carry(self._transfers[mode], section.out).cost for mode in modes)
        toll = carry(self.together(modes), section.out).cost - alone
        alike = self._alike(modes)
        if toll > _ROUNDING * abs(alone) and (section.out, alike.tobytes()) not in self._tolled:
            self._tolled.add((section.out, alike.tobytes()))
            self._rows = [*self._rows, self._row(section, alike, len(modes) - 1, toll)]
        return True

    def _alike(self, modes: Sequence[int]) -> Floats:
        """[mode]: 1 for these, and for others of their units that move the same."""
        alike = np.zeros(self._arrays.modes)
        for mode in modes:
            unit = int(self._arrays.first_mode.searchsorted(mode, side="right")) - 1
            for other in self._arrays.modes_of(unit):
                alike[other] = self._transfers[other] == self._transfers[mode]
        return alike

    def _completed(
        self, section: Section, period: int, chosen: tuple[int, ...], budget: Budget
    ) -> tuple[int, ...] | None:
        budget.check()
        rest = [self.lightest_modes(unit, period) for unit in section.units[len(chosen) :]]
        if self._is_ruled_out(period, chosen, rest) or not self._fits(section, chosen):
            return None
        if not rest:
            return chosen
        attempts = (self._completed(section, period, (*chosen, mode), budget) for mode in rest[0])
        return next(filter(None, attempts), None)
