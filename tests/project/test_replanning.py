"""The desk's edits, the same for every study whose plan is a schedule."""

import random
import threading
from dataclasses import replace
from functools import cache

import pytest

import ullage
from ullage.project import editing, replanning
from ullage.project.model import TableAddress
from ullage.solving.schedules.desk import Outage
from ullage.solving.wording.changes import changed_tasks

SCHEDULES = ["crude-1", "refinery-small", "modes-small", "lube-01", "batch-paint"]


def first_plan(project, **settings):
    stop = threading.Event()

    def watch(result):
        if result.status == "feasible" and not settings.get("few_changes"):
            stop.set()

    return ullage.solve(project, stop=stop, watch=watch, **{"time_limit": 300} | settings)


@cache
def solved(example):
    project = ullage.load(f"example:{example}")
    result = first_plan(project)
    return project.with_result(result), result


@pytest.mark.parametrize("example", SCHEDULES)
def test_a_solver_s_tasks_replay_by_hand_without_fault(example):
    project, result = solved(example)
    again = replanning.hand_plan(project, project.study().id, result.tasks)
    assert again.verdict.violations == ()
    assert changed_tasks(result.tasks, again.tasks) == []


@pytest.mark.parametrize("example", SCHEDULES)
def test_any_hand_edit_is_replayed_and_can_be_saved(example, tmp_path):
    (project, result), chance = solved(example), random.Random(example)
    study = project.study().id
    for _ in range(6):
        tasks = project.results[-1].tasks
        task, shift = chance.choice(tasks), chance.randint(1, 3)
        moved = [replace(task, start=task.start + shift, end=task.end + shift)]
        project = replanning.with_tasks_replaced(project, study, tasks, [task], chance.choice([moved, []]))
        assert project.results[-1].report.horizon > 0
    assert project.results[:-1] == (result,)
    ullage.save(project, tmp_path / "by hand.ullage")
    assert (
        ullage.load(tmp_path / "by hand.ullage").results[-1].verdict.violations
        == project.results[-1].verdict.violations
    )


@pytest.mark.parametrize("example", SCHEDULES)
def test_a_frozen_plan_stays_current_and_can_be_solved_again(example):
    project, result = solved(example)
    time = (min(task.start for task in result.tasks) + max(task.end for task in result.tasks)) / 2
    frozen = replanning.freeze(project, project.study().id, result.tasks, time)
    assert frozen.study().pins
    assert frozen.is_current(result)
    again = first_plan(frozen, start=result)
    assert again.status in ("feasible", "optimal")
    assert all(
        any(replanning.holds(frozen.study(), pin, task) for task in again.tasks)
        for pin in frozen.study().pins
    )
    assert replanning.unpin_all(frozen, frozen.study().id).studies == project.studies


@pytest.mark.parametrize("example", SCHEDULES)
def test_rolling_forward_leaves_a_study_that_can_be_run(example):
    project, result = solved(example)
    rolled = replanning.roll_forward(project, result, 3.0)
    assert [problem.message for problem in ullage.check(rolled) if problem.blocks] == []
    assert rolled.scenarios[0].time_origin == 3


def test_few_changes_leaves_a_sound_plan_alone():
    project, result = solved("crude-1")
    assert changed_tasks(result.tasks, first_plan(project, start=result, few_changes=True).tasks) == []


def test_few_changes_mends_a_plan_round_an_outage_and_claims_no_proof():
    project, result = solved("batch-paint")
    last = max(result.tasks, key=lambda task: task.end)
    outage = Outage(equipment=last.resource, start=last.start, end=last.end)
    project = editing.add_rows(project, TableAddress("outages", project.study().id), [outage])
    mended = first_plan(
        project, start=result, few_changes=True, time_limit=100, options={"iterations": 20_000}
    )
    assert mended.status == "feasible"
    assert 1 <= len(changed_tasks(result.tasks, mended.tasks)) <= len(result.tasks) / 4
