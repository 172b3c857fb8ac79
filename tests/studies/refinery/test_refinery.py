import threading
from collections import Counter
from functools import cache

import pytest

import ullage
from convert import convert
from converters import refinery
from known import CASES
from planning_cases import named, random_refinery, refinery_case, table
from synthetic.refinery import refinery_large
from ullage.studies.refinery.replay import replay


def solve(project, method="auto", threads=1, **options):
    return ullage.solve(project, method=method, threads=threads, time_limit=600, options=options)


def solve_until(project, good_enough):
    stop = threading.Event()

    def watch(result):
        if result.gap is not None and good_enough(result):
            stop.set()

    return ullage.solve(
        project, threads=1, time_limit=600, options={"iterations": 200}, stop=stop, watch=watch
    )


@cache
def searched(seed):
    return solve(random_refinery(seed), iterations=2)


def assert_feeds_agree(result):
    """From the schedule's own simulation and the plan's own feeds, not from the replay's comparison."""
    plant, simulation = result.inputs.plant, result.verdict.schedule.simulation
    scheduled, planned = Counter(), Counter()
    for transfer, carried in zip(simulation.transfers, simulation.carried, strict=True):
        for crude, amount in carried.items() if transfer.target in simulation.feeds else ():
            scheduled[plant.rows[crude].name, plant.rows[plant.rows[transfer.source].blend].name] += amount
    for row in table(result, "distilled"):
        planned[row["crude"], row["blend"]] += row["amount"] * (row.get("period", 1) == 1)
    assert sum(scheduled.values()) > 0
    for link in scheduled | planned:
        assert planned[link] == pytest.approx(scheduled[link], abs=1e-3)


def test_refinery_small_reaches_the_best_known_profit():
    result = solve_until(convert(CASES / "refinery-small.json"), lambda result: result.objective >= 663)
    assert 663 <= result.objective <= result.bound < 683.84
    assert table(result, "comparison")[0] == {
        "approach": "Plan alone",
        "profit": pytest.approx(683.84, abs=0.01),
    }
    assert {(row["crude"], row["blend"]) for row in table(result, "prices")} == {
        (c, b) for c in "AB" for b in "XY"
    }
    assert_feeds_agree(result)


def test_the_larger_example_closes_most_of_its_gap():
    result = solve_until(refinery_large(), lambda result: result.gap < 0.038)
    assert result.gap < 0.038
    assert result.log.bound_note == ""
    assert_feeds_agree(result)


@pytest.mark.parametrize("seed", range(3))
def test_every_bound_holds_and_the_feeds_agree(seed):
    project = random_refinery(seed)
    priced = solve(project, "lagrangian", threads=2, slots=3, iterations=5)
    whole = solve(project, "full-space", slots=3, iterations=300)
    # Within so few nodes the whole model may give a bound but no plan.
    in_slots = [priced, solve(project, "sequential", slots=3), *([whole] if whole.plan else [])]
    assert whole.bound >= max(each.objective for each in in_slots) - 1e-2
    results = [searched(seed), *in_slots]
    for result in results:
        assert result.status in ("feasible", "optimal")
        assert_feeds_agree(result)
        assert result.log.proven_bound >= max(each.objective for each in results) - 1e-2
    bounds = [
        row["bound"] for result in in_slots for row in table(result, "iterations") if row["bound"] is not None
    ]
    assert min(bounds) >= max(each.objective for each in in_slots) - 1e-2
    assert "3 priority slots" in priced.log.bound_note or priced.bound == priced.log.proven_bound


@pytest.mark.parametrize("step", ["hybrid", "subgradient", "cutting-planes"])
def test_each_dual_step_starts_at_the_costs_and_lowers_the_bound(step):
    project = random_refinery(1)
    result = solve(project, "lagrangian", slots=3, iterations=12, step=step)
    first, *later = result.plan.iterations
    assert first.prices == pytest.approx([project.plant.rows[each.crude].cost for each in result.plan.prices])
    assert min(row.relaxed for row in later) < first.relaxed


def test_a_seed_and_a_budget_repeat_a_plan():
    again = solve(random_refinery(0), iterations=2)
    assert (again.plan.schedule, again.plan.plan) == (searched(0).plan.schedule, searched(0).plan.plan)


def test_the_replay_rejects_a_plan_for_other_feeds():
    result = searched(0)
    verdict = replay(result.inputs, result.plan.but(plan=result.plan.alone))
    assert any("but the plan makes products of" in each.message for each in verdict.violations)


def test_later_periods_are_planned_without_the_tank_farm():
    result = solve(random_refinery(0), iterations=2, later_periods=1)
    alone = table(searched(0), "comparison")[0]["profit"]
    assert result.objective == pytest.approx(searched(0).objective + alone, rel=0.02)
    assert {row["period"] for row in table(result, "flows")} == {1, 2}
    assert_feeds_agree(result)


def test_each_batch_can_make_its_own_products():
    result = solve(random_refinery(0), iterations=1, link="batch")
    feeds = sorted(
        (task for task in result.report.tasks if task.resource == "CDU"), key=lambda task: task.start
    )
    sold = Counter()
    for row in table(result, "recipes"):
        sold[row["batch"]] += row["amount"]
    assert [sold[batch + 1] for batch in range(len(feeds))] == pytest.approx([feed.amount for feed in feeds])
    assert result.objective <= result.bound


def test_feeds_that_cannot_all_be_sold_are_proven_impossible():
    case = refinery_case(0)
    for product in case["planning"]["products"]:
        product["max_demand"] = 5
    result = solve(refinery.convert(case))
    assert result.status == "infeasible"
    assert "can all be sold" in result.log.causes[0].message


def test_a_charging_tank_needs_a_blend():
    case = refinery_case(0)
    assert ullage.check(refinery.convert(case)) == []
    del case["tanks"][1]["blend"]
    project = refinery.convert(case)
    (problem,) = ullage.check(project)
    assert problem.about == (named(project, "One"),)
    assert "has no blend" in problem.message
