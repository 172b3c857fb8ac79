import random
from dataclasses import replace

import pytest

import ullage
from studies.production.plants import (
    changed,
    id_of,
    inputs_of,
    problems,
    random_plant,
    solved,
    tasks_of,
    two_steps,
    with_rows,
)
from ullage.project import replanning
from ullage.project.solving import request_for
from ullage.solving.running.runner import run_study
from ullage.solving.schedules.desk import Outage
from ullage.studies.production import desk
from ullage.sweeps.hazards import usual_hazards
from ullage.sweeps.risk import Risk


def with_a_plan(seed):
    project = random_plant(seed, continuous=seed % 2)
    result = solved(project, "milp", step=1)
    return (project, result) if result.tasks else with_a_plan(seed + 1000)


@pytest.mark.parametrize("seed", range(10))
def test_pinning_and_freezing_any_part_of_a_plan_loses_nothing(seed):
    (project, result), draw = with_a_plan(seed), random.Random(seed)
    study, tasks = project.study().id, result.tasks
    for _ in range(2):
        project = replanning.pin(project, study, draw.sample(tasks, draw.randint(0, len(tasks) // 2)))
        project = replanning.freeze(project, study, tasks, draw.randint(1, 8) / 2)
    assert [each for each in problems(project) if each.blocks] == []
    assert solved(project, "milp", step=0.5).status in ("optimal", "feasible")
    request = request_for(project, None, {"threads": 1, "time_limit": 600}, {"iterations": 20})
    again = run_study(replace(request, start=tasks))
    assert (again.objective - result.objective) * (1 if result.sense == "max" else -1) >= -1e-5


@pytest.mark.parametrize("seed", range(20, 40))
def test_the_rest_of_a_plan_holds_after_rolling_forward(seed):
    project, result = with_a_plan(seed)
    time = random.Random(seed).randint(1, 10) / 2
    rolled = replanning.roll_forward(project, result, time)
    rest = [
        replanning.cut_to(task, time, task.end) if task.start < time else task
        for task in result.tasks
        if task.start >= time or (task.end > time and not project.study().has_given_length(task))
    ]
    later = replanning.hand_plan(
        rolled,
        project.study().id,
        [replace(task, start=task.start - time, end=task.end - time) for task in rest],
    )
    assert [each for each in problems(rolled) if each.blocks] == []
    assert later.verdict.violations == ()
    if not later.verdict.drawing.routed:
        for part in ("sales", "closing_stock"):
            assert later.verdict.breakdown[part] == pytest.approx(result.verdict.breakdown[part], abs=1e-6)


def test_a_batch_that_is_made_larger_takes_longer():
    project = changed(two_steps().build(), "Unit task 1", time_per_amount=0.1)
    [task] = tasks_of(project, [("Reactor", "React", 1, 3.5, 10)])
    assert desk.plan_from(inputs_of(project), [task]).batches[0].end == 4
    assert desk.suggest(inputs_of(project), task.resource, task.subject, 1) == replace(task, end=4)


def test_the_result_has_the_promised_tasks(tmp_path):
    project = changed(two_steps(horizon=3).build(), "Sales", price=3)
    ullage.save(project.with_result(solved(project)), tmp_path / "plant.ullage")
    assert ullage.load(tmp_path / "plant.ullage").latest_result().to_json()["tasks"] == [
        {"resource": "Reactor", "source": None, "label": "React", "start": 0, "end": 2, "amount": 10},
        {"resource": "Dryer", "source": None, "label": "Drying", "start": 2, "end": 3, "amount": 10},
    ]


def test_a_plan_is_mended_round_an_outage_with_few_changes():
    project = two_steps(horizon=15).build()
    tasks = solved(project, "milp").tasks
    broken = with_rows(project, "outages", Outage(equipment=id_of(project, "Reactor"), start=6, end=8))
    request = request_for(broken, None, {"threads": 1, "time_limit": 600}, None)
    mended = run_study(replace(request, start=tasks, few_changes=True))
    assert (mended.status, mended.objective, mended.bound) == ("feasible", pytest.approx(180), None)
    assert len(set(mended.tasks) - set(tasks)) <= 2


def test_a_longer_task_is_a_risk_only_where_something_waits_for_it():
    project = two_steps().build()
    for dryer_starts, breaks in ((2, True), (3, False)):
        tasks = tasks_of(
            project, [("Reactor", "React", 0, 2, 10), ("Dryer", "Drying", dryer_starts, dryer_starts + 1, 10)]
        )
        result = replanning.hand_plan(project, project.study().id, tasks)
        [hazard] = usual_hazards(project, project.study())
        assert any(sample.breaks for sample in Risk(project, result, hazard, 20).run()) == breaks
