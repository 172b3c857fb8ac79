"""A file as people really save it gives the same result as a clean one."""

import zipfile
from datetime import datetime

import pytest
import xlsxwriter

import ullage
from table_cases import FOLDER, example, farm, held, import_file, import_text, named
from ullage.project import limits
from ullage.project.text.dates import read_date
from ullage.project.text.numbers import read_number
from ullage.tables.reading.files import read_sheets

FORMS = sorted(path for path in (FOLDER / "forms").iterdir() if not path.name.startswith("."))


@pytest.mark.parametrize("path", FORMS, ids=lambda path: path.name)
def test_every_form_gives_the_same_tanks(path):
    project = import_file(farm(), path).project
    found = [
        (tank.name, tank.min_level, tank.capacity, held(project, tank.name), *tank.max_quality.values())
        for tank in project.plant.tanks
    ]
    assert found == [
        ("Crème 1", 50, 1250.5, {"Light": 200.5}, 0.25),
        ("T 2", 0, 300, {"Light": 100, "Heavy": 50}, 1.5),
        ("T3", 12.5, 12000, {}, 3),
    ]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("title-and-empty-rows.csv", "Left out row 1, above the headings"),
        ("totals-row.csv", "row 5: Left out, as a row of totals"),
        ("units-row.csv", "row 2: Read as units"),
        ("column-order-and-extra.csv", 'Left out column F "Remarks"'),
        ("other-units.csv", "Converted Min level from L to m³"),
        ("windows-1252.csv", "read as Western European"),
        ("workbook.xlsx", 'Left out sheet "Read me"'),
    ],
)
def test_nothing_is_left_out_or_changed_silently(name, said):
    assert said in "\n".join(import_file(farm(), FOLDER / "forms" / name).notes)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_an_error_cell_is_not_read_as_empty(suffix):
    with pytest.raises(ullage.UllageError, match='Sheet "Farm", row 4, column C: Min level holds the error'):
        import_file(farm(), FOLDER / "faulty" / f"error-cell.{suffix}")


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", ["Резервуар первый", "Емкость сырой нефти 40 °C"]),
        ("cp932", ["原油タンク", "製品タンク"]),
        ("cp949", ["원유 탱크", "제품 탱크"]),
        ("gbk", ["原油储罐", "成品油罐"]),
        ("gbk", ["储罐"]),
        ("gbk", ["进料罐", "换热器"]),
        ("gbk", ["成品罐"]),
        ("big5", ["儲槽", "反應器"]),
        ("cp949", ["벙커"]),
        ("cp949", ["쉘 톳섬"]),
        ("cp1252", ["Rohöl Süd", "Depósito nº 2"]),
    ],
)
def test_code_pages(tmp_path, page, names):
    path = tmp_path / "tanks.csv"
    path.write_bytes("".join(["Name;Capacity\r\n", *(f"{name};5\r\n" for name in names)]).encode(page))
    assert [tank.name for tank in import_file(farm(), path).project.plant.tanks] == names


def test_the_encoding_can_be_given(tmp_path):
    path = tmp_path / "tanks.csv"
    path.write_bytes("Name\nNádrž č\n".encode("cp1250"))
    assert read_sheets(path, "cp1250")[0].rows[1] == ["Nádrž č"]
    with pytest.raises(ullage.UllageError, match='no encoding called "klingon"'):
        read_sheets(path, "klingon")


@pytest.mark.parametrize(
    "text", ['Name,Capacity\nA,"1,250"', "Name;Capacity\nA;1,250", "Name\tCapacity\nA\t1.250"]
)
def test_a_truly_ambiguous_number_names_the_option(text):
    with pytest.raises(ullage.UllageError, match=r"row 2, column B: .* can be 1250 or 1.250.*--decimal"):
        import_text(farm(), text, table="tanks")
    read = {named(import_text(farm(), text, decimal=mark).project, "A").capacity for mark in ".,"}
    assert read == {1.25, 1250}


@pytest.mark.parametrize(
    ("text", "capacity"),
    [
        ("Name,Capacity\nA,1.250", 1.25),
        ("Name;Capacity;Min level\nA;1,250;0,5", 1.25),
        ("Name;Capacity;Min level\nA;1,250;0.5", 1250),
        ("Name;Capacity\nA;1.250\nB;1.000.000", 1250),
    ],
)
def test_other_cells_settle_a_number(text, capacity):
    assert named(import_text(farm(), text).project, "A").capacity == capacity


@pytest.mark.parametrize(("heading", "margin"), [("Margin (k$/m³)", 5), ("Margin ($/m³)", 0.005)])
def test_a_currency_sign_does_not_overrule_its_heading(heading, margin):
    project = import_text(farm(), f"Name,{heading}\nLight,$5", table="materials", update=True).project
    assert named(project, "Light").margin == margin


