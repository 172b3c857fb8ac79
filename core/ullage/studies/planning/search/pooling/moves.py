"""Starts for descents: a random use of all pools, and changes that take a plan out of its local optimum."""

from collections import deque
from collections.abc import Callable

import numpy as np

from ullage.solving.kernels.arrays import Floats, Ints
from ullage.studies.planning.problem.network import NOWHERE
from ullage.studies.planning.search.pooling.descent import Descent, Pace, Start
from ullage.studies.planning.search.pooling.recursion import Blending, no_blending
from ullage.studies.planning.search.pooling.standard import Pooling

_USED = 1e-7
_IDLE_PRODUCTS, _IDLE_LINES = 0.1, 0.7
"""The chance that one may be used after a move. They make the programs slow, and seldom gain."""
_LARGEST_GROUP = 6
_ONE_STEP = Pace(
    radius=0.0, shrinking=1.0, penalty=1e3, stiffening=1.0, damping=1.0, breach=0.0, progress=0.0
)

Move = Callable[[Start, Ints], int]
"""It changes a start, given the lines in use, and says for how many steps the change holds."""


class Moves:
    """A *line* here is a column from a pool to a product."""

    def __init__(self, pooling: Pooling, descent: Descent, draw: np.random.Generator) -> None:
        self._pooling, self._descent, self._draw = pooling, descent, draw
        self._source, self._target = pooling.source, pooling.target
        self._lines = lines = np.flatnonzero((pooling.source != NOWHERE) & (pooling.ceiling > 0))
        nodes = range(len(pooling.is_due))
        self._inlets = np.split(pooling.inlets.columns, pooling.inlets.starts[1:-1])
        self._out_of = [lines[self._source[lines] == node] for node in nodes]
        self._into = [lines[self._target[lines] == node] for node in nodes]
        self._products = np.unique(self._target[lines])
        self.donors: deque[Blending] = deque(maxlen=12)
        """Other local optima, to take parts from."""
        weights: dict[Move, float] = {
            self._open_product: 4.0,
            self._regroup_product: 0.5,
            self._redirect_pools: 1.0,
            self._draw_to_product: 1.0,
            self._swap_pools: 1.0,
            self._graft: 3.0,
            self._close_line: 1.0,
            self._close_product: 1.0,
            self._close_inlet: 1.0,
        }
        self._moves, self._chances = list(weights), np.array(list(weights.values())) / sum(weights.values())

    def fresh(self) -> Start:
        """Each pool has a little of everything, and at first sends it to two products."""
        start = self._start(no_blending(self._pooling))
        for pool in np.unique(self._source[self._lines]):
            inlets, lines = self._inlets[pool], self._draw.permutation(self._out_of[pool])[:2]
            start.plan.shares[lines] = self._parts(len(lines))
            start.plan.mixes[pool] = self._parts(len(inlets)) @ self._pooling.content[inlets]
        start.is_barred[self._lines] = start.plan.shares[self._lines] == 0
        return start

    def unchanged(self, plan: Blending) -> Start:
        return self._start(plan.copy())._replace(first_steps=0)

    def shaken(self, plan: Blending, opening: bool) -> Start:
        """The plan after a random move or, with `opening`, after one that makes a further product."""
        start, draw = self._start(plan.copy()), self._draw
        used = self._lines[plan.amounts[self._lines] > _USED]
        move = self._moves[draw.choice(len(self._moves), p=self._chances)]
        steps = self._open_product(start, used) if opening or not len(used) else move(start, used)
        is_shut = np.zeros(len(self._inlets), dtype=bool)
        is_shut[self._products] = draw.random(len(self._products)) > _IDLE_PRODUCTS
        wanted = (plan.amounts[: len(self._target)] > _USED) | (start.plan.shares > plan.shares)
        is_shut[self._target[wanted]] = is_shut[self._pooling.is_due] = False
        start.is_open[self._lines] = draw.random(len(self._lines)) < _IDLE_LINES
        is_open = (start.is_open | (start.plan.shares > 0)) & ~is_shut[self._target]
        return start._replace(is_open=is_open, first_steps=steps)

    def _open_product(self, start: Start, used: Ints) -> int:
        idle = np.setdiff1d(self._products, self._target[used])
        return self._give_pools(start, self._draw.choice(idle if len(idle) else self._products))

    def _regroup_product(self, start: Start, used: Ints) -> int:
        return self._give_pools(start, self._draw.choice(self._products))

    def _redirect_pools(self, start: Start, used: Ints) -> int:
        for line in self._draw.choice(self._lines, self._draw.integers(1, 3)):
            self._dedicate(start, line)
        return 1

    def _draw_to_product(self, start: Start, used: Ints) -> int:
        """A few pools send part of their mix to one product, and are paid for it."""
        lines = self._draw.permutation(self._into[self._draw.choice(self._products)])
        for line in lines[: self._draw.integers(1, 4)]:
            start.plan.shares[self._out_of[self._source[line]]] *= 0.6
            start.plan.shares[line] += 0.4
            start.bonus[line] = 0.5
        return 2

    def _swap_pools(self, start: Start, used: Ints) -> int:
        """Two pools take over each other's products, as far as they have lines to them."""
        plan, first = start.plan, self._source[self._draw.choice(used)]
        wishes = np.zeros((len(self._inlets),) * 2)
        wishes[self._source[self._lines], self._target[self._lines]] = plan.shares[self._lines]
        others = self._lines[self._source[self._lines] != first]
        fits = np.bincount(self._source[others], wishes[first, self._target[others]], len(wishes))
        fits = fits * wishes[:, self._target[self._out_of[first]]].sum(axis=1)
        if not fits.any():
            return self._close_line(start, used)
        second = self._draw.choice(len(fits), p=fits / fits.sum())
        for pool, other in ((first, second), (second, first)):
            lines = self._out_of[pool]
            shares = wishes[other, self._target[lines]]
            plan.shares[lines], start.is_barred[lines] = shares / shares.sum(), shares == 0
        plan.mixes[[first, second]] = plan.mixes[[second, first]]
        return 1

    def _graft(self, start: Start, used: Ints) -> int:
        """The pools round one product are used as they are in a donor."""
        donor = self.donors[self._draw.integers(len(self.donors))] if self.donors else None
        if donor is None or not len(lines := self._lines[donor.amounts[self._lines] > _USED]):
            return self._close_line(start, used)
        products = self._target[self._draw.choice(lines, 1)]
        for _ in range(self._draw.integers(1, 3)):
            pools = np.unique(self._source[lines[np.isin(self._target[lines], products)]])
            products = self._target[lines[np.isin(self._source[lines], pools)]]
        for pool in pools:
            out = self._out_of[pool]
            start.plan.shares[out], start.is_barred[out] = donor.shares[out], donor.shares[out] == 0
            start.plan.mixes[pool] = donor.mixes[pool]
        return 1

    def _close_line(self, start: Start, used: Ints) -> int:
        self._bar(start, self._draw.choice(used))
        return 2

    def _close_product(self, start: Start, used: Ints) -> int:
        for line in used[self._target[used] == self._target[self._draw.choice(used)]]:
            self._bar(start, line)
        return 2

    def _close_inlet(self, start: Start, used: Ints) -> int:
        inlets = self._inlets[self._source[self._draw.choice(used)]]
        amounts = start.plan.amounts[inlets]
        start.is_barred[self._draw.choice(inlets, p=amounts / amounts.sum())] = True
        return 2

    def _give_pools(self, start: Start, product: int) -> int:
        """Dedicate a few pools to a product, or as many more as it takes to meet its specifications."""
        lines = self._draw.permutation(self._into[product]).tolist()
        size = self._draw.integers(1, 5)
        group = lines[:size]
        if not self._can_make(product, group):
            group = lines
            for line in reversed(lines):
                fewer = [each for each in group if each != line]
                if len(fewer) >= size and self._can_make(product, fewer):
                    group = fewer
        for line in group[:_LARGEST_GROUP]:
            self._dedicate(start, line)
        return 1

    def _can_make(self, product: int, lines: list[int]) -> bool:
        """At a profit, from these lines and the direct ones. One step is exact, as no pool has two lines."""
        start, inlets = self._start(no_blending(self._pooling)), self._inlets[product]
        start.is_open[:] = False
        start.is_open[inlets[self._source[inlets] == NOWHERE]] = True
        for line in lines:
            self._dedicate(start, line)
            start.is_open[line] = start.is_open[self._inlets[self._source[line]]] = True
        self._descent.descend(start, _ONE_STEP)
        return bool(start.plan.amounts[lines].sum() > 1e-3)

    def _dedicate(self, start: Start, line: int) -> None:
        lines = self._out_of[self._source[line]]
        start.plan.shares[lines], start.is_barred[lines] = lines == line, lines != line

    def _bar(self, start: Start, line: int) -> None:
        lines, shares = self._out_of[self._source[line]], start.plan.shares
        shares[line], start.is_barred[line] = 0.0, True
        if shares[lines].sum() > _USED:
            shares[lines] /= shares[lines].sum()
        elif len(lines) > 1:
            self._dedicate(start, self._draw.choice(lines[lines != line]))
        else:
            shares[line] = 1.0

    def _start(self, plan: Blending) -> Start:
        size = len(self._source)
        return Start(plan, np.ones(size, dtype=bool), np.zeros(size, dtype=bool), np.zeros(size), 1)

    def _parts(self, count: int) -> Floats:
        weights = self._draw.random(count)
        return weights / weights.sum()
