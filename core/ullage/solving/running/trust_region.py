"""Steers the trust region and the penalty of successive linear programming."""

import math
from dataclasses import dataclass
from typing import Protocol

_STIFFEST = 1e6
_LAST_ROUNDS = 25


class Appraised(Protocol):
    @property
    def profit(self) -> float: ...

    @property
    def breach(self) -> float: ...

    @property
    def sound(self) -> bool: ...


@dataclass
class Pace:
    """Every step is taken, even one that loses merit: the next mends its second-order error, where a strict
    test would crawl. A poor step only narrows the trust region. Once `rounds` are used up, the region is
    narrowed at every step until the point is sound.
    """

    radius: float
    penalty: float
    tolerance: float
    wanted: float
    rounds: int
    rough: bool = False
    """Only an estimate is wanted: the penalty stays, and the last point need not be sound."""
    done: bool = False
    _round: int = 0

    def judge(self, point: Appraised, trial: Appraised, promise: float, slack: float, stride: float) -> None:
        """`promise` is the linear program's objective, and `slack` the breach that it chose to keep."""
        self._round += 1
        if self._round == 1 and self.radius == math.inf:
            return
        promised = promise - (point.profit - self.penalty * point.breach)
        missed = promise - (trial.profit - self.penalty * trial.breach)
        settled = promised < self.tolerance * max(abs(trial.profit), 1e-2)
        closing = self._round >= self.rounds
        hopeless = promise + 10 * max(promised, 0.0) < self.wanted
        if self.rough:
            hopeless = promise + (0.3 * max(promised, 0.0) if self.radius < math.inf else 0.0) < self.wanted
        if (
            hopeless
            or ((settled or closing) and (trial.sound or self.rough))
            or self._round >= self.rounds + _LAST_ROUNDS
        ):
            self.done = True
        elif (
            not self.rough and slack > 1e-9 and (settled or closing or promised < 0.3 * self.penalty * slack)
        ):
            self.done = self.penalty >= _STIFFEST and settled
            self.penalty = min(10 * self.penalty, _STIFFEST)
            self.radius = max(self.radius, min(100 * slack, 0.3))
        elif closing or settled:
            self.radius = max(min(self.radius, stride) / 4, min(10 * trial.breach, self.radius))
        elif self._round > 2 and missed > 0.7 * promised:
            self.radius = min(self.radius, stride) / 2
        elif missed < 0.3 * promised:
            self.radius *= 2
