import random
from dataclasses import replace

import numpy as np
import pytest

import ullage
from cascade_cases import brute_force, inputs_of, lube, plan_of, random_case, row, small_case, with_rows
from converters.cascade import convert
from ullage.solving.budget import OutOfTime
from ullage.solving.running.run import Run
from ullage.solving.schedules.desk import Outage, Placement
from ullage.solving.study import Options
from ullage.studies.cascade import KIND, desk
from ullage.studies.cascade.data import CascadePin
from ullage.studies.cascade.methods import auto
from ullage.studies.cascade.problem import build
from ullage.studies.cascade.replay import replay
from ullage.studies.cascade.report import report
from ullage.studies.cascade.search.annealing import anneal

PLANT = convert(small_case())


def pin(project, unit, stream, start, end):
    return CascadePin(
        resource=row(project, unit).id, subject=row(project, f"{unit}: {stream}").id, start=start, end=end
    )


def troubled(seed):
    """A random plant with outages of units and lines and perhaps a pin, and its optimum."""
    case, draw = random_case(seed), random.Random(seed)
    project = convert(case)
    units, streams, periods = len(case["units"]), len(case["streams"]), case["periods"]
    case["blocked"], case["pinned"] = set(), set()
    for _ in range(draw.randint(0, 2)):
        unit, start, stream = draw.randrange(units), draw.randrange(periods), draw.choice([None, 0])
        end, unit_id = start + draw.randint(1, 2), row(project, f"U{unit}").id
        tank = None if stream is None else project.plant.routes_from(unit_id)[0].target
        project = with_rows(project, "outages", Outage(equipment=unit_id, to=tank, start=start, end=end))
        blocked = range(streams) if stream is None else [stream]
        case["blocked"] |= {(unit, period + 1, each) for period in range(start, end) for each in blocked}
    for _ in range(draw.randint(0, 2)):
        unit, start, stream = draw.randrange(units), draw.randrange(periods), draw.randrange(streams)
        project = with_rows(project, "pins", pin(project, f"U{unit}", f"S{stream}", start, start + 1))
        case["pinned"].add((unit, start + 1, stream))
    return project, brute_force(case)


def test_every_method_honours_pins_and_outages():
    plans = annealed = 0
    for seed in range(30):
        project, optimum = troubled(seed)
        expected = ("infeasible", None) if optimum is None else ("optimal", pytest.approx(optimum))
        for method in ("auto", "dfbb", "exact"):
            result = ullage.solve(project, method=method, threads=1)
            assert (result.status, result.objective) == expected, (seed, method)
        if optimum is not None:
            run = Run(KIND, inputs_of(project))
            anneal(build(inputs_of(project)), run, 10_000, np.random.default_rng(0))
            plans += 1
            annealed += run.objective == pytest.approx(optimum)
    assert plans >= 12
    assert annealed >= 0.8 * plans


@pytest.mark.parametrize(
    "equipment", ["Upstream", "Heavy feed", "Light ex Extractor", "Light product", "Dispatch"]
)
def test_the_methods_agree_with_every_plan_replayed_when_a_tank_or_an_end_is_out(equipment):
    project = with_rows(PLANT, "outages", Outage(equipment=row(PLANT, equipment).id, start=1.5, end=3))
    rows = [f"{number:04b}".replace("0", "L").replace("1", "H") for number in range(16)]
    plans = (plan_of(project, Extractor=first, Finisher=second) for first in rows for second in rows)
    verdicts = (replay(inputs_of(project), plan) for plan in plans)
    optimum = min(verdict.objective for verdict in verdicts if not verdict.violations)
    for method in ("auto", "dfbb", "exact"):
        result = ullage.solve(project, method=method, threads=1)
        assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize(
    ("pins", "cause"),
    [
        ([("Light", 0, 2), ("Heavy", 1, 3)], "while Light is pinned there too"),
        ([("Light", 3, 9)], "until after the horizon"),
        ([("Light", 3, 4)], "an outage stops it at day 3"),
        ([("Heavy", 0, 1), ("Light", 1, 2)], "a run is cut short"),
    ],
)
def test_pins_that_cannot_hold_are_named(pins, cause):
    project = with_rows(PLANT, "outages", Outage(equipment=row(PLANT, "Finisher").id, start=3, end=4))
    project = with_rows(project, "pins", *(pin(PLANT, "Finisher", *each) for each in pins))
    result = ullage.solve(project)
    assert result.status == "infeasible"
    assert cause in result.log.causes[0].message
    assert project.studies[0].pins[-1].id in result.log.causes[0].about


def test_the_plan_to_start_from_is_kept_unless_another_is_better():
    case = small_case()
    for unit in case["units"]:
        unit["changeover_cost"] = 0
    for stream in case["streams"]:
        stream |= {"spill_cost": 0, "shortfall_cost": 0}
    project = convert(case)
    run = Run(KIND, inputs_of(project))
    run.start_plan = plan_of(project, Extractor="LHHL", Finisher="HHLL")
    with pytest.raises(OutOfTime):
        auto.solve(build(inputs_of(project)), Options(), run)
    assert run.result().status == "optimal"
    assert run.best_plan == run.start_plan


def test_the_task_just_edited_covers_the_others():
    inputs, plan = inputs_of(PLANT), ullage.solve(PLANT).plan
    tasks = desk.placements(inputs, plan)
    assert desk.plan_from(inputs, tasks) == plan
    unit, mode = row(PLANT, "Finisher").id, row(PLANT, "Finisher: Heavy").id
    assert (unit, mode) in desk.choices(inputs)
    assert desk.suggest(inputs, unit, mode, 1.3) == Placement(unit, mode, 1, 3)
    edited = desk.plan_from(inputs, [*tasks, Placement(unit, mode, -2, 3.9)])
    assert [task for task in desk.placements(inputs, edited) if task.resource == unit] == [
        Placement(unit, mode, 0, 4)
    ]


def test_any_hand_made_plan_is_judged_and_shown():
    inputs = inputs_of(PLANT)
    units, modes = zip(*desk.choices(inputs), strict=True)
    for seed in range(50):
        draw = random.Random(seed)
        tasks = [
            Placement(draw.choice(units), draw.choice(modes), draw.uniform(-1, 5), draw.uniform(-1, 5))
            for _ in range(seed % 6)
        ]
        plan = desk.plan_from(inputs, tasks)
        verdict = replay(inputs, plan)
        assert verdict.violations
        assert all(each.about and each.time is not None for each in verdict.violations)
        assert len(report(inputs, plan, verdict).tracks) == 6


@pytest.mark.parametrize("time", [1, 8, 14, 15, 22])
def test_rolling_forward_leaves_the_rest_of_the_optimum(time):
    project = lube("03")
    whole = ullage.solve(project, time_limit=600)
    plant, study = desk.roll_forward(whole.inputs, whole.plan, time)
    rest = ullage.solve(replace(project, plant=plant, studies=(study,)), time_limit=600)
    spent = sum(spill.cost for spill in whole.verdict.spills if spill.period <= time)
    spent += sum(each.cost for each in whole.verdict.deliveries if each.lifting.period <= time)
    assert (rest.status, rest.objective) == ("optimal", pytest.approx(whole.objective - spent, abs=1e-6))
    assert rest.report.horizon == 30 - time
