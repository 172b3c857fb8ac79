"""Successive linear programming from one start to a local optimum."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.engines.sparse import SparseAnswer, solve_sparse
from ullage.solving.running.trust_region import NonMonotone, Trial
from ullage.studies.planning.problem.network import Network
from ullage.studies.planning.search.linearised import Linearised
from ullage.studies.planning.search.point import Point
from ullage.studies.planning.search.switching import switched

PENALTY = 20.0


class Descent:
    """Keeps the last basis, so that like programs are solved in a few pivots. For one thread."""

    def __init__(self, network: Network, budget: Budget) -> None:
        self.network, self.budget = network, budget
        self.linearised = Linearised(network)
        self._basis: Any = None
        due = {limit.about for limit in network.limits if limit.low > 0}
        self._optional = np.ones(len(network.is_mixer), dtype=bool)
        self._optional[[spec.node for spec in network.specs if spec.place in due]] = False

    def solve(
        self,
        point: Point,
        radius: float,
        penalty: float,
        give: float = 1.0,
        closed: Sequence[int] = (),
        gift: float = 0.0,
    ) -> SparseAnswer | None:
        program = self.linearised.program(point, radius, penalty, give, closed, gift)
        answer = solve_sparse(program, self.budget, self._basis)
        if answer is not None:
            self._basis = answer.basis
        return answer

    def descend(
        self,
        point: Point,
        *,
        radius: float = math.inf,
        penalty: float = PENALTY,
        wanted: float = -math.inf,
        tolerance: float = 1e-9,
        rounds: int = 60,
    ) -> Point:
        """The best sound point on the way, or else the last. It gives up once `wanted` is out of reach."""
        region = NonMonotone[Point](radius, penalty, tolerance, wanted, rounds)
        stiffest = max(penalty, 10 * PENALTY)
        closed: list[int] = []
        answer: SparseAnswer | None = None

        def advance(point: Point) -> Trial[Point] | None:
            nonlocal answer
            if (answer := self.solve(point, region.radius, region.penalty, closed=closed)) is None:
                return None
            trial = self.linearised.advance(point, answer.values)
            slack = self.linearised.slack(answer.values)
            return Trial(trial, answer.objective, stride(self.network, point, trial), slack)

        if self.network.has_switches and point.on is None:
            point = self.switch(point, penalty) or point
        last = point
        for last in region.descend(point, advance):
            if answer and region.penalty > stiffest and (node := self._stubborn(answer, last)) is not None:
                closed += self.network.inlets[node].tolist()
                region.restart(stiffest)
        return region.best or last

    def switch(
        self,
        point: Point,
        penalty: float = PENALTY,
        closed: Sequence[int] = (),
        kept: Mapping[int, bool] = {},
    ) -> Point | None:
        """One step without limit, in which the switches that are not `kept` are chosen anew."""
        program = self.linearised.program(replace(point, on=None), math.inf, penalty, closed=closed)
        return switched(self.linearised, point, program, self.budget, kept)

    def dedicate(self, point: Point) -> Point | None:
        """The best point at which each splitter serves only its main outlet. One program is exact for that."""
        network, shares = self.network, point.shares.copy()
        closed: list[int] = []
        for outlets in (network.outlets[node] for node in network.splitters):
            main = outlets == outlets[shares[outlets].argmax()]
            shares[outlets] = main
            closed += outlets[~main].tolist()
        point = replace(point, shares=shares)
        if network.has_switches:
            return self.switch(point, 1e2 * PENALTY, closed)
        answer = self.solve(point, math.inf, 1e4 * PENALTY, closed=closed)
        return self.linearised.advance(point, answer.values) if answer else None

    def _stubborn(self, answer: SparseAnswer, point: Point) -> int | None:
        """The node that stays furthest off specification, of those that need not be served.

        Where specifications leave a sliver, no penalty is high enough, and giving the product up is quicker.
        """
        excess = self.linearised.off_specification(answer.values) * self._optional
        excess[excess < 1e-9] = 0.0
        return int((excess / np.maximum(point.contents[:, 0], 1e-6)).argmax()) if excess.any() else None


def stride(network: Network, before: Point, after: Point) -> float:
    """The smallest radius that allows this step."""
    reach = np.maximum(before.amounts, np.clip(network.ceiling, 1e-3, 1.0))
    moved = np.abs(after.amounts - before.amounts) / reach
    return float(max(moved.max(initial=0.0), np.abs(after.positions - before.positions).max(initial=0.0)))
