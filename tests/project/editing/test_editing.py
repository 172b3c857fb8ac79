"""Random edits of every example: nothing dangles, checks never crash, and scenarios keep their changes."""

import random
from dataclasses import replace

import pytest

import ullage
from ullage.plant.columns import columns
from ullage.project import editing, scenarios
from ullage.project.examples import examples
from ullage.project.model import STUDIES
from ullage.project.model.references import check_references

ONE_OF_EACH = list({each.kind: each.name for each in reversed(examples())}.values())


def edit_at_random(project, chance):
    address = chance.choice([each for each in project.addresses if each != STUDIES and each.name != "lines"])
    row = chance.choice([row for id, row in project.rows.items() if project.address_of[id] != STUDIES])
    numbers = [each for each in columns(type(row)) if each.kind in ("number", "whole")]
    action = chance.random()
    if action < 0.2:
        return editing.place_new_equipment(
            editing.add_rows(project, address, [editing.new_row(project, address)])
        )
    if action < 0.6 or not numbers:
        return editing.remove_rows(project, [row.id])
    try:
        return editing.set_fields(project, {row.id: {chance.choice(numbers).name: chance.choice([0, 1, 7])}})
    except ullage.UllageError:
        return project


def content(project):
    return project.measures, project.plant, project.studies, dict(project.layout)


@pytest.mark.parametrize("example", ONE_OF_EACH)
def test_any_half_finished_project_is_checked_saved_and_opened(example, tmp_path):
    chance, project = random.Random(example), ullage.load(f"example:{example}")
    for _ in range(25):
        project = edit_at_random(project, chance)
        check_references(project)
        assert all(problem.message.endswith((".", "?")) for problem in ullage.check(project))
    ullage.save(project, tmp_path / "edited.ullage")
    assert ullage.load(tmp_path / "edited.ullage") == project


@pytest.mark.parametrize("example", ONE_OF_EACH)
def test_a_scenario_comes_back_whole_and_leaves_the_base_alone(example, tmp_path):
    chance, base = random.Random(example), ullage.load(f"example:{example}")
    changed = scenarios.add_scenario(base, "Trial")
    for _ in range(12):
        changed = edit_at_random(changed, chance)
    ullage.save(changed, tmp_path / "trial.ullage")
    reopened = ullage.load(tmp_path / "trial.ullage")
    assert content(reopened) == content(base)
    assert content(scenarios.in_scenario(reopened, "trial")) == content(changed)
    assert scenarios.describe_changes(changed)
    for _ in range(12):
        reopened = edit_at_random(reopened, chance)
        check_references(scenarios.in_scenario(reopened, "Trial"))


def test_an_edit_of_the_base_shows_through_a_scenario():
    project = scenarios.add_scenario(ullage.load("example:crude-1"), "Late")
    project = editing.set_fields(project, {"cargo-2": {"arrival": 5}})
    assert scenarios.describe_changes(project) == ["Vessel 2, Arrival (day): 4 → 5"]
    base = editing.set_fields(scenarios.in_scenario(project, None), {"cargo-2": {"laytime": 2, "arrival": 3}})
    late = scenarios.in_scenario(base, "Late")
    assert (late.rows["cargo-2"].arrival, late.rows["cargo-2"].laytime) == (5, 2)
    assert replace(scenarios.adopt_scenario(late), layout={}) == replace(
        late, layout={}, scenarios=(), scenario=None, base=None
    )


def test_an_unknown_scenario_is_named():
    with pytest.raises(ullage.UllageError, match=r'no scenario "Late"\. It has: Base case'):
        ullage.solve(ullage.load("example:crude-1"), scenario="Late")


@pytest.mark.parametrize(
    ("wanted", "taken", "name"),
    [("Tank", [], "Tank 1"), ("Tank 1", ["Tank 1", "Tank 2"], "Tank 3"), ("T-009", ["T-009"], "T-010")],
)
def test_new_names_follow_the_plant_s_numbering(wanted, taken, name):
    assert editing.free_name(wanted, taken) == name
