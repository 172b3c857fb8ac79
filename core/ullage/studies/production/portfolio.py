"""Shares the time and the cores between the dispatcher's search, windows, and the model of the whole problem."""

import math
from contextlib import suppress
from functools import partial

from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.kernels.slices import Work
from ullage.solving.running.run import Run
from ullage.studies.production.dispatching.annealing import Annealer
from ullage.studies.production.dispatching.arrays import Arrays
from ullage.studies.production.problem import Job
from ullage.studies.production.search.bounds import bound_by_totals, guide_for
from ullage.studies.production.search.incumbent import Incumbent
from ullage.studies.production.search.repair import repair
from ullage.studies.production.search.whole import on_grid, on_instants, step_for
from ullage.studies.production.search.windows import Windows, polish
from ullage.studies.production.timetable.frames import slots_on_grid

_MOST_SLOTS = 2000
_MOST_JOBS_FOR_INSTANTS = 25
_MOST_JOBS_FOR_WINDOWS = 1000
_SECONDS_TO_POLISH, _SECONDS_FOR_FIRST_PROOF = 2.0, 8.0
_MOST_NODES = 2000
_MOVES_PER_WINDOW = 500


def improve(incumbent: Incumbent, iterations: int | None, run: Run) -> None:
    """With an iteration budget everything runs in turn, so that nothing depends on timing."""
    guide = guide_for(incumbent, run) if incumbent.problem.operations else None
    if guide is None:
        bound_by_totals(incumbent, run)
        on_grid(incumbent, run, incumbent.problem.common_step or incumbent.problem.horizon)
        return
    if run.start_plan is not None and run.best is None:
        with suppress(OutOfTime):
            repair(incumbent, incumbent.problem.jobs(run.start_plan), run.part(run.seconds_left / 10))
    arrays = Arrays(incumbent.problem, guide)
    first = _Worker(incumbent, arrays, 0)
    if incumbent.gain < 0 and not incumbent.problem.makespan and run.best is not None:
        incumbent.offer([])
    if iterations is not None:
        first.count_out(iterations)
    elif run.threads == 1:
        first.work_alone()
    else:
        others = [_Worker(incumbent, arrays, number) for number in range(1, run.threads)]
        run.in_parallel(others[0].prove_first, *(partial(each.search, run) for each in (first, *others[1:])))


class _Worker:
    def __init__(self, incumbent: Incumbent, arrays: Arrays, number: int) -> None:
        self._incumbent, self._problem, self._run = incumbent, incumbent.problem, incumbent.run
        self._jobs = arrays.expected_jobs + len(self._problem.pinned) / 10
        self._few = arrays.has_few_jobs
        self._annealer = Annealer(arrays, (self._run.seed, number))
        self._windows = Windows(incumbent, 1000 * self._run.seed + number)
        self._offered: list[Job] | None = None
        self._polished: list[Job] | None = None
        if number == 0:
            self._offer()

    def count_out(self, iterations: int) -> None:
        run = self._run
        bound_by_totals(self._incumbent, run, whole_batches=self._few)
        for _ in self._annealer.passes(Work(run, iterations)):
            self._offer()
        run.check()
        self._polish(run)
        run.check()
        self._solve_whole(run, nodes=min(iterations, _MOST_NODES))
        for _ in range(iterations // _MOVES_PER_WINDOW):
            run.check()
            self._windows.improve(run)

    def work_alone(self) -> None:
        run = self._run
        bound_by_totals(self._incumbent, run)
        self._bound_by_batches()
        if self._few:
            self._anneal_briefly(run.part(min(0.2 * run.seconds_left, 0.05 * self._jobs)))
        # The whole model settles a small plant soon. If it does not, it does better later, with a good plan to beat.
        is_open = self._prove(run.part(min(0.6 * run.seconds_left, _SECONDS_FOR_FIRST_PROOF)))
        if is_open and run.seconds_left > 4 * _SECONDS_FOR_FIRST_PROOF:
            self.search(run.part(run.seconds_left / 3))
            self._prove(run.part(0.7 * run.seconds_left))
        self.search(run)

    def prove_first(self) -> None:
        bound_by_totals(self._incumbent, self._run)
        self._bound_by_batches()
        self._prove(self._run.part(0.8 * self._run.seconds_left))
        self.search(self._run)

    def _bound_by_batches(self) -> None:
        with suppress(OutOfTime):
            bound_by_totals(
                self._incumbent, self._run.part(min(self._run.seconds_left / 20, 2.0)), whole_batches=True
            )

    def _anneal_briefly(self, budget: Budget) -> None:
        with suppress(OutOfTime):
            for ended in self._annealer.passes(Work(budget, 2000 * self._jobs)):
                self._offer()
                if ended:
                    self._polish(self._run)

    def _prove(self, budget: Budget) -> bool:
        """Returns whether it ran out of time."""
        with suppress(OutOfTime):
            self._solve_whole(budget)
        return budget.seconds_left < 0.5

    def _solve_whole(self, budget: Budget, nodes: int | None = None) -> None:
        problem, incumbent, step = self._problem, self._incumbent, self._problem.common_step
        if problem.fits_grid and step and slots_on_grid(problem, step) <= _MOST_SLOTS:
            on_grid(incumbent, budget, step, nodes)
        elif (self._jobs <= _MOST_JOBS_FOR_INSTANTS and not problem.fits_grid) or (
            self._few and not incumbent.run.best
        ):
            if not problem.depends_on_size:
                on_grid(
                    incumbent,
                    budget.part(budget.seconds_left / 4),
                    step_for(problem, problem.horizon, 30),
                    nodes,
                )
            for count in range(3, 7 if nodes else 12):
                if not on_instants(incumbent, budget.part(budget.seconds_left / 2), count, nodes):
                    break

    def search(self, budget: Budget) -> None:
        """Passes of annealing, each followed by windows. Whichever gained last gets more of the time."""
        incumbent, started, before = self._incumbent, budget.elapsed, self._incumbent.gain
        few = self._few
        share = 1.0 if few else 0.1
        annealing = budget.part(budget.seconds_left * 0.95)
        with suppress(OutOfTime):
            for ended in self._annealer.passes(Work(annealing)):
                self._offer()
                if not ended:
                    continue
                seconds, share = budget.elapsed - started, share / (2 if incumbent.gain > before else 0.8)
                if few or seconds > 1e-3 * self._jobs or annealing.over:
                    with suppress(OutOfTime):
                        self._polish(budget.part(max(seconds, _SECONDS_TO_POLISH)))
                    before = incumbent.gain
                    self._solve_windows(budget, share * seconds, 0.002 * self._jobs if not few else 0.0)
                    share = min(max(share * (3 if incumbent.gain > before else 0.7), 0.05), 20.0)
                started, before = budget.elapsed, incumbent.gain
            self._solve_windows(budget, math.inf)

    def _solve_windows(self, budget: Budget, seconds: float, least: float = 0.0) -> None:
        turn = budget.part(seconds if seconds > least else 0.0)
        while not turn.over and (self._jobs <= _MOST_JOBS_FOR_WINDOWS or seconds == math.inf):
            with suppress(OutOfTime):
                self._windows.improve(budget.part(1.0 + 0.002 * self._jobs + budget.elapsed / 30))

    def _offer(self) -> None:
        if self._annealer.best is not self._offered:
            self._offered = self._annealer.best
            self._incumbent.offer(self._offered)

    def _polish(self, budget: Budget) -> None:
        if self._annealer.latest != self._polished:
            self._polished = self._annealer.latest
            polish(self._incumbent, self._polished, budget)
            if self._run.best is None:
                repair(self._incumbent, self._polished, budget)
