from dataclasses import replace
from functools import cache
from random import Random

import pytest

import ullage
from crude_cases import pinned_and_frozen, until_a_plan
from planning_cases import named, random_refinery
from relations import no_worse
from ullage.solving.schedules.desk import Outage
from ullage.studies.crude.data import CrudePin
from ullage.studies.refinery import desk
from ullage.studies.refinery.replay import replay
from ullage.studies.refinery.report import report


def solve(project, method="auto"):
    return ullage.solve(project, method=method, threads=1, time_limit=600, options={"iterations": 1})


@cache
def solved():
    project = random_refinery(0)
    return project, solve(project)


def changed(project, **fields):
    return replace(project, studies=(project.studies[0].but(**fields),))


def test_the_plan_is_made_anew_for_the_tasks():
    _, result = solved()
    verdict = replay(
        result.inputs, desk.plan_from(result.inputs, desk.placements(result.inputs, result.plan))
    )
    assert verdict.violations == ()
    assert verdict.objective == pytest.approx(result.objective, rel=1e-3)


def test_any_hand_made_schedule_is_judged_and_shown():
    _, result = solved()
    inputs = result.inputs
    every = [desk.suggest(inputs, resource, subject, 1.0) for resource, subject in desk.choices(inputs)]
    for tasks in ([], every):
        plan = desk.plan_from(inputs, tasks)
        verdict = replay(inputs, plan)
        assert verdict.violations
        assert len(report(inputs, plan, verdict).tasks) == len(tasks)


def test_auto_keeps_pins_and_outages_and_the_other_methods_refuse():
    project, _ = solved()
    cdu = named(project, "CDU")
    pin = CrudePin(resource=cdu, subject=named(project, "Two"), start=0, end=1.5, amount=12)
    project = changed(project, pins=(pin,), outages=(Outage(equipment=cdu, start=3, end=4),))
    result = solve(project)
    feeds = [task for task in result.report.tasks if task.resource == "CDU"]
    assert ("Two", 0, 1.5, pytest.approx(12)) in [
        (task.source, task.start, task.end, task.amount) for task in feeds
    ]
    assert all(task.end <= 3 + 1e-6 or task.start >= 4 - 1e-6 for task in feeds)
    assert result.objective <= result.bound
    for method in ("lagrangian", "sequential", "full-space"):
        assert "cannot keep pins or outages" in solve(project, method).log.activity


def test_rolling_forward_lowers_the_demand_by_what_has_been_made():
    project, result = solved()
    plant, study = desk.roll_forward(result.inputs, result.plan, 3.0)
    fine = named(project, "Fine")
    (left,) = (row.max_amount for row in study.terms if row.equipment == fine)
    assert 0 < left < plant.rows[fine].max_demand
    assert study.horizon == 3
    assert solve(replace(project, plant=plant, studies=(study,))).status in ("feasible", "optimal")


def test_auto_loses_nothing_of_the_plan_that_it_starts_from():
    project, first = solved()
    settings = {"threads": 1, "seed": 5, "time_limit": 600, "options": {"iterations": 1}}
    assert (
        ullage.solve(project, start=first, **settings).objective >= first.objective - 1e-3 * first.objective
    )


@pytest.mark.parametrize("seed", range(3))
def test_solving_again_from_a_pinned_or_frozen_plan_is_never_worse(seed):
    project, first = solved()
    project = pinned_and_frozen(project, first.plan.schedule, Random(seed))
    assert [each.message for each in ullage.check(project) if each.blocks] == []
    assert no_worse(until_a_plan(project, start=first), first)
