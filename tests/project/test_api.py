"""The public members of a project, and a program's mistakes."""

from datetime import datetime

import pytest

import ullage
from saved_projects import FORMATS, opened
from table_cases import farm, named

CRUDE, HEAT = (FORMATS / "1" / f"{name}.ullage" for name in ("crude", "heat"))


def test_a_program_finds_the_results_of_each_scenario():
    project = opened(CRUDE)
    assert project.study_names == ["Crude schedule"]
    assert project.scenario_names[-3:] == ["Logistics", "Net", "Rebuilt"]
    assert project.latest_result().to_json()["method"] == "by hand"
    assert project.latest_result("crude", scenario="logistics").sense == "min"
    assert ullage.load("example:crude-1").latest_result() is None
    blocked = [
        name
        for name in project.scenario_names
        if any(problem.blocks for problem in ullage.check(project, scenario=name))
    ]
    assert blocked == ["Rebuilt"]


def test_a_result_of_another_kind_of_study_is_refused_before_it_spoils_the_file():
    with pytest.raises(ullage.UllageError, match="belongs to another project"):
        opened(CRUDE).with_result(opened(HEAT).latest_result())


def test_import_takes_the_words_of_the_command_line(tmp_path):
    path = tmp_path / "tanks.csv"
    path.write_text("Behälter;Capacity\nT1;1,250\n", encoding="utf-8")
    project = ullage.import_tables(
        farm(), path, table="tanks", update=True, columns={"Behälter": "Name"},
        decimal="comma", dates="day-first", start="03/04/2027",
    ).project  # fmt: skip
    assert (named(project, "T1").capacity, project.measures.start) == (1.25, datetime(2027, 4, 3))
    with pytest.raises(ullage.UllageError, match='decimal must be point or comma, not ","'):
        ullage.import_tables(farm(), path, decimal=",")


@pytest.mark.parametrize(
    ("mistake", "said"),
    [
        (lambda builder: builder.add("tank"), 'no table "tank"'),
        (lambda builder: builder.add("tanks", id="T"), "takes no id"),
        (lambda builder: builder.add("tanks", name=["T"]), "Name must be text"),
        (lambda builder: builder.add("tanks", content=5), "Opening stock must be a set of named values"),
        (lambda builder: builder.add("tanks", capacity=True), "Capacity must be a number, not true"),
        (lambda builder: builder.connect("A", "B"), 'refers to "A", which does not exist'),
        (lambda builder: builder.place("A", float("nan"), 0), "place of A: x must be a finite number"),
    ],
)
def test_a_mistake_in_building_gets_a_message(mistake, said):
    builder = ullage.ProjectBuilder()
    with pytest.raises(ullage.UllageError, match=said):
        mistake(builder)
        builder.build()
