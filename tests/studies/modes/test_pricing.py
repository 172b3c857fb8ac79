"""The arrays, the kernels' running totals and the windows, each against the replay."""

import numpy as np
import pytest

from converters.modes import convert
from modes_cases import inputs_of, published, random_case
from ullage.solving.budget import Budget
from ullage.studies.modes.problem import build
from ullage.studies.modes.replay import replay
from ullage.studies.modes.search.annealing import Annealer, Recipe
from ullage.studies.modes.search.first_schedule import first_schedule
from ullage.studies.modes.search.population import Population
from ullage.studies.modes.search.windows import closed_window

RECIPE = Recipe(hottest=0.5, coldest=0.1, lowest_price=0.3, rise=1.3, fall=0.97)


def annealer_for(arrays, seed=0):
    return Annealer(Budget(), (seed,), arrays.typical_cost())


@pytest.mark.parametrize("seed", range(12))
def test_the_search_scores_a_soft_plan_as_the_replay_does(seed):
    problem = build(inputs_of(convert(random_case(seed, periods=15, sizes=(4, 2, 3)))))
    arrays = problem.arrays
    found = annealer_for(arrays, seed).anneal(arrays, arrays.unchanged(), RECIPE, 3000, soft=True)
    verdict = replay(problem.inputs, problem.plan(found.schedule))
    expected = pytest.approx((verdict.objective, bool(verdict.violations)), rel=1e-6)
    assert (found.score, found.breaks_limits) == expected
    assert arrays.score(found.schedule, soft=True) == expected


def test_more_than_64_tanks_are_all_watched():
    case = random_case(1, periods=10)
    case["products"][:0] = [{"name": f"Spare {number}", "capacity": 1} for number in range(63)]
    problem = build(inputs_of(convert(case)))
    arrays = problem.arrays
    found = annealer_for(arrays).anneal(arrays, arrays.unchanged(), RECIPE, 50_000, soft=False)
    verdict = replay(problem.inputs, problem.plan(found.schedule))
    assert (found.breaks_limits, verdict.violations) == (False, ())
    assert found.score == pytest.approx(verdict.objective)


def test_a_gain_in_a_closed_window_is_the_same_gain_in_the_whole():
    arrays = build(inputs_of(published("large"))).arrays
    annealer = annealer_for(arrays)
    schedule, done = first_schedule(annealer, arrays, arrays.unchanged(), soft=False, care=0, patience=20)
    assert done
    window, better = closed_window(arrays, schedule, schedule, 15, 40), schedule.copy()
    better[:, 15:40] = annealer.anneal(window, schedule[:, 15:40], RECIPE, 200_000, soft=False).schedule
    gain = window.score(schedule[:, 15:40], soft=False)[0] - window.score(better[:, 15:40], soft=False)[0]
    assert gain > 1
    assert arrays.score(better, soft=False) == pytest.approx(
        (arrays.score(schedule, soft=False)[0] - gain, False)
    )


@pytest.mark.parametrize("soft", [False, True])
def test_breeding_improves_a_long_schedule(soft):
    problem = build(inputs_of(convert(random_case(2, periods=90, sizes=(3,)))))
    arrays = problem.arrays
    annealer, population = annealer_for(arrays), Population(arrays, problem.lines, soft=soft)
    population.admit(first_schedule(annealer, arrays, arrays.unchanged(), soft=False, care=0, patience=20)[0])
    first = population.members[0].score
    for _ in range(8):
        population.breed(annealer)
    assert population.members[0].score < first
    assert soft or not np.any([member.breaks_limits for member in population.members])
