"""The best solution of a run in the solvers' own terms, shared by all its threads."""

import math
import threading
from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from ullage.plant.problems import Problem
from ullage.plant.record import Model
from ullage.solving.running.run import Run

Solution = TypeVar("Solution")
Merit = tuple[float, float]
"""How far a solution breaks the rules, and its cost. Less is better."""

_MOST_HINTS = 5


class SharedIncumbent(ABC, Generic[Solution]):
    """A study says how its solutions rank and how they become plans. The replay has the last word."""

    noun = "plan"

    def __init__(self, run: Run) -> None:
        self.run = run
        self.best: Solution | None = None
        """The best that keeps every rule."""
        self.nearest: Solution | None = None
        """While there is no best, the one that breaks the rules least."""
        self.merit: Merit = (math.inf, math.inf)
        """Of the best, or else of the nearest."""
        self._lock = threading.RLock()

    @abstractmethod
    def merit_of(self, solution: Solution) -> Merit: ...

    @abstractmethod
    def plan_of(self, solution: Solution) -> Model: ...

    def offer(self, solution: Solution | None) -> bool:
        """Keep a solution if it is better and the replay agrees with it. False if it breaks a rule."""
        if solution is None or (merit := self.merit_of(solution))[0]:
            return False
        with self._lock:
            if merit >= self.merit:
                return True
            if self.run.offer(self.plan_of(solution)).violations:
                return False
            self.best, self.merit = solution, merit
            self._improved()
            return True

    def near_miss(self, solution: Solution) -> None:
        """While there is no plan, what the nearest one breaks is the best hint at why."""
        merit = self.merit_of(solution)
        with self._lock:
            if self.best is None and merit[0] and merit < self.merit:
                self.nearest, self.merit = solution, merit
                self.run.explain(self._causes(solution))

    def _improved(self) -> None:
        """Called with the lock held, after each new best."""

    def _causes(self, nearest: Solution) -> list[Problem]:
        broken = self.run.offer(self.plan_of(nearest)).violations[:_MOST_HINTS]
        hints = [Problem(f"In the nearest {self.noun}: {each.message}", each.about) for each in broken]
        none = f"No {self.noun} was found, though one may exist. Allow more time, or ease a limit."
        return [Problem(none), *hints]
