"""Projects that released versions saved open whole, and their plans replay to the same figures."""

import json
from functools import cache
from random import Random

import pytest
from jsonschema import Draft202012Validator

import ullage
from crude_cases import tanks_and_a_cdu
from relations import with_a_spare_way
from saved_projects import FORMATS, SAVED, opened
from ullage.project.files import project_bytes
from ullage.project.format import FORMAT_VERSION
from ullage.project.scenarios import in_scenario
from ullage.project.schema import json_schema
from ullage.studies import KIND_NAMES

each_file = pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}-{path.stem}")


@cache
def _validator():
    Draft202012Validator.check_schema(json_schema())
    return Draft202012Validator(json_schema())


def _lost(old, new, place=""):
    """Where the new data lacks something of the old. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [lost for key in old for lost in _lost(old[key], new.get(key, ...), f"{place}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [
            lost for index, item in enumerate(old) for lost in _lost(item, new[index], f"{place}/{index}")
        ]
    return [] if old == new else [place]


def test_every_format_and_every_kind_of_study_has_a_file():
    assert {int(path.parent.name) for path in SAVED} == set(range(1, FORMAT_VERSION + 1))
    assert {opened(path).study().kind for path in SAVED} == set(KIND_NAMES)


@each_file
def test_it_opens_whole_and_saves_without_loss(path, tmp_path):
    ullage.save(opened(path), tmp_path / "again.ullage")
    saved = (tmp_path / "again.ullage").read_bytes()
    assert _lost(json.loads(path.read_bytes()) | {"format_version": FORMAT_VERSION}, json.loads(saved)) == []
    assert project_bytes(ullage.load(tmp_path / "again.ullage")) == saved


@each_file
def test_its_results_replay_as_recorded(path):
    project = opened(path)
    recorded = json.loads(path.with_name("results.json").read_bytes())[path.stem]
    for result, expected in zip(project.results, recorded, strict=True):
        case, objective = in_scenario(project, result.scenario), expected["objective"]
        assert {
            "scenario": case.scenario_name,
            "method": result.log.method,
            "status": result.status,
            "objective": result.objective,
            "up to date": case.is_current(result),
        } == expected | {"objective": objective if objective is None else pytest.approx(objective, abs=1e-9)}


@each_file
def test_it_fits_the_schema(path):
    assert [error.message for error in _validator().iter_errors(json.loads(path.read_bytes()))] == []


@pytest.mark.parametrize(
    "field", [{"capacity": -1}, {"capacity": True}, {"settling_time": -1}, {"colour": 1}]
)
def test_the_schema_refuses_what_opening_refuses(field, tmp_path):
    data = {"format": "ullage", "format_version": 1, "plant": {"tanks": [{"id": "a"} | field]}}
    (tmp_path / "bad.ullage").write_text(json.dumps(data))
    assert not _validator().is_valid(data)
    with pytest.raises(ullage.UllageError, match="Tanks, row 1"):
        ullage.load(tmp_path / "bad.ullage")


def test_the_published_schema_is_current():
    published = FORMATS.parents[2] / "docs" / "ullage.schema.json"
    is_current = json.loads(published.read_bytes()) == json_schema()
    assert is_current, "Run: ullage schema > docs/ullage.schema.json"


def test_a_proof_of_format_1_is_dropped_where_that_release_saw_only_one_way(tmp_path):
    project = with_a_spare_way(tanks_and_a_cdu("T1"), Random(0))
    proven = project.with_result(ullage.solve(project, time_limit=600, options={"iterations": 1}))
    assert proven.results[0].status == "optimal"
    path = tmp_path / "old.ullage"
    path.write_text(json.dumps(json.loads(project_bytes(proven)) | {"format_version": 1}))
    (old,) = ullage.load(path).results
    assert (old.status, old.bound, old.objective) == ("feasible", None, proven.results[0].objective)
