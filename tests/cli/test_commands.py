"""The commands, their output and their exit status."""

import json
import re
from pathlib import Path

import pytest

import ullage
from table_cases import example, farm, held, named, solved
from ullage.project.editing import remove_rows, set_fields
from ullage.project.scenarios import add_scenario
from ullage_resources import example_paths

SMALL = "example:allocation-small"


def test_with_no_command_the_window_opens(ullage_command, windows):
    assert [ullage_command(line).status for line in ("", "plant.ullage", SMALL)] == [0, 0, 0]
    assert windows == [None, "plant.ullage", SMALL]


def test_help_version_examples_and_schema(ullage_command):
    assert all(name in ullage_command("--help").out for name in ("new", "check", "solve", "import", "export"))
    assert ullage_command("--version").out == f"ullage {ullage.__version__}\n"
    assert {line.split()[0] for line in ullage_command("examples").out.splitlines()} == set(example_paths())
    assert json.loads(ullage_command("schema").out)["title"] == "Ullage project"


def test_new_never_overwrites(ullage_command):
    assert ullage_command("new a.ullage --example allocation-small").status == 0
    assert ullage_command("new a.ullage").status == 2
    assert ullage.load("a.ullage").plant == example("allocation-small").plant


def test_check_names_the_problems(ullage_command):
    assert ullage_command(f"check {SMALL}").status == 0
    ullage_command("new a.ullage --study allocation")
    status, out, _ = ullage_command("check a.ullage --json")
    problem = json.loads(out)["problems"][0]
    assert (status, set(problem)) == (1, {"message", "equipment"})
    assert problem["message"] in ullage_command("check a.ullage").out


def test_solve_prints_and_saves_the_plan(ullage_command):
    ullage_command("new a.ullage --example allocation-small")
    status, out, _ = ullage_command("solve a.ullage --threads 1 --seed 3 --option max-series=1 --save")
    result = ullage.load("a.ullage").results[0]
    assert (status, result.log.seed, result.inputs.study.max_series) == (0, 3, 1)
    assert "Best possible plan" in out
    assert "Throughput" in out


def test_no_plan_is_status_1(ullage_command):
    project = example("allocation-small")
    ullage.save(remove_rows(project, [line.id for line in project.plant.lines]), "a.ullage")
    status, out, _ = ullage_command("solve a.ullage --json")
    assert (status, json.loads(out)["status"]) == (1, "infeasible")
    cause = json.loads(out)["causes"][0]["message"]
    status, _, err = ullage_command("export a.ullage out.csv --table allocation")
    assert (status, cause in err, Path("out.csv").exists()) == (1, True, False)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("slove", "neither a file nor a command"),
        ("solve", "Missing argument"),
        ("solve missing.ullage", "does not exist"),
        ("solve crude-1", "Did you mean example:crude-1"),
        ("check empty", "Did you mean empty.ullage"),
        (f"check {SMALL} --scenario Late", 'no scenario "Late". It has: Base case'),
        (f"solve {SMALL} --option restarts=2", "These methods have it: tabu, descent"),
        (f"solve {SMALL} --option max_series=", "Most in series must be a whole number"),
        ("new example:mine", "An example cannot be changed"),
        ("solve damaged.ullage --json", "is damaged"),
        ("check damaged.ullage", "is damaged"),
        ("solve empty.ullage", "has no study"),
        (f"solve {SMALL} --method magic", 'no method "magic". Choose from: auto'),
        (f"solve {SMALL} --study heat", 'no study "heat"'),
        (f"solve {SMALL} --time-limit 0", "Time limit must be more than 0"),
        (f"solve {SMALL} --time-limit nan", "Time limit must be"),
        (f"solve {SMALL} --seed x", "--seed"),
        (f"solve {SMALL} --option colour=red", 'no option "colour"'),
        (f"solve {SMALL} --option iterations", "needs KEY=VALUE"),
        (f"solve {SMALL} --save", "An example cannot be changed"),
        ("new a.ullage --example nothing", "There is no example"),
        ("new missing/a.ullage", "folder does not exist"),
        (f"import {SMALL} damaged.ullage", "An example cannot be changed"),
        ("import missing.ullage damaged.ullage", "ullage new"),
        ("import empty.ullage missing.csv", "missing.csv does not exist"),
        (f"export {SMALL} out.docx", "must end in one of .xlsx"),
        (f"export {SMALL} out.png --table recipe", "must end in one of .xlsx, .csv, .tsv"),
        (f"export {SMALL} out.csv", "Name the table with --table. Choose from: .*recipe"),
        (f"export {SMALL} missing/out.xlsx", "folder does not exist"),
    ],
)
def test_bad_input_is_status_2_and_a_message(ullage_command, line, said):
    Path("damaged.ullage").write_text("{")
    ullage.save(ullage.Project(), "empty.ullage")
    status, out, err = ullage_command(line)
    assert (status, out) == (2, "")
    assert re.search(said, err)


def test_an_unexpected_error_is_logged_and_shown_without_a_traceback(ullage_command, monkeypatch, caplog):
    monkeypatch.setattr(ullage, "check", lambda *_: 1 / 0)
    status, _, err = ullage_command(f"check {SMALL}")
    assert (status, err.count("\n")) == (2, 1)
    assert "ullage.log" in err
    assert "Traceback" in caplog.text


def test_import_is_all_or_nothing(ullage_command):
    ullage.save(farm(), "a.ullage")
    Path("levels.csv").write_text("Tank;Level\nT2;40\nT1;1,250\n")
    status, _, err = ullage_command("import a.ullage levels.csv --update")
    assert (status, "--decimal comma" in err) == (2, True)
    assert ullage_command("import a.ullage levels.csv --update --decimal comma --dry-run").status == 0
    assert ullage.load("a.ullage") == farm()
    assert "2 changed" in ullage_command("import a.ullage levels.csv --update --decimal comma").out
    assert held(ullage.load("a.ullage"), "T1") == {"Light": 1.25}


def test_an_exported_workbook_imports_into_an_empty_project(ullage_command):
    ullage.save(solved("allocation-small"), "a.ullage")
    for line in ("export a.ullage all.xlsx", "new b.ullage", "import b.ullage all.xlsx"):
        status, out, _ = ullage_command(line)
        assert status == 0
    assert "it holds results" in out
    assert ullage.load("b.ullage").studies == example("allocation-small").studies
    assert "Recipe: " in ullage_command("import b.ullage all.xlsx --table recipe").out


def test_a_result_table_is_exported_and_solved_for_if_need_be(ullage_command):
    status, _, err = ullage_command(f"export {SMALL} out.csv --table allocation")
    assert (status, "solved first" in err) == (0, True)
    assert "Block,Layout,Units" in Path("out.csv").read_text(encoding="utf-8-sig")
    ullage.save(solved("allocation-small"), "a.ullage")
    assert "Choose from: " in ullage_command("export a.ullage out.csv --table nothing").err


def test_a_scenario_is_exported_with_its_changes(ullage_command):
    project = add_scenario(farm(), "Bigger")
    project = set_fields(project, {named(project, "T1").id: {"capacity": 4321}})
    ullage.save(project, "a.ullage")
    for option, is_changed in (("", False), ("--scenario Bigger", True)):
        assert ullage_command(f"export a.ullage out.csv --table tanks {option}").status == 0
        assert ("4321" in Path("out.csv").read_text(encoding="utf-8")) == is_changed
