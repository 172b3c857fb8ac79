"""The plain solver models must be right, or the comparison with them means nothing."""

import pytest

import allocation_cases
import modes_cases
import plain
from convert import convert
from converters import modes, refinery
from heat_cases import project_of
from known import CASES, best_known
from planning_cases import haverly, refinery_case
from target import Target


def solved(project):
    return plain.solve(project, time_limit=300)


@pytest.mark.parametrize("case", ["batch-single-8", "lube-08"])
def test_cp_sat_proves_the_known_optimum(case):
    result = solved(convert(CASES / f"{case}.json"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best_known(case)))


@pytest.mark.parametrize("seed", range(8))
def test_allocation_agrees_with_brute_force_on_all_three_objectives(seed):
    project = allocation_cases.random_plant(seed)
    result = solved(project)
    found = [allocation_cases.score(result.verdict)] if result.status == "optimal" else []
    assert found == allocation_cases.every_score(project)[:1]


def test_modes_agrees_with_brute_force():
    case = modes_cases.random_case(1)
    cost, kept = modes_cases.brute_force(case)
    result = solved(modes.convert(case))
    assert (result.objective, result.status == "optimal") == (pytest.approx(cost), kept)


def test_planning_proves_haverly_s_optimum():
    result = solved(haverly().build())
    assert (result.status, result.objective) == ("optimal", pytest.approx(400))


def test_heat_pairs_the_streams_that_balance():
    hot = [("H1", "hot", 200, 150, 70), ("H2", "hot", 190, 140, 30)]
    cold = [("C1", "cold", 20, 60, 30), ("C2", "cold", 30, 80, 70)]
    result = solved(project_of(hot + cold))
    assert (result.status, result.objective) == ("optimal", 2)


def test_crude_takes_the_study_s_options():
    target = Target("", CASES / "crude-1.json", None, 300, options={"objective": "logistics"})
    trial = target.attempt(plain.solve, use_all_time=False)
    assert trial.sign == 1
    assert 222 < trial.objective < 1000


def test_refinery_finds_a_plan_that_the_replay_accepts():
    trial = Target("", refinery.convert(refinery_case(0)), None, 300).attempt(plain.solve, use_all_time=False)
    assert trial.objective is not None
