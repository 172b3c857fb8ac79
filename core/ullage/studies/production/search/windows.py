"""Improving a plan with the exact model: all its sizes and times at once, or everything within a window."""

import random
from collections.abc import Sequence
from itertools import pairwise

from ullage.solving.budget import Budget
from ullage.studies.production.problem import TICK, Job, distinct
from ullage.studies.production.search.incumbent import Incumbent
from ullage.studies.production.search.whole import has_costs_over_time, solve_frame, step_for
from ullage.studies.production.timetable.frames import fixed_frame, grid_times, movable_frame

_POINTS = 40
_MOST_INSTANTS = 12
_NODES = 200


def polish(incumbent: Incumbent, jobs: Sequence[Job], budget: Budget) -> None:
    """The best sizes for these jobs, and where it matters the best times that keep their order."""
    problem = incumbent.problem
    solve_frame(incumbent, fixed_frame(problem, budget, [], (), kept=jobs, sized=False), budget, nodes=_NODES)
    if problem.depends_on_size or problem.flows_steadily or problem.makespan or has_costs_over_time(problem):
        solve_frame(
            incumbent,
            movable_frame(problem, budget, (0.0, problem.horizon), [], (), kept=jobs),
            budget,
            nodes=_NODES,
        )


class Windows:
    """Frees the tasks of some units for a while. A window grows while the engine finishes it, and else shrinks."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._problem, self._draw = incumbent, incumbent.problem, random.Random(seed)
        self._sizes = {False: 8.0, True: 4.0}
        """How many jobs to free, on a grid and on movable instants."""

    def improve(self, budget: Budget) -> None:
        problem, draw, jobs = self._problem, self._draw, self._incumbent.jobs
        moves = draw.random() < (0.8 if problem.depends_on_size else 0.4 if problem.flows_steadily else 0.0)
        units = self._units()
        start, end = self._window([job for job in jobs if job.operation.unit in units], self._sizes[moves])
        kept: list[Job] = []
        freed: list[Job] = []
        for whole in jobs:
            for job in _cut(whole, start, end) if whole.operation.unit in units else [whole]:
                inside = job.operation.unit in units and start - TICK <= job.start and job.end <= end + TICK
                (freed if inside else kept).append(job)
        operations = [each for unit in units for each in problem.on_unit[unit]]
        edges = (time for job in jobs for time in job.times)
        events = distinct(time for time in (start, end, *problem.anchors, *edges) if start <= time <= end)
        if moves and len(events) <= _MOST_INSTANTS:
            extra = [start, end, *(draw.uniform(start, end) for _ in range(draw.randint(1, 2)))]
            frame = movable_frame(
                problem, budget, (start, end), extra, operations, kept, freed, most_spanned=5
            )
        else:
            step = step_for(problem, end - start, _POINTS * draw.uniform(0.3, 1.0))
            starts = distinct(
                [*grid_times(start, end, step), *draw.sample(events, min(len(events), _POINTS)), start, end]
            )
            frame = fixed_frame(problem, budget, starts, operations, kept, freed, longest_wait=4 * step)
        outcome = solve_frame(
            self._incumbent, frame, budget, freed if self._incumbent.run.best else None, _NODES
        )
        finished = outcome.status in ("optimal", "infeasible") and frame.moves == moves
        self._sizes[moves] = min(max(self._sizes[moves] * (1.1 if finished else 0.75), 2.0), len(jobs) + 8.0)

    def _units(self) -> list[str]:
        """All of them, or a few that hand materials to each other or could stand in for each other."""
        on_unit, draw = {unit: own for unit, own in self._problem.on_unit.items() if own}, self._draw
        materials = {
            unit: {m for each in own for m in (*each.takes, *each.gives)} for unit, own in on_unit.items()
        }
        if len(on_unit) <= 6 and draw.random() < 0.7:
            return list(on_unit)
        chosen = [draw.choice(list(on_unit))]
        for _ in range(min(draw.randint(1, 5), len(on_unit) - 1)):
            others = [unit for unit in on_unit if unit not in chosen]
            near = materials[draw.choice(chosen)]
            chosen += draw.choices(others, [0.01 + len(near & materials[unit]) for unit in others])
        return chosen

    def _window(self, jobs: Sequence[Job], size: float) -> tuple[float, float]:
        problem, draw = self._problem, self._draw
        first = min(problem.frozen, problem.horizon)
        last = (
            max(job.end for job in jobs)
            if problem.makespan and jobs and self._incumbent.run.best
            else problem.horizon
        )
        longest = max(each.duration(each.most) or each.min_run for each in problem.operations)
        length = max((last - first) * size / max(len(jobs), 1), 1.5 * longest)
        start = min(
            max(draw.uniform(first - length / 2, last - length / 2), first), max(last - length, first)
        )
        if step := problem.common_step:
            start, length = max(round(start / step) * step, first), max(round(length / step), 1) * step
        return round(start, 9), round(min(start + length, problem.horizon), 9)


def _cut(job: Job, start: float, end: float) -> list[Job]:
    """A run in the pieces before, within and after a window."""
    if not job.operation.continuous:
        return [job]
    edges = [job.start, *(time for time in (start, end) if job.start + 1e-4 < time < job.end - 1e-4), job.end]
    rate = job.amount / (job.end - job.start)
    return [Job(job.operation, first, last, rate * (last - first)) for first, last in pairwise(edges)]
