"""What goes out comes back the same."""

import zipfile
from dataclasses import replace

import pytest
from hypothesis import example as also
from hypothesis import given
from hypothesis import strategies as st

import ullage
from table_cases import SMALL_EXAMPLES, example, farm, import_file, named
from ullage.plant.materials import Material
from ullage.project.editing import add_rows, add_study, set_fields
from ullage.project.model import TableAddress
from ullage.project.scenarios import add_scenario, in_scenario
from ullage.tables.api import export_workbook
from ullage.tables.catalog import catalog
from ullage.tables.exporting import input_table, write_tables
from ullage.tables.importing import import_sheets
from ullage.tables.layout.listings import input_listing
from ullage.tables.reading.delimited import clipboard_text, parse_clipboard
from ullage.tables.reading.files import read_sheets
from ullage.tables.sheet import tidy
from ullage_resources import example_paths


def _through_workbook(project, folder, into=None):
    export_workbook(project, folder / "all.xlsx")
    return import_file(into or ullage.Project(), folder / "all.xlsx")


@pytest.mark.parametrize("name", example_paths())
def test_a_whole_workbook_rebuilds_the_project(tmp_path, name):
    project = replace(example(name), results=())
    imported = _through_workbook(project, tmp_path)
    assert imported.project == project
    assert [note for note in imported.notes if not note.startswith("Added the study")] == []


@pytest.mark.parametrize("name", SMALL_EXAMPLES)
@pytest.mark.parametrize(("suffix", "decimal"), [(".csv", "."), (".csv", ","), (".tsv", ".")])
def test_each_table_comes_back_from_text(tmp_path, name, suffix, decimal):
    project = example(name)
    for entry in catalog(project):
        if project.rows_of(entry.address):
            write_tables([input_listing(project, entry, decimal)], tmp_path / f"out{suffix}", decimal)
            imported = import_file(project, tmp_path / f"out{suffix}", table=entry.title)
            assert (imported.project, imported.notes) == (project, [])


def test_two_studies_of_one_kind_keep_their_own_tables_and_settings(tmp_path):
    project = add_study(example("allocation-small"), "allocation")
    second = project.studies[1]
    run = second.run.but(seed=7, method="tabu", options={"iterations": 50})
    recipe = [project.studies[0].recipe[0].but(id="other", volume=0.1 + 0.2)]
    project = set_fields(project, {second.id: {"run": run, "recipe": recipe, "max_series": 3}})
    project = replace(
        project, notes="Two lines\n=of notes", measures=project.measures.but(start="2027-03-01T06:00")
    )
    assert _through_workbook(project, tmp_path).project == project
    assert _through_workbook(project, tmp_path, into=project).project == project


def test_modes_of_one_name_come_back_to_their_own_units(tmp_path):
    builder = ullage.ProjectBuilder()
    builder.add_study("modes")
    for unit in "AB":
        builder.add("continuous_units", name=unit)
        builder.add("modes", name="On", unit=unit)
    project = builder.build()
    study, mode = project.study(), project.plant.modes[1]
    for table, fields in (
        ("pins", {"resource": mode.unit, "subject": mode.id}),
        ("modes_by_period", {"mode": mode.id}),
    ):
        address = TableAddress(table, study.id)
        project = add_rows(project, address, [project.table(address).row(**fields)])
    assert _through_workbook(project, tmp_path).project == project


def _with_scenarios():
    """One has more data than a cell can hold."""
    project = add_scenario(example("crude-1"), "Late = dear")
    project = set_fields(project, {named(project, "Vessel 2").id: {"arrival": 5.125, "name": "Grün  2"}})
    project = add_scenario(in_scenario(project, None), "Many crudes")
    project = add_rows(project, TableAddress("materials"), [Material(name=f"M {n}") for n in range(300)])
    return in_scenario(project, None)


def test_scenarios_go_through_the_workbook_into_an_empty_project_only(tmp_path):
    project = _with_scenarios()
    assert _through_workbook(project, tmp_path).project == project
    sheet = read_sheets(tmp_path / "all.xlsx")[-1]
    assert ["Late = dear", "Grün  2, Arrival (day): 4 → 5.125"] in [row[:2] for row in sheet.rows]
    imported = import_file(example("crude-2"), tmp_path / "all.xlsx")
    assert imported.project.scenarios == ()
    assert any(note.startswith('Left out sheet "Scenarios"') for note in imported.notes)
    within = _through_workbook(in_scenario(project, "Late = dear"), tmp_path).project
    assert (named(within, "Grün  2").arrival, within.scenarios) == (5.125, ())


def test_a_scenario_typed_into_the_workbook_is_refused(tmp_path):
    export_workbook(_with_scenarios(), tmp_path / "all.xlsx")
    sheets = read_sheets(tmp_path / "all.xlsx")
    sheets[-1].rows.append(["Mine", "Horizon: 8 → 9"])
    with pytest.raises(ullage.UllageError, match='The scenario "Mine" cannot be read'):
        import_sheets(ullage.Project(), sheets)


names = st.text(st.characters(exclude_categories=("Cs", "Cc", "Co", "Cn")), min_size=1, max_size=8).filter(
    lambda name: name == tidy(name).strip() and name not in ("T2", "CDU", "Berth", "Heavy")
)


@given(names)
@also("=1+1")
@also("<b>T1")
@also("<r>x</r>")
@also("'=A1")
@also("-5")
@also("007")
@also('a; "b": 1,5')
@also("_x000D_")
@also("Capacity")
@also("Margin")
@also("Total")
def test_any_name_stays_text_and_comes_back(tmp_path, name):
    project = farm()
    project = set_fields(
        project, {named(project, old).id: {"name": name} for old in ("T1", "Light", "Sulphur")}
    )
    quality = {project.plant.properties[0].id: 1.125}
    project = set_fields(project, {project.plant.materials[0].id: {"properties": quality}})
    assert _through_workbook(project, tmp_path).project == project
    with zipfile.ZipFile(tmp_path / "all.xlsx") as packed:
        assert not any(b"<f>" in packed.read(part) for part in packed.namelist())
    for table in ("tanks", "lines", "materials"):
        write_tables([input_table(project, table)], tmp_path / "out.csv")
        assert import_file(project, tmp_path / "out.csv", table=table).project.plant == project.plant
    assert parse_clipboard(clipboard_text([[name, 1.0]])) == [[name, "1"]]


def test_text_that_a_spreadsheet_would_run_is_guarded():
    assert clipboard_text([["=1+1", "@x", "+a", "-a", -5.0, "-5"]]) == "'=1+1\t'@x\t'+a\t'-a\t-5\t-5\n"
