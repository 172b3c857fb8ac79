"""Utility targets under match rules: the transshipment model as a linear programme."""

import math
from collections import defaultdict

import numpy as np

from ullage.errors import UllageError
from ullage.solving.budget import Budget
from ullage.solving.engines.linear import LinearProgram
from ullage.studies.heat.targets.intervals import Intervals
from ullage.studies.heat.targets.utilities import ROUNDING, Targets, utility_order

MOST_COLUMNS = 400_000
_TOTAL = 1e6
"""All heat is scaled to this, so that the engine's tolerances are far below any real duty."""

Family = tuple[int, ...]


def ruled_targets(intervals: Intervals, budget: Budget) -> Targets:
    for elastic in (False, True):
        model = _Transshipment(intervals, elastic, budget)
        if answer := model.program.maximise(budget):
            targets = model.read(np.array(answer.values))
            if targets.feasible != elastic:
                return targets
        budget.check()
    raise UllageError(
        "The utility targets could not be found. Look for a duty or a price that is out of all proportion."
    )


def _families(intervals: Intervals) -> list[Family]:
    """Process streams that may meet the same partners can be treated as one."""
    alone = {stream for pair in intervals.required for stream in pair}
    meets = intervals.allowed | intervals.allowed.T
    families = defaultdict(list)
    for index, stream in enumerate(intervals.streams):
        key = index if stream.is_utility or index in alone else (stream.is_hot, meets[index].tobytes())
        families[key].append(index)
    return [tuple(family) for family in families.values()]


class _Transshipment:
    """If elastic, it minimises the heat that the rules leave unserved instead of the cost."""

    def __init__(self, intervals: Intervals, elastic: bool, budget: Budget) -> None:
        self.intervals, self.program = intervals, LinearProgram()
        self.unit = intervals.duties.sum() / _TOTAL
        self.shares = np.diff(intervals.shares, axis=1)
        self.load = self._add_utilities(priced=not elastic)
        self.terms: dict[tuple[Family, int], list[tuple[int, float]]] = defaultdict(list)
        self.on_required: dict[tuple[int, int], dict[int, int]] = {pair: {} for pair in intervals.required}
        self.stranded: list[tuple[Family, int]] = []
        self.short: dict[tuple[int, int], int] = {}
        families = _families(intervals)
        self._add_exchanges(families, budget)
        for family in families:
            self._balance(family, elastic)
        for pair, least in intervals.required.items():
            columns = list(self.on_required[pair].values())
            if elastic:
                # Cheaper than stranding heat, so that the rule is blamed rather than a stream.
                self.short[pair] = self.program.column(gain=-0.25)
                columns.append(self.short[pair])
            self.program.row([(column, 1.0) for column in columns], low=least / self.unit)

    def _add_utilities(self, priced: bool) -> dict[int, int]:
        order = utility_order(self.intervals)
        prices = [self.intervals.streams[utility].price or 0.0 for utility in order]
        dearest = max(map(abs, prices)) or 1.0
        # The small second term settles ties as `utility_order` does, and keeps a free utility from waste.
        costs = [1e3 * price / dearest + 1e-5 * (1 + rank / len(order)) for rank, price in enumerate(prices)]
        return {
            each: self.program.column(gain=-cost * priced) for each, cost in zip(order, costs, strict=True)
        }

    def _add_exchanges(self, families: list[Family], budget: Budget) -> None:
        present = {family: np.flatnonzero(self.shares[list(family)].any(axis=0)) for family in families}
        spans = {
            (hot, cold): present[cold][present[cold] >= present[hot][0]]
            for hot in families
            for cold in families
            if self.intervals.allowed[hot[0], cold[0]]
        }
        if sum(map(len, spans.values())) > MOST_COLUMNS:
            raise UllageError("There are too many different match rules for so many streams. Delete some.")
        for (hot, cold), span in spans.items():
            budget.check()
            for interval in span.tolist():
                column = self.program.column()
                self.terms[hot, interval].append((column, 1.0))
                self.terms[cold, interval].append((column, 1.0))
                if (hot[0], cold[0]) in self.on_required:
                    self.on_required[hot[0], cold[0]][interval] = column

    def _balance(self, family: Family, elastic: bool) -> None:
        first, program = family[0], self.program
        heat = self.intervals.duties[list(family)] @ self.shares[list(family)] / self.unit
        carried: list[tuple[int, float]] = []
        for interval, amount in enumerate(heat.tolist()):
            terms = self.terms[family, interval] + carried
            if first in self.load and self.shares[first, interval]:
                terms.append((self.load[first], -1.0))
            if self.intervals.is_hot[first] and (terms or amount):
                column = program.column(high=math.inf if interval < len(heat) - 1 else 0.0)
                terms.append((column, 1.0))
                carried = [(column, -1.0)]
            if elastic and amount:
                column = program.column(high=amount, gain=-1.0)
                terms.append((column, 1.0))
                self.stranded.append((tuple(each for each in family if self.shares[each, interval]), column))
            if terms or amount:
                program.row(terms, amount, amount)

    def read(self, values: np.ndarray) -> Targets:
        heat = np.where(values > ROUNDING * _TOTAL, values * self.unit, 0.0)
        loads = np.zeros(len(self.intervals.streams))
        loads[list(self.load)] = heat[list(self.load.values())]
        blocked: dict[tuple[int, ...], float] = defaultdict(float)
        for streams, column in self.stranded:
            if heat[column]:
                blocked[streams] += heat[column]
        unmet = {pair: heat[column] for pair, column in self.short.items() if heat[column]}
        reserved = {}
        for pair, columns in self.on_required.items():
            passed = np.zeros(self.shares.shape[1])
            passed[list(columns)] = heat[list(columns.values())]
            reserved[pair] = passed * self.intervals.required[pair] / (passed.sum() or 1.0)
        return Targets(loads, blocked=dict(blocked), unmet=unmet, reserved=reserved)
