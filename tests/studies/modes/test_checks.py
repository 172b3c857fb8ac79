import random

import pytest

import ullage
from converters.modes import convert
from modes_cases import id_of, published, random_case, still_case, with_row
from ullage.project import editing
from ullage.project.model import Project, TableAddress


def found(project):
    return [(problem.severity, problem.message) for problem in ullage.check(project)]


def changed(project, name, **fields):
    return editing.set_fields(project, {id_of(project, name): fields})


def test_whole_cases_have_no_problems():
    assert found(convert(still_case())) == found(published("large")) == []


def test_an_empty_project_asks_for_a_unit():
    assert "There is no unit" in found(editing.add_study(Project(), "modes"))[0][1]


@pytest.mark.parametrize(
    ("table", "fields", "severity", "words"),
    [
        ("shipments", {}, "incomplete", "Shipments, row 3: Tank is empty"),
        ("shipments", {"tank": "Light", "period": 9}, "warning", "1 shipment falls after period 4"),
        (
            "tanks_by_period",
            {"tank": "Light", "first_period": 2, "min_level": 150},
            "incomplete",
            "In period 2 the min level",
        ),
        ("changeovers_by_period", {"mode": "Stop", "next_mode": "Stop"}, "incomplete", "two different modes"),
        ("pins", {"resource": "Still", "subject": "Stop", "end": 5}, "incomplete", "past the end"),
        ("pins", {"resource": "Feed", "subject": "Stop"}, "incomplete", "not one of its modes"),
        (
            "outages",
            {"equipment": "Light", "start": 1, "end": 2},
            "impossible",
            "Light has a shipment in period 2",
        ),
    ],
)
def test_faulty_rows(table, fields, severity, words):
    ((level, message),) = found(with_row(convert(still_case()), table, **fields))
    assert level == severity
    assert words in message


@pytest.mark.parametrize(
    ("table", "fields", "words"),
    [
        ("pins", {"resource": "Still", "subject": "Stop", "start": 1, "end": 3}, "and also to Stop"),
        ("outages", {"equipment": "Feed", "start": 1.5, "end": 3}, "when Feed is out"),
        (
            "modes_by_period",
            {"mode": "Make light", "first_period": 2, "barred": True},
            "when that mode is barred",
        ),
    ],
)
def test_a_pin_that_cannot_hold_proves_that_there_is_no_plan(table, fields, words):
    project = with_row(convert(still_case()), "pins", resource="Still", subject="Make light", end=2)
    result = ullage.solve(with_row(project, table, **fields))
    (cause,) = result.log.causes
    assert result.status == "infeasible"
    assert cause.message.startswith(f"Still is pinned to Make light in period 2, {words}")


def test_a_unit_that_cannot_stop_cannot_be_out():
    project = convert(still_case())
    project = with_row(editing.remove_rows(project, [id_of(project, "Stop")]), "outages", equipment="Still")
    assert found(project)[0][1].startswith("Outages or bars leave Still no mode to run in period 1.")


def test_faults_of_the_drawing():
    project = convert(still_case())
    feed = project.rows[id_of(project, "Feed")]
    assert ("incomplete", "Feed has no material. Choose the one that it holds.") in found(
        changed(project, "Feed", material=None, content={})
    )
    assert (
        "Light is kept for Light but opens with Feed"
        in found(changed(project, "Light", content=feed.content))[0][1]
    )
    without_line = editing.remove_rows(
        project, [line.id for line in project.plant.lines if line.source == feed.id]
    )
    assert found(without_line)[0] == (
        "warning",
        "Still cannot run Make light: it consumes Feed, but has no line from a tank of it. Draw the line.",
    )
    project = editing.add_rows(project, TableAddress("tanks"), [feed.but(id="two", name="Feed 2")])
    line = project.plant.lines[0]
    project = editing.add_line(project, line.but(id="out", source="two"))
    project = editing.add_line(project, line.but(id="back", source=line.target, target="two"))
    assert "has lines from Feed and Feed 2" in found(project)[0][1]


@pytest.mark.parametrize("seed", range(25))
def test_a_half_finished_project_is_explained_or_solved(seed):
    project, dice = convert(random_case(seed)), random.Random(seed)
    rows = sorted(set(project.rows) - {project.studies[0].id})
    project = editing.remove_rows(project, dice.sample(rows, 8))
    if seed % 2:
        address = dice.choice([each for each in project.addresses if each.name not in ("lines", "studies")])
        project = editing.add_rows(project, address, [editing.new_row(project, address)])
    result = ullage.solve(project, time_limit=600, options={"iterations": 4000})
    assert result.log.ending == "finished"
    assert (result.plan is None) == any(problem.blocks for problem in ullage.check(project))
