"""What an import does to the project, and what it refuses."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ullage
from known import CASES
from table_cases import FOLDER, example, farm, held, import_file, import_text, named
from ullage.project import limits
from ullage.project.format import project_from_data, project_to_data
from ullage.tables.faults import TableError


def test_rows_that_keep_their_name_keep_their_place_and_lines():
    before = farm()
    imported = import_text(before, "Name,Capacity\nt2,900\nT9,100", table="tanks")
    after, kept, new = imported.project, named(before, "T2"), named(imported.project, "T9")
    assert (named(after, "t2").id, after.layout[kept.id]) == (kept.id, before.layout[kept.id])
    assert after.layout[new.id] not in before.layout.values()
    assert set(after.layout) == set(after.plant.equipment)
    assert [after.name(line.id) for line in after.plant.lines] == ["t2 → CDU"]
    assert imported.summary == ["Tanks: 2 rows (1 new, 1 changed, 1 deleted)"]
    assert "Also deleted 2 rows of Lines" in imported.notes[-1]
    assert "no column for Opening stock" in imported.notes[0]


def test_the_mornings_levels_change_nothing_else():
    before = farm()
    imported = import_text(before, "Tank,Level\nt1,250\nT2,200\nT7,5", update=True)
    after = imported.project
    assert (held(after, "T1"), held(after, "T2")) == ({"Light": 250}, {"Light": 50, "Heavy": 150})
    assert named(after, "T1").but(content={}) == named(before, "T1").but(content={})
    assert (after.plant.lines, after.layout) == (before.plant.lines, before.layout)
    assert imported.notes == [
        'data.csv, column B: Read "Level" as Opening stock.',
        "data.csv: Left out row 4 (T7): the project has no such tank.",
    ]


def test_an_update_keeps_the_value_of_an_empty_cell_and_takes_a_new_material():
    after = import_text(farm(), "Name,Capacity,Material,Level\nT2,,Heavy,70", update=True).project
    assert (named(after, "T2").capacity, held(after, "T2")) == (800, {"Heavy": 70})


def test_amounts_may_have_a_column_for_each_material():
    after = import_text(farm(), "Name,Opening stock: Light,Opening stock: Heavy\nA,1,\nB,2,3").project
    assert (held(after, "A"), held(after, "B")) == ({"Light": 1}, {"Light": 2, "Heavy": 3})


def test_lines_are_known_by_their_ends():
    before = farm()
    after = import_text(before, "From,To,Max rate\nT1,T2,40", update=True).project
    assert [line.max_rate for line in after.plant.lines] == [None, 40, None]
    after = import_text(before, "From,To\nT2,CDU\nBerth,T2", table="lines").project
    assert after.plant.lines[0] == before.plant.lines[2]


def test_modes_of_one_name_are_told_apart_by_their_unit():
    project = import_text(farm(), "Name\nA\nB", table="units").project
    text = "Name,Changeover costs,Unit\nOn,Off: 5,A\nOff,,A\nOn,Off: 7,B\nOff,,B"
    modes = import_text(project, text, table="modes").project.plant.modes
    assert [mode.changeover_costs for mode in modes] == [{modes[1].id: 5}, {}, {modes[3].id: 7}, {}]


def test_a_table_brings_the_study_that_it_belongs_to():
    text = "Name,Operation,Volume,Duration (h),No parallel\nReact,react,2,1:30,x\nDry,dry,1,2,"
    project = import_text(ullage.Project(), text).project
    assert project.study().kind == "allocation"
    assert [(task.minutes, task.no_parallel) for task in project.study().recipe] == [(90, True), (120, False)]


def test_columns_can_be_matched_by_the_user():
    columns = {"": {"Behälter": "Name", "B": "capacity", "Level": ""}}
    project = import_text(farm(), "Behälter;Größe;Level\nA;5;1", table="tanks", columns=columns).project
    assert (named(project, "A").capacity, held(project, "A")) == (5, {})


def test_a_supplier_called_total_is_no_row_of_totals():
    project = import_text(farm(), "Name,Capacity\nA,5\nB,6\nTotal,7").project
    assert [tank.name for tank in project.plant.tanks] == ["A", "B", "Total"]


@pytest.mark.parametrize(
    ("table", "text", "said"),
    [
        ("tanks", "Name,Capacity\nA,-5", "row 2, column B: A: Capacity must be at least 0, not -5"),
        ("tanks", "Name,Capacity\nA,NaN", 'row 2, column B: Capacity must be a number, not "NaN"'),
        ("tanks", "Name,Capacity\nA,1e999", "row 2, column B: Capacity must be a number"),
        ("tanks", "Name,Capacity\nA,5%", "row 2, column B: Capacity: % cannot be converted"),
        ("tanks", "Name,Capacity\n,5", "row 2, column A: Name is empty"),
        ("tanks", "Name,Capacity\nA,12,5", "row 2: It has 3 cells under 2 headings"),
        ("tanks", "Name,Capacity\nA,1\n\nA,2", 'row 4, column A: The name "A" is in row 2 already'),
        ("tanks", "Name,Capacity\nCDU,1", 'There is already a unit called "CDU"'),
        ("tanks", "Name,Capacity,capacity\nA,1,2", "row 1, column C: Capacity is in column B already"),
        ("tanks", "Name,Opening stock\nA,Lihgt: 5", 'no "Lihgt" among the materials. Did you mean "Light"'),
        ("tanks", "Name,Opening stock\nA,5", 'give a name and a number, such as "Light: 100"'),
        ("tanks", "Capacity\n5", "No column gives the names"),
        ("tanks", "Name,Capacity\n", "headings, but no rows"),
        ("tanks", "Colour,Age\nred,5", "No heading is a field of Tanks"),
        ("lines", "From,To\nT1,Berth", "row 2: Berth is where material enters"),
        ("lines", "From,To\nT1,T2\nT1,T2", "row 3: The same line is in row 2 already"),
        ("lines", "From,To\nT1,", "row 2, column B: To is empty"),
        ("lines", "From\nT1", "row 2: To is missing"),
        ("pumps", "Name\nA", 'There is no table "pumps". Choose from: .*tanks'),
        ("", "Colour,Age\nred,5", "not clear which table this is.*--table"),
    ],
)
def test_a_fault_is_named_with_its_place(table, text, said):
    with pytest.raises(ullage.UllageError, match=said):
        import_text(farm(), text, table=table)


def test_several_faults_are_reported_together():
    with pytest.raises(TableError) as refusal:
        import_text(farm(), "Name,Capacity,Min level\nA,x,1\nB,2,y")
    assert [(fault.row, fault.column) for fault in refusal.value.faults] == [(1, 1), (2, 2)]


def test_too_much_equipment_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "EQUIPMENT", 4)
    with pytest.raises(ullage.UllageError, match="5 pieces of equipment; the limit is 4"):
        import_text(farm(), "Name,Capacity\nA,1\nB,1\nC,1")


def _is_valid_or_refused(attempt):
    try:
        project = attempt().project
    except ullage.UllageError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert project_from_data(project_to_data(project)).plant == project.plant
        ullage.check(project)


HEADINGS = ["Capacity", "Level", "From", "To", "Unit", "Max Sulphur", "Min level (L)", "Material", "Type",
            "Supply temperature (°F)", "Consumes", "Floor", "Operations", "Ullage id", "Units", "Task", "ETA",
            ""]  # fmt: skip
CELLS = ["T1", "T2", "CDU", "Light", "Light: 5", "1,250", "-1", "1e400", "5%", "2:30", "1/2/27", "#REF!", "",
         '"', "Total", "yes", "hot", ":", "1 m³", "$", "9" * 30, "tank-1", "0"]  # fmt: skip


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from(HEADINGS), min_size=1, max_size=4, unique=True),
    st.lists(st.lists(st.sampled_from(CELLS) | st.text(max_size=4), max_size=4), max_size=3),
    st.sampled_from(
        ["", "tanks", "lines", "modes", "streams", "batch_units", "classes", "cargoes", "own_design"]
    ),
    st.booleans(),
)
def test_any_table_gives_a_valid_project_or_a_message(headings, rows, table, update):
    text = "\n".join(";".join(row) for row in [["Name", *headings], *rows])
    project = example("allocation-small") if table == "own_design" else farm()
    _is_valid_or_refused(lambda: import_text(project, text, table=table, update=update))


@settings(max_examples=100)
@given(
    st.sampled_from(["clean.csv", "utf-16.txt", "workbook.xlsx", "workbook.xls", "workbook.ods"]),
    st.lists(st.tuples(st.floats(0, 1), st.binary(max_size=3), st.integers(0, 3)), min_size=1, max_size=4),
)
def test_any_damaged_file_gives_a_valid_project_or_a_message(tmp_path, name, damage):
    content = bytearray((FOLDER / "forms" / name).read_bytes())
    for where, new, length in damage:
        start = int(where * len(content))
        content[start : start + length] = new
    (tmp_path / name).write_bytes(content)
    _is_valid_or_refused(lambda: import_file(farm(), tmp_path / name))


def test_a_stream_table_gives_an_empty_project_a_heat_study():
    project = import_file(ullage.Project(), CASES / "heat-10sp1.csv", table="streams").project
    assert (project.study().kind, len(project.layout), ullage.check(project)) == ("heat", 12, [])


def test_streams_are_hot_or_cold_by_their_temperatures_and_converted_to_the_projects_scale():
    project = import_text(
        ullage.Project(), "Stream,Ts (K),Tt (K),CP (kW/K)\nA,400,300,2\nB,300,350,1"
    ).project
    assert [(each.type, each.supply_temperature) for each in project.plant.streams] == [
        ("hot", 400),
        ("cold", 300),
    ]
    project = import_text(project, "Name,Ts (°C),Temperature shift (°F)\nA,100,9", update=True).project
    assert (named(project, "A").supply_temperature, named(project, "A").temperature_shift) == (373.15, 5)
