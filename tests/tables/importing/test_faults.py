"""An import says all that is wrong at once, and offers what would mend it."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner

import ullage
from table_cases import example, farm, held, import_text, named
from ullage.cli.app import app
from ullage.tables.faults import TableError


def test_faults_of_every_sort_come_together():
    rows = ["A,x,-1,Lite: 5; Tar: 1", "A,5,1,", ",5,1,", "CDU,5 t,1,", "B,1,2,3,4", "C,-2,-3,"]
    with pytest.raises(TableError) as refusal:
        import_text(farm(), "\n".join(["Name,Capacity,Min level,Opening stock", *rows]))
    assert [(fault.row, fault.column) for fault in refusal.value.faults] == [
        (1, 1), (1, 2), (1, 3), (1, 3), (2, 0), (3, 0), (4, 0), (4, 1), (5, None), (6, 1), (6, 2),
    ]  # fmt: skip
    assert "adds Lite and Tar to the materials" in str(refusal.value)


def test_every_fault_is_listed_and_like_ones_share_a_line():
    rows = [f"T{number},x{number},none" for number in range(60)]
    with pytest.raises(TableError) as refusal:
        import_text(farm(), "\n".join(["Name,Capacity,Min level", *rows]))
    assert all(f'"x{number}"' in str(refusal.value) for number in range(60))
    assert "rows 2, 3, 4, 5, 6, 7, 8 and 53 more, column C" in str(refusal.value)


def test_missing_families_are_added_once_each():
    before = example("batch-paint")
    imported = import_text(
        before, "Order,Family\nA,Gloss\nB,gloss\nC,Whites", table="orders", add_missing=True
    )
    study = imported.project.study()
    assert [imported.project.name(order.family) for order in study.orders] == ["Gloss", "Gloss", "Whites"]
    assert len(study.families) == len(before.study().families) + 1
    assert "Families: added Gloss" in imported.summary


def test_equipment_is_never_made_up():
    with pytest.raises(TableError, match='no "T9"') as refusal:
        import_text(farm(), "From,To\nT1,T9", table="lines", add_missing=True)
    assert not refusal.value.missing


def test_an_empty_cell_takes_the_default_with_a_note():
    imported = import_text(farm(), "Name,Capacity,Min level\nA,,5\nB,7,")
    assert [(tank.capacity, tank.min_level) for tank in imported.project.plant.tanks] == [(1000, 5), (7, 0)]
    assert "Capacity is empty in row 2, and has its default: 1000 m³." in imported.notes[0]


def test_a_column_can_be_given_its_unit():
    imported = import_text(
        farm(), "Name,Capacity\nT1,2000", update=True, units={"capacity": "L", "Heel": "L"}
    )
    assert named(imported.project, "T1").capacity == 2
    assert [note for note in imported.notes if "was not used" in note] == [imported.notes[0]]
    assert '"Heel"' in imported.notes[0]


def test_the_command_line_answers_its_own_questions(tmp_path):
    file, table = tmp_path / "farm.ullage", tmp_path / "levels.csv"
    ullage.save(farm(amount="kbbl"), file)
    table.write_text("Tank,Material,Capacity (Mbbl),Level (MMbbl)\nT1,Tar,700,0.5\n")
    command = ["import", str(file), str(table), "--update"]
    said = str(CliRunner().invoke(app, command).exception)
    assert '--unit "Mbbl=kbbl" or --unit "Mbbl=MMbbl"' in said
    assert "--add-missing" in said
    assert CliRunner().invoke(app, [*command, "--unit", "Mbbl=kbbl", "--add-missing"]).exit_code == 0
    assert (named(ullage.load(file), "T1").capacity, held(ullage.load(file), "T1")) == (700, {"Tar": 500})


def test_starting_and_exporting_do_not_load_pint(tmp_path):
    script = """
import sys, ullage, ullage.cli.app, ullage_gui.shell.window
project = ullage.load("example:crude-1")
ullage.export_workbook(project, sys.argv[1])
print("pint" in sys.modules)
"""
    said = subprocess.check_output([sys.executable, "-c", script, tmp_path / "all.xlsx"], text=True)
    assert said.split() == ["False"]
