import math
import threading
from functools import cache

import numpy as np
import pytest

import ullage
from cascade_cases import brute_force, lube, random_case, small_case
from converters.cascade import convert
from known import best_known
from synthetic.cascade import synthetic_case
from ullage.solving.running.run import Run
from ullage.studies.cascade import KIND
from ullage.studies.cascade.constraints.search import improve
from ullage.studies.cascade.problem import build
from ullage.studies.cascade.search.annealing import anneal
from ullage.studies.cascade.search.greedy import offer_first_plan
from ullage.studies.cascade.search.sweep import sweep

METHODS = ["auto", "dfbb", "exact"]
SEEDS = range(40)


@cache
def optimum(seed):
    return brute_force(random_case(seed))


def started(project):
    inputs = project.inputs(project.study(None))
    return build(inputs), Run(KIND, inputs)


def test_the_random_plants_are_of_every_sort():
    values = [optimum(seed) for seed in SEEDS]
    assert values.count(None) >= 4
    assert sum(bool(value) for value in values) >= 20


@pytest.mark.parametrize("method", METHODS)
def test_agrees_with_brute_force(method):
    for seed in SEEDS:
        result = ullage.solve(convert(random_case(seed)), method=method, threads=1)
        if optimum(seed) is None:
            assert result.status == "infeasible", seed
            assert "cannot keep running" in result.log.causes[0].message
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(optimum(seed))), seed


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("amounts", "money"), [(1e6 / 3, 7e2), (math.pi * 1e-4, 1 / 7)])
def test_the_scale_of_the_numbers_does_not_matter(method, amounts, money):
    for seed in SEEDS[10:16]:
        case = random_case(seed)
        for unit in case["units"]:
            unit["changeover_cost"] *= amounts * money
        for stream in case["streams"]:
            for key in ("feed_rates", "capacities", "initial"):
                stream[key] = [value * amounts for value in stream[key]]
            stream["liftings"] = {period: due * amounts for period, due in stream["liftings"].items()}
            stream["arrival_rate"] *= amounts
            stream["spill_cost"] *= money
            stream["shortfall_cost"] *= money
        result = ullage.solve(convert(case), method=method, threads=1)
        if optimum(seed) is None:
            assert result.status == "infeasible", seed
        else:
            assert result.status == "optimal", seed
            assert result.objective / (amounts * money) == pytest.approx(optimum(seed), abs=1e-6), seed


def test_a_narrow_sweep_never_overstates_its_bound():
    for seed in SEEDS:
        problem, run = started(convert(random_case(seed)))
        unexplored = sweep(problem, run, width=2, caution=0.1)
        if optimum(seed) is not None:
            found = math.inf if run.objective is None else run.objective
            assert min(unexplored, found) <= optimum(seed) + 1e-9, seed


def test_the_bounds_never_cut_off_the_optimum_of_larger_plants():
    for seed in range(6):
        case = synthetic_case(units=3, streams=3, periods=12, seed=seed)
        for number, stream in enumerate(case["streams"]):
            stream["liftings"] = {str(period): 700 + 200 * seed for period in range(3 + number, 13, 2)}
        project = convert(case)
        exact = ullage.solve(project, method="exact", threads=1)
        for options in ({}, {"stocked_first": False}):
            branched = ullage.solve(project, method="dfbb", options=options)
            assert (branched.status, branched.objective) == ("optimal", pytest.approx(exact.objective)), seed


def test_annealing_alone_reaches_the_optimum_of_tiny_plants():
    reached = 0
    for seed in SEEDS[:30]:
        problem, run = started(convert(random_case(seed)))
        for attempt in range(3):
            anneal(problem, run, 5000, np.random.default_rng(attempt))
        assert (run.objective is None) == (optimum(seed) is None), seed
        reached += run.objective == pytest.approx(optimum(seed))
    assert reached >= 27


def test_the_model_improves_on_a_plan_and_then_proves_it():
    problem, run = started(lube("02"))
    offer_first_plan(problem, run)
    assert run.objective > 2 * best_known("lube-02")
    assert improve(problem, run, run, 1)
    assert (run.result().status, run.objective) == ("optimal", pytest.approx(best_known("lube-02")))

    problem, run = started(lube("02"))
    sweep(problem, run, width=2000, caution=0.1)
    assert run.result().status == "feasible"
    assert improve(problem, run, run, 1)
    assert run.result().status == "optimal"


@pytest.mark.parametrize(("case", "threads"), [("01", 1), ("03", 1), ("13", 2), ("changeovers", 3)])
def test_auto_proves_the_published_cases(case, threads):
    result = ullage.solve(lube(case), threads=threads, time_limit=600)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best_known(f"lube-{case}")))


def test_dfbb_lets_a_run_straddle_a_lifting_and_so_beats_the_published_value():
    result = ullage.solve(lube("03"), method="dfbb", time_limit=600)
    assert (result.status, result.objective) == ("optimal", pytest.approx(3065.52))


@pytest.mark.parametrize("method", METHODS)
def test_an_iteration_budget_repeats_exactly_and_claims_no_proof(method):
    project = convert(synthetic_case(4, 4, 40, seed=1)) if method == "auto" else lube("changeovers")
    options = {"iterations": 20 if method == "exact" else 100_000}
    first, second = (
        ullage.solve(project, method=method, seed=3, options=options, time_limit=600) for _ in "12"
    )
    assert first.status == "feasible"
    assert first.bound < first.objective
    assert first.plan == second.plan


def test_stop_keeps_the_best_plan_of_a_large_plant():
    stop = threading.Event()

    def watch(result):
        if result.log.activity.startswith("Improving"):
            stop.set()

    project = convert(synthetic_case(units=5, streams=4, periods=60, seed=2))
    result = ullage.solve(project, threads=2, time_limit=600, stop=stop, watch=watch)
    assert (result.status, result.log.ending) == ("feasible", "stopped")


@pytest.mark.parametrize("method", METHODS)
def test_the_cause_of_infeasibility_names_the_time_and_only_the_tanks_at_fault(method):
    case = small_case(periods=12, min_run=1)
    for stream in case["streams"]:
        stream |= {"arrival_rate": 10, "capacities": [40, 400, 10], "liftings": {}}
    answer = ullage.solve(convert(case), method=method).to_json()
    assert answer["status"] == "infeasible"
    cause, *remedies = answer["causes"]
    assert [remedy["message"] for remedy in remedies] == [
        f"A plan would exist if {name} product had 40 t more capacity." for name in ("Light", "Heavy")
    ]
    assert cause["equipment"] == ["Finisher", "Light product", "Heavy product"]
    assert "until day 5" in cause["message"]
    assert "overflows" in cause["message"]


def test_exact_refuses_a_study_that_is_too_large_for_it():
    result = ullage.solve(convert(synthetic_case(units=4, streams=4, periods=2000, seed=0)), method="exact")
    assert result.log.ending == "failed"
    assert "Use auto" in result.log.activity
