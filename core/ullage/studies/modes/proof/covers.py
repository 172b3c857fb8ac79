"""Valid inequalities: stretches of time within which some group of modes has to run.

If a tank cannot last from one period to another unless one of the modes that fill it runs, then such a
mode is running in the first period or is started by the last. These lift the bound far above that of the
plain model, in which a unit can run a little of every mode and never pay for a change.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Flags, Ints
from ullage.studies.modes.problem.arrays import Arrays
from ullage.studies.modes.problem.limits import output_range

_LONGEST = 64  # periods; longer stretches add next to nothing


@dataclass(frozen=True)
class Covers:
    groups: Flags  # [group, mode]
    group: Ints  # [cover]
    first: Ints  # [cover]
    last: Ints  # [cover]


def find_covers(arrays: Arrays, budget: Budget) -> Covers:
    """`arrays` should have been tightened."""
    groups: list[Flags] = []
    found = [np.empty((3, 0), dtype=np.int64)]
    for members in {each.tobytes(): each for each in _groups(arrays)}.values():
        budget.check()
        first, last = _stretches(arrays, members)
        if len(first):
            found.append(np.array([np.full(len(first), len(groups)), first, last]))
            groups.append(members)
    return Covers(np.array(groups, dtype=bool).reshape(-1, arrays.modes), *np.hstack(found))


def _groups(arrays: Arrays) -> Iterator[Flags]:
    """Those that fill or draw on a store; and on each unit, those that do not, and all modes but one."""
    numbers = np.arange(arrays.modes)
    units = [np.isin(numbers, arrays.modes_of(unit)) for unit in range(arrays.units)]
    for movers in (*(arrays.net_output > 0), *(arrays.net_output < 0)):
        yield movers
        for own in units:
            if (own & movers).any():
                yield own & movers
                yield own & ~movers
    for own in units:
        for mode in numbers[own]:
            yield own & (numbers != mode)


def _stretches(arrays: Arrays, group: Flags) -> tuple[Ints, Ints]:
    """The shortest stretches over which some store breaks a limit without the group, however it opens."""
    periods = arrays.periods
    allowed = arrays.allowed & ~group[:, None]
    # Where a unit has nothing else to run, any stretch will do; counting the group in there is safe.
    for unit in range(arrays.units):
        own = slice(arrays.first_mode[unit], arrays.first_mode[unit + 1])
        allowed[own] |= arrays.allowed[own] & ~allowed[own].any(axis=0)
    least, most = (each.cumsum(axis=1) for each in output_range(replace(arrays, allowed=allowed)))
    low, high = arrays.min_level - arrays.idle_stock, arrays.capacity - arrays.idle_stock
    slack = 4 * arrays.tolerance[:, None]
    needed = np.vstack([low - most - slack, least - high - slack])
    at_best = np.pad(np.vstack([high - most, least - low]), ((0, 0), (1, 0)))[:, :-1]
    last = np.full(periods + 1, periods)
    for length in reversed(range(min(_LONGEST, periods))):
        fails = np.flatnonzero((needed[:, length:] > at_best[:, : periods - length]).any(axis=0))
        last[fails] = fails + length
    first = np.flatnonzero(last[:-1] < np.minimum.accumulate(last[::-1])[::-1][1:])
    return first, last[first]
