import random

import pytest

import relations
import ullage
from convert import convert
from known import CASES, best_known
from studies.production.plants import (
    brute_force,
    changed,
    problems,
    random_plant,
    solved,
    two_steps,
    with_a_still,
)
from synthetic.production import KINDS, plant
from ullage.project import editing
from ullage.solving.budget import Budget
from ullage.solving.kernels.slices import Work
from ullage.studies.production.dispatching.annealing import Annealer
from ullage.studies.production.dispatching.arrays import Arrays
from ullage.studies.production.problem import build
from ullage.studies.production.replay import replay
from ullage.studies.production.timetable.totals import Totals


def at_least_as_good(result, objective):
    return (result.objective - objective) * (1 if result.sense == "max" else -1) >= -1e-5


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_both_methods_agree_with_brute_force_on_batches(seed):
    project = random_plant(seed, tiny=True)
    best = brute_force(project)
    for result in (solved(project, "milp"), solved(project)):
        assert result.objective == (best if best is None else pytest.approx(best, abs=1e-5))
        assert result.status in (("infeasible", "unknown") if best is None else ("optimal", "feasible"))


@pytest.mark.parametrize("seed", [1, 5, 9, 11, 13])
def test_with_continuous_units_the_grid_agrees_with_brute_force_and_auto_is_no_worse(seed):
    project = random_plant(seed, continuous=True, tiny=True)
    best, on_grid = brute_force(project), solved(project, "milp", step=1)
    assert on_grid.objective == (best if best is None else pytest.approx(best, abs=1e-5))
    assert best is None or at_least_as_good(solved(project, iterations=100), best)


@pytest.mark.parametrize(
    ("case", "method"),
    [
        ("kondili-zero-wait", "milp"),
        ("kondili-unlimited", "milp"),
        ("dunn-routes", "auto"),
    ],
)
def test_published_optima_are_proven(case, method):
    result = solved(convert(CASES / f"{case}.json"), method, iterations=5000)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best_known(case), abs=1e-3))


def test_full_batches_timed_to_small_tanks_meet_the_bound_of_the_totals():
    result = solved(convert(CASES / "chu-changeovers.json"), iterations=200_000)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best_known("chu-changeovers")))


@pytest.mark.parametrize("scale", [1e-3, 1e5])
def test_the_size_of_the_amounts_changes_nothing(scale):
    project = changed(two_steps().build(), "Buffer", capacity=15 * scale)
    for row in ("Unit task 1", "Unit task 2"):
        project = changed(project, row, min_batch=2 * scale, max_batch=10 * scale)
    for method in ("auto", "milp"):
        result = solved(project, method)
        assert (result.status, result.objective) == ("optimal", pytest.approx(90 * scale))


def test_with_nothing_that_can_run_the_empty_plan_is_the_best():
    project = two_steps().build()
    for case in (
        editing.remove_rows(project, [each.id for each in project.plant.lines]),
        changed(project, "Production schedule", frozen_until=9),
    ):
        for method in ("auto", "milp"):
            result = solved(case, method)
            assert (result.status, result.objective, result.tasks) == ("optimal", 0, [])


def test_movable_instants_claim_no_proof():
    result = solved(convert(CASES / "kondili-size-dependent.json"), "milp", instants=5)
    assert (result.status, result.bound_note) == ("feasible", "for 5 instants")
    assert 1400 < result.objective <= best_known("kondili-size-dependent") + 1e-3


def test_a_grid_that_loses_schedules_claims_no_proof():
    project = changed(two_steps().build(), "Unit task 1", time=1.5)
    coarse, fine = solved(project, "milp", step=1), solved(project, "milp")
    assert (coarse.status, coarse.bound_note, coarse.objective) == ("feasible", "for a grid of 1 hour", 90)
    assert (fine.status, fine.objective) == ("optimal", 120)


def test_a_shipment_cannot_be_passed_over_for_a_dearer_one():
    builder = two_steps(horizon=3)
    builder.add("deliveries", target="Sales", amount=5)
    builder.add("shipments", material="Dry", time=1, amount=5, price=1)
    builder.add("shipments", material="Dry", time=2, amount=5, price=9)
    result = solved(builder.build(), "milp")
    assert (result.status, result.objective) == ("optimal", 35)


def test_a_continuous_unit_stops_off_the_grid():
    project = changed(with_a_still(two_steps(objective="makespan")).build(), "Sales", min_demand=7)
    result = solved(changed(project, "Unit task 2", time=3))
    assert result.objective == pytest.approx(2 + 7 / 4)


@pytest.mark.parametrize(("demand", "gap"), [(35, "5 t"), (500, "460 t")])
def test_an_impossible_demand_is_proven_and_named(demand, gap):
    result = solved(changed(two_steps().build(), "Sales", min_demand=demand))
    assert result.status == "infeasible"
    assert result.log.causes[1].message == f"At best: Sales gets {gap} less than its min demand."


@pytest.mark.parametrize("seed", range(100, 112, 2))
def test_edits_whose_effect_is_known(seed):
    project, draw = random_plant(seed), random.Random(seed)
    before = solved(project, "milp")
    same = relations.renamed_and_reordered(relations.with_a_manifold_in_a_line(project, draw), draw)
    assert solved(same, "milp").objective == (before.objective and pytest.approx(before.objective, abs=1e-5))
    if before.status == "optimal":
        assert relations.no_worse(solved(relations.with_a_spare_way(project, draw), "milp"), before)


def dispatched(project, moves):
    inputs = project.inputs(project.study())
    problem = build(inputs)
    totals = Totals(problem, Budget(), relaxed=False)
    values = totals.program.solve(Budget()).values if problem.operations else ()
    if not values:
        return None, None
    annealer = Annealer(Arrays(problem, totals.guide(values)), (0,))
    list(annealer.passes(Work(Budget(), moves)))
    return annealer, replay(inputs, problem.plan(annealer.best))


