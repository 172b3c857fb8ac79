"""Pinch analysis: the utility loads of least cost, before any match is made."""

from ullage.solving.budget import Budget
from ullage.studies.heat.targets.intervals import Intervals
from ullage.studies.heat.targets.utilities import Targets, free_targets


def find_targets(intervals: Intervals, budget: Budget) -> Targets:
    """Raises OutOfTime if the budget ends first, which takes match rules or a utility that earns."""
    free = free_targets(intervals)
    earns = any(stream.is_utility and (stream.price or 0.0) < 0 for stream in intervals.streams)
    if not free.feasible or not (earns or intervals.forbidden or intervals.required):
        return free
    # The engine takes most of a second to load, and most studies never need it for their targets.
    from ullage.studies.heat.targets.ruled import ruled_targets

    return ruled_targets(intervals, budget)
