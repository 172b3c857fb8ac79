"""The first plan (Bose and Bhattacharya, §5.4). It is plain Python, so it needs no compiling.

The first unit minds the spills and the last one the liftings. When a tank stands in their way they ask
their neighbour for help. The paper outlines its decision trees but does not print them.
"""

import numpy as np

from ullage.solving.running.run import Run
from ullage.studies.cascade.problem import NO_STREAM, SHORTFALL, SPILL, CascadeProblem


def offer_first_plan(problem: CascadeProblem, run: Run) -> None:
    """It never looks back, so in a tight plant it can break a rule. The replay then refuses it.

    The plan that the user starts from is offered before it, and so is kept unless another is better.
    """
    if run.start_plan is not None:
        run.offer(run.start_plan)
    units, _, periods = problem.shape
    planner = _Planner(problem)
    choices = np.zeros((units, periods), np.int64)
    for period in range(periods):
        run.check()
        choices[:, period] = planner.step(period)
    run.offer(problem.plan(choices))


class _Planner:
    def __init__(self, problem: CascadeProblem) -> None:
        self.problem, self.cascade = problem, problem.cascade
        self.units, self.streams, self.periods = problem.shape
        self.level = problem.opening.copy()
        self.running: list[int] = self.cascade.running.tolist()
        self.free_at = [0] * self.units
        self.overrun = [-self._unavoidable(SPILL), -self._unavoidable(SHORTFALL)]
        """How far the cost at each end is beyond what could not be helped."""

    def step(self, period: int) -> list[int]:
        problem, level, last = self.problem, self.level, self.units - 1
        short = (problem.lifting[:, period] - level[-1]).clip(0)
        level[-1] += short - problem.lifting[:, period]
        level[0] += problem.arrival[:, period]
        requests: list[list[int]] = [[] for _ in range(self.units)]
        wishes = self._against_spills(period)
        if self._choose(0, period, wishes) != wishes[0] and last > 1 and period + 1 >= self.free_at[0]:
            requests[1].append(wishes[0])
        if last > 0:
            wishes = self._for_liftings(period)
            if self._choose(last, period, wishes) != wishes[0] and period + 1 >= self.free_at[last]:
                first = self.overrun[SHORTFALL] > self.overrun[SPILL]
                requests[last - 1].insert(0 if first else 1, wishes[0])
        for unit in range(1, last):
            self._choose(unit, period, [*requests[unit], self.running[unit]])
        spilt = (level[0] - problem.capacity[0]).clip(0)
        level[0] -= spilt
        self.overrun[SPILL] += spilt @ self.cascade.price[0]
        self.overrun[SHORTFALL] += short @ self.cascade.price[-1]
        return self.running

    def _choose(self, unit: int, period: int, wishes: list[int]) -> int:
        """Run the first wish that has stock and ullage for its run, or else the stream that lasts longest."""
        problem, cascade = self.problem, self.cascade
        length = min(cascade.min_run, cascade.stop_at[unit, period] - period)
        if not length:
            return NO_STREAM
        if period >= self.free_at[unit]:
            ullage = problem.capacity[unit + 1] - self.level[unit + 1]
            allowed = cascade.allowed[unit, period : period + length, :NO_STREAM].cumprod(axis=0).sum(axis=0)
            lasts = np.minimum(self.level[unit] / problem.feed[unit], ullage / problem.output[unit])
            lasts /= (needed := np.where(np.arange(self.streams) == self.running[unit], 1, length))
            lasts[allowed < needed] = -np.inf
            possible = (stream for stream in wishes if stream != NO_STREAM and lasts[stream] >= 1)
            chosen = next(possible, int(lasts.argmax()))
            if chosen != self.running[unit]:
                self.running[unit], self.free_at[unit] = chosen, period + length
        stream = self.running[unit]
        self.level[unit, stream] -= problem.feed[unit, stream]
        self.level[unit + 1, stream] += problem.output[unit, stream]
        return stream

    def _against_spills(self, period: int) -> list[int]:
        """Streams that would spill within two runs, soonest first, and then the run in progress."""
        coming = self.problem.arrival[:, period + 1 : period + 2 * self.cascade.min_run]
        levels = np.column_stack([self.level[0], coming]).cumsum(axis=1)
        spilling = (levels > self.problem.capacity[0][:, None]).sum(axis=1)
        return sorted(range(self.streams), key=lambda stream: (-spilling[stream], stream != self.running[0]))

    def _for_liftings(self, period: int) -> list[int]:
        """Streams by the first lifting that their stock does not cover, and then by vulnerability."""
        coming = self.problem.lifting[:, period + 1 :].cumsum(axis=1)
        covered = (coming <= self.level[-1][:, None]).sum(axis=1)
        worth = (covered < coming.shape[1]) * self.cascade.rate[-1] * self.cascade.price[-1]
        return sorted(
            range(self.streams),
            key=lambda stream: (covered[stream], -worth[stream], stream != self.running[-1]),
        )

    def _unavoidable(self, end: int) -> float:
        """The cost of the work that exceeds the horizon, were it all of the least vulnerable stream."""
        rate, price = self.cascade.rate[-end], self.cascade.price[-end]
        needed = (self.cascade.due[-end, :, -1].clip(0) / rate).sum()
        return float(max(0.0, needed - self.periods) * (rate * price).min())
