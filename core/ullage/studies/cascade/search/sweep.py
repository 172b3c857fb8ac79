"""A beam search through time that is a proof when it never has to drop a partial plan.

Partial plans that have run each stream equally long in each unit have the same tanks between the units, so
most of them are dominated by another. What is left is cut to a given width, best first.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ullage.solving.kernels.arrays import Floats, Ints
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel
from ullage.solving.running.run import Run
from ullage.studies.cascade.problem import FLOOR, NO_STREAM, SHORTFALL, SPILL, Cascade, CascadeProblem
from ullage.studies.cascade.search.closing import spare_periods
from ullage.studies.cascade.search.nodes import (
    Nodes,
    advance,
    copy_node,
    cutoff,
    may_run,
    new_scratch,
    nodes_with_root,
)

_MEMORY = 400e6
_PARENTS_AT_ONCE = 8192


class _Layer(NamedTuple):
    """What is known of the new nodes besides their state."""

    parent: NDArray[np.int32]
    bound: Floats  # infinite once a node is dominated
    rank: Floats
    next_alike: NDArray[np.int32]  # chains the nodes of a hash bucket


def widest(problem: CascadeProblem) -> int:
    """The width at which a sweep could fill its allowance of memory."""
    units, streams, periods = problem.shape
    node = sum(array.nbytes for array in nodes_with_root(problem.cascade, 1))
    return max(1, int(_MEMORY / (streams * (2 * node + 48) + 6 * units * periods)))


def sweep(problem: CascadeProblem, run: Run, width: int, caution: float) -> float:
    """Offer the best plan found, and return the least that a plan passed over could cost.

    `caution` weighs room in the tanks against cost.
    """
    units, streams, periods = problem.shape
    size = width * streams
    old, new = nodes_with_root(problem.cascade, size), nodes_with_root(problem.cascade, size)
    layer = _Layer(np.empty(size, np.int32), np.empty(size), np.empty(size), np.empty(size, np.int32))
    weight = caution * problem.period_value
    scratch = new_scratch(problem.cascade)
    kept = np.zeros(1, np.int64)
    trail = []
    least_dropped = math.inf
    for period, unit in np.ndindex(periods, units):
        buckets = np.full(1 << (len(kept) * streams).bit_length(), -1, np.int32)
        made = 0
        for first in range(0, len(kept), _PARENTS_AT_ONCE):
            run.check()
            span = (first, min(first + _PARENTS_AT_ONCE, len(kept)))
            made = _expand(
                problem.cascade,
                period,
                unit,
                old,
                kept,
                span,
                new,
                layer,
                buckets,
                made,
                cutoff(run.objective),
                weight,
                scratch,
            )
        kept = np.flatnonzero(layer.bound[:made] < math.inf)
        if not len(kept):
            break
        if len(kept) > width:
            order = np.argpartition(layer.rank[kept], width)
            least_dropped = min(least_dropped, layer.bound[kept[order[width:]]].min())
            kept = np.sort(kept[order[:width]])
        trail.append((layer.parent[kept], new.running[kept, unit]))
        old, new = new, old
    else:
        place = int(layer.bound[kept].argmin())
        choices = []
        for parents, chosen in reversed(trail):
            choices.append(chosen[place])
            place = parents[place]
        if run.offer(problem.plan(np.array(choices[::-1]).reshape(periods, units).T)).violations:
            least_dropped = min(least_dropped, layer.bound[kept].min())
    return float(least_dropped)


@lean_kernel
def _expand(
    cascade: Cascade,
    period: int,
    unit: int,
    old: Nodes,
    kept: Ints,
    span: tuple[int, int],
    new: Nodes,
    layer: _Layer,
    buckets: NDArray[np.int32],
    made: int,
    to_beat: float,
    weight: float,
    scratch: Floats,
) -> int:
    """Add the children of a span of the kept nodes to the `made` nodes of the new layer."""
    units, streams = old.counts.shape[1], old.counts.shape[2]
    for parent in range(span[0], span[1]):
        for stream in range(NO_STREAM, streams):
            if not may_run(cascade, old, kept[parent], period, unit, stream):
                continue
            copy_node(old, kept[parent], new, made)
            bound = advance(cascade, new, made, period, unit, stream, scratch, True)
            if bound >= to_beat:
                continue
            bucket = _hash(new, made) & (len(buckets) - 1)
            rival, dominated = buckets[bucket], False
            while rival >= 0 and not dominated:
                if layer.bound[rival] < math.inf:
                    dominated, dominates = _compare(cascade, new, rival, made)
                    if dominates and not dominated:
                        layer.bound[rival] = math.inf
                rival = layer.next_alike[rival]
            if dominated:
                continue
            # The bound sees only the unit that is furthest behind; the rank also minds the others.
            rank = bound + weight * _tightness(cascade, new, made, period)
            if cascade.has_closing:
                spare = spare_periods(cascade, new.counts[made], new.lost[made], period, unit, scratch)
                rank += weight * units * streams / (1 + spare)
            for duty in range(1, units + 1):
                rank += 0.2 * new.outlook[made, duty] / units
            layer.parent[made], layer.bound[made], layer.rank[made] = parent, bound, rank
            layer.next_alike[made], buckets[bucket] = buckets[bucket], made
            made += 1
    return made


@inner_kernel
def _hash(nodes: Nodes, node: int) -> int:
    key = 0
    for unit in range(nodes.counts.shape[1]):
        key = key * 8191 + nodes.running[node, unit]
        for stream in range(1, nodes.counts.shape[2]):
            key = key * 8191 + nodes.counts[node, unit, stream]
    return (key * 0x2545F4914F6CDD1D) >> 32


@inner_kernel
def _compare(cascade: Cascade, nodes: Nodes, one: int, other: int) -> tuple[bool, bool]:
    """Whether each can do all that the other can, at no more cost. Only a closing stock can need a loss."""
    alike = True
    no_worse, no_better = nodes.paid[one] <= nodes.paid[other], nodes.paid[one] >= nodes.paid[other]
    for unit in range(nodes.counts.shape[1]):
        alike &= nodes.running[one, unit] == nodes.running[other, unit]
        no_worse &= nodes.locked[one, unit] <= nodes.locked[other, unit]
        no_better &= nodes.locked[one, unit] >= nodes.locked[other, unit]
        for stream in range(1, nodes.counts.shape[2]):
            alike &= nodes.counts[one, unit, stream] == nodes.counts[other, unit, stream]
    for end in range(2):
        for stream in range(nodes.counts.shape[2]):
            if cascade.has_closing and cascade.closing[end, stream, FLOOR] > -math.inf:
                alike &= nodes.lost[one, end, stream] == nodes.lost[other, end, stream]
            no_worse &= nodes.lost[one, end, stream] <= nodes.lost[other, end, stream]
            no_better &= nodes.lost[one, end, stream] >= nodes.lost[other, end, stream]
    return alike and no_worse, alike and no_better


@inner_kernel
def _tightness(cascade: Cascade, nodes: Nodes, node: int, period: int) -> float:
    """Grows as tanks near their limits, where partial plans come to a dead end."""
    count, last = nodes.counts, nodes.counts.shape[1] - 1
    total = 0.0
    for stream in range(count.shape[2]):
        for unit in range(last):
            filled, drawn = count[node, unit, stream], count[node, unit + 1, stream]
            total += 1 / (1 + max(0, cascade.most_drawn[unit, stream, filled] - drawn))
            total += 1 / (1 + max(0, cascade.most_filled[unit, stream, drawn] - filled))
        stock = cascade.limit[SPILL, stream, period + 1] - nodes.lost[node, SPILL, stream]
        ullage = cascade.limit[SHORTFALL, stream, period + 1] - nodes.lost[node, SHORTFALL, stream]
        total += 1 / (1 + max(0.0, stock / cascade.rate[0, stream] - count[node, 0, stream]))
        total += 1 / (1 + max(0.0, ullage / cascade.rate[last + 1, stream] - count[node, last, stream]))
    return total
