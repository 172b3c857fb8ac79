"""The additive, multiplicative and direct searches for the number of slots (Mouret 2010, §2.6)."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count, takewhile

from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.phrases import counted

RELATIVE_GAIN = 1e-6


@dataclass(frozen=True)
class Attempt:
    """What one model gave."""

    value: float | None
    """The best objective found, if any."""
    bound: float | None
    """The engine's bound, infinite if it has none. None: proven to hold nothing that beats the cutoff."""


@dataclass(frozen=True)
class Progress:
    slots: int
    value: float | None
    """The best objective of all models so far."""
    bound: float | None
    """Holds for all models so far: infinite if one was left without a bound, None if all are infeasible."""


def within_slots(slots: int) -> str:
    """The assumption under which a model's bound holds."""
    return f"with up to {counted(slots, 'priority slot')}"


def additive(first: int, last: float = math.inf) -> Iterator[int]:
    return takewhile(lambda slots: slots <= last, count(first))


def multiplicative(first: int, last: float = math.inf) -> Iterator[int]:
    """Doubling keeps every point of a fixed time grid, so no schedule is lost on the way."""
    return takewhile(lambda slots: slots <= last, (first * 2**power for power in count()))


def direct(slots: int) -> Iterator[int]:
    return iter((slots,))


def search_slots(
    attempt: Callable[[int, float | None], Attempt],
    counts: Iterable[int],
    *,
    maximise: bool,
    budget: Budget,
    patience: float = 1,
) -> Iterator[Progress]:
    """Call `attempt(slots, cutoff)` for each count, with the best value so far as the cutoff.

    Once there is a value, the search ends after `patience` models in a row without gain: 1 is the
    thesis's first stopping rule, and infinity goes through all the counts.
    """
    sign = 1 if maximise else -1
    best = max if maximise else min
    value: float | None = None
    bound: float | None = None
    idle = 0
    for slots in counts:
        if budget.over or idle >= patience:
            return
        try:
            found = attempt(slots, value)
        except OutOfTime:
            return
        if value is not None:
            gained = found.value is not None and sign * (found.value - value) > RELATIVE_GAIN * abs(value)
            idle = 0 if gained else idle + 1
        value = best((v for v in (value, found.value) if v is not None), default=None)
        bound = best((b for b in (bound, found.bound, value) if b is not None), default=None)
        yield Progress(slots, value, bound)
