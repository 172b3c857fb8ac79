import random
import threading

import pytest

import ullage
from converters.modes import convert
from modes_cases import brute_force, id_of, published, random_case, still_case, with_row
from ullage.project import editing

SCALES = (1.0, 0.37, 1e-4, 1e5)
WAYS = {
    "auto": ("auto", {}),
    "auto's search alone": ("auto", {"iterations": 100_000}),
    "milp": ("milp", {"warm_start": False}),
    "tabu": ("tabu", {"iterations": 150_000, "evaluations": 5000}),
}


def solve(project, way, **settings):
    method, options = WAYS[way]
    return ullage.solve(project, method=method, options=options, time_limit=600, threads=1, **settings)


def agrees(result, best, keeps_limits, way):
    assert result.log.ending == "finished"
    assert result.objective == pytest.approx(best, rel=1e-6, abs=1e-6)
    if not keeps_limits:
        assert result.status == "violated"
        assert result.log.causes
    elif way in ("auto", "milp"):
        assert result.status == "optimal"
    else:
        assert result.status in ("optimal", "feasible")
    if keeps_limits:
        assert all(step.bound is None or step.bound <= best + 1e-6 for step in result.log.progress)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(18))
def test_methods_agree_with_brute_force(seed, way):
    case = random_case(seed, scale=SCALES[seed % 4])
    agrees(solve(convert(case), way), *brute_force(case), way)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(8))
def test_pins_and_outages_hold(seed, way):
    case, dice = random_case(100 + seed, periods=5), random.Random(seed)
    pinned, pin_start, out_start = (
        dice.choice(case["units"][0]["modes"])["name"],
        *dice.choices(range(4), k=2),
    )
    project = with_row(
        convert(case), "pins", resource="U0", subject=pinned, start=pin_start, end=pin_start + 2
    )
    project = with_row(project, "outages", equipment="U1", start=out_start + 0.5, end=out_start + 1.25)

    def may_run(mode, time):
        if mode.startswith("U0"):
            return mode == pinned or not pin_start <= time < pin_start + 2
        return mode == "U1 stop" or not out_start <= time < out_start + 2

    result = solve(project, way)
    agrees(result, *brute_force(case, may_run), way)
    assert all(
        may_run(task.label, time) for task in result.report.tasks for time in range(task.start, task.end)
    )


@pytest.mark.parametrize("way", WAYS)
def test_a_plant_with_no_tanks_and_no_choice(way):
    unit = {"name": "Only", "modes": [{"name": "On", "running_cost": 3}], "initial_mode": "On"}
    agrees(solve(convert({"periods": 1, "units": [unit], "products": []}), way), 3, True, way)


def test_the_drawing_decides_which_modes_can_run():
    project = convert(still_case())
    assert solve(project, "auto").status == "optimal"
    line = next(line for line in project.plant.lines if line.target == id_of(project, "Heavy"))
    result = solve(editing.remove_rows(project, [line.id]), "auto")
    assert result.status == "violated"
    assert "Make heavy" not in {task.label for task in result.report.tasks}
    assert result.log.causes[0].message.startswith("Heavy is at least 150 t below its min level in period 4")


def test_limits_that_only_clash_together_are_proven_and_explained():
    case = still_case()
    case["products"][1]["demand"] = {"2": 90, "4": 150}
    result = solve(convert(case), "auto")
    assert (result.status, result.log.proof) == ("violated", "infeasible")
    assert result.log.causes[0].message.startswith(
        "No plan keeps all the limits at once. The closest needs 60 t more in"
    )


def test_an_unproven_failure_is_not_called_impossible():
    case = still_case()
    case["products"][1]["demand"] = {"2": 90, "4": 150}
    result = solve(convert(case), "tabu")
    assert (result.status, result.log.proof) == ("violated", None)
    assert "though one may exist" in result.log.causes[0].message


@pytest.mark.parametrize("method", ["auto", "tabu"])
def test_a_seed_and_an_iteration_budget_repeat_a_result(method):
    project = published("small")
    plans = [
        ullage.solve(project, method=method, seed=seed, time_limit=600, options={"iterations": 60_000}).plan
        for seed in (1, 1, 2)
    ]
    assert plans[0] == plans[1] != plans[2]


@pytest.mark.parametrize("feature", ["forced", "reduced", "locked", "dynamic_penalty", "varying_length"])
def test_each_feature_of_tabu_changes_its_course(feature):
    project = published("small")
    on, off = (
        ullage.solve(project, method="tabu", time_limit=600, options={"iterations": 30_000, feature: value})
        for value in (True, False)
    )
    assert on.plan != off.plan


def test_auto_beats_plain_annealing_and_bounds_the_cost():
    result = ullage.solve(published("small"), time_limit=600, options={"iterations": 3_000_000})
    assert 880 < result.bound <= result.objective <= 1000.15


def test_auto_keeps_the_limits_for_a_year_on_two_threads():
    stop = threading.Event()

    def watch(result):
        if result.status == "feasible":
            stop.set()

    result = ullage.solve(published("year"), time_limit=600, threads=2, stop=stop, watch=watch)
    assert (result.status, result.log.ending) == ("feasible", "stopped")
