"""Runs a kernel in slices. A kernel cannot be stopped from outside, so it must return every few milliseconds."""

import math
from collections.abc import Iterator

import numpy as np

from ullage.solving.budget import Budget


class Work:
    """What one search may still do: until its budget is over, or `most` moves or nodes are done."""

    def __init__(self, budget: Budget, most: float = math.inf) -> None:
        self.budget, self.most = budget, most
        self.done = 0

    @property
    def left(self) -> float:
        return self.most - self.done

    @property
    def over(self) -> bool:
        return self.left <= 0 or self.budget.over

    def slices(self, at_once: int) -> Iterator[int]:
        """How much to do in each call of the kernel. The caller adds what was really done to `done`."""
        while not self.over:
            yield int(min(at_once, self.left))


def cooling(budget: Budget, hottest: float, coldest: float, slices: int) -> Iterator[float]:
    """The temperature of each slice of one cooling. It raises `OutOfTime` when the budget is over."""
    for temperature in np.geomspace(hottest, coldest, slices).tolist():
        budget.check()
        yield temperature
