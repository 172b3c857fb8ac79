"""Mending a plan that breaks a rule, with few changes."""

from collections.abc import Sequence
from contextlib import suppress

from ullage.solving.budget import Budget, OutOfTime
from ullage.studies.production.problem import TICK, Job, distinct
from ullage.studies.production.search.incumbent import Incumbent
from ullage.studies.production.search.whole import step_for
from ullage.studies.production.timetable.frames import fixed_frame, grid_times
from ullage.studies.production.timetable.model import Timetable

_WORTH_OF_A_CHANGE = 0.2
"""A task is dropped or added only to gain more than this share of what the average task is worth."""
_POINTS = 24
_NODES = 500


def mends_start_plan(incumbent: Incumbent) -> bool:
    """For "prefer few changes". Tasks are first only resized or dropped, and then some may be added near the faults."""
    run, problem = incumbent.run, incumbent.problem
    verdict = run.offer(run.start_plan)
    if not verdict.violations:
        return True
    jobs, faults = problem.jobs(run.start_plan), [each.time or 0.0 for each in verdict.violations]
    reach = max((each.duration(each.most) or each.min_run for each in problem.operations), default=0.0)
    for margin in (None, max(reach, problem.horizon / 50), problem.horizon):
        if margin == problem.horizon and run.best:
            break
        starts: list[float] = []
        if margin is not None:
            start, end = (
                max(min(faults) - margin, problem.frozen),
                min(max(faults) + 2 * margin, problem.horizon),
            )
            edges = [time for time in (*problem.anchors, *(job.end for job in jobs)) if start <= time <= end]
            grid = grid_times(start, end, step_for(problem, end - start, _POINTS)) if start < end else []
            starts = distinct([*grid, *edges[:: 1 + len(edges) // _POINTS]])
        with suppress(OutOfTime):
            repair(incumbent, jobs, run.part(run.seconds_left / 3), verdict.objective, starts)
    return run.best is not None


def repair(
    incumbent: Incumbent,
    jobs: Sequence[Job],
    budget: Budget,
    objective: float = 0.0,
    starts: Sequence[float] = (),
) -> None:
    """Each job may be resized or dropped, and new ones may begin at the `starts`."""
    problem = incumbent.problem
    jobs = [job for job in jobs if problem.frozen - TICK <= job.start and job.end <= problem.horizon + TICK]
    found = incumbent.jobs if incumbent.run.best else None
    frame = fixed_frame(
        problem, budget, starts, problem.operations, freed=jobs, longest_wait=problem.horizon / 20
    )
    model = Timetable(frame, budget)
    model.stay_near(jobs, _WORTH_OF_A_CHANGE * max(abs(objective), 1e-3) / max(len(jobs), 1))
    outcome = model.program.solve(budget, hint=None if found is None else model.hint(found), nodes=_NODES)
    if outcome.values:
        incumbent.offer(model.jobs(model.settled(outcome.values, incumbent.run)))
