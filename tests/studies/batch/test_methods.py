"""Every method against brute force, the thesis's figures and the replay."""

import random

import pytest

import ullage
from batch_cases import brute_force, plant, random_case, with_outages
from convert import convert
from known import CASES, best_known
from synthetic.batch import synthetic_orders
from ullage.studies.batch.problem import build
from ullage.studies.batch.problem.shop import merit_of, objective_of, other_clock, shop_of
from ullage.studies.batch.replay import replay
from ullage.studies.batch.search.annealing import Annealer
from ullage.studies.batch.search.bounds import least_cost
from ullage.studies.batch.search.dispatch import dispatches
from ullage.studies.batch.search.incumbent import plan_of


def solve(project, method="auto", threads=1, **options):
    return ullage.solve(project, method=method, time_limit=600, threads=threads, options=options)


def case(name):
    return convert(CASES / f"batch-{name}.json")


def assert_proves(result, optimum):
    if optimum is None:
        assert result.status == "infeasible"
        assert result.log.causes
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("seed", range(24))
def test_auto_and_cp_prove_what_brute_force_finds(seed):
    tiny = random_case(seed, scale=(1, 0.001, 1 / 3, 1e4)[seed % 4])
    optimum = brute_force(tiny)
    assert_proves(solve(plant(**tiny), "auto", threads=1 + seed % 2), optimum)
    assert_proves(solve(plant(**tiny), "cp"), optimum)


@pytest.mark.parametrize("seed", range(9))
def test_mos_proves_what_brute_force_finds(seed):
    tiny = random_case(seed)
    assert_proves(solve(plant(**tiny), "mos"), brute_force(tiny))


@pytest.mark.parametrize("method", ["mos-sst", "sos", "mos-fst"])
@pytest.mark.parametrize("seed", range(3))
def test_the_other_slot_methods_reach_what_brute_force_finds(method, seed):
    tiny = random_case(seed, orders=2, stages=2)
    for order in tiny["orders"].values():
        order["due"] = 30 if tiny["objective"] != "tardiness" else 6
    optimum = brute_force(tiny)
    if method != "mos-fst":
        assert_proves(solve(plant(**tiny), method), optimum)
    elif tiny["objective"] == "earliness":  # the horizon is 30, so this grid holds every whole hour
        assert solve(plant(**tiny), method, slots=30).objective == pytest.approx(optimum)
    else:
        assert solve(plant(**tiny), method, slots=20).objective >= optimum


@pytest.mark.parametrize("seed", range(6))
def test_times_that_are_no_round_numbers_keep_plans_exact_and_bounds_valid(seed):
    tiny = random_case(seed, scale=2**0.5)
    optimum, result = brute_force(tiny), solve(plant(**tiny), "cp")
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert result.objective == pytest.approx(optimum, rel=1e-9)
        assert (result.bound - optimum) * (1 if result.sense == "max" else -1) >= -1e-9


@pytest.mark.parametrize("seed", range(20))
def test_what_the_annealer_counts_is_what_the_replay_finds(seed):
    """The queue is several blocks long, so moves are timed only in part."""
    large = random_case(seed, orders=70, stages=1 + seed % 4)
    if large["objective"] == "tardiness":
        for order in large["orders"].values():
            order["due"] /= 2
    else:
        for order in large["orders"].values():
            order["due"] *= 3
    project = with_outages(plant(**large), random.Random(seed), 60 * (seed >= 8), 900)
    inputs = project.inputs(project.studies[0])
    problem = build(inputs)
    shop = shop_of(problem)
    queue, timetable = next(dispatches(shop))
    annealer = Annealer(shop, queue, timetable, (seed, 0))
    for _ in range(12):
        annealer.advance()
    verdict = replay(inputs, plan_of(problem, other_clock(problem, annealer.best)))
    assert verdict.violations == ()
    assert verdict.objective == pytest.approx(objective_of(problem, annealer.merit[1]))
    assert least_cost(shop) <= annealer.merit[1] == pytest.approx(merit_of(shop, annealer.best)[1])


