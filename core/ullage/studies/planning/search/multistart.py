"""Descents from many starts: the relaxation's solution, random ones, and the best so far with a part redone."""

import itertools
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ullage.errors import UllageError
from ullage.solving.budget import Budget
from ullage.solving.phrases import listed
from ullage.solving.running.run import Run
from ullage.studies.planning.problem.network import SMALL, Network
from ullage.studies.planning.search.dedication import Dedication
from ullage.studies.planning.search.descent import PENALTY, Descent
from ullage.studies.planning.search.linearised import BOUNDLESS
from ullage.studies.planning.search.plans import priced_plan
from ullage.studies.planning.search.point import Point, evaluate, guess
from ullage.studies.planning.search.pooling import pooling_rounds

_ROUGH = 1e-4
_RESTART_AFTER = 40
_FREE_SWITCHES = 20


class Search:
    """One thread's search. `found` is told of each point that is the best so far."""

    def __init__(
        self,
        network: Network,
        budget: Budget,
        seed: int,
        found: Callable[[Descent, Point], object] | None = None,
    ) -> None:
        self.network, self.descent = network, Descent(network, budget)
        self.draw = np.random.default_rng(seed)
        self.best: Point | None = None
        self._found = found
        self._leader: Point | None = None
        self._nearest: Point | None = None
        """With switches, a start seldom ends sound, and mending the best so far is quicker than a new one."""
        self._idle = 0
        self._large = network.path_count > SMALL
        self._penalties = (1.0, 10.0) if self._large else (0.1, 1.0, 10.0)

    def improve(self, start: Point, radius: float = math.inf) -> bool:
        """Descend from a start. True if that gives the best point so far."""
        wanted = self._leader.profit if self._leader else -math.inf
        penalty = PENALTY * (self.draw.choice(self._penalties) if radius == math.inf else 10.0)
        point = self.descent.descend(
            start, radius=radius, penalty=penalty, wanted=wanted, tolerance=_ROUGH, rounds=25
        )
        self._idle += 1
        if point.on is not None and (
            self._nearest is None or point.merit(PENALTY) > self._nearest.merit(PENALTY)
        ):
            self._nearest = point
        if not point.sound or point.profit <= wanted:
            return False
        if point.profit > wanted + _ROUGH * abs(point.profit):
            self._idle = 0
        self._leader = point
        if not self._keep(point):
            return False
        self._keep(
            self.descent.descend(point, radius=0.02, penalty=100 * PENALTY, rounds=20 if self._large else 50)
        )
        return True

    def begin(self) -> None:
        """A first plan from one small program."""
        if point := self.descent.dedicate(guess(self.network, self.draw)):
            self._keep(point)

    def explore(self, starts: int | None = None, patience: float = math.inf) -> None:
        """Go on until the budget, the starts or the patience is used up."""
        fruitless = 0
        for _ in itertools.count() if starts is None else range(starts):
            if self.descent.budget.over or fruitless >= patience:
                return
            if self._idle >= _RESTART_AFTER:
                self._leader, self._nearest, self._idle = None, None, 0
            if point := self._pooling_round():
                improved = self._keep(point)
            elif self._large and (self._leader is None or self.draw.random() < 0.25):
                improved = self.improve(self._dedicated(), 0.3)
            else:
                base = self._leader or self._nearest
                improved = self.improve(self._shaken(base) if base else guess(self.network, self.draw))
            fruitless = 0 if improved else fruitless + 1

    @cached_property
    def _pooling_round(self) -> Callable[[], Point | None]:
        return pooling_rounds(self.network, self.descent.budget, self.draw)

    @cached_property
    def _dedication(self) -> Dedication:
        return Dedication(self.network, self.descent.budget, self.draw)

    def _dedicated(self) -> Point:
        starts = (self._dedication.start(self.draw.uniform(0.02, 0.15)) for _ in range(6))
        points = [point for start in starts if start and (point := self.descent.dedicate(start))]
        if not points:
            return guess(self.network, self.draw)
        best = max(points, key=lambda point: point.merit(PENALTY))
        self._keep(best)
        return best

    def _keep(self, point: Point) -> bool:
        if not point.sound or (self.best and point.profit <= self.best.profit + 1e-8 * abs(self.best.profit)):
            return False
        self.best = self._leader = point
        if self._found:
            self._found(self.descent, point)
        return True

    def _shaken(self, point: Point) -> Point:
        """Empty a few mixers and guess their use anew, often as serving one place together."""
        network, draw = self.network, self.draw
        fresh = guess(network, draw)
        amounts, shares, mixes = point.amounts.copy(), point.shares.copy(), point.mixes.copy()
        columns = np.flatnonzero(np.isin(network.source, network.splitters))
        together = len(columns) > 0 and draw.random() < 0.7
        if together:
            columns = columns[network.target[columns] == network.target[draw.choice(columns)]]
        for column in draw.permutation(columns)[: draw.integers(1, 6)]:
            node = network.source[column]
            outlets = network.outlets[node]
            amounts[outlets] = amounts[network.inlets[node]] = 0.0
            shares[outlets] = outlets == column if together else fresh.shares[outlets]
            mixes[node] = fresh.mixes[node]
        moved = draw.random(len(point.positions)) < 0.4
        positions = np.where(moved[:, None], fresh.positions, point.positions)
        shaken = evaluate(network, amounts, positions, shares, mixes)
        if point.on is None:
            return shaken
        stage, start = network.switches.stage, shaken if draw.random() < 0.5 else point
        free = np.abs(stage - draw.choice(stage)) <= draw.integers(2)
        free |= draw.random(len(stage)) < _FREE_SWITCHES / len(stage)
        kept = {switch: bool(point.on[switch]) for switch in np.flatnonzero(~free).tolist()}
        return self.descent.switch(start, kept=kept) or point


def search_for(run: Run, network: Network, budget: Budget, worker: int = 0) -> Search:
    """A search that offers its plans to the run."""

    def offer(descent: Descent, point: Point) -> None:
        refuse_boundless(network, point, run)
        if run.objective is None or point.profit * network.money_scale > run.objective:
            run.offer(priced_plan(descent, point))

    return Search(network, budget, run.seed + 7919 * worker, offer)


def refuse_boundless(network: Network, point: Point, run: Run) -> None:
    """Raises if only the stand-in for a missing ceiling keeps the profit from growing."""
    amounts = np.where(np.isinf(network.ceiling) & (point.amounts > BOUNDLESS / 1e4), point.amounts, 0.0)
    if amounts.max(initial=0.0) < BOUNDLESS / 2 or network.gain @ amounts < BOUNDLESS * 1e-5:
        return
    columns = [network.columns[column] for column in np.flatnonzero(amounts).tolist()]
    sources, targets = ({getattr(each, end) for each in columns} - {""} for end in ("source", "target"))
    supplies, products = (
        listed(sorted(map(run.inputs.name, ends))) for ends in (sources - targets, targets - sources)
    )
    if not (supplies and products):
        places = listed(sorted(map(run.inputs.name, sources | targets)))
        raise UllageError(f"Nothing limits a profitable flow through {places}. Set a max rate on it.")
    raise UllageError(
        f"Nothing limits how much of {products} can be made at a profit from {supplies}. "
        "Set a max demand, or a max amount to buy."
    )
