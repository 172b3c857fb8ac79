"""The search for large standard pooling networks: supplies, one layer of pools, and products.

`iterated` shakes a plan with `moves` and improves it by `descent`. Each step of that is a linear program of
`recursion`, solved by `simplex`. All of them read the arrays of `standard`.
"""

from collections.abc import Callable

import numpy as np

from ullage.solving.budget import Budget, clock
from ullage.studies.planning.problem.network import SMALL, Network
from ullage.studies.planning.search.point import Point
from ullage.studies.planning.search.pooling.standard import is_standard, standard_form


def is_large_pooling(network: Network) -> bool:
    """Whether the network is for this search. A small one is proven before the kernels could be loaded."""
    return bool(network.path_count * network.needed.any(axis=0).sum() > SMALL) and is_standard(network)


def pooling_rounds(network: Network, budget: Budget, draw: np.random.Generator) -> Callable[[], Point | None]:
    """A function that searches for a round more, and returns the best sound point so far, if it has any."""
    if not is_large_pooling(network):
        return lambda: None
    with clock.paused():
        from ullage.studies.planning.search.pooling.iterated import IteratedSearch
    return IteratedSearch(network, standard_form(network), budget, draw).next_round
