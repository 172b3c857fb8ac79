"""Saving: what was saved opens the same, and a failed save costs nothing."""

import errno
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ullage
from table_cases import SMALL_EXAMPLES, example, farm, named, solved
from ullage.plant.columns import reference_columns
from ullage.project import limits
from ullage.project.editing import add_rows, add_study, new_row, place_new_equipment, remove_rows, set_fields
from ullage.project.files import project_bytes
from ullage.project.files.disk import backup_path, fingerprint
from ullage.project.model import STUDIES, TableAddress
from ullage.project.schema import json_schema
from ullage.studies import KIND_NAMES


@pytest.fixture
def saved(tmp_path):
    """A file, and its backup."""
    path = tmp_path / "plant.ullage"
    ullage.save(ullage.Project(), path)
    ullage.save(farm(), path)
    return path


def _files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_version_before_is_the_one_backup(saved):
    assert (ullage.load(saved), ullage.load(backup_path(saved))) == (farm(), ullage.Project())
    assert sorted(_files(saved.parent)) == ["plant.ullage", "plant.ullage.bak"]


@given(st.text(), st.floats(0, 1e14), st.floats(-1e6, 1e6), st.none() | st.datetimes())
def test_any_text_and_number_open_as_they_were_saved(tmp_path, text, capacity, x, start):
    tank = named(farm(), "T1")
    project = set_fields(farm(), {tank.id: {"capacity": capacity, "name": f"T{text}T"}})
    measures = project.measures.but(start=start, money=text)
    project = replace(project, notes=text, measures=measures, layout={**project.layout, tank.id: (x, 0.0)})
    ullage.save(project, tmp_path / "plant.ullage")
    assert ullage.load(tmp_path / "plant.ullage") == project


@given(st.sampled_from(KIND_NAMES), st.data())
def test_any_half_finished_project_opens_as_it_was_saved(tmp_path, kind, data):
    project = add_study(farm(), kind)
    open_to_blanks = [each for each in project.addresses if each not in (STUDIES, TableAddress("lines"))]
    for address in data.draw(st.lists(st.sampled_from(open_to_blanks), max_size=6)):
        model = project.table(address).row
        if not any(model.model_fields[each.name].is_required() for each in reference_columns(model)):
            project = add_rows(project, address, [new_row(project, address)])
    project = remove_rows(
        place_new_equipment(project), data.draw(st.sets(st.sampled_from(list(farm().rows))))
    )
    ullage.save(project, tmp_path / "plant.ullage")
    assert ullage.load(tmp_path / "plant.ullage") == project


def test_a_result_keeps_the_inputs_that_it_came_from(tmp_path):
    project = solved("allocation-small")
    edited = remove_rows(project, [unit.id for unit in project.plant.batch_units])
    for each, is_current in ((project, True), (edited, False)):
        ullage.save(each, tmp_path / "plant.ullage")
        opened = ullage.load(tmp_path / "plant.ullage")
        assert opened.results[0].to_json() == project.results[0].to_json()
        assert opened.is_current(opened.results[0]) == is_current
        assert project_bytes(opened) == project_bytes(each)


def test_files_follow_the_schema():
    schema = json_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for project in (*map(example, SMALL_EXAMPLES), solved("allocation-small")):
        validator.validate(json.loads(project_bytes(project)))
    wrong = json.loads(project_bytes(farm()))
    wrong["plant"]["tanks"][0]["capacity"] = "large"
    assert not validator.is_valid(wrong)


@pytest.mark.parametrize("writes_that_fit", [0, 1])
def test_a_full_disk_leaves_the_file_and_its_backup(saved, monkeypatch, writes_that_fit):
    before, room = _files(saved.parent), iter(range(writes_that_fit))

    def sync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(ullage.UllageError, match="could not be saved: No space left"):
        ullage.save(example("allocation-small"), saved)
    assert _files(saved.parent) == before


@pytest.mark.parametrize("locked", ["plant.ullage", "."])
def test_a_read_only_file_or_folder_is_left_whole(saved, locked):
    before = _files(saved.parent)
    (saved.parent / locked).chmod(0o555)
    try:
        if os.access(saved.parent / locked, os.W_OK):
            pytest.skip("This user may write anywhere.")
        with pytest.raises(ullage.UllageError, match="could not be saved"):
            ullage.save(ullage.Project(), saved)
    finally:
        (saved.parent / locked).chmod(0o755)
    assert _files(saved.parent) == before


@pytest.mark.parametrize(
    ("name", "said"), [("missing/plant.ullage", "folder does not exist"), (".", "is a folder")]
)
def test_a_place_that_cannot_take_a_file(tmp_path, name, said):
    with pytest.raises(ullage.UllageError, match=said):
        ullage.save(farm(), tmp_path / name)


def test_a_file_that_could_not_be_opened_again_is_not_written(saved, monkeypatch):
    before = fingerprint(saved)
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(ullage.UllageError, match="too large for one file"):
        ullage.save(replace(farm(), notes="x" * 1000), saved)
    assert fingerprint(saved) == before


def test_a_kill_at_any_moment_leaves_a_whole_file(tmp_path):
    # Windows cannot fork, so there each process loads Ullage anew.
    path, kills = tmp_path / "plant.ullage", 10 if sys.platform == "win32" else 100
    command = [sys.executable, Path(__file__).with_name("kill_while_saving.py"), path, str(kills)]
    assert subprocess.check_output(command, text=True).strip() == "whole"
    leftovers = list(tmp_path.glob(".*.tmp"))
    assert leftovers, "no kill came in the middle of a write"
    for each in leftovers:
        os.utime(each, (0, 0))
    ullage.save(farm(), path)
    assert not list(tmp_path.glob(".*.tmp"))
