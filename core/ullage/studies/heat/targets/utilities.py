"""The utility loads of least cost."""

from dataclasses import dataclass, field

import numpy as np

from ullage.solving.kernels.arrays import Floats
from ullage.studies.heat.targets.intervals import Intervals

ROUNDING = 1e-11
"""The share of all heat below which a load is only a rounding error."""


@dataclass(frozen=True, eq=False)
class Targets:
    loads: Floats
    """[stream]: the duty of each utility, and 0 for a process stream."""
    unserved_heating: float = 0.0
    unserved_cooling: float = 0.0
    """What is hotter, or colder, than any utility reaches."""
    blocked: dict[tuple[int, ...], float] = field(default_factory=dict)
    """The heat of some streams that the match rules leave with nowhere to go, or to come from."""
    unmet: dict[tuple[int, int], float] = field(default_factory=dict)
    """By how much a required match falls short of its least duty."""
    reserved: dict[tuple[int, int], Floats] = field(default_factory=dict)
    """For each required match, its least duty spread over intervals in which it can pass."""

    @property
    def feasible(self) -> bool:
        return not (self.unserved_heating or self.unserved_cooling or self.blocked or self.unmet)


def grand_composite(intervals: Intervals) -> Floats:
    """[edge]: the heat that flows down past it when the least hot utility enters at the top."""
    passing = intervals.surplus - intervals.surplus.min()
    return np.where(passing > ROUNDING * intervals.duties.sum(), passing, 0.0)


def utility_order(intervals: Intervals) -> list[int]:
    """The cheapest first; at the same price, the one nearest to ambient."""
    return sorted(
        np.flatnonzero(intervals.is_utility).tolist(),
        key=lambda each: (
            intervals.streams[each].price or 0.0,
            intervals.signs[each] * intervals.supply[each],
        ),
    )


def free_targets(intervals: Intervals) -> Targets:
    """With any match allowed, each utility in order of price takes all that the grand composite leaves it."""
    passing = grand_composite(intervals)
    negligible = ROUNDING * intervals.duties.sum()
    loads = np.zeros(len(intervals.streams))
    for utility in utility_order(intervals):
        # A hot utility relieves the edges above it of heat from the top, and a cold one those below it.
        relieved = intervals.shares[utility] == (0.0 if intervals.is_hot[utility] else 1.0)
        if (load := passing[relieved].min()) > negligible:
            loads[utility] = load
            passing[relieved] -= load
    heating, cooling = (float(left) if left > negligible else 0.0 for left in passing[[0, -1]])
    return Targets(loads, heating, cooling)


def pinch_edges(intervals: Intervals, loads: Floats | None = None) -> list[int]:
    """The inner edges that no heat crosses. Given the loads, pinches that utilities cause count too."""
    heat = intervals.duties if loads is None else intervals.duties + loads
    passing = grand_composite(intervals) if loads is None else (intervals.signs * heat) @ intervals.shares
    negligible = 100 * ROUNDING * heat.sum()
    above = heat @ intervals.shares
    found: list[int] = []
    for edge in np.flatnonzero(passing <= negligible).tolist():
        if above[found[-1] if found else 0] + negligible < above[edge] < above[-1] - negligible:
            found.append(edge)
    return found
