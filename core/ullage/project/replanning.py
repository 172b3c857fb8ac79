"""The scheduler's edits: tasks changed by hand, pins, freezing and rolling forward."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from ullage.errors import UllageError
from ullage.plant.measures import figure
from ullage.project import editing
from ullage.project.model import Project, TableAddress
from ullage.project.scenarios import add_scenario, with_scenario
from ullage.solving.checks import find_problems
from ullage.solving.parts import Parts, plan_of_tasks
from ullage.solving.result import BY_HAND, Result, RunLog
from ullage.solving.schedules.desk import Pin, Placement, ScheduledStudy, pin_for
from ullage.studies import study_kind


def scheduled(project: Project, study_id: str) -> ScheduledStudy:
    study = project.study(study_id)
    if not isinstance(study, ScheduledStudy):
        raise UllageError(f"{study.name} has no schedule to edit.")
    return study


def hand_plan(project: Project, study_id: str, tasks: Sequence[Placement]) -> Result:
    """These tasks replayed on the project as it now stands. Those of deleted equipment are left out."""
    study = scheduled(project, study_id)
    kind, inputs = study_kind(study.kind), project.inputs(study)
    log = RunLog(method=BY_HAND, seed=0, seconds=0.0, ending="finished")
    return Result(kind, inputs, log, plan_of_tasks(kind, inputs, tasks), project.scenario)


def require_whole(project: Project, study_id: str) -> None:
    """A plan can be replayed only on data that is complete."""
    study = scheduled(project, study_id)
    for problem in find_problems(study_kind(study.kind), project.inputs(study)):
        if problem.severity == "incomplete":
            raise UllageError(f"Mend this first: {problem.message}")


def with_tasks_replaced(
    project: Project,
    study_id: str,
    tasks: Sequence[Placement],
    old: Collection[Placement],
    new: Sequence[Placement],
) -> Project:
    """The project with a plan by hand in which `new` take the place of `old`. A pin goes with its task."""
    study = scheduled(project, study_id)
    if any(task.start < 0 or task.end <= task.start or (task.amount or 0) < 0 for task in new):
        raise UllageError(
            "A task must start at time 0 or later, end after it starts, and move no negative amount."
        )
    if held := _pins_holding(study, old):
        project = pin(editing.remove_rows(project, held), study_id, new)
    return project.with_result(
        hand_plan(project, study_id, [*(task for task in tasks if task not in old), *new])
    )


def split(task: Placement, time: float) -> list[Placement]:
    if not task.start < time < task.end:
        raise UllageError("Put the time cursor within the task, where it should be split.")
    first = cut_to(task, task.start, time)
    return [first, cut_to(task, time, task.end)]


def cut_to(task: Placement, start: float, end: float) -> Placement:
    """The task between other times, at the same rate."""
    length = task.end - task.start
    amount = task.amount * (end - start) / length if task.amount is not None and length > 0 else task.amount
    return replace(task, start=start, end=end, amount=amount)


def holds(study: ScheduledStudy, held: Pin, task: Placement) -> bool:
    return held.is_met_by(task, study.in_periods)


def _pins_holding(study: ScheduledStudy, tasks: Collection[Placement]) -> list[str]:
    return [each.id for each in study.pins if any(holds(study, each, task) for task in tasks)]


def _add_pins(project: Project, study: ScheduledStudy, pins: Sequence[Pin]) -> Project:
    return editing.add_rows(project, TableAddress("pins", study.id), pins)


def pin(project: Project, study_id: str, tasks: Sequence[Placement]) -> Project:
    study = scheduled(project, study_id)
    return _add_pins(unpin(project, study_id, tasks), study, [pin_for(study, task) for task in tasks])


def unpin(project: Project, study_id: str, tasks: Sequence[Placement]) -> Project:
    return editing.remove_rows(project, _pins_holding(scheduled(project, study_id), tasks))


def unpin_all(project: Project, study_id: str) -> Project:
    thawed = editing.set_fields(project, {study_id: {"frozen_until": None}})
    return editing.remove_rows(thawed, [each.id for each in scheduled(project, study_id).pins])


def freeze(project: Project, study_id: str, tasks: Sequence[Placement], time: float) -> Project:
    """Pin what has happened by `time`. A task under way then may end when it likes, unless its length is given."""
    study = scheduled(project, study_id)
    time = float(math.ceil(time - 1e-9)) if study.in_periods else time
    if time <= 0:
        raise UllageError("Put the time cursor where the frozen time should end, by clicking on the chart.")
    edges = (edge for task in tasks for edge in (task.start, task.end) if edge > 0)
    # A hair's breadth from a change would leave a sliver of a task on one side.
    time = next((edge for edge in edges if math.isclose(edge, time, rel_tol=1e-5, abs_tol=1e-6)), time)
    pins, outgrown = [], []
    for task in tasks:
        own = [each for each in study.pins if holds(study, each, task)]
        if task.start >= time - 1e-9 or any(
            each.start <= task.start + 1e-9 and each.end >= min(time, task.end) - 1e-9 for each in own
        ):
            continue
        under_way = task.end > time and not study.has_given_length(task)
        made = pin_for(study, cut_to(task, task.start, time) if under_way else task)
        pins.append(made.but(runs_on=True) if under_way and not study.in_periods else made)
        outgrown += [each.id for each in own if each.runs_on]
    project = editing.set_fields(editing.remove_rows(project, outgrown), {study_id: {"frozen_until": time}})
    return _add_pins(project, study, pins)


def roll_forward(project: Project, result: Result, time: float) -> Project:
    """A new scenario that starts at `time`, from the stocks and running tasks of the replayed plan."""
    study = scheduled(project, result.inputs.study.id)
    time = float(round(time)) if study.in_periods else time
    if not 0 < time < result.report.horizon:
        raise UllageError("Put the time cursor where the new horizon should start, by clicking on the chart.")
    replayed = hand_plan(project, study.id, result.tasks)
    assert replayed.plan is not None
    plant, later = Parts(result.kind).desk.roll_forward(replayed.inputs, replayed.plan, time)
    measures = project.measures
    when = measures.moment(time) if measures.start else f"{measures.time} {figure(time, 4)}"
    rolled = add_scenario(project, editing.free_name(f"From {when}", project.scenario_names, numbered=False))
    rolled = with_scenario(rolled, time_origin=rolled.scenarios[-1].time_origin + time)
    studies: Any = tuple(later if each.id == study.id else each for each in project.studies)
    start = measures.date(time)
    return replace(
        rolled, plant=plant, studies=studies, measures=measures.but(start=start), results=project.results
    )
