"""The network and the frequency list of the published tabu search."""

import math

import numpy as np

from ullage.errors import UllageError
from ullage.solving.kernels.arrays import Flags, Ints
from ullage.solving.running.run import Run
from ullage.studies.heat.problem import Matching
from ullage.studies.heat.search.flow import empty_network, heat_on_matches, toggle

MOST_CELLS = 12_000_000
_FADING = 0.9
"""What is left of a network's frequency index after an iteration that does not revisit it."""
_OFTEN = 2.0
_RELEASED = 0.5


class FrequencyList:
    """An index for each network that the search keeps wanting to come back to."""

    def __init__(self, length: int) -> None:
        self.length = length
        self.index: dict[bytes, float] = {}

    def forbids(self, key: bytes) -> bool:
        return self.index.get(key, 0.0) >= _OFTEN

    def note(self, key: bytes) -> bool:
        """Count a visit. Returns whether the search has been in one area for so long that it must restart."""
        visits = self.index.pop(key, 0.0) + 1
        faded = {
            other: index * _FADING for other, index in self.index.items() if index * _FADING >= _RELEASED
        }
        kept = sorted(faded, key=faded.__getitem__, reverse=True)[: self.length - 1]
        self.index = {other: faded[other] for other in kept} | {key: visits}
        return visits > self.length


class TabuNetwork:
    """The binary variables of the process matches, and the flow that goes with them."""

    def __init__(self, matching: Matching, run: Run) -> None:
        self.matching, self.run, cascade = matching, run, matching.rest
        if cascade.allowed.sum() * cascade.heat.shape[1] > MOST_CELLS:
            raise UllageError(f"{cascade.count} streams are too many for tabu. Use the method auto.")
        possible = cascade.limits.any(axis=0) & ~cascade.required
        with_utility = np.logical_or.outer(matching.is_utility, matching.is_utility)
        self.free, self.services = _pairs(possible & ~with_utility), _pairs(possible & with_utility)
        self.chosen = np.zeros(len(self.free), np.bool_)
        self.net = empty_network(cascade, int(cascade.allowed.sum()))
        toggle(self.net, _pairs(cascade.required))

    @property
    def key(self) -> bytes:
        return np.packbits(self.chosen).tobytes()

    def flip(self, change: int) -> None:
        self.chosen[change] ^= True
        toggle(self.net, self.free[change : change + 1])

    def restart(self, random: np.random.Generator) -> float:
        """Draw random matches until they are feasible, a few more each time."""
        density = 0.3
        while True:
            self.run.check()
            drawn = random.random(len(self.free)) < density
            toggle(self.net, self.free[drawn != self.chosen])
            self.chosen = drawn
            if (matches := self.evaluate()) < math.inf:
                return matches
            density += 0.02

    def evaluate(self) -> float:
        """The matches once the utilities are added, or infinity if those cannot serve what is left."""
        net, matches = self.net, math.inf
        if toggle(net, self.services):
            rows = net.row_of[self.services[:, 0], self.services[:, 1]]
            served = (net.rows[rows, net.zones[-1] :].sum(axis=1) > 0).sum()
            matches = int(served + self.chosen.sum()) + len(self.matching.reserved)
            if matches < (self.run.objective or math.inf):
                self.run.offer(self.matching.plan_from_rest(heat_on_matches(net)))
        toggle(net, self.services)
        return matches


def _pairs(flags: Flags) -> Ints:
    return np.ascontiguousarray(np.argwhere(flags))
