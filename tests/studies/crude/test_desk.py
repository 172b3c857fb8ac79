from dataclasses import replace
from functools import cache
from random import Random

import pytest

import ullage
from crude_cases import frozen, ids, inputs, pin, random_farm, with_outages, with_row, with_study
from ullage.solving.schedules.desk import Outage
from ullage.studies.crude import desk
from ullage.studies.crude.data import CrudePlan
from ullage.studies.crude.replay import replay
from ullage.studies.crude.report import report

ONE_DESCENT = {"options": {"iterations": 1}, "time_limit": 900}
SEEDS = (8, 9, 16, 18)


@cache
def solved(seed):
    project = random_farm(seed)
    return project, ullage.solve(project, **ONE_DESCENT)


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_frozen_moves(seed):
    project, first = solved(seed)
    time = Random(seed).uniform(1, 5)
    again = ullage.solve(frozen(project, first.plan, time), **ONE_DESCENT)

    def begun(plan):
        return sorted(
            (each.source, each.target, round(each.start, 6))
            for each in plan.transfers
            if each.start < time - 1e-6
        )

    assert begun(again.plan) == begun(first.plan)


@pytest.mark.parametrize(("seed", "share"), list(zip(SEEDS, (0.2, 0.5, 0.8, 1), strict=True)))
def test_pinned_tasks_are_kept(seed, share):
    project, first = solved(seed)
    draw = Random(seed)
    pins = tuple(pin(each) for each in first.plan.transfers if draw.random() < share)
    again = ullage.solve(with_study(project, pins=pins), **ONE_DESCENT)
    assert all(any(each.is_met_by(task.placement) for task in again.plan.transfers) for each in pins)


@pytest.mark.parametrize(("seed", "method"), list(zip(SEEDS, ("auto", "rolling") * 2, strict=True)))
def test_nothing_flows_through_what_is_out(seed, method):
    project = with_outages(random_farm(seed), seed)
    result = ullage.solve(project, method=method, **ONE_DESCENT)
    assert result.status in ("feasible", "optimal")
    for outage in project.studies[0].outages:
        for each in result.plan.transfers:
            ends = (each.source, each.target)
            if (outage.equipment, outage.to) == ends or (outage.to is None and outage.equipment in ends):
                assert min(each.end, outage.end) - max(each.start, outage.start) < 1e-6


def test_a_cdu_rests_through_its_outage():
    project = random_farm(8)
    cdu = ids(project)["U1"]
    result = ullage.solve(
        with_study(project, outages=(Outage(equipment=cdu, start=2, end=3),)), **ONE_DESCENT
    )
    assert sum(
        each.end - each.start for each in result.plan.transfers if each.target == cdu
    ) == pytest.approx(5)


@pytest.mark.parametrize("method", ["mos", "mos-sst", "mos-fst", "sos", "global", "rolling"])
def test_a_method_that_cannot_keep_pins_says_so(method):
    project, first = solved(8)
    result = ullage.solve(frozen(project, first.plan, 1), method=method)
    assert result.plan is None
    assert f"The method {method} cannot keep pins" in result.log.causes[0].message


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rest_of_a_plan_holds_after_rolling_forward(seed):
    project, first = solved(seed)
    time = Random(seed).uniform(1, 5)
    plant, study = desk.roll_forward(inputs(project), first.plan, time)
    rest = [
        each.but(
            start=max(0, each.start - time),
            end=each.end - time,
            amount=each.amount * min(1, (each.end - time) / (each.end - each.start)),
        )
        for each in first.plan.transfers
        if each.end > time
    ]
    rolled = replace(project, plant=plant, studies=(study,))
    assert not [problem for problem in ullage.check(rolled) if problem.blocks]
    assert not replay(inputs(rolled), CrudePlan(transfers=tuple(rest))).violations


def test_any_plan_made_by_hand_is_judged():
    given, draw = inputs(ullage.load("example:crude-terminal")), Random(0)
    ways = desk.choices(given)
    for count in (0, 1, 5, 40):
        tasks = [desk.suggest(given, *draw.choice(ways), draw.uniform(-1, 15)) for _ in range(count)]
        tasks += [replace(task, end=task.start - draw.randrange(2)) for task in tasks[:2]]
        plan = desk.plan_from(given, tasks)
        verdict = replay(given, plan)
        assert verdict.violations
        assert set(desk.placements(given, plan)) == {
            task.placement for task in report(given, plan, verdict).tasks
        }


def test_an_earlier_plan_is_mended_round_a_late_vessel():
    project, first = solved(8)
    late = with_row(project, "V1", arrival=4)
    assert replay(inputs(late), first.plan).violations
    assert ullage.solve(late, start=first, **ONE_DESCENT).status == "feasible"
    assert ullage.solve(project, start=first, seed=1, **ONE_DESCENT).objective >= first.objective
