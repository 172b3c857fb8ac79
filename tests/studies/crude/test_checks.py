from random import Random

import pytest

import ullage
from crude_cases import ids, with_row, with_study, without_line
from ullage.project import editing
from ullage.studies.crude.data import CrudePin


@pytest.fixture(scope="module")
def farm():
    return ullage.load("example:crude-1")


@pytest.mark.parametrize("name", ["1", "2", "2-late", "3", "4", "month", "terminal"])
def test_the_examples_have_no_problems(name):
    assert ullage.check(ullage.load(f"example:crude-{name}")) == []


def test_a_demand_without_a_line_is_named(farm):
    (problem,) = ullage.check(without_line(farm, "Charging 2", "CDU 1"))
    assert problem.message.startswith("Charging 2 must deliver 1,000 kbbl but has no line to a CDU.")
    assert problem.about == (ids(farm)["Charging 2"],)


def test_faults_are_told_in_the_plants_words(farm):
    known = ids(farm)
    sulphur = known["sulphur"]

    def pinned(*rows):
        pins = (
            CrudePin(subject=known[s], resource=known[t], start=a, end=b, amount=v) for s, t, a, b, v in rows
        )
        return with_study(farm, pins=tuple(pins))

    for project, words, severity in [
        (with_row(farm, "Vessel 2", arrival=7), "Vessel 2 arrives on day 7 and needs 2 days", "impossible"),
        (with_row(farm, "Storage 1", capacity=900), "Storage 1, takes 900 kbbl at most", "impossible"),
        (
            with_row(farm, "Charging 1", min_quality={}, max_quality={sulphur: 0.005}),
            "have 0.01 or more",
            "impossible",
        ),
        (with_study(farm, max_feeds=1), "need 2 feeds", "impossible"),
        (with_study(farm, max_feed_rate=100), "can feed 800 kbbl at most", "impossible"),
        (pinned(("Vessel 2", "Storage 2", 1, 3, 1000)), "before the vessel arrives", "impossible"),
        (
            pinned(("Charging 1", "CDU 1", 0, 2, 200), ("Charging 2", "CDU 1", 1, 3, 200)),
            "by 2 tanks",
            "impossible",
        ),
        (with_study(farm, frozen_until=1), "has no feed", "impossible"),
        (with_row(farm, "Storage 2", capacity=700), "Storage 2 opens with 750 kbbl", "incomplete"),
        (with_row(farm, "A", properties={}), "A has no value for sulphur", "incomplete"),
        (with_row(farm, "sulphur", blending="mass"), "Choose the property that is the density", "incomplete"),
        (with_row(farm, "sulphur", index="viscosity"), "index is not defined", "incomplete"),
        (with_row(farm, "Vessel 1", content={}), "Vessel 1 has no content", "incomplete"),
        (with_row(farm, "Berth", type="pipeline"), "Vessel 1 needs a berth", "incomplete"),
        (without_line(farm, "Berth", "Storage 2"), "Berth has no line to Storage 2", "incomplete"),
    ]:
        assert any(words in each.message and each.severity == severity for each in ullage.check(project)), (
            words
        )


def test_a_shortage_is_proven_and_measured(farm):
    result = ullage.solve(with_row(farm, "Storage 1", min_closing=1000))
    assert result.status == "infeasible"
    assert "must miss its" in result.log.causes[0].message
    assert "kbbl" in result.log.causes[0].message


def test_a_failed_search_is_no_proof(farm):
    result = ullage.solve(with_study(farm, max_feeds=2), options={"iterations": 1})
    assert result.status == "unknown"
    assert "one may exist" in result.log.causes[0].message
    assert result.log.causes[1].message.startswith("In the nearest schedule")


@pytest.mark.parametrize("seed", range(3))
def test_a_drawing_can_be_taken_apart_in_any_order(seed):
    project, draw = ullage.load("example:crude-terminal"), Random(seed)
    while rows := sorted(project.plant.rows | project.studies[0].rows):
        project = editing.remove_rows(project, {draw.choice(rows)})
        assert all(problem.message.endswith(".") for problem in ullage.check(project))
    assert "There is no CDU" in ullage.check(project)[0].message


def test_an_unfinished_pin_is_given_once_as_the_cause(farm):
    (cause,) = ullage.solve(with_study(farm, pins=(CrudePin(),))).log.causes
    assert cause.message.startswith("Pin 1 does not say which task it holds.")
