"""Partial plans, extended by one unit's choice for one period at a time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ullage.solving.kernels.arrays import Floats
from ullage.solving.kernels.compiling import inner_kernel
from ullage.studies.cascade.problem import NO_STREAM, SHORTFALL, SPILL, Cascade
from ullage.studies.cascade.search.bounds import COVERED, further_cost
from ullage.studies.cascade.search.closing import FIRST_UNIT, spare_periods


class Nodes(NamedTuple):
    """The first axis of each array is the node."""

    counts: NDArray[np.int16]  # [unit, stream]: periods run so far
    running: NDArray[np.int16]  # [unit]
    locked: NDArray[np.int16]  # [unit]: periods left of the minimum run
    lost: Floats  # [end, stream]
    paid: Floats  # for changeovers and outages
    outlook: Floats  # [duty]: a bound on all its losses and on the unit's further changeovers


def nodes_with_root(cascade: Cascade, size: int) -> Nodes:
    """Room for `size` nodes, the first of which is the empty plan."""
    units, streams = len(cascade.running), cascade.rate.shape[1]
    nodes = Nodes(
        counts=np.zeros((size, units, streams), np.int16),
        running=np.zeros((size, units), np.int16),
        locked=np.zeros((size, units), np.int16),
        lost=np.zeros((size, 2, streams)),
        paid=np.zeros(size),
        outlook=np.zeros((size, units + 1)),
    )
    nodes.running[0] = cascade.running
    nodes.paid[0] = cascade.certain_cost
    nodes.lost[0] = cascade.due[[0, -1], :, 0].clip(0)
    return nodes


def new_scratch(cascade: Cascade) -> Floats:
    return np.empty((FIRST_UNIT + len(cascade.running), cascade.rate.shape[1]))


def cutoff(objective: float | None) -> float:
    """Only a plan that costs less than this counts as better: closer than that is rounding."""
    return math.inf if objective is None else objective * (1 - 1e-9)


@inner_kernel
def may_run(cascade: Cascade, nodes: Nodes, node: int, period: int, unit: int, stream: int) -> bool:
    """Whether the choice keeps the minimum run, the tanks before the unit and, at the end, the last tanks.

    An idle unit's only choice is NO_STREAM.
    """
    if not cascade.allowed[unit, period, stream]:
        return False
    count, last = nodes.counts, nodes.counts.shape[1] - 1
    if unit > 0:
        # Only two tanks can leave their limits: the one being filled, and the one that is drawn on.
        filled = max(nodes.running[node, unit - 1], 0)
        emptied = count[node, unit, filled] + (filled == stream)
        if count[node, unit - 1, filled] > cascade.most_filled[unit - 1, filled, emptied]:
            return False
    if stream == NO_STREAM:
        return True
    fits = stream == nodes.running[node, unit] or nodes.locked[node, unit] == 0
    if fits and unit == 0:
        drawn = (count[node, 0, stream] + 1) * cascade.rate[0, stream] + nodes.lost[node, SPILL, stream]
        fits = drawn <= cascade.limit[SPILL, stream, period + 1]
    elif fits:
        fits = count[node, unit, stream] < cascade.most_drawn[unit - 1, stream, count[node, unit - 1, stream]]
    if fits and unit == last:
        made = (count[node, last, stream] + 1) * cascade.rate[last + 1, stream]
        fits = made + nodes.lost[node, SHORTFALL, stream] <= cascade.limit[SHORTFALL, stream, period + 1]
    return fits


@inner_kernel
def copy_node(source: Nodes, node: int, target: Nodes, place: int) -> None:
    units, streams = source.counts.shape[1], source.counts.shape[2]
    for unit in range(units):
        target.running[place, unit] = source.running[node, unit]
        target.locked[place, unit] = source.locked[node, unit]
        for stream in range(streams):
            target.counts[place, unit, stream] = source.counts[node, unit, stream]
    for end in range(2):
        for stream in range(streams):
            target.lost[place, end, stream] = source.lost[node, end, stream]
    for duty in range(units + 1):
        target.outlook[place, duty] = source.outlook[node, duty]
    target.paid[place] = source.paid[node]


@inner_kernel
def advance(
    cascade: Cascade,
    nodes: Nodes,
    node: int,
    period: int,
    unit: int,
    stream: int,
    scratch: Floats,
    upstream: bool,
) -> float:
    """Make a choice in place, and return a bound on any plan that goes on from here: at the end, its cost.

    With `upstream`, every unit's part in the liftings is bounded, and not only the last one's.
    """
    units, streams = nodes.counts.shape[1], nodes.counts.shape[2]
    if stream != NO_STREAM:
        if stream != nodes.running[node, unit]:
            if nodes.running[node, unit] != NO_STREAM:
                nodes.paid[node] += cascade.changeover_cost[unit]
            nodes.running[node, unit] = stream
            nodes.locked[node, unit] = min(cascade.min_run, cascade.stop_at[unit, period] - period)
        nodes.locked[node, unit] = max(nodes.locked[node, unit] - 1, 0)
        nodes.counts[node, unit, stream] += 1
    running, locked = nodes.running[node, unit], nodes.locked[node, unit]
    free_at = period + 1 + locked
    for duty in range(0 if unit == 0 else unit + 1, unit + 2):
        is_end = duty == 0 or duty == units
        if not (is_end or upstream):
            continue
        end, certain = min(duty, SHORTFALL), 0.0
        for each in range(streams):
            done = nodes.counts[node, unit, each] * cascade.rate[duty, each]
            lost = max(nodes.lost[node, end, each], cascade.due[duty, each, period + 1] - done)
            if is_end:
                nodes.lost[node, end, each] = lost
            if each == running:
                done += locked * cascade.rate[duty, each]
            lost = max(lost, cascade.due[duty, each, free_at] - done)
            scratch[COVERED, each] = done + lost
            certain += lost * cascade.price[duty, each]
        # The first unit has two duties, and its changeovers must be counted once.
        changeover_cost = 0.0 if duty == 1 else cascade.changeover_cost[unit]
        nodes.outlook[node, duty] = certain + further_cost(
            cascade, duty, free_at, running, changeover_cost, scratch
        )
    if (
        cascade.has_closing
        and spare_periods(cascade, nodes.counts[node], nodes.lost[node], period, unit, scratch) < 0
    ):
        return math.inf
    liftings = 0.0
    for duty in range(1, units + 1):
        liftings = max(liftings, nodes.outlook[node, duty])
    return float(nodes.paid[node] + nodes.outlook[node, 0] + liftings)
