"""Outages, pins, a frozen time, starting from a plan, and rolling forward."""

import random
from dataclasses import replace
from itertools import product

import pytest

import ullage
from batch_cases import plant, random_case, with_outages
from ullage.solving.running.run import Run
from ullage.solving.schedules.desk import Outage
from ullage.solving.study import Inputs, Options
from ullage.studies.batch import KIND, desk
from ullage.studies.batch.data import Batch, BatchPin, BatchPlan
from ullage.studies.batch.methods import auto
from ullage.studies.batch.problem import build
from ullage.studies.batch.replay import replay
from ullage.studies.batch.report import report

TWO_STAGES = [["A"], ["B", "C"]]
ORDERS = {name: {"times": {"A": 2, "B": 3, "C": 5}, "due": 30} for name in "PQ"}


def solve(project, method="auto", **options):
    return ullage.solve(project, method=method, time_limit=600, threads=1, options=options)


def changed(project, **fields):
    return replace(project, studies=(project.studies[0].but(**fields),))


def inputs_of(project):
    return project.inputs(project.studies[0])


def pins_of(batches):
    return [BatchPin(resource=batch.unit, subject=batch.order, start=batch.start) for batch in batches]


def best_on_whole_hours(project, hours):
    """Every unit and every whole start for each batch, judged by the replay alone."""
    inputs, values = inputs_of(project), []
    units = {unit.name: unit.id for unit in project.plant.batch_units}
    steps = list(product(inputs.study.orders, TWO_STAGES))
    options = [
        [Batch(order=order.id, unit=units[unit], start=hour) for unit in stage for hour in range(hours)]
        for order, stage in steps
    ]
    journeys = [
        [
            (one, two)
            for one, two in product(*options[k : k + 2])
            if two.start > one.start and two.start < one.start + 4
        ]
        for k in (0, 2)
    ]
    for first, second in product(*journeys):
        verdict = replay(inputs, BatchPlan(batches=first + second))
        values += [] if verdict.violations else [verdict.objective]
    return (max if inputs.study.objective == "earliness" else min)(values, default=None)


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_around_outages_is_that_of_brute_force(seed):
    orders = {
        name: {"times": {"A": 1, "B": 1, "C": 2}, "due": 3 if seed == 1 else 6, "no_wait": True}
        for name in "PQ"
    }
    project = plant(TWO_STAGES, orders, ("makespan", "tardiness", "earliness")[seed])
    ids = {unit.name: unit.id for unit in project.plant.batch_units}
    outages = [
        Outage(equipment=ids["A"], start=1, end=2),
        Outage(equipment=ids["A"], to=ids["B"], start=3, end=6),
    ]
    project = changed(project, outages=outages)
    optimum = best_on_whole_hours(project, 6)
    for method in ("auto", "cp"):
        result = solve(project, method)
        assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("seed", range(18))
def test_annealing_and_cp_agree_under_outages_pins_and_a_frozen_time(seed):
    dice = random.Random(seed)
    case = random_case(seed)
    for order in case["orders"].values():
        order["due"] += 8
    project = with_outages(plant(**case), dice, 3, 20)
    free = solve(project, "cp")
    assert free.status == "optimal"
    frozen = dice.choice(free.plan.batches).start
    held = [batch for batch in free.plan.batches if batch.start < frozen or dice.random() < 0.3]
    pinned = changed(project, pins=pins_of(held), frozen_until=frozen)
    assert solve(project).objective == pytest.approx(free.objective)
    for result in (solve(pinned, iterations=20_000), solve(pinned, "cp")):
        assert result.objective == pytest.approx(free.objective)
        assert set(held) <= set(result.plan.batches)


@pytest.mark.parametrize("seed", [1, 2, 4, 5])  # not the makespan, which one late pin can settle
def test_a_long_plan_is_improved_around_its_pins_and_outages(seed):
    dice, case = random.Random(seed), random_case(seed, orders=50, stages=3)
    for order in case["orders"].values():
        order["due"] *= 0.5 if case["objective"] == "tardiness" else 3
    project = with_outages(plant(**case), dice, 20, 700 if case["objective"] == "earliness" else 200)
    first = solve(project, iterations=1)
    held = dice.sample(first.plan.batches, 30)
    inputs = inputs_of(changed(project, pins=pins_of(held)))
    run = Run(KIND, inputs)
    run.start_plan = first.plan
    auto.solve(build(inputs), Options(iterations=30_000), run)
    assert set(held) <= set(run.best_plan.batches)
    assert (run.objective - first.objective) * (1 if first.sense == "max" else -1) > 0


