"""Put heat on matches."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ullage.solving.kernels.arrays import Ints
from ullage.studies.heat.problem.cascade import Cascade, Pair
from ullage.studies.heat.search.flow import empty_network, heat_on_matches, toggle


def load_matches(cascade: Cascade, matches: Sequence[Pair]) -> dict[Pair, Ints] | None:
    """The heat on each match in each interval, or None if these matches cannot pass it all."""
    net = empty_network(cascade, len(matches))
    placed = toggle(net, np.array(matches, np.int64).reshape(-1, 2))
    return heat_on_matches(net) if placed else None


def fill_from_the_top(cascade: Cascade) -> dict[Pair, Ints] | None:
    """A first network that needs nothing compiled. Only forbidden matches can make it fail.

    In each interval a cold stream draws on the partners that it has, then on whichever has most in hand.
    """
    hot_count, intervals = cascade.hot_count, cascade.heat.shape[1]
    heat: dict[Pair, Ints] = defaultdict(lambda: np.zeros(intervals, np.int64))
    partners: dict[int, list[int]] = defaultdict(list)
    in_hand = np.zeros(hot_count, np.int64)
    for t in range(intervals):
        in_hand += cascade.heat[:hot_count, t]
        needs = {
            cold: int(cascade.heat[cold, t])
            for cold in (hot_count + np.flatnonzero(cascade.heat[hot_count:, t])).tolist()
        }
        for may_add in (False, True):
            for cold in needs:
                givers = iter(partners[cold].copy())
                while needs[cold]:
                    hot = (
                        int((in_hand * cascade.allowed[:hot_count, cold]).argmax())
                        if may_add
                        else next(givers, -1)
                    )
                    if hot < 0 or (may_add and not (in_hand[hot] and cascade.allowed[hot, cold])):
                        break
                    if amount := min(needs[cold], int(in_hand[hot])):
                        if (hot, cold) not in heat:
                            partners[cold].append(hot)
                        heat[hot, cold][t] += amount
                        in_hand[hot] -= amount
                        needs[cold] -= amount
    return dict(heat) if in_hand.sum() <= cascade.tolerance else None
