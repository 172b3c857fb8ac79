"""On/off rules, recipes and the user's own limits, against brute force and figures worked by hand."""

import math
from itertools import product
from random import Random

import pytest
from scipy.optimize import linprog

import ullage
from planning_cases import add_supply, table
from studies.planning.whole_plants import changed
from ullage.studies.planning.replay import replay


def blender(draw=None, **outlet):
    """Four components, each with a line of its own name in small letters, to one product."""
    builder = ullage.ProjectBuilder()
    builder.add_study("planning")
    builder.add("properties", name="S")
    builder.add("outlets", name="Blend", **{"price": 10, "max_demand": 100, **outlet})
    for number, name in enumerate("ABCD"):
        figures = (
            (draw.uniform(4, 11), draw.uniform(20, 70), draw.uniform(0, 3))
            if draw
            else (4 + number, 40, 3 - number)
        )
        add_supply(builder, name, *figures[:2], S=figures[2])
        rules = {"min_if_used": draw.uniform(5, 45), "fixed_cost": draw.choice((0, 40))} if draw else {}
        builder.connect(name, "Blend", name=name.lower(), **rules)
    return builder


def by_brute_force(project, least):
    plant, best = project.plant, None
    needs = [(project.name(row.line), project.name(row.needs)) for row in project.studies[0].pairings]
    sulphur = [next(iter(each.properties.values())) - 1.5 for each in plant.materials]
    for on in product((False, True), repeat=4):
        used = {line.name for line, each in zip(plant.lines, on, strict=True) if each}
        ranges = [
            (line.min_if_used * each, supply.max_amount * each)
            for line, supply, each in zip(plant.lines, plant.supplies, on, strict=True)
        ]
        if len(used) > plant.outlets[0].max_components or any(a in used and b not in used for a, b in needs):
            continue
        if any(low > high for low, high in ranges):
            continue
        costs = [each.cost - 10 for each in plant.materials]
        solved = linprog(costs, [sulphur, [1] * 4, [-1] * 4], [0, 100, -least], bounds=ranges)
        if solved.success:
            profit = -solved.fun - sum(line.fixed_cost for line in plant.lines if line.name in used)
            best = max(profit, -math.inf if best is None else best)
    return best


@pytest.mark.parametrize("seed", range(20))
def test_on_off_rules_agree_with_brute_force(seed):
    draw = Random(seed)
    least = draw.choice((0, 0, 70))
    builder = blender(draw, max_quality={"S": 1.5}, max_components=draw.randint(1, 3), min_demand=least)
    line, needed = draw.sample("abcd", 2)
    builder.add("pairings", line=line, needs=needed)
    project = builder.build()
    result, best = ullage.solve(project, time_limit=60, threads=1 + seed % 2), by_brute_force(project, least)
    if best is None:
        assert result.status == "infeasible" and result.log.causes
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, abs=1e-4))


def test_a_tank_that_takes_turns_cannot_pass_its_feed_straight_on():
    builder = ullage.ProjectBuilder()
    builder.add_study("planning", periods=3)
    add_supply(builder, "Oil", 1, 30)
    builder.add("tanks", name="Tank", capacity=50, takes_turns=True)
    builder.add("outlets", name="Sales", price=2)
    builder.connect("Oil", "Tank")
    builder.connect("Tank", "Sales")
    project = builder.build()
    result = ullage.solve(project, time_limit=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(50))
    free = ullage.solve(changed(project, "Tank", takes_turns=False), time_limit=60)
    assert free.objective == pytest.approx(90)
    assert "Tank both fills and sends in period 3." in [
        each.message for each in replay(result.inputs, free.plan).violations
    ]


def test_the_replay_keeps_every_on_off_rule():
    builder = blender(max_components=2)
    builder.add("pairings", line="a", needs="d")
    project = changed(changed(builder.build(), "d", min_if_used=1), "c", min_if_used=30, fixed_cost=7)
    plan = ullage.solve(blender().build(), time_limit=60).plan
    verdict = replay(project.inputs(project.studies[0]), plan)
    assert verdict.objective == pytest.approx(40 * 6 + 40 * 5 + 20 * 4 - 7)
    assert [each.message for each in verdict.violations] == [
        "c carries 20 kbbl, less than the 30 kbbl due.",
        "a is used without d.",
        "Blend receives A, B and C: more than its 2 components.",
    ]


def test_a_recipe_keeps_its_proportions():
    project = changed(changed(blender().build(), "a", parts=1), "d", parts=3)
    result = ullage.solve(changed(changed(project, "b", max_rate=0), "c", max_rate=0), time_limit=60)
    assert {row["name"]: row["amount"] for row in table(result, "flows")} == pytest.approx(
        {"a": 40 / 3, "d": 40}
    )


def test_limits_on_a_sum_and_a_share_hold_and_have_a_worth():
    builder = blender()
    builder.add("flow_limits", name="Cheap", flows=["a", "B"], max_amount=50)
    builder.add("flow_limits", name="Quota", flows=["d"], whole=["Blend"], min_ratio=0.2)
    result = ullage.solve(builder.build(), time_limit=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(40 * 6 + 10 * 5 + 30 * 4 + 20 * 3))
    worth = {row["limit"]: row["value"] for row in table(result, "marginal_values")}
    assert (worth["Cheap: max amount"], worth["Quota: min ratio"]) == pytest.approx((1, -100))


def test_a_limit_on_a_line_holds_for_its_own_stream():
    result = ullage.solve(changed(blender().build(), "a", max_quality={"S": 2.5}), time_limit=60)
    assert {row["name"] for row in table(result, "flows")} == {"b", "c", "d"}


def test_a_pairing_that_a_drop_would_meet_is_refused():
    builder = blender()
    builder.add("pairings", line="a", needs="d")
    assert [each.message for each in ullage.check(builder.build())] == [
        "a needs d, of which a drop would do. Give that line a min if used."
    ]
