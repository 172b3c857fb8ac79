"""Changes to one unit's sequence of streams, for the annealing search."""

from ullage.solving.kernels.arrays import Ints
from ullage.solving.kernels.compiling import inner_kernel
from ullage.studies.cascade.problem import NO_STREAM, Cascade

PAINT, REPLACE_RUN, SHIFT, INSERT, MOVE_RUN, EXCHANGE = range(6)


@inner_kernel
def _run_start(row: Ints, period: int) -> int:
    while period > 0 and row[period - 1] == row[period]:
        period -= 1
    return period


@inner_kernel
def _run_end(row: Ints, period: int) -> int:
    period += 1
    while period < len(row) and row[period] == row[period - 1]:
        period += 1
    return period


@inner_kernel
def change(row: Ints, kind: int, here: int, there: int, length: int, stream: int) -> None:
    """Take `length` periods away at `here` and give them to `stream` at `there`, or a variation on that."""
    periods = len(row)
    if kind == EXCHANGE:
        other = row[here]
        for period in range(_run_start(row, min(here, there)), _run_end(row, max(here, there))):
            if row[period] == other:
                row[period] = stream
            elif row[period] == stream:
                row[period] = other
        return
    if kind in (REPLACE_RUN, MOVE_RUN):
        here = _run_start(row, here)
        length = _run_end(row, here) - here
    if kind in (PAINT, REPLACE_RUN):
        there = here
    elif kind == SHIFT:
        stream = row[there]
    else:
        there = _run_end(row, there) if there > here else _run_start(row, there)
        if kind == MOVE_RUN:
            stream = row[here]
    length = min(length, periods - here)
    # The runs in between slide over, which keeps their lengths.
    if there > here + length:
        there -= length
        for period in range(here, there):
            row[period] = row[period + length]
    elif there < here:
        for period in range(here - 1, there - 1, -1):
            row[period + length] = row[period]
    else:
        there = here
    for period in range(there, there + length):
        row[period] = stream


@inner_kernel
def mend(cascade: Cascade, unit: int, row: Ints, lengthen: bool) -> tuple[int, int]:
    """Lengthen or drop each run that is too short, and steer round pins and outages where that is easy.

    Returns the number of changeovers, and of periods that still go against a pin or an outage.
    """
    allowed, running = cascade.allowed, cascade.running[unit]
    changeovers = forbidden = period = 0
    while period < len(row):
        stream = row[period]
        if allowed[unit, period, NO_STREAM]:
            row[period] = NO_STREAM
            period += 1
            continue
        may_go_on = allowed[unit, period, running]
        if not allowed[unit, period, stream]:
            stream = running if may_go_on else 0
            while not allowed[unit, period, stream]:
                stream += 1
            row[period] = stream
        end = min(period + cascade.min_run, cascade.stop_at[unit, period])
        if stream == running or (may_go_on and not lengthen and _run_end(row, period) < end):
            row[period] = running
            period += 1
            continue
        for later in range(period, end):
            row[later] = stream
            forbidden += not allowed[unit, later, stream]
        changeovers += running != NO_STREAM
        running, period = stream, end
    return changeovers, forbidden
