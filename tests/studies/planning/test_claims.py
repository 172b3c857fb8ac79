"""No wrong plan is called optimal and no possible one infeasible, on random plants and at awkward sizes."""

import json
from functools import cache
from random import Random

import pytest

import relations
import ullage
from planning_cases import add_supply, haverly
from studies.planning.piped_plants import closed_round, piped_plant, plain_optimum
from ullage.solving.budget import Budget
from ullage.studies.planning.problem import build
from ullage.studies.planning.replay import replay
from ullage.studies.planning.search.multistart import Search
from ullage.studies.planning.search.plans import to_plan

GAP = 3e-5


def solve(project, method="auto", **options):
    return ullage.solve(project, method=method, threads=1, time_limit=300, options=options)


def answer(result):
    if "Nothing limits" in result.log.activity:
        return "unbounded"
    return result.objective if result.status == "optimal" else result.status


def about(expected):
    return expected if isinstance(expected, str) else pytest.approx(expected, rel=GAP, abs=1e-6)


@cache
def solved(seed):
    project = piped_plant(seed)
    return project, solve(project, "global")


@pytest.mark.parametrize("seed", range(60))
def test_without_specifications_the_answer_is_that_of_a_plain_linear_program(seed):
    project = piped_plant(seed, qualities=False)
    result = solve(project, ("auto", "global")[seed % 2])
    assert answer(result) == about(plain_optimum(project))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("edit", [relations.with_a_manifold_in_a_line, relations.renamed_and_reordered])
def test_an_edit_that_means_nothing_changes_nothing(edit, seed):
    project, result = solved(seed)
    edited = solve(edit(project, Random(seed)), "global")
    assert answer(edited) == about(answer(result))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("edit", [relations.with_a_spare_way, relations.with_a_wider_line])
def test_more_room_is_never_worse(edit, seed):
    project, result = solved(seed)
    eased = solve(edit(project, Random(seed)), "global")
    assert (
        result.status != "optimal" or answer(eased) == "unbounded" or relations.no_worse(eased, result, GAP)
    )


@pytest.mark.parametrize("seed", range(10))
def test_limits_drawn_in_round_a_plan_leave_one_as_good(seed):
    project, result = solved(seed)
    if result.plan is None:
        assert solve(project, "local", iterations=5).plan is None
        return
    tight = closed_round(project, result, Random(seed))
    known = replay(tight.inputs(tight.studies[0]), result.plan)
    assert known.violations == ()
    again = solve(tight, "global")
    assert again.status == "optimal"
    assert again.objective >= known.objective - GAP * abs(known.objective) - 1e-6


@pytest.mark.parametrize("seed", range(10))
def test_the_replay_accepts_every_plan_of_the_search_at_the_profit_that_it_reckoned(seed):
    project, result = solved(seed)
    inputs, points = project.inputs(project.studies[0]), []
    network = build(inputs)
    Search(network, Budget(), seed, lambda _, point: points.append(point)).explore(5)
    assert bool(points) == (result.status != "infeasible")
    for point in points:
        verdict = replay(inputs, to_plan(network, point))
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(point.profit * network.money_scale, abs=1e-6)


@pytest.mark.parametrize("price", [1e4, 1e9])
def test_a_price_that_stands_for_a_last_resort_blurs_no_proof(price):
    builder = haverly()
    add_supply(builder, "Spot", price, S=1)
    builder.connect("Spot", "Y")
    assert answer(solve(builder.build(), "global")) == pytest.approx(400)


@pytest.mark.parametrize(("price", "status"), [(100, "optimal"), (1e9, "feasible")])
def test_a_proof_of_format_1_lapses_if_such_a_price_may_have_blurred_it(price, status, tmp_path):
    builder, path = haverly(), tmp_path / "old.ullage"
    add_supply(builder, "Spot", price, S=1)
    builder.connect("Spot", "Y")
    project = builder.build()
    ullage.save(project.with_result(solve(project, "global")), path)
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format_version": 1}))
    assert ullage.load(path).results[0].status == status


@pytest.mark.parametrize("most", [1e-4, 1e12])
def test_limits_of_quite_another_size_blur_no_proof(most):
    builder = haverly()
    builder.add("outlets", name="Slops", price=0.5)
    for number in range(30):
        add_supply(builder, f"Other {number}", 1, most)
        builder.connect(f"Other {number}", "Slops")
    assert answer(solve(builder.build(), "global")) == pytest.approx(400)


def test_a_large_demand_with_no_other_limit_is_met():
    builder = ullage.ProjectBuilder()
    builder.add_study("planning")
    add_supply(builder, "Oil", 2)
    builder.add("outlets", name="Boilers", min_demand=5e7)
    builder.connect("Oil", "Boilers")
    assert answer(solve(builder.build())) == pytest.approx(-1e8)


def test_a_product_that_only_a_scarce_additive_limits_is_not_called_unlimited():
    builder = ullage.ProjectBuilder()
    builder.add_study("planning")
    builder.add("properties", name="dye")
    add_supply(builder, "Gas oil", 5, dye=0)
    add_supply(builder, "Dye", 0, 1, dye=1)
    builder.add("outlets", name="Red diesel", price=6, min_quality={"dye": 2e-5})
    builder.connect("Gas oil", "Red diesel")
    builder.connect("Dye", "Red diesel")
    assert answer(solve(builder.build())) == pytest.approx(50_005)


@pytest.mark.parametrize("method", ["auto", "global", "local"])
def test_endless_profit_is_refused_with_what_is_unlimited(method):
    result = solve(haverly(demand=None).build(), method)
    assert result.log.ending == "failed"
    assert "Nothing limits how much of X can be made at a profit from A and C." in result.log.activity
