"""Groups of streams that balance on their own.

A connected network of n streams has at least n - 1 matches, so each group that can be split off saves one.
That makes groups both the way to the best networks and the proof that none is better.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Floats, Ints
from ullage.studies.heat.problem.cascade import Cascade

MOST_SUBSETS = 1_000_000  # of one size, on one side
MOST_CANDIDATES = 200_000  # balanced sets to test, for each split of a size into hot and cold
MOST_GROUPS = 30_000
MOST_PACKING_STEPS = 200_000


@dataclass(frozen=True)
class Groups:
    members: list[tuple[int, ...]]  # smallest first; none has more than half of the streams
    complete_to: int  # every group up to this size is listed


class _Subsets:
    """The subsets of the hot or of the cold streams, by size, in order of their summed keys."""

    def __init__(self, streams: Ints, keys: Floats) -> None:
        self.streams, self.keys = streams, keys
        self.by_size = [(keys[streams[:0]].sum(keepdims=True), np.zeros((1, 0), np.int16))]

    def within_reach(self, size: int) -> bool:
        return all(math.comb(len(self.streams), k) <= MOST_SUBSETS for k in range(size + 1))

    def of_size(self, size: int) -> tuple[Floats, NDArray[np.int16]]:
        while len(self.by_size) <= size:
            sums, sets = self.by_size[-1]
            last = sets[:, -1] if sets.shape[1] else np.array([-1])
            old, new = np.nonzero(last[:, None] < self.streams)
            sums = sums[old] + self.keys[self.streams[new]]
            order = sums.argsort(kind="stable")
            grown = np.column_stack([sets[old], self.streams[new].astype(np.int16)])
            self.by_size.append((sums[order], grown[order]))
        return self.by_size[size]


def find_groups(cascade: Cascade, budget: Budget, among: Ints | None = None) -> Groups:
    """List the groups whose temperatures let both them and the other streams do without each other."""
    count = cascade.count
    among = np.arange(count) if among is None else among
    # A group balances in every zone. Unrelated weights fold those balances into one number to sort by.
    zone_heat = np.add.reduceat(cascade.heat, cascade.zones[:-1], axis=1)
    keys = zone_heat @ np.random.default_rng(0).uniform(0.5, 1.0, zone_heat.shape[1])
    margin = 2 * cascade.tolerance * zone_heat.shape[1]
    hot, cold = (
        _Subsets(side, keys) for side in (among[among < cascade.hot_count], among[among >= cascade.hot_count])
    )
    members: list[tuple[int, ...]] = []
    complete_to = count
    for size in range(2, count // 2 + 1):
        for hots in range(max(1, size - len(cold.streams)), min(size - 1, len(hot.streams)) + 1):
            if budget.over:
                return Groups(members, min(complete_to, size - 1))
            if not (hot.within_reach(hots) and cold.within_reach(size - hots)):
                complete_to = min(complete_to, size - 1)
                continue
            (hot_sums, hot_sets), (cold_sums, cold_sets) = hot.of_size(hots), cold.of_size(size - hots)
            first = np.searchsorted(cold_sums, hot_sums - margin)
            found = np.searchsorted(cold_sums, hot_sums + margin, side="right") - first
            ends, total = found.cumsum(), int(found.sum())
            if total > MOST_CANDIDATES:
                complete_to = min(complete_to, size - 1)
            picks = np.arange(0, total, total // (MOST_CANDIDATES + 1) + 1)
            which = np.searchsorted(ends, picks, side="right")
            partners = first[which] + picks - (ends - found)[which]
            members += _self_sufficient(cascade, np.column_stack([hot_sets[which], cold_sets[partners]]))
            if len(members) >= MOST_GROUPS:
                return Groups(members, min(complete_to, size - 1))
    return Groups(members, complete_to)


def groups_within_zones(cascade: Cascade, budget: Budget) -> list[tuple[int, ...]]:
    """Streams that cross no pinch balance most easily, and being fewer can be searched for larger groups."""
    present = np.add.reduceat(cascade.heat, cascade.zones[:-1], axis=1) > 0
    within = present & (present.sum(axis=1) == 1)[:, None]
    pools = [np.flatnonzero(zone) for zone in within.T if 2 <= zone.sum() < cascade.count]
    return [group for pool in pools for group in find_groups(cascade, budget, pool).members]


def _self_sufficient(cascade: Cascade, candidates: NDArray[np.int16]) -> list[tuple[int, ...]]:
    for hot, cold in np.argwhere(cascade.required):
        candidates = candidates[(candidates == hot).any(axis=1) == (candidates == cold).any(axis=1)]
    # Where the least heat passes, the most candidates fail.
    for surplus in cascade.surplus.T[cascade.surplus.sum(axis=0).argsort()]:
        if not len(candidates):
            break
        passing = surplus[candidates].sum(axis=1)
        candidates = candidates[
            (passing >= -cascade.tolerance) & (passing <= surplus.sum() + cascade.tolerance)
        ]
    return [tuple(group) for group in candidates[:MOST_GROUPS].tolist()]


def fewest_matches(cascade: Cascade, groups: Groups) -> int:
    """A lower bound: the number of streams less the most parts into which a network could fall."""
    count = cascade.count
    # Each stream is at most 1/m of a part, m being the size of the smallest part that could hold it.
    smallest = np.full(count, min(groups.complete_to, count // 2) + 1)
    for group in reversed(groups.members):
        if len(group) <= groups.complete_to:
            smallest[list(group)] = len(group)
    parts = min(cascade.hot_count, count - cascade.hot_count, math.floor((1 / smallest).sum() + 1e-9))
    if groups.complete_to >= count // 2:  # all parts but the largest are listed
        parts = min(parts, 1 + _most_disjoint(groups.members, count, parts - 1))
    return max(count - parts, int(cascade.required.sum()))


def _most_disjoint(members: list[tuple[int, ...]], count: int, ceiling: int) -> int:
    """The most groups that share no stream and leave a part at least as large, or else the ceiling."""
    best, steps = 0, 0

    def extend(masks: list[int], chosen: int, left: int) -> None:
        nonlocal best, steps
        best = max(best, chosen)
        for place, mask in enumerate(masks):
            size = mask.bit_count()
            if best >= ceiling or chosen + left // size - 1 <= best:
                return
            steps += len(masks) - place
            if steps > MOST_PACKING_STEPS:
                best = ceiling
                return
            extend([other for other in masks[place + 1 :] if not other & mask], chosen + 1, left - size)

    extend([sum(1 << stream for stream in group) for group in members], 0, count)
    return best
