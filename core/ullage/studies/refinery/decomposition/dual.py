"""The next prices, from what the two sides earned and traded at earlier ones (Mouret 2010, §6.4)."""

import math

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.engines.linear import LinearAnswer, LinearProgram
from ullage.solving.kernels.arrays import Floats

_IDLE_STEPS = 3
"""The plain subgradient step is halved after so many without gain."""


class Dual:
    """Prices are margins over the crudes' costs, so they start at 0."""

    def __init__(self, count: int, step: str, step_limit: float, box: float, widest: float) -> None:
        """Pure cutting planes keep every price within `widest` of its cost."""
        self.prices = np.zeros(count)
        self._step, self._step_limit, self._box, self._widest = step, step_limit, box, widest
        self._cuts: list[tuple[float, Floats]] = []
        self.restart()

    def restart(self, afresh: bool = False) -> None:
        """The schedule has more slots from now on. It can still do all that it did, so the cuts hold."""
        if afresh:
            self.prices = np.zeros(len(self.prices))
        self.lowest, self._length, self._idle = math.inf, self._step_limit, 0

    def record(self, earned: float, surplus: Floats) -> None:
        """What both sides earned at the present prices, and how much more was scheduled than planned."""
        self._cuts.append((earned - float(self.prices @ surplus), surplus))
        self._idle = 0 if earned < self.lowest else self._idle + 1
        self.lowest = min(self.lowest, earned)
        if self._idle >= _IDLE_STEPS:
            self._length, self._idle = self._length / 2, 0

    def has_settled(self, tolerance: float, budget: Budget) -> bool:
        """Eq. 6.1: the cuts show that no prices give a bound much below the lowest so far."""
        if self._step == "subgradient" and self._length < 1e-3 * self._step_limit:
            return True
        answer = self._model(self._widest).maximise(budget)
        return answer is not None and self.lowest + answer.objective <= tolerance * abs(self.lowest)

    def move(self, estimate: float, budget: Budget) -> None:
        """`estimate` is a guess from below at the lowest bound."""
        constant, surplus = self._cuts[-1]
        earned = constant + float(self.prices @ surplus)
        polyak = (min(estimate, earned) - earned) / max(float(surplus @ surplus), 1e-12) * surplus
        answer: LinearAnswer | None = None
        if self._step == "subgradient":
            self.prices = self.prices + self._length * polyak
        elif self._step == "cutting-planes":
            answer = self._model(self._widest).maximise(budget)
        else:
            model = self._model(math.inf)
            length = model.column(-math.inf, self._step_limit)
            for number, (price, change) in enumerate(zip(self.prices.tolist(), polyak.tolist(), strict=True)):
                model.row([(number, 1.0), (length, -change)], price - self._box, price + self._box)
            answer = model.maximise(budget)
        if answer:
            self.prices = np.array(answer.values[: len(self.prices)])

    def _model(self, widest: float) -> LinearProgram:
        """Its first columns are the prices; it maximises the negative of the bound."""
        model = LinearProgram()
        prices = [model.column(-widest, widest) for _ in self.prices]
        bound = model.column(-math.inf, gain=-1.0)
        for constant, surplus in self._cuts:
            model.row([(bound, 1.0), *zip(prices, (-surplus).tolist(), strict=True)], low=constant)
        return model
