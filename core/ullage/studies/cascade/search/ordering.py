"""The order in which the branch and bound tries a unit's streams (Bose and Bhattacharya, §5.3)."""

from ullage.solving.kernels.arrays import Floats
from ullage.solving.kernels.compiling import inner_kernel
from ullage.studies.cascade.problem import SHORTFALL, SPILL, Cascade
from ullage.studies.cascade.search.bounds import NEEDED, WORTH, shed_periods
from ullage.studies.cascade.search.nodes import Nodes


@inner_kernel
def rank_against_spills(cascade: Cascade, nodes: Nodes, node: int, period: int, ranks: Floats) -> None:
    """The running stream, then the others as they would spill. In a close spill the running one is last."""
    horizon, running = cascade.due.shape[2] - 1, nodes.running[node, 0]
    first = second = horizon + 1
    for stream in range(ranks.shape[1]):
        if stream != running:
            covered = (
                nodes.counts[node, 0, stream] * cascade.rate[0, stream] + nodes.lost[node, SPILL, stream]
            )
            spills_at = period + 1
            while spills_at <= horizon and cascade.due[0, stream, spills_at] <= covered:
                spills_at += 1
            ranks[node, stream] = spills_at
            first, second = min(first, spills_at), min(second, max(first, spills_at))
    close_spill = second <= min(horizon, period + 2 * cascade.min_run, first + cascade.min_run)
    if running >= 0:
        ranks[node, running] = horizon + 2 if close_spill else 0


@inner_kernel
def rank_for_liftings(
    cascade: Cascade, nodes: Nodes, node: int, period: int, ranks: Floats, scratch: Floats
) -> None:
    """First those short for their next lifting, then those worth the time left, then by vulnerability."""
    duty, horizon = cascade.due.shape[0] - 1, cascade.due.shape[2] - 1
    last_date, greatest = period, 0.0
    while cascade.next_date[duty, last_date] <= horizon:
        last_date = cascade.next_date[duty, last_date]
    for stream in range(ranks.shape[1]):
        rate = cascade.rate[duty, stream]
        covered = nodes.counts[node, duty - 1, stream] * rate + nodes.lost[node, SHORTFALL, stream]
        scratch[NEEDED, stream] = max(0.0, cascade.due[duty, stream, horizon] - covered) / rate
        scratch[WORTH, stream] = rate * cascade.price[duty, stream]
        greatest = max(greatest, scratch[WORTH, stream])
        date = period
        while date < last_date and cascade.due[duty, stream, date] == cascade.due[duty, stream, period]:
            date = cascade.next_date[duty, date]
        ranks[node, stream] = 0 if date > period and cascade.due[duty, stream, date] > covered else 4
    shed_periods(scratch, last_date - period)
    for stream in range(ranks.shape[1]):
        ranks[node, stream] += 0 if scratch[NEEDED, stream] > 0 else 2
        if greatest > 0:
            ranks[node, stream] -= scratch[WORTH, stream] / greatest