@pytest.mark.parametrize("name", ["single-29", "multi-10"])
def test_annealing_reaches_the_best_known_value(name):
    assert solve(case(name), iterations=1_500_000).objective >= best_known(f"batch-{name}") - 1e-6


def test_a_seed_and_an_iteration_budget_repeat_a_plan_on_any_number_of_cores():
    plans = [solve(case("multi-8"), threads=threads, iterations=5000).plan for threads in (1, 2)]
    assert plans[0] == plans[1]


@pytest.mark.parametrize(
    ("name", "method", "slots", "published", "note"),
    [
        ("single-12", "mos", 3, 296.543, "with up to 3 priority slots"),
        ("single-8", "mos-sst", 3, 177.001, "with up to 3 priority slots"),
        ("single-8", "mos-fst", 15, 182.581, "on a grid of 15 start times"),
        ("single-12", "mos-fst", 60, 295.466, "on a grid of 60 start times"),
    ],
)
def test_a_given_number_of_slots_gives_the_figure_of_the_thesis(name, method, slots, published, note):
    result = solve(case(name), method, slots=slots)
    assert (result.status, result.objective) == ("feasible", pytest.approx(published, abs=1e-6))
    assert result.log.bound_note == note


def test_the_multiplicative_search_doubles_the_slots_until_it_has_a_proof():
    orders = {f"O{n}": {"times": {"Fast": 1, "Slow": 9}, "due": 20} for n in range(4)}
    project = plant([["Fast", "Slow"]], orders)
    assert solve(project, "mos", slots=1).status == "unknown"
    assert_proves(solve(project, "mos", slots=1, search="multiplicative"), 4)


def test_patience_ends_the_search_without_claiming_a_proof():
    orders = {f"O{n}": {"times": {"A": 2, "B": 2}, "due": 20} for n in range(4)}
    result = solve(plant([["A", "B"]], orders, "earliness"), "mos", patience=1)
    assert (result.status, result.objective) == ("feasible", 76)
    assert result.log.bound_note == "with up to 3 priority slots"


def test_slots_claim_no_proof_where_a_short_order_can_save_a_long_changeover():
    orders = {name: {"times": {"U": 1}, "family": name} for name in "ABC"}
    dear = [{"before": one, "after": two, "time": 9} for one, two in ("AC", "CA", "BA", "CB")]
    project = plant(
        [["U"]], orders, "tardiness", families=[{"name": name} for name in "ABC"], changeovers=dear
    )
    assert_proves(solve(project, "mos", objective="makespan"), 3)
    assert solve(project, "sos", objective="makespan").status != "infeasible"


@pytest.mark.parametrize("method", ["auto", "cp", "mos"])
def test_due_dates_that_clash_in_a_way_no_sum_shows_are_proven_impossible(method):
    orders = {"Long": {"times": {"U": 6}, "due": 9}, "Rush": {"times": {"U": 1}, "release": 3, "due": 5}}
    result = solve(plant([["U"]], orders), method)
    assert result.status == "infeasible"
    assert "due dates cannot all be met" in result.log.causes[0].message


@pytest.mark.parametrize("method", ["auto", "cp", "mos", "sos"])
def test_an_order_that_takes_no_time_is_planned(method):
    orders = {"Nil": {"times": {"A": 0, "B": 0}}, "Real": {"times": {"A": 2, "B": 3}}}
    assert_proves(solve(plant([["A"], ["B"]], orders, setups={"B": 1}), method), 5)


def test_a_large_order_book_gets_a_plan_and_a_refusal_from_the_slot_methods():
    project = synthetic_orders(200, "tardiness", families=3)
    assert len(solve(project, iterations=1000).report.tasks) == 1000
    for method in ("mos", "cp"):
        assert "Use auto" in solve(project, method).log.causes[0].message
