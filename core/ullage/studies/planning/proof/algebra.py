"""Variables, rows and products in a MathOpt model, within a budget."""

import math
from collections import defaultdict

from ortools.math_opt.python import mathopt

from ullage.solving.budget import Budget

Terms = list[tuple[mathopt.Variable, float]]
Content = dict[int, Terms]
"""The amount of each part: of each origin, or of each trait."""


class Algebra:
    def __init__(self, model: mathopt.Model, budget: Budget) -> None:
        self.model, self._budget = model, budget

    def variable(self, low: float = 0.0, high: float = math.inf) -> mathopt.Variable:
        return self.model.add_variable(lb=float(low), ub=float(high))

    def row(self, terms: Terms, low: float = 0.0, high: float = 0.0) -> None:
        self._budget.check()
        summed: dict[mathopt.Variable, float] = defaultdict(float)
        for variable, weight in terms:
            summed[variable] += float(weight)
        row = self.model.add_linear_constraint(lb=float(low), ub=float(high))
        for variable, weight in summed.items():
            if abs(weight) > 1e-12:
                row.set_coefficient(variable, weight)

    def between(self, variable: mathopt.Variable, whole: Terms, low: float, high: float) -> None:
        """The variable lies between two multiples of a sum. Either may be infinite."""
        for ratio, sides in ((low, (0.0, math.inf)), (high, (-math.inf, 0.0))):
            if math.isfinite(ratio):
                self.row([(variable, 1.0), *times(whole, -ratio)], *sides)

    def product(
        self, product: mathopt.LinearTypes, left: mathopt.LinearBase, right: mathopt.LinearTypes
    ) -> None:
        self._budget.check()
        self.model.add_quadratic_constraint(lb=0.0, ub=0.0, expr=left * right - product)


def times(terms: Terms, factor: float) -> Terms:
    return [(variable, weight * factor) for variable, weight in terms]


def total(terms: Terms) -> mathopt.LinearBase:
    return mathopt.fast_sum(float(weight) * variable for variable, weight in terms)
