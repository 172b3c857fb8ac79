"""One thread of the search: split off groups that balance, anneal the rest, and start again."""

from collections.abc import Iterator, Sequence

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.kernels.slices import Work
from ullage.studies.heat.problem.cascade import Cascade, Pair
from ullage.studies.heat.search.annealing import Annealer

Group = tuple[int, ...]

_TEMPERATURE = 0.012
_LARGE = 40
"""Above so many streams it must be cooler, or there is always a shortage somewhere."""
_CYCLE = 10_000
_GROUP_TRIALS = 60


class Explorer:
    def __init__(self, cascade: Cascade, seed: Sequence[int], budget: Budget, most_moves: float) -> None:
        self.cascade, self.random = cascade, np.random.default_rng(seed)
        self._work = Work(budget, most_moves)
        self.best: list[Pair] | None = None
        self._best_groups: list[Group] = []
        self._solved: dict[Group, list[Pair] | None] = {}
        self._patience = float(cascade.count**2)

    @property
    def over(self) -> bool:
        return self._work.over

    def episode(self, groups: Sequence[Group], bound: int, share: float = 1.0) -> Iterator[None]:
        """Search until it stalls, for a little longer each time. Yields every few milliseconds."""
        resume = self.best is not None and self.random.random() < 0.5
        chosen = self._choose_groups(groups, self._best_groups if resume else [])
        settled = [pair for group in chosen for pair in self._solved[group] or ()]
        rest = set(range(self.cascade.count)).difference(*chosen)
        annealer = Annealer(self.cascade, rest, self.best if resume and self.best else (), self.random)
        for size in self._anneal(annealer, bound - len(settled), share * self._patience):
            # A tie replaces the best, so that later episodes do not all resume from the same network.
            if size is not None and (self.best is None or len(settled) + size <= len(self.best)):
                self.best, self._best_groups = settled + annealer.matches, chosen
            yield
        self._patience = min(1.15 * self._patience, 60.0 * self.cascade.count**2)

    def _anneal(self, annealer: Annealer, enough: int, patience: float) -> Iterator[int | None]:
        """Yields the size of each better network, and None in between."""
        warmth = _TEMPERATURE * min(1.0, _LARGE / len(annealer.members)) * self.random.uniform(0.7, 1.4)
        size = None
        for moves in self._work.slices(annealer.slice):
            if annealer.stuck or annealer.stalled > patience:
                return
            self._work.done += moves
            cycle = min(_CYCLE, patience)
            annealer.advance(moves, warmth * (2.0 - 1.6 * (annealer.stalled % cycle) / cycle))
            yield None if annealer.size == size else annealer.size
            size = annealer.size
            if size is not None and size <= enough:
                return

    def _choose_groups(self, groups: Sequence[Group], earlier: list[Group]) -> list[Group]:
        """Most of an earlier choice, filled up at random with a liking for small groups."""
        if not groups or (not earlier and self.random.random() < 0.15):
            return []
        surplus, tolerance = self.cascade.surplus, self.cascade.tolerance
        sizes = np.array([len(group) for group in groups])
        order = (sizes * self.random.uniform(1.0, self.random.choice([1.5, 4.0]), len(groups))).argsort()
        dropped = self.random.permutation(len(earlier))[: self.random.integers(3)]
        kept = [group for place, group in enumerate(earlier) if place not in dropped]
        # Groups can use up the driving force that the other streams need to get by with few matches.
        room = surplus.sum(axis=0) * self.random.choice([0.6, 0.85, 1.0, 1.0]) + tolerance
        lenient = self.random.random() < 0.25
        chosen: list[Group] = []
        taken: set[int] = set()
        trials = 0
        for group in [*kept, *(groups[place] for place in order)]:
            if not taken.isdisjoint(group) or len(taken) + len(group) >= self.cascade.count:
                continue
            passing = surplus[list(group)].sum(axis=0)
            if (passing > room).any():
                continue
            if group not in self._solved or (lenient and len(self._solved[group] or ()) >= len(group)):
                trials += 1
                if trials > _GROUP_TRIALS or self.over:
                    break
                self._solve_group(group)
            if (matches := self._solved[group]) is not None and (lenient or len(matches) < len(group)):
                chosen.append(group)
                taken.update(group)
                room -= passing
        return chosen

    def _solve_group(self, group: Group) -> None:
        annealer = Annealer(self.cascade, group, self._solved.get(group) or (), self.random)
        for _ in self._anneal(annealer, len(group) - 1, 10 * len(group) ** 2):
            pass
        self._solved[group] = None if annealer.size is None else annealer.matches
