"""One annealing run on a set of streams, taken a few milliseconds at a time."""

from collections.abc import Iterable

import numpy as np

from ullage.studies.heat.problem.cascade import Cascade, Pair
from ullage.studies.heat.search.annealing_kernel import BEST_SIZE, LONGEST_MOVE, STALLED, Walk, anneal
from ullage.studies.heat.search.flow import empty_network, toggle

_SLICE_WORK = 500_000
"""Streams times intervals times moves in one call of the kernel."""
_MOST_MATCHES_PER_STREAM = 12


class Annealer:
    """Matches are given and returned with the streams numbered as in the whole problem."""

    def __init__(
        self, whole: Cascade, members: Iterable[int], start: Iterable[Pair], random: np.random.Generator
    ) -> None:
        self.members = sorted(members)
        part, number = whole.part(self.members), {stream: place for place, stream in enumerate(self.members)}
        chosen = part.required.copy()
        for hot, cold in start:
            if hot in number and cold in number:
                chosen[number[hot], number[cold]] = True
        pairs = np.ascontiguousarray(np.argwhere(chosen))
        count, zones = part.count, len(part.zones) - 1
        room = min(int(part.allowed.sum()), len(pairs) + _MOST_MATCHES_PER_STREAM * count)
        self._net = empty_network(part, room)
        toggle(self._net, pairs)
        self._walk = Walk(
            allowed=part.allowed,
            required=part.required,
            surplus=np.ascontiguousarray(np.diff(part.surplus[:, part.zones[1:] - 1], prepend=0).T),
            typical_duty=max(float(np.median(part.heat.sum(axis=1))), 1.0),
            counts=np.array([len(pairs), -1, 0], np.int64),
            best=np.zeros((count, count), np.bool_),
            weights=np.ones(zones),
            random=random.integers(1, 2**63, 1, np.uint64),
            swaps=np.zeros((LONGEST_MOVE, 4), np.int64),
            offers=np.zeros((2, *part.heat.shape), np.int64),
            most=np.zeros((zones, count), np.int64),
            reach=np.zeros((zones, count), np.int64),
            luck=np.zeros(count),
            marks=np.zeros((2, count), np.int64),
        )
        self.slice = max(1, min(_SLICE_WORK // part.heat.size, 25 * count))
        self.stuck = False

    def advance(self, moves: int, temperature: float) -> None:
        self.stuck = not anneal(self._net, self._walk, moves, temperature)

    @property
    def size(self) -> int | None:
        """The number of matches in the best network so far."""
        size = int(self._walk.counts[BEST_SIZE])
        return None if size < 0 else size

    @property
    def stalled(self) -> int:
        """The moves since it last made progress."""
        return int(self._walk.counts[STALLED])

    @property
    def matches(self) -> list[Pair]:
        return [
            (self.members[hot], self.members[cold]) for hot, cold in np.argwhere(self._walk.best).tolist()
        ]
