"""The conversion units in the exact model and its relaxation: shifted yields, and qualities passed on."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from ortools.math_opt.python import mathopt

from ullage.studies.planning.problem.network import Network
from ullage.studies.planning.problem.ranges import passed_ranges, read_ranges
from ullage.studies.planning.proof.algebra import Algebra, Content, Terms, times, total


class Submodels:
    """What is linear in the feed's content is exact from the start. The rest is kept within its range, until
    `make_exact` ties it to the feed's value.
    """

    def __init__(
        self,
        network: Network,
        algebra: Algebra,
        amounts: Sequence[mathopt.Variable],
        held: Mapping[int, Mapping[int, mathopt.Variable]],
    ) -> None:
        self._network, self._algebra, self._amounts, self._held = network, algebra, amounts, held
        self._traits, self._conversions = network.traits, network.conversions
        self._shifts = _by_tie(self._conversions.shifts.tie)
        self._values: dict[tuple[int, int], mathopt.Variable] = {}
        self._bent_shifts: dict[tuple[int, int], tuple[mathopt.Variable, mathopt.Variable]] = {}
        self._bent_passes: list[tuple[int, mathopt.Variable, Terms]] = []
        self.carried: dict[int, Content] = {}
        """The traits of each column that has any passed on."""
        for tie, (column, level, base) in enumerate(zip(*self._conversions.ties, strict=True)):
            shifts = (
                term for number in self._shifts.get(tie, ()) for term in self._shift(number, amounts[level])
            )
            algebra.row([(amounts[column], -1.0), (amounts[level], base), *shifts])
        if len(self._conversions.passes.tie):
            lowest, highest = passed_ranges(network, network.ranges.lowest, network.ranges.highest)
            for row, (tie, passes) in enumerate(_by_tie(self._conversions.passes.tie).items()):
                self._pass_on(tie, passes, lowest[row], highest[row])

    def make_exact(self) -> bool:
        """False if some of it stays relaxed: a value behind an index, or that of a feed which may stand still."""
        passes, traits, exact = self._conversions.passes, self._traits, True
        for (node, property), (weighed, level) in self._bent_shifts.items():
            exact &= not traits.has_index(property)
            if not traits.has_index(property):
                self._algebra.product(weighed, self._value(node, property), level)
        lows, highs = read_ranges(self._network, self._network.ranges.lowest, self._network.ranges.highest)
        for number, weighed, weight in self._bent_passes:
            node, property = int(passes.node[number]), int(passes.property[number])
            exact &= not traits.has_index(property) and math.isnan(passes.idle[number])
            read = self._value(node, property)
            read.lower_bound = min(read.lower_bound, float(lows[number]))
            read.upper_bound = max(read.upper_bound, float(highs[number]))
            value = float(passes.factor[number]) * read + float(passes.offset[number])
            if not traits.has_index(property):
                self._algebra.product(weighed, value, total(weight))
        return exact

    def _shift(self, number: int, level: mathopt.Variable) -> Terms:
        """The feed times its value, times the slope. All ties of a mode share that product."""
        shifts = self._conversions.shifts
        node, property, slope = int(shifts.node[number]), int(shifts.property[number]), shifts.slope[number]
        if self._traits.is_linear(property):
            return [(self._held[node][property], slope * self._traits.size[property])]
        if (node, property) not in self._bent_shifts:
            weighed = self._algebra.variable(-math.inf)
            self._algebra.between(weighed, [(level, 1.0)], *self._range(node, property))
            self._bent_shifts[node, property] = weighed, level
        return [(self._bent_shifts[node, property][0], slope)]

    def _range(self, node: int, property: int) -> tuple[float, float]:
        low, high = self._network.ranges.of_values(np.array(node), np.array(property))
        return float(low), float(high)

    def _pass_on(self, tie: int, numbers: list[int], lowest: np.ndarray, highest: np.ndarray) -> None:
        network, traits, passes, algebra = (
            self._network,
            self._traits,
            self._conversions.passes,
            self._algebra,
        )
        column, level, ratio = (each[tie] for each in self._conversions.ties)
        amount, needed = [(self._amounts[column], 1.0)], network.needed[network.target[column]]
        passed = {int(passes.property[number]): number for number in numbers}
        indices = np.nan_to_num(traits.indices(self._conversions.values[tie]))
        carried = self.carried[column] = {}

        def tied(number: int, weight: Terms) -> Terms:
            """The property's index times a weight."""
            property = int(passes.property[number])
            weighed, node = algebra.variable(-math.inf), passes.node[number]
            own = node == network.source[level] and tie not in self._shifts and weight is amount
            if own and traits.is_linear(property):
                passing = (self._held[node][property], ratio * passes.factor[number] * traits.size[property])
                algebra.row([(weighed, -1.0), *times(amount, passes.offset[number]), passing])
            else:
                ends = np.full((2, len(traits.size)), np.nan)
                ends[:, property] = lowest[traits.count + property], highest[traits.count + property]
                algebra.between(weighed, weight, *traits.indices(ends)[:, property])
                self._bent_passes.append((number, weighed, weight))
            return [(weighed, 1.0)]

        for trait, density in enumerate(traits.densities.tolist(), len(traits.size)):
            if needed[trait] and density not in passed:
                carried[trait] = times(amount, network.given[column, trait])
            elif needed[trait]:
                weight = algebra.variable()
                algebra.between(weight, amount, lowest[trait], highest[trait])
                carried[trait] = [(weight, 1.0)]
                pair = (amount[0][0], carried[trait]) if traits.in_mass else (weight, amount)
                self._bent_passes.append((passed[density], *pair))
        for property in np.flatnonzero(needed[: len(traits.size)]).tolist():
            weights = carried.get(int(traits.weight[property]), amount)
            index = (
                tied(passed[property], weights) if property in passed else times(weights, indices[property])
            )
            carried[property] = times(index, 1 / traits.size[property])

    def _value(self, node: int, property: int) -> mathopt.Variable:
        """Behind an index, it is only kept within its range."""
        if (node, property) not in self._values:
            network, traits = self._network, self._traits
            value = self._values[node, property] = self._algebra.variable(*self._range(node, property))
            weight = [(self._amounts[column], 1.0) for column in network.inlets[node]]
            if traits.weight[property] >= 0:
                weight = [(self._held[node][traits.weight[property]], 1.0)]
            if not traits.has_index(property):
                self._algebra.product(
                    float(traits.size[property]) * self._held[node][property], value, total(weight)
                )
        return self._values[node, property]


def _by_tie(ties: np.ndarray) -> dict[int, list[int]]:
    grouped: dict[int, list[int]] = {}
    for number in np.argsort(ties, kind="stable").tolist():
        grouped.setdefault(int(ties[number]), []).append(number)
    return grouped