def test_a_plan_to_start_from_may_be_broken_or_out_of_date():
    project = plant(TWO_STAGES, ORDERS, "earliness")
    plan, inputs = solve(project).plan, inputs_of(project)
    run = Run(KIND, inputs)
    run.start_plan = BatchPlan(batches=(plan.batches[0].but(start=-4), plan.batches[1].but(order="gone")))
    auto.solve(build(inputs), Options(iterations=1000), run)
    assert run.objective == replay(inputs, plan).objective


@pytest.mark.parametrize("seed", range(9))
def test_rolling_forward_keeps_the_rest_of_the_plan_possible_and_best(seed):
    case = random_case(3 * seed, orders=4) | {"objective": "makespan"}
    for order in case["orders"].values():
        order["due"] += 20
    project = plant(**case)
    result = solve(project, "cp")
    time = result.objective * (seed + 1) / 10
    steel, study = desk.roll_forward(result.inputs, result.plan, time)
    rest = [batch.but(start=batch.start - time) for batch in result.plan.batches if batch.order in study.rows]
    assert replay(Inputs(project.measures, steel, study), BatchPlan(batches=rest)).violations == ()
    again = solve(replace(project, studies=(study,)))
    assert (again.status, again.objective) == ("optimal", pytest.approx(result.objective - time))


def test_hand_made_plans_are_judged_and_drawn():
    inputs, dice = inputs_of(with_outages(plant(**random_case(1)), random.Random(1), 3, 10)), random.Random(0)
    for count in range(12):
        tasks = [
            desk.suggest(inputs, *choice, dice.uniform(-2, 9))
            for choice in dice.choices(desk.choices(inputs), k=count)
        ]
        plan = desk.plan_from(inputs, tasks)
        verdict = replay(inputs, plan)
        assert verdict.violations
        assert desk.placements(inputs, plan) == tasks
        assert {task.placement for task in report(inputs, plan, verdict).tasks} == set(tasks)


def test_an_outage_of_the_only_supply_holds_the_first_stage_up():
    lines = [("S", "A"), ("T", "A"), ("A", "B"), ("A", "C")]
    outages = [{"equipment": "S", "end": 6}, {"equipment": "T", "to": "A", "start": 1, "end": 4}]
    project = plant(TWO_STAGES, ORDERS, lines=lines, supplies=[{"name": "S"}, {"name": "T"}], outages=outages)
    result = solve(project)
    assert min(task.start for task in result.report.tasks) == 4
    early = BatchPlan(batches=[batch.but(start=batch.start - 1) for batch in result.plan.batches])
    assert "The supply of A is out of service" in replay(result.inputs, early).violations[0].message
    assert "cannot work around outages" in solve(project, "mos").log.causes[0].message


@pytest.mark.parametrize(
    ("pins", "words"),
    [
        ([("P", "A", 0), ("Q", "A", 1)], "the pin of P holds the unit until hour 2. Move it 1 hour later"),
        ([("P", "B", 1)], "cannot be there before hour 2"),
        ([("P", "B", 4), ("P", "C", 4)], "pinned twice in stage 2"),
        ([("P", "C", 18)], "out of service from hour 20 to hour 22"),
        ([("P", "A", 27)], "Allow it 2 hours more"),
        (
            [("P", "B", 2), ("Q", "C", 3)],
            "due dates and pins cannot all be met around the outages. In the nearest",
        ),
    ],
)
def test_pins_that_cannot_be_kept_are_named(pins, words):
    rows = [{"subject": order, "resource": unit, "start": start} for order, unit, start in pins]
    result = solve(plant(TWO_STAGES, ORDERS, pins=rows, outages=[{"equipment": "C", "start": 20, "end": 22}]))
    assert result.status == "infeasible"
    assert words in result.log.causes[0].message
