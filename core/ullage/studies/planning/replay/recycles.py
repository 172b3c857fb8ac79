"""Converges the recycles, as a flowsheet simulator does its tear streams."""

import math
from collections.abc import Callable, Hashable

import numpy as np

Figures = dict[Hashable, float | None]
"""None is a figure that is not known."""

_PLAIN_PASSES = 8
"""Most recycles carry no quality back to itself, and are exact after a few passes."""
_MOST_PASSES = 300
_MEMORY = 20


def settle(walk: Callable[[Figures], Figures]) -> bool:
    """Walks with new guesses until they are what the walk finds. Anderson's mixing speeds a large recycle up."""
    guesses: Figures = {}
    history: list[tuple[np.ndarray, np.ndarray]] = []
    for number in range(_MOST_PASSES):
        found = walk(guesses)
        if found.keys() <= guesses.keys() and all(_same(value, guesses[key]) for key, value in found.items()):
            return True
        known = [key for key, value in found.items() if value is not None]
        if number < _PLAIN_PASSES or known != [key for key, value in guesses.items() if value is not None]:
            guesses, history = found, []
            continue
        outputs, inputs = (
            np.array([figures[key] for key in known], dtype=float) for figures in (found, guesses)
        )
        if not (np.abs(outputs) < 1e30).all():
            break
        history = [*history[-_MEMORY:], (outputs, outputs - inputs)]
        steps, misses = (np.diff(each, axis=0).T for each in zip(*history, strict=True))
        size = np.abs(outputs) + 1e-6
        weights = np.linalg.lstsq(misses / size[:, None], (outputs - inputs) / size, rcond=1e-12)[0]
        guesses = found | dict(zip(known, (outputs - steps @ weights).tolist(), strict=True))
    return False


def _same(one: float | None, other: float | None) -> bool:
    return (
        one is other
        if one is None or other is None
        else math.isclose(one, other, rel_tol=1e-11, abs_tol=1e-13)
    )
