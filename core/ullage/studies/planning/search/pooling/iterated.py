"""Iterated local search: shake the plan, descend, and accept the outcome as simulated annealing would."""

import math

import numpy as np

from ullage.solving.budget import Budget
from ullage.studies.planning.problem.network import Network
from ullage.studies.planning.search.point import Point, guess
from ullage.studies.planning.search.pooling.descent import Descent, Pace, Start
from ullage.studies.planning.search.pooling.moves import Moves
from ullage.studies.planning.search.pooling.recursion import Blending
from ullage.studies.planning.search.pooling.standard import Pooling

_GRADUAL = Pace(
    radius=1.5, shrinking=0.88, penalty=1.0, stiffening=1.15, damping=1.0, breach=1e-5, progress=1e-3
)
"""At a low penalty the pools first take the uses that pay, and only then are held to the specifications."""
_LOOSENED = _GRADUAL._replace(shrinking=0.8, stiffening=1.25)
_BRISK = Pace(
    radius=1.5, shrinking=0.7, penalty=10.0, stiffening=1.8, damping=0.5, breach=1e-5, progress=1e-3
)
_POLISH = Pace(
    radius=0.01, shrinking=0.4, penalty=300.0, stiffening=1.0, damping=0.5, breach=3e-10, progress=1e-5
)
_MOVES_IN_A_ROUND = 20
_AFRESH = 0.17
"""The part of the work that goes into fresh starts."""
_PRICING_SECONDS = 0.3
_COOLEST, _HOTTEST = 1e-3, 1e-2
"""The mean loss that is accepted, as a part of the merit."""
_DOUBLING, _CYCLE = 150, 600
"""In moves without a gain: until the temperature has doubled, and until it falls again."""


class IteratedSearch:
    """For one thread. It counts moves and never seconds, so that a seed repeats."""

    def __init__(self, network: Network, pooling: Pooling, budget: Budget, draw: np.random.Generator) -> None:
        self._network, self._budget, self._draw = network, budget, draw
        self._descent = Descent(pooling, budget, draw)
        self._moves = Moves(pooling, self._descent, draw)
        self._best: Point | None = None
        self._shown: Point | None = None
        self._plan: Blending | None = None
        self._merit = self._best_merit = self._peak = -math.inf
        self._rounds = self._idle = self._fresh_work = 0

    def next_round(self) -> Point | None:
        """The best sound point so far. The first round is one descent, and the second tries idle products."""
        if self._plan is None:
            self._start_afresh()
        else:
            self._rounds += 1
            if self._fresh_work < _AFRESH * self._descent.work:
                self._start_afresh()
            for _ in range(_MOVES_IN_A_ROUND):
                if not self._budget.over:
                    self._try(self._moves.shaken(self._plan, opening=self._rounds == 1), _BRISK)
            self._try(
                self._moves.unchanged(self._plan), _LOOSENED._replace(penalty=self._draw.uniform(0.7, 2.5))
            )
        # With hardly any time left, a better point would be offered without its marginal values.
        if self._shown is None or self._budget.seconds_left > _PRICING_SECONDS:
            self._shown = self._best
        return self._shown

    def _start_afresh(self) -> None:
        """Of a fresh local optimum and the present plan, the worse becomes a donor."""
        start, work = self._moves.fresh(), self._descent.work
        merit = self._descent.descend(start, _GRADUAL)
        self._fresh_work += self._descent.work - work
        donor = self._plan if merit > self._merit else start.plan
        if donor is not None and merit > -math.inf:
            self._moves.donors.append(donor)
        if merit > self._merit:
            self._accept(start.plan, merit)

    def _try(self, start: Start, pace: Pace) -> None:
        self._idle += 1
        temperature = min(_COOLEST * 2 ** (min(self._idle, _CYCLE) / _DOUBLING), _HOTTEST)
        wanted = self._merit - temperature * abs(self._merit) * self._draw.exponential()
        if (merit := self._descent.descend(start, pace, wanted)) > wanted:
            self._accept(start.plan, merit)

    def _accept(self, plan: Blending, merit: float) -> None:
        if merit > self._best_merit + 1e-6 * abs(merit):
            start = self._moves.unchanged(plan)
            plan, merit = start.plan, self._descent.descend(start, _POLISH)
            if merit == -math.inf:
                return
            point = guess(self._network, self._draw, plan.amounts[: len(self._network.columns)])
            if point.sound and merit > self._best_merit:
                self._best, self._best_merit = point, merit
        if merit > self._peak + 2e-4 * abs(merit) or self._idle > _CYCLE:
            self._peak, self._idle = merit, 0
        self._plan, self._merit = plan, merit
