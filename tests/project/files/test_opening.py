"""Opening: a valid project or a clear message, and the file is left as it was."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ullage
from table_cases import SMALL_EXAMPLES, example, farm, solved
from ullage.project import format, limits
from ullage.project.files import project_bytes
from ullage_resources import example_paths

TEXT = project_bytes(farm()).decode()


def _open(folder, content):
    path = folder / "plant.ullage"
    path.write_bytes(content)
    try:
        return ullage.load(path)
    finally:
        assert path.read_bytes() == content


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_by_notepad_opens(tmp_path, encoding):
    assert _open(tmp_path, TEXT.replace("\n", "\r\n").encode(encoding)) == farm()


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "is empty"),
        (" \r\n", "is empty"),
        ("Name,Capacity\nT1,5", "is not an Ullage project"),
        ("[1, 2]", "is not an Ullage project"),
        ('{"name": "a package"}', "is not an Ullage project"),
        ('{"format": "other", "format_version": 1}', "is not an Ullage project"),
        (TEXT[:300], r"is damaged at line \d+, column \d+"),
        (TEXT.replace('"format_version": 2', '"format_version": 99'), "newer version of Ullage"),
        (TEXT.replace('"format_version": 2', '"format_version": "1"'), "must be a whole number"),
        (TEXT.replace('"time"', '"start": "1/3/27", "time"'), "Start date must be a date such as 2027-03"),
        (TEXT.replace("500.0", "NaN"), r"Tanks, row 1 \(T1\): Capacity must be a finite number"),
        (TEXT.replace("500.0", "1e999"), r"Tanks, row 1 \(T1\): Capacity must be a finite number"),
        (TEXT.replace("500.0", "-5"), r"Tanks, row 1 \(T1\): Capacity must be at least 0, not -5"),
        (TEXT.replace("500.0", "true"), r"Tanks, row 1 \(T1\): Capacity must be a number, not true"),
        (TEXT.replace(": 300.0", ": false"), r"row 2 \(T2\): Opening stock must be a number, not false"),
        (TEXT.replace('"max_tanks": 1', '"max_tanks": true'), "Tanks at once must be a number, not true"),
        (TEXT.replace("500.0", "9" * 5000), "number that is too long"),
        (TEXT.replace("500.0", '5, "capacity": 6'), '"capacity" is given twice'),
        (TEXT.replace('"capacity": 500.0', '"colour": 1'), "colour is not a known field"),
        (TEXT.replace('"id": "tank-2"', '"id": "tank-1"'), 'T2 has the id "tank-1", which is taken'),
        (TEXT.replace('"target": "tank-2"', '"target": "gone"'), 'Line 2: To refers to "gone"'),
        (TEXT.replace('"studies": []', '"studies": [{"kind": "magic"}]'), 'no kind of study called "magic"'),
        (TEXT.replace("500.0", "[" * 40 + "]" * 40), "nested more than 32 deep"),
        ('{"a":' + "[" * 100_000, "nested more than 32 deep"),
        ('{"a":[' + "0," * limits.JSON_VALUES, "the limit is 3,000,000 values"),
    ],
    ids=lambda value: "".join(filter(str.isalpha, value[:30])),
)
def test_a_bad_file_gets_a_clear_message(tmp_path, content, said):
    with pytest.raises(ullage.UllageError, match=f"plant.ullage .*{said}"):
        _open(tmp_path, content.encode())


def test_what_is_not_a_file_to_open(tmp_path):
    for source, said in (
        (tmp_path / "missing.ullage", "does not exist"),
        (tmp_path, "cannot be read"),
        ("example:nothing", "Choose from: .*allocation-small"),
    ):
        with pytest.raises(ullage.UllageError, match=said):
            ullage.load(source)


@pytest.mark.parametrize(
    ("limit", "value", "said"),
    [("FILE_BYTES", 100, "too large"), ("TABLE_ROWS", 2, "lines has 3 rows"), ("EQUIPMENT", 3, "4 pieces")],
)
def test_limits(tmp_path, monkeypatch, limit, value, said):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(ullage.UllageError, match=said):
        _open(tmp_path, TEXT.encode())


def test_a_damaged_file_points_to_its_backup(tmp_path):
    (tmp_path / "plant.ullage.bak").write_text(TEXT, encoding="utf-8")
    with pytest.raises(ullage.UllageError, match=r"saved before it is plant\.ullage\.bak"):
        _open(tmp_path, b"{")


def test_an_old_file_goes_through_every_migration(tmp_path, monkeypatch):
    steps = {version: lambda data, v=version: data | {"notes": f"{data['notes']}{v}"} for version in (1, 2)}
    monkeypatch.setattr(format, "MIGRATIONS", steps)
    monkeypatch.setattr(format, "FORMAT_VERSION", 3)
    assert _open(tmp_path, TEXT.replace('"format_version": 2', '"format_version": 1').encode()).notes == "12"


def _places(data):
    """Every (container, key) in JSON data."""
    for key in list(data) if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        yield data, key
        yield from _places(data[key])


ODD_VALUES = [
    None,
    True,
    0,
    -1,
    1e-300,
    1e14,
    1e300,
    10**30,
    "",
    "x",
    "\ud800",
    [],
    {},
    [[]],
    {"x": 1},
    ["x"],
]


@settings(max_examples=250)
@given(st.randoms(use_true_random=True))
def test_any_damaged_project_opens_or_gets_a_message(tmp_path, draw):
    name = draw.choice([*SMALL_EXAMPLES, "with a result"])
    data = json.loads(project_bytes(example(name) if name in example_paths() else solved("allocation-small")))
    places = list(_places(data["results"] or data))
    for _ in range(draw.randint(1, 2)):
        (holder, key), (other, other_key) = draw.choice(places), draw.choice(places)
        holder[key] = json.loads(json.dumps(draw.choice([draw.choice(ODD_VALUES), other[other_key]])))
    try:
        project = _open(tmp_path, json.dumps(data).encode())
    except ullage.UllageError as error:
        assert str(error).endswith(".")
    else:
        ullage.check(project)
        assert _open(tmp_path, project_bytes(project)).plant == project.plant