@pytest.mark.parametrize(
    "text", ["1 2", "1,2,3", "1.234.56", "nan", "inf", "1e999", "10²", "--1", "1_000", ""]
)
def test_what_is_not_a_number(text):
    with pytest.raises(ullage.UllageError, match="not a number"):
        read_number(text)


@pytest.mark.parametrize(
    "text",
    ["2027-03-14 18:30", "2027-03-14T18:30:00Z", "2027/3/14 18:30", "14/03/2027 18:30", "3/14/2027 6:30 PM",
     "14.03.27 18.30", "14-Mar-27 18:30", "Sun 14 March 2027, 18:30", "Mar 14th, 2027 6:30pm"],
)  # fmt: skip
def test_the_usual_spellings_of_a_date(text):
    assert read_date(text) == datetime(2027, 3, 14, 18, 30)


@pytest.mark.parametrize("path", sorted((FOLDER / "dates").glob("[!.]*")), ids=lambda path: path.name)
def test_every_form_of_date_gives_the_same_cargoes(path):
    project = import_file(example("crude-1"), path, start=datetime(2027, 3, 10)).project
    assert [(cargo.arrival, held(project, cargo.name)) for cargo in project.study().cargoes] == [
        (1, {"B": 900}),
        (4.5, {"A": 800}),
    ]


def test_a_truly_ambiguous_date_names_the_option():
    text, start = "Vessel,ETA\nV,03/04/2027", datetime(2027, 3, 1)
    with pytest.raises(ullage.UllageError, match=r"can be 3 Apr 2027 or 4 Mar 2027.*--dates day-first"):
        import_text(example("crude-1"), text, start=start)
    with pytest.raises(ullage.UllageError, match=r"has no start date.*--start"):
        import_text(example("crude-1"), text, dates="dmy")
    for order, days in (("dmy", 33), ("mdy", 3)):
        assert (
            named(import_text(example("crude-1"), text, start=start, dates=order).project, "V").arrival
            == days
        )


def test_a_date_stands_for_the_period_that_it_falls_in():
    text = "Stream,Date,Amount\nLight,2027-03-01,5\nLight,2027-03-03 18:00,6"
    project = import_text(farm(start="2027-03-01"), text, table="liftings").project
    assert [lifting.period for lifting in project.study().liftings] == [1, 3]


@pytest.mark.parametrize("text", ["31/02/2027", "2027-13-01", "1 Foo 2027", "2027-03-01 25:00", "tomorrow"])
def test_what_is_not_a_date(text):
    with pytest.raises(ullage.UllageError, match="not a date"):
        read_date(text)


def test_a_unit_of_another_kind_is_refused():
    with pytest.raises(ullage.UllageError, match="row 1, column B: Capacity: t cannot be converted to m³"):
        import_text(farm(), "Name,Capacity (t)\nA,5")


def test_an_empty_project_takes_the_units_of_the_headings():
    project = import_text(ullage.Project(), "Name,Capacity (m³)\nA,5").project
    assert (project.measures.amount, named(project, "A").capacity) == ("m³", 5)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "is empty"),
        (b" \r\n,,,\r\n", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\x02\x03\x04\x05\x06", "is not a table"),
        (b"PK\x03\x04 cut short", "is damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "is damaged"),
        (b'Name,Capacity\nA,1\n"B,2\nC,3\n', "in row 3 that is never closed"),
        (b"a\n" * (limits.TABLE_ROWS + 200), "the limit is 100,000"),
        (b"a," * 3000, "the limit is 2,000"),
    ],
    ids=range(8),
)
def test_files_that_hold_no_table(tmp_path, content, said):
    (tmp_path / "data.xlsx").write_bytes(content)
    with pytest.raises(ullage.UllageError, match=said):
        read_sheets(tmp_path / "data.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_fills_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "Name")
        sheet.write("XFD1048576", 1)
    with pytest.raises(ullage.UllageError, match="is too large"):
        read_sheets(tmp_path / "far.xlsx")


def test_repeated_rows_and_unpacked_size_are_limited(tmp_path, monkeypatch):
    path = tmp_path / "large.ods"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(
            "content.xml",
            '<table:table table:name="A"><table:table-row table:number-rows-repeated="90000">'
            '<table:table-cell table:number-columns-repeated="1000" office:value="1" '
            'office:value-type="float"/></table:table-row></table:table>',
        )
    with pytest.raises(ullage.UllageError, match="spans 90,000,000 cells"):
        read_sheets(path)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    with pytest.raises(ullage.UllageError, match="unpacked"):
        read_sheets(path)
