"""Drives the search over the dispatcher's rules.

A change early in a long plan upsets everything after it. So a pass settles the horizon from front to back, judging
each stretch by a look a little further ahead, and each pass takes longer over it than the last.
"""

import math
from collections.abc import Iterator

import numpy as np

from ullage.solving.kernels.dice import new_dice
from ullage.solving.kernels.slices import Work
from ullage.studies.production.dispatching.annealing_kernel import anneal
from ullage.studies.production.dispatching.arrays import Arrays
from ullage.studies.production.dispatching.outset import first_rules, new_scratch, opening_state
from ullage.studies.production.problem import Job

_JOBS_AT_ONCE = 20_000
"""Dispatched in one call of the kernel, which then takes about 20 ms."""
_JOBS_IN_SIGHT = 240
_LEAST_PERIODS_IN_SIGHT = 12
_STEPS_IN_SIGHT = 4
_BROAD_MOVES = 0.1
_FEWEST_MOVES, _MOST_MOVES, _MOST_MOVES_OF_FEW = 40, 40_000, 2000
"""For each stretch of a pass."""
_HOT, _COLD = 0.2, 0.015
"""In batches' worth."""


class Annealer:
    def __init__(self, arrays: Arrays, seed: tuple[int, ...]) -> None:
        self._arrays, self._plant = arrays, arrays.plant
        self._state, self._scratch = opening_state(arrays), new_scratch(arrays)
        self._dice = new_dice(np.random.default_rng(seed))
        self._rules = first_rules(arrays)
        self._periods = len(self._rules)
        self._side, self._saved = np.zeros(self._periods + 1, dtype=np.int64), np.zeros(self._periods)
        self._broad_rules = self._rules.copy()
        self._jobs_per_period = max(arrays.expected_jobs, 10.0) / self._periods
        self._sight = max(round(_JOBS_IN_SIGHT / self._jobs_per_period), _LEAST_PERIODS_IN_SIGHT)
        if arrays.problem.makespan or self._sight > 0.8 * self._periods:
            self._sight = self._periods
        self._passes = 0
        self.value = -math.inf
        self.breach = math.inf
        self.best: list[Job] = []
        self.latest: list[Job] = []
        """What the last pass ended with."""
        self._judge()

    def passes(self, work: Work) -> Iterator[bool]:
        """Yields often, with whether a pass has just ended. The last pass is sized to use the time that is left."""
        moves, longest = _FEWEST_MOVES, _MOST_MOVES_OF_FEW if self._arrays.has_few_jobs else _MOST_MOVES
        while not work.over:
            started = work.budget.elapsed
            yield from self._pass(work, moves)
            yield True
            affordable = 0.9 * work.budget.seconds_left / max(work.budget.elapsed - started, 1e-3)
            growth = affordable if affordable < 8 and work.most == math.inf else 3.0
            moves = max(int(min(moves * growth, longest)), _FEWEST_MOVES)

    def _pass(self, work: Work, moves: int) -> Iterator[bool]:
        """The weights are tuned first. With few jobs, each pass starts afresh in one of two styles."""
        self._passes += 1
        self._rules = self._broad_rules.copy()
        if self._arrays.has_few_jobs:
            self._rules = first_rules(self._arrays, full_batches=self._passes % 2 == 0)
        if self._arrays.has_few_jobs or moves <= 10 * _FEWEST_MOVES:
            yield from self._anneal(work, 0, self._periods, min(moves, 200), broad=1.0, heat=0.0)
            self._broad_rules = self._rules.copy()
            self._judge()
        step = max(round(self._sight / _STEPS_IN_SIGHT), 1)
        for first in range(0, self._periods, step):
            last = min(first + self._sight, self._periods)
            yield from self._anneal(work, first, last, moves, broad=_BROAD_MOVES, heat=_HOT)
            if last == self._periods or work.over:
                self._judge()
            if work.over:
                break

    def _anneal(
        self, work: Work, first: int, last: int, moves: int, broad: float, heat: float
    ) -> Iterator[bool]:
        values, best = np.full(2, self._simulate(last)), self._rules.copy()
        at_once = max(int(_JOBS_AT_ONCE / (self._jobs_per_period * (last - first))), 1)
        for done in range(0, moves, at_once):
            if work.over:
                break
            count = int(min(at_once, moves - done, work.left))
            temperature = self._arrays.usual_gain * heat * (_COLD / _HOT) ** (done / moves)
            tables = self._plant, self._state, self._scratch, self._rules, best, self._side, self._saved
            anneal(*tables, values, self._dice, first, last, count, temperature, broad)
            work.done += count
            yield False
        self._rules = best

    def _simulate(self, last: int) -> float:
        values = np.full(2, math.inf)
        tables = self._plant, self._state, self._scratch, self._rules, self._rules, self._side, self._saved
        anneal(*tables, values, self._dice, 0, last, 0, 0.0, 0.0)
        return float(values[0])

    def _judge(self) -> None:
        tally = self._state.tally[0]
        value = self._simulate(self._periods) - tally["haste"]
        self.latest = self._arrays.jobs(self._scratch.jobs[: tally["jobs"]])
        if (tally["breach"] == 0, value) > (self.breach == 0, self.value):
            self.value, self.breach, self.best = value, float(tally["breach"]), self.latest
