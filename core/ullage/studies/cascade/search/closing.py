"""Whether a partial plan can still end with every tank within its limits on the closing stock."""

import math

import numpy as np
from numpy.typing import NDArray

from ullage.solving.kernels.arrays import Floats
from ullage.solving.kernels.compiling import inner_kernel
from ullage.studies.cascade.problem import CEILING, DRAWN, FILLED, FLOOR, HELPFUL_DUE, Cascade

FIRST_UNIT = 3
"""From this row on, the scratch array has the least count with which each unit can end each stream."""


@inner_kernel
def spare_periods(
    cascade: Cascade, counts: NDArray[np.int16], lost: Floats, period: int, chosen: int, scratch: Floats
) -> float:
    """The fewest periods that any unit has left once it has run what the closing stocks ask of it.

    The units up to `chosen` have their stream for `period`. Below 0 there is no plan; at the horizon that is exact.
    """
    units, streams, horizon = counts.shape[0], counts.shape[1], cascade.due.shape[2] - 1
    for stream in range(streams):
        for unit in range(units):
            scratch[FIRST_UNIT + unit, stream] = counts[unit, stream]
        for end in range(2):
            unit, rate = end * (units - 1), cascade.rate[end * units, stream]
            done = counts[unit, stream] * rate
            covered = max(done + lost[end, stream], cascade.closing[end, stream, HELPFUL_DUE])
            short = cascade.closing[end, stream, FLOOR] - covered
            if short > 0:
                least = counts[unit, stream] + math.ceil(min(short / rate, horizon + 1))
                scratch[FIRST_UNIT + unit, stream] = max(scratch[FIRST_UNIT + unit, stream], least)
        for tank in range(units - 2, -1, -1):
            row = FIRST_UNIT + tank
            drawn = min(int(scratch[row + 1, stream]), horizon)
            scratch[row, stream] = max(
                scratch[row, stream], cascade.least_closing[tank, stream, FILLED, drawn]
            )
        for tank in range(units - 1):
            row = FIRST_UNIT + tank
            filled = min(int(scratch[row, stream]), horizon)
            scratch[row + 1, stream] = max(
                scratch[row + 1, stream], cascade.least_closing[tank, stream, DRAWN, filled]
            )
        for end in range(2):
            done = scratch[FIRST_UNIT + end * (units - 1), stream] * cascade.rate[end * units, stream]
            if done + lost[end, stream] > cascade.closing[end, stream, CEILING]:
                return -1.0
    spare = math.inf
    for unit in range(units):
        left = float(cascade.working[unit, horizon] - cascade.working[unit, period + (unit <= chosen)])
        for stream in range(streams):
            left -= scratch[FIRST_UNIT + unit, stream] - counts[unit, stream]
        spare = min(spare, left)
    return spare
