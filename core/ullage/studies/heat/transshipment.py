"""The transshipment model, with tight limits on each pair."""

import math
from collections import defaultdict

import numpy as np
from ortools.math_opt.python import mathopt

from ullage.errors import UllageError
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.engines.math_opt import Solution, solve_math
from ullage.solving.kernels.arrays import Floats
from ullage.solving.running.run import Run
from ullage.studies.heat.problem import Matching
from ullage.studies.heat.problem.cascade import Cascade, Pair
from ullage.studies.heat.search.loading import load_matches

MOST_VARIABLES = 300_000
_MEAN_DUTY = 100.0


def solve_exactly(matching: Matching, run: Run, budget: Budget, bound: int, nodes: int | None = None) -> None:
    """Look for a network with fewer matches than the run's best, and no fewer than a known bound."""
    try:
        model = _Transshipment(matching, budget)
    except OutOfTime:
        return
    to_beat = run.objective or math.inf
    if to_beat <= bound:
        return
    model.milp.add_linear_constraint(lb=bound, ub=to_beat - 1, expr=model.count)

    def offer(solution: Solution) -> None:
        heat = model.heat(solution)
        # The engine's own duties are only as exact as its tolerances, so an exact flow is tried first.
        exact = load_matches(matching.rest, list(heat))
        run.offer(matching.plan(heat) if exact is None else matching.plan_from_rest(exact))

    parameters = mathopt.SolveParameters(node_limit=nodes)
    answer = solve_math(model.milp, budget, seed=run.seed, on_solution=offer, parameters=parameters)
    if answer.values:
        offer(answer.values)
    if answer.status == "infeasible":
        run.bound(to_beat)
    elif answer.bound is not None:
        run.bound(min(to_beat, math.ceil(answer.bound - 1e-4)))


class _Transshipment:
    def __init__(self, matching: Matching, budget: Budget) -> None:
        self.cascade = cascade = matching.whole
        self.unit = cascade.heat.sum() / cascade.count / _MEAN_DUTY
        self.milp = mathopt.Model()
        self.matched: dict[Pair, mathopt.Variable] = {}
        self.passed: dict[Pair, dict[int, mathopt.Variable]] = defaultdict(dict)
        if _variable_count(cascade) > MOST_VARIABLES:
            raise UllageError(
                f"With {cascade.count} streams the milp model is too large. Use the method auto."
            )
        for zone in range(len(cascade.zones) - 1):
            self._exchange_heat(zone, budget)
        for pair, least in matching.reserved.items():
            self.matched[pair].lower_bound = 1
            self.milp.add_linear_constraint(
                mathopt.fast_sum(self.passed[pair].values()) >= least.sum() / self.unit
            )
        self.count = mathopt.fast_sum(self.matched.values())
        self.milp.minimize(self.count)

    def _exchange_heat(self, zone: int, budget: Budget) -> None:
        """No heat crosses a pinch, so each zone has its own balances and its own limit on each pair."""
        cascade, milp = self.cascade, self.milp
        first, end = cascade.zones[zone : zone + 2].tolist()
        heat = cascade.heat / self.unit
        in_hand = heat[:, first:end].cumsum(axis=1)
        terms: dict[tuple[int, int], list[mathopt.Variable]] = defaultdict(list)
        for hot, cold in np.argwhere(cascade.limits[zone]).tolist():
            budget.check()
            if (hot, cold) not in self.matched:
                self.matched[hot, cold] = milp.add_binary_variable()
            matched, limit = self.matched[hot, cold], cascade.limits[zone, hot, cold] / self.unit
            total = milp.add_linear_constraint(ub=0.0)
            total.set_coefficient(matched, -limit)
            for t in range(first, end):
                if most := min(heat[cold, t], in_hand[hot, t - first]):
                    passed = self.passed[hot, cold][t] = milp.add_variable(lb=0.0, ub=most)
                    total.set_coefficient(passed, 1.0)
                    terms[hot, t].append(passed)
                    terms[cold, t].append(passed)
                    if most < limit:
                        tight = milp.add_linear_constraint(ub=0.0)
                        tight.set_coefficient(passed, 1.0)
                        tight.set_coefficient(matched, -most)
        for stream in np.flatnonzero(in_hand[:, -1]).tolist():
            budget.check()
            carried: mathopt.Variable | float = 0.0
            for t in range(first + int((in_hand[stream] > 0).argmax()), end):
                onward = milp.add_variable(lb=0.0) if stream < cascade.hot_count and t < end - 1 else 0.0
                balance = mathopt.fast_sum(terms[stream, t]) + onward - carried
                milp.add_linear_constraint(lb=heat[stream, t], ub=heat[stream, t], expr=balance)
                carried = onward

    def heat(self, solution: Solution) -> dict[Pair, Floats]:
        heat = {}
        for pair, matched in self.matched.items():
            if solution[matched] > 0.5:
                heat[pair] = np.zeros(self.cascade.heat.shape[1])
                for t, passed in self.passed[pair].items():
                    heat[pair][t] = solution[passed] * self.unit
        return heat


def _variable_count(cascade: Cascade) -> int:
    started = (cascade.heat[: cascade.hot_count].cumsum(axis=1) > 0).sum(axis=0)
    return int(started @ (cascade.heat[cascade.hot_count :] > 0).sum(axis=0))
