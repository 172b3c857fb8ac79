import math
from itertools import pairwise

import pytest

import ullage
from convert import convert
from heat_cases import FOUR_STREAMS, BruteForce, loads, project_of, random_table, solved
from known import CASES
from ullage.solving.budget import Budget
from ullage.studies.heat.report import preview
from ullage.studies.heat.targets.intervals import cut_into_intervals
from ullage.studies.heat.targets.ruled import ruled_targets
from ullage.studies.heat.targets.utilities import free_targets

STEAM, WATER = ("Steam", "hot utility", 250, None, 10), ("Water", "cold utility", 10, None, 1)


def live(project):
    return preview(project.inputs(project.study()))


def figures(project):
    return {figure.title: figure.value for figure in live(project).figures}


@pytest.mark.parametrize(("case", "cooling"), [("heat-10sp1", 1878.96), ("heat-20sp1", 3362.85)])
def test_the_published_cases_need_only_cooling(case, cooling):
    for project in (convert(CASES / f"{case}.csv"), ullage.load(f"example:{case}")):
        found = figures(project)
        assert (found["Hot utility"], found["Cold utility"]) == (0, pytest.approx(cooling))
        assert found["Pinch"] == "none"
        assert ullage.check(project) == []


def test_own_shifts_replace_half_the_approach():
    own = [(*stream, 10) for stream in FOUR_STREAMS]
    assert figures(project_of(own)) == figures(project_of(FOUR_STREAMS, approach=20))
    assert figures(project_of(own))["Hot utility"] == pytest.approx(65)
    assert figures(project_of([*own[:3], FOUR_STREAMS[3]]))["Pinch"] == "85 °C shifted"


@pytest.mark.parametrize(("boils_at", "heating"), [(90, 0), (90.001, 70)])
def test_a_vapour_boils_a_liquid_at_exactly_the_approach(boils_at, heating):
    project = project_of([("Vapour", "hot", 100, 100, 100), ("Liquid", "cold", boils_at, boils_at, 70)])
    assert loads(solved(project)) == pytest.approx({"Hot utility": heating, "Cold utility": heating + 30})
    hot, _ = live(project).charts[0].series
    assert (hot.x, hot.y) == ([0, 100], [100, 100])


def test_the_cheaper_utility_takes_all_that_its_temperature_allows():
    streams = [("C1", "cold", 20, 220, 200), STEAM, ("LP steam", "hot utility", 130, None, 4)]
    assert loads(solved(project_of(streams))) == pytest.approx({"Steam": 100, "LP steam": 100})
    dearer = [*streams[:2], ("LP steam", "hot utility", 130, None, 11)]
    assert loads(solved(project_of(dearer))) == pytest.approx({"Steam": 200, "LP steam": 0})


def test_raising_steam_earns():
    project = project_of([("H1", "hot", 220, 20, 200), WATER, ("Raise steam", "cold utility", 140, None, -3)])
    assert figures(project)["Utility cost"] == pytest.approx(130 - 3 * 70)


def test_a_forbidden_match_raises_the_target_only_where_it_must():
    needed = figures(project_of(FOUR_STREAMS, [("H1", "C2", "forbid")]))
    reference = BruteForce(
        [*FOUR_STREAMS, ("HU", "hot utility", 999, None, 1), (*WATER[:4], 0)], [("H1", "C2", "forbid")]
    )
    assert needed["Hot utility"] == pytest.approx(reference.least_cost())
    assert needed["Recovery lost to match rules"] == pytest.approx(needed["Hot utility"] - 20)
    assert needed["Hot utility"] > 21
    assert figures(project_of(FOUR_STREAMS, [("H2", "C2", "forbid")])) == pytest.approx(
        figures(project_of(FOUR_STREAMS))
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_greedy_loads_are_those_of_the_linear_programme(seed):
    streams = [stream for stream in random_table(seed, most=12)[0] if stream[0] != "Raise"]
    project = project_of(streams)
    intervals = cut_into_intervals(project.inputs(project.study()))
    greedy, programmed = free_targets(intervals), ruled_targets(intervals, Budget())
    assert greedy.feasible == programmed.feasible
    if greedy.feasible:
        assert greedy.loads == pytest.approx(programmed.loads, abs=1e-7)


def test_the_curves_of_four_streams():
    composite, grand, sweep = live(project_of(FOUR_STREAMS)).charts
    assert [(mark.x, mark.y) for mark in composite.marks] == [(pytest.approx(180), 85)]
    assert grand.series[0].y == [25, 55, 85, 140, 145, 165]
    assert grand.series[0].x == pytest.approx([60, 75, 0, 82.5, 80, 20])
    heating, cooling, present = sweep.series
    assert all(later >= earlier for earlier, later in pairwise(heating.y))
    assert [cold - hot for hot, cold in zip(heating.y, cooling.y, strict=True)] == pytest.approx(
        [40] * len(heating.y)
    )
    assert (present.x, present.y) == ([10, 10], pytest.approx((20, 60)))
    assert not any(math.isnan(value) for value in heating.y)


def test_a_stream_out_of_reach_is_named_with_its_temperature_and_load():
    project = project_of([("Brine", "hot", 50, -10, 600), ("H2", "hot", 90, 40, 100), STEAM, WATER])
    result = solved(project)
    assert result.status == "infeasible"
    (cause,) = result.to_json()["causes"]
    assert cause["equipment"] == ["Brine"]
    assert all(text in cause["message"] for text in ("-10 °C", "past 20 °C", "300 kW", "-20 °C or colder"))
    assert figures(project)["Cold utility"] == pytest.approx(700)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (("H2", "Water", "forbid"), "leave H2 short of"),
        (("H2", "C2", "require", 500), "H2 must give C2 at least 500 kW, but can pass only 90 kW"),
    ],
)
def test_rules_that_leave_no_network_are_named(rule, words):
    rules = [rule, ("H2", "C1", "forbid")]
    result = solved(project_of([*FOUR_STREAMS, STEAM, WATER], rules))
    assert result.status == "infeasible"
    assert any(words in cause.message for cause in result.log.causes)
