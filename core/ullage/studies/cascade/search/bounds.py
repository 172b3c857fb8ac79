"""Lower bounds on what a duty will cost (Bose and Bhattacharya, §5.1 and §5.2, made admissible).

The paper asks a new run to fit its minimum length before a lifting. A run may straddle the date, so here
only the run in progress is held to its length.
"""

import math

from ullage.solving.kernels.arrays import Floats
from ullage.solving.kernels.compiling import inner_kernel
from ullage.studies.cascade.problem import Cascade

COVERED, NEEDED, WORTH = range(3)
"""The rows of the scratch array, by stream: what is done or lost, periods still needed, and their worth."""
_NEAR_DATES = 4
"""Later dates are taken together, at the horizon."""


@inner_kernel
def shed_periods(scratch: Floats, available: int) -> float:
    """Give up the least valuable periods until the rest fit, and return their worth.

    A stream's last period is worth only the fraction that is needed of it, so this finds the best of all
    the paper's scenarios of rounding up or down.
    """
    surplus = -float(available)
    for stream in range(scratch.shape[1]):
        surplus += math.ceil(scratch[NEEDED, stream])
    loss = 0.0
    while surplus > 0:
        cheapest, least = 0, math.inf
        for stream in range(scratch.shape[1]):
            needed = scratch[NEEDED, stream]
            if needed > 0:
                worth = (needed - math.ceil(needed) + 1) * scratch[WORTH, stream]
                if worth < least:
                    cheapest, least = stream, worth
        whole = math.ceil(scratch[NEEDED, cheapest])
        # Once a stream's whole periods are the cheapest they stay so, and can go together.
        shed = min(surplus, whole) if whole == scratch[NEEDED, cheapest] else 1
        scratch[NEEDED, cheapest] = whole - shed
        loss += shed * least
        surplus -= shed
    return loss


@inner_kernel
def further_cost(
    cascade: Cascade, duty: int, time: int, running: int, changeover_cost: float, scratch: Floats
) -> float:
    """The least that is yet to be lost and paid for changeovers, if the unit is free to change at `time`."""
    due, price, rate = cascade.due, cascade.price, cascade.rate
    streams, horizon = due.shape[1], due.shape[2] - 1
    # Close spill: within one minimum run, only one of the waiting streams can be taken up.
    unit = max(duty - 1, 0)
    soon = min(time + cascade.min_run, cascade.stop_at[unit, time])
    waiting = dearest = 0.0
    for stream in range(streams):
        if stream != running:
            loss = max(0.0, due[duty, stream, soon] - scratch[COVERED, stream]) * price[duty, stream]
            waiting += loss
            dearest = max(dearest, loss)
    bound = waiting - dearest
    date = cascade.next_date[duty, time]
    for number in range(_NEAR_DATES + 1):
        if date > horizon:
            break
        if number == _NEAR_DATES:
            date = horizon
        changeovers = 0.0
        for stream in range(streams):
            target = cascade.final_due[duty, stream] if date == horizon else due[duty, stream, date]
            needed = max(0.0, target - scratch[COVERED, stream]) / rate[duty, stream]
            worth = rate[duty, stream] * price[duty, stream]
            if stream != running and needed > 0:
                # Charge the changeover now and refund a share with each period given up: all, if all are.
                charge = min(changeover_cost, needed * worth)
                changeovers += charge
                worth = max(0.0, worth - charge / needed)
            scratch[NEEDED, stream], scratch[WORTH, stream] = needed, worth
        available = cascade.working[unit, date] - cascade.working[unit, time]
        bound = max(bound, changeovers + shed_periods(scratch, available))
        date = cascade.next_date[duty, date]
    return bound
