import threading
from functools import cache
from random import Random

import pytest

import ullage
from allocation_cases import every_score, plant, random_plant, score, task, unit, with_rules
from convert import convert
from known import CASES, best_known
from ullage.solving.budget import Budget
from ullage.studies.allocation.levels import dive
from ullage.studies.allocation.levels import solver as level_solver
from ullage.studies.allocation.levels.annealing import annealed
from ullage.studies.allocation.levels.ladder import all_choices
from ullage.studies.allocation.problem import build
from ullage.studies.allocation.problem.design import rank
from ullage.studies.allocation.replay import replay_design


@cache
def case(name):
    return convert(CASES / f"allocation-{name}.json")


@cache
def enumerated(seed):
    project = random_plant(seed)
    return project, every_score(project)


def scores(result, designs):
    verdicts = [replay_design(result.inputs, design) for design in designs]
    assert not any(verdict.violations for verdict in verdicts)
    return [score(verdict) for verdict in verdicts]


def groups(result):
    return [(row["layout"], *row["units"]) for row in result.to_json()["tables"]["allocation"]]


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(30))
def test_proofs_agree_with_brute_force(seed, method):
    project, expected = enumerated(seed)
    result = ullage.solve(project, method=method, time_limit=600, options={"ranking_seconds": 600})
    if not expected:
        assert result.status == "infeasible"
        assert result.log.causes
        return
    plan = result.plan
    assert result.status == "optimal"
    assert plan.runners_up_proven
    assert plan.leaner_proven
    assert scores(result, [plan.design, *plan.runners_up]) == expected[:10]
    assert len({plan.design, *plan.runners_up}) == len(expected[:10])
    front = []
    for throughput, units, _ in expected:
        if not front or units < front[0][1]:
            front.insert(0, (throughput, units))
    assert [each[:2] for each in scores(result, [*plan.leaner, plan.design])] == front
    assert all(
        step.bound is None or step.bound >= result.objective * (1 - 1e-9) for step in result.log.progress
    )


@pytest.mark.parametrize("method", ["tabu", "descent"])
@pytest.mark.parametrize("seed", range(12))
def test_searches_agree_with_brute_force(seed, method):
    project, expected = enumerated(seed)
    result = ullage.solve(project, method=method, time_limit=600, options={"restarts": 60})
    if expected:
        assert (result.status, result.bound) == ("feasible", None)
        assert scores(result, [result.plan.design, *result.plan.runners_up])[0] == expected[0]
    else:
        assert result.status == "infeasible"


@pytest.mark.parametrize(("name", "units", "floors"), [("small", 8, 7), ("medium", 17, 19)])
def test_auto_proves_the_known_optimum(name, units, floors):
    result = ullage.solve(case(name), time_limit=600, options={"ranking_seconds": 0})
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best_known(f"allocation-{name}"), abs=1e-4)
    assert result.verdict.tie_break == (units, floors)
    assert not result.plan.runners_up_proven


@pytest.mark.parametrize(
    "variant", [{}, {"oscillating": True}, {"oscillating": True, "asymmetric": True}, {"aspiration": False}]
)
def test_each_tabu_list_finds_the_best_throughput(variant):
    stop, best = threading.Event(), best_known("allocation-small")

    def watch(result):
        if (result.objective or 0) > best - 1e-4:
            stop.set()

    result = ullage.solve(
        case("small"), method="tabu", time_limit=600, options=variant, stop=stop, watch=watch
    )
    assert result.objective == pytest.approx(best, abs=1e-4)
    assert len(result.plan.runners_up) == 9


@pytest.mark.parametrize("method", ["tabu", "descent"])
def test_a_seed_and_an_iteration_budget_repeat_a_search(method):
    def plan(seed):
        return ullage.solve(
            case("medium"), method=method, seed=seed, time_limit=600, options={"iterations": 25}
        ).plan

    assert plan(1) == plan(1) != plan(2)


def test_the_batch_fills_its_units_even_where_a_smaller_one_would_be_faster():
    units = [unit("Large", volume=2.1), unit("Spinner", "centrifuge", volume=1)]
    recipe = [task("React", volume=1, minutes=1), task("Spin", "spin", 1, 100, scaling="drops")]
    result = ullage.solve(plant(units, recipe, transfer_minutes=0), method="exact")
    assert result.objective == result.bound == pytest.approx(2.1 * 100 / (300 / 60))