def test_what_the_dispatcher_takes_for_a_plan_is_one_and_lies_within_the_bound():
    plans = 0
    for seed in range(80):
        project = random_plant(seed, continuous=seed % 2, sized_times=seed % 4 == 2)
        annealer, verdict = (
            (None, None) if any(each.blocks for each in problems(project)) else dispatched(project, 300)
        )
        if annealer and not annealer.breach:
            plans += 1
            problem = build(project.inputs(project.study()))
            totals = Totals(problem, Budget(), relaxed=True)
            assert verdict.violations == ()
            assert problem.objective(verdict.objective) <= totals.program.solve(Budget()).bound + 1e-6
    assert plans >= 40


@pytest.mark.parametrize("kind", KINDS)
def test_the_dispatcher_fills_larger_plants(kind):
    _, verdict = dispatched(plant(kind, products=6, days=6), 300)
    assert verdict.violations == ()
    assert sum(each.left for each in verdict.shipped) < 0.6 * sum(each.row.amount for each in verdict.shipped)


def test_the_dispatcher_times_two_inputs_that_have_no_tank_to_arrive_together():
    _, verdict = dispatched(convert(CASES / "kondili-zero-wait.json"), 3000)
    assert verdict.violations == ()
    assert verdict.objective > 0.6 * best_known("kondili-zero-wait")


def drying_line(horizon, **mode):
    """A dryer that takes up to 4 t an hour from whatever is joined to it."""
    builder = ullage.ProjectBuilder(time="hour", amount="t", money="$")
    builder.add_study("production", horizon=horizon)
    for name in ("Raw", "Wet", "Dry"):
        builder.add("materials", name=name)
    builder.add("supplies", name="Feed", material="Raw")
    builder.add("outlets", name="Sales", material="Dry", price=1)
    builder.add("continuous_units", name="Dryer")
    builder.add("modes", name="Drying", unit="Dryer", consumes={"Wet": 4}, produces={"Dry": 4}, **mode)
    builder.connect("Dryer", "Sales")
    return builder


def profit_at_once(builder):
    _, verdict = dispatched(builder.build(), 0)
    assert verdict.violations == ()
    return verdict.objective


@pytest.mark.parametrize("min_run", [0, 8])
def test_the_dispatcher_keeps_a_dryer_going_on_full_batches_through_a_small_tank(min_run):
    builder = drying_line(57, min_run=min_run)
    builder.add("tanks", name="Buffer", material="Wet", capacity=12)
    builder.add("tasks", name="React", takes={"Raw": 1}, gives={"Wet": 1})
    builder.connect("Buffer", "Dryer")
    for unit in ("R1", "R2", "R3"):
        builder.add("batch_units", name=unit)
        builder.add("unit_tasks", unit=unit, task="React", min_batch=10, max_batch=10, time=7)
        builder.connect("Feed", unit)
        builder.connect(unit, "Buffer")
    assert profit_at_once(builder) == pytest.approx(4 * 50)


@pytest.mark.parametrize(("trunk", "branch", "rate"), [(3, None, 3), (None, 1.5, 3), (2.5, 1.5, 2.5)])
def test_the_dispatcher_draws_on_every_tank_behind_a_line_with_a_max_rate(trunk, branch, rate):
    builder = drying_line(20, min_rate=1)
    builder.add("manifolds", name="Header")
    builder.connect("Header", "Dryer", max_rate=trunk)
    for tank in ("Silo 1", "Silo 2"):
        builder.add("tanks", name=tank, material="Wet", capacity=40)
        builder.add("deliveries", target=tank, amount=35)
        builder.connect(tank, "Header", max_rate=branch)
    assert profit_at_once(builder) == pytest.approx(20 * rate)


def test_the_dispatcher_paces_a_mode_by_the_one_that_it_feeds_with_no_tank_between():
    builder = drying_line(20, min_rate=3, min_run=9)
    builder.add("continuous_units", name="Heater")
    builder.add(
        "modes", name="Heat", unit="Heater", consumes={"Raw": 6}, produces={"Wet": 6}, min_rate=2, min_run=1
    )
    builder.connect("Feed", "Heater")
    builder.connect("Heater", "Dryer")
    assert profit_at_once(builder) == pytest.approx(4 * 20)


def test_the_dispatcher_lets_a_frozen_run_go_on_to_its_min_run():
    builder = drying_line(20, min_run=5, running_cost=9)
    builder.add("tanks", name="Buffer", material="Wet", capacity=99, content={"Wet": 99})
    builder.connect("Buffer", "Dryer")
    builder.add("pins", resource="Dryer", subject="Drying", start=0, end=1, amount=4, runs_on=True)
    assert profit_at_once(builder) == pytest.approx(5 * (4 - 9))


def test_a_makespan_that_only_whole_batches_rule_out_is_proven_impossible():
    project = changed(two_steps(objective="makespan", horizon=7).build(), "Sales", min_demand=35)
    result = solved(project)
    assert (result.status, result.log.ending) == ("infeasible", "finished")


def test_auto_shows_only_a_bound_that_holds_for_every_plan():
    result = solved(convert(CASES / "kondili-size-dependent.json"), iterations=20)
    assert not result.bound_note
    assert result.bound >= best_known("kondili-size-dependent")


def test_the_week_is_nearly_all_shipped_and_a_seed_repeats():
    project = convert(CASES / "production-week.json")
    first, again = (dispatched(project, 2000)[1] for _ in range(2))
    assert first.violations == ()
    assert first.objective == again.objective > 0.95 * best_known("production-week")
