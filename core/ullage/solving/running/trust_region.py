"""Successive linear programming: the loop, and two rules that steer its trust region and its penalty."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

_STIFFEST = 1e6
_LAST_ROUNDS = 25


class Appraised(Protocol):
    @property
    def profit(self) -> float: ...

    @property
    def breach(self) -> float: ...

    @property
    def sound(self) -> bool: ...


Point = TypeVar("Point", bound=Appraised)


@dataclass(frozen=True)
class Trial(Generic[Point]):
    """Where one linear program leads, appraised by the exact rules."""

    point: Point
    promise: float
    """The program's objective."""
    stride: float
    """The smallest radius that allows the step."""
    slack: float = 0.0
    """The breach that the program chose to keep."""


@dataclass
class TrustRegion(ABC, Generic[Point]):
    radius: float
    penalty: float
    tolerance: float
    wanted: float
    """The descent gives up once this merit is out of reach."""
    rounds: int
    done: bool = field(default=False, init=False)
    best: Point | None = field(default=None, init=False)
    """The best sound point on the way."""
    _round: int = field(default=0, init=False)

    def descend(self, point: Point, advance: Callable[[Point], Trial[Point] | None]) -> Iterator[Point]:
        """Yields where it stands after each round. `advance` solves the linear program in the present region."""
        while not self.done and (step := advance(point)):
            self._round += 1
            if step.point.sound and (self.best is None or step.point.profit > self.best.profit):
                self.best = step.point
            point = self._judge(point, step)
            yield point

    def restart(self, penalty: float) -> None:
        """Begin again from the present point, with no limit on the first step."""
        self.radius, self.penalty, self.done, self._round = math.inf, penalty, False, 0

    def _merit(self, point: Point) -> float:
        return point.profit - self.penalty * point.breach

    @abstractmethod
    def _judge(self, point: Point, step: Trial[Point]) -> Point:
        """Adjust the region, and return the point from which to go on."""


@dataclass
class Monotone(TrustRegion[Point]):
    """Only a step that gains merit is taken, and the region only narrows. `tolerance` is a merit."""

    least_radius: float = 0.0

    def _judge(self, point: Point, step: Trial[Point]) -> Point:
        merit = self._merit(point)
        gain = self._merit(step.point) - merit
        point = step.point if gain > 0 else point
        hopeless = step.promise < self.wanted and self.radius == math.inf
        settled = step.promise - self._merit(point) < self.tolerance and (
            gain <= self.tolerance or self.wanted > -math.inf
        )
        if gain < (step.promise - merit) / 4:
            self.radius = min(step.stride, self.radius) / 4
        self.done = hopeless or settled or self.radius < self.least_radius or self._round >= self.rounds
        return point


@dataclass
class NonMonotone(TrustRegion[Point]):
    """Every step is taken, even one that loses merit: the next mends its second-order error, where a strict
    test would crawl. A poor step only narrows the trust region. Once `rounds` are used up, the region is
    narrowed at every step until the point is sound. `tolerance` is a share of the profit.
    """

    rough: bool = False
    """Only an estimate is wanted: the penalty stays, and the last point need not be sound."""

    def _judge(self, point: Point, step: Trial[Point]) -> Point:
        trial = step.point
        if self._round == 1 and self.radius == math.inf:
            return trial
        promised = step.promise - self._merit(point)
        missed = step.promise - self._merit(trial)
        settled = promised < self.tolerance * max(abs(trial.profit), 1e-2)
        closing = self._round >= self.rounds
        hopeless = step.promise + 10 * max(promised, 0.0) < self.wanted
        if self.rough:
            hopeless = (
                step.promise + (0.3 * max(promised, 0.0) if self.radius < math.inf else 0.0) < self.wanted
            )
        if (
            hopeless
            or ((settled or closing) and (trial.sound or self.rough))
            or self._round >= self.rounds + _LAST_ROUNDS
        ):
            self.done = True
        elif (
            not self.rough
            and step.slack > 1e-9
            and (settled or closing or promised < 0.3 * self.penalty * step.slack)
        ):
            self.done = self.penalty >= _STIFFEST and settled
            self.penalty = min(10 * self.penalty, _STIFFEST)
            self.radius = max(self.radius, min(100 * step.slack, 0.3))
        elif closing or settled:
            self.radius = max(min(self.radius, step.stride) / 4, min(10 * trial.breach, self.radius))
        elif self._round > 2 and missed > 0.7 * promised:
            self.radius = min(self.radius, step.stride) / 2
        elif missed < 0.3 * promised:
            self.radius *= 2
        return trial