@pytest.mark.parametrize(("layout", "limit"), [("parallel", "max_parallel"), ("series", "max_series")])
def test_groups_may_have_more_than_two_units(layout, limit):
    units = [unit(name, floor=-floor) for floor, name in enumerate("ABCD")]
    result = ullage.solve(plant(units, [task("React")], **{"max_parallel": 1, "max_series": 1, limit: 4}))
    assert groups(result) == [(layout, "A", "B", "C", "D")]


@pytest.mark.parametrize("method", ["auto", "exact", "tabu", "descent"])
def test_every_method_keeps_the_unit_rules(method):
    rules = [("forbid", "RE-102", None), ("force", "VE-105", None), ("force", "RE-104", "2. charge")]
    options = {"iterations": 30, "ranking_seconds": 0} if method in ("auto", "exact") else {"iterations": 30}
    result = ullage.solve(with_rules(case("small"), *rules), method=method, time_limit=600, options=options)
    used = {name for group in groups(result) for name in group[1:]}
    assert "RE-104" in groups(result)[0]
    assert "VE-105" in used
    assert "RE-102" not in used


def test_a_search_starts_where_only_a_series_bridges_the_lines():
    units = [unit("A"), unit("B", "vessel"), unit("C", "vessel"), unit("D", "centrifuge")]
    recipe = [task("React"), task("Hold", "hold"), task("Spin", "spin")]
    result = ullage.solve(plant(units, recipe, ["AB", "BC", "CD"]), method="tabu", options={"restarts": 0})
    assert groups(result) == [("single", "A"), ("series", "B", "C"), ("single", "D")]


@pytest.mark.parametrize("method", ["tabu", "descent"])
def test_a_scoring_function_takes_the_place_of_the_rules(method):
    project = plant([unit("Big", volume=10), unit("Small", volume=1), unit("Leaky")], [task("React")])
    seen = []

    def simulate(design):
        seen.append(design)
        names = design[0]["units"]
        return None if "Leaky" in names else 7.0 if "Small" in names else 1.0

    result = ullage.solve(project, method=method, options={"score": simulate, "restarts": 20})
    assert groups(result) == [("single", "Small")]
    assert result.objective == 7
    assert result.verdict.breakdown["built_in_throughput"] == pytest.approx(25)
    assert seen.count([{"block": "React", "layout": "single", "units": ["Small"]}]) == 1


@pytest.mark.parametrize(
    ("function", "words"),
    [(lambda _: 1 / 0, "ZeroDivisionError"), (lambda _: "fast", "'fast'"), (lambda _: float("nan"), "nan")],
)
def test_a_faulty_scoring_function_is_named(function, words):
    result = ullage.solve(plant([unit("A")], [task("React")]), method="tabu", options={"score": function})
    assert result.status == "unknown"
    assert "scoring function" in result.log.causes[0].message
    assert words in result.log.causes[0].message


@pytest.mark.parametrize("seed", range(30))
def test_annealing_yields_only_designs_that_keep_the_rules(seed):
    project, expected = enumerated(seed)
    problem = build(project.inputs(project.studies[0]))
    choices = all_choices(problem)
    found = set(annealed(problem, choices, 100_000, Random(0), Budget())) if choices else set()
    ranks = [rank(problem, design) for design in found]
    assert bool(ranks) == bool(expected)
    assert {(-float(f"{each.throughput:.8e}"), each.units, each.floors) for each in ranks} <= set(expected)


def test_auto_still_proves_the_optimum_when_every_first_try_stalls(monkeypatch):
    monkeypatch.setattr(level_solver, "_EFFORT_FOR_A_DESIGN", 1e-5)
    monkeypatch.setattr(level_solver, "_EFFORT_FOR_FLOORS", 1e-5)
    monkeypatch.setattr(dive, "_STEPS_PER_BLOCK", 1000)
    result = ullage.solve(case("small"), time_limit=600, threads=2, options={"ranking_seconds": 0})
    assert (result.status, result.verdict.tie_break) == ("optimal", (8, 7))
    assert result.objective == pytest.approx(best_known("allocation-small"), abs=1e-4)
