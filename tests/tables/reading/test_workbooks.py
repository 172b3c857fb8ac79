"""Workbooks as other programs write them."""

import re
import zipfile
from datetime import datetime, time, timedelta
from struct import pack

import pytest
import xlsxwriter

import ullage
from table_cases import example, farm, import_file, named
from ullage.tables.reading.files import read_sheets
from ullage.tables.sheet import NOT_CALCULATED, Merged, Percent


def workbook(path, rows, more=lambda book, sheet: None, name="Tanks"):
    """A cell may be a pair of its value and its number format."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                value, code = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(row, column, value, book.add_format({"num_format": code}))
        more(book, sheet)
    return path


def rewrite(path, change):
    with zipfile.ZipFile(path) as packed:
        parts = {name: packed.read(name).decode() for name in packed.namelist()}
    with zipfile.ZipFile(path, "w") as packed:
        for name, xml in parts.items():
            packed.writestr(name, change(xml) if re.search(r"(sheet\d|styles|workbook).xml$", name) else xml)


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r'<c (r="\w+") (s="\d+")', r"<c \2 \1", xml),
        lambda xml: xml.replace('"', "'").replace("><", ">\n  <"),
        lambda xml: re.sub(r'(<c|<row) r="\w+"', r"\1", xml),
    ],
    ids=["prefixes", "order of attributes", "quotes and lines", "no references"],
)
def test_a_percentage_is_seen_however_the_xml_is_written(tmp_path, change):
    path = workbook(tmp_path / "a.xlsx", [["Name", "Sulphur"], ["Inland", (0.025, "0.0%")]], name="Materials")
    rewrite(path, change)
    project = import_file(example("crude-terminal"), path, update=True).project
    assert named(project, "Inland").properties[named(project, "Sulphur").id] == 2.5


def test_a_stray_cell_matters_only_in_a_sheet_that_is_wanted(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx",
        [["Name", "Capacity"], ["T1", 100]],
        lambda book, _: book.add_worksheet("Scratch").write("XFD1048576", 1),
    )
    assert named(import_file(ullage.Project(), path, sheet="Tanks").project, "T1").capacity == 100
    assert 'Left out sheet "Scratch": it is too large' in import_file(ullage.Project(), path).notes[0]
    with pytest.raises(ullage.UllageError, match=r'Sheet "Scratch" is too large.*XFD1048576'):
        import_file(ullage.Project(), path, sheet="Scratch")


@pytest.mark.parametrize("stored", ["<v>0</v>", "<v/>", ""])
def test_a_formula_that_was_never_calculated_is_a_fault(tmp_path, stored):
    path = workbook(tmp_path / "a.xlsx", [["Name", "Capacity", "Min level"], ["T1", 1000, "=B2*0.05"]])
    rewrite(path, lambda xml: xml.replace("</f><v>0</v>", f"</f>{stored}"))
    with pytest.raises(ullage.UllageError, match=r"row 2, column C: .* never calculated\. Open the workbook"):
        import_file(farm(), path, update=True)


def test_a_calculated_zero_is_zero(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [["Name", "Min level"], ["T1", "=1-1"]])
    rewrite(path, lambda xml: xml.replace('fullCalcOnLoad="1"', ""))
    assert named(import_file(farm(), path, update=True).project, "T1").min_level == 0


def test_merged_cells(tmp_path):
    def merge(book, sheet):
        for block, value in (
            ("A1:A2", "Tank"),
            ("B1:B2", "Heel"),
            ("C1:D1", "Sulphur (ppm)"),
            ("A3:D3", "North"),
            ("B4:B5", 50),
        ):
            sheet.merge_range(block, value, book.add_format())

    rows = [[], ["", "", "Min", "Max"], [], ["A", "", 100, 200], ["B", "", 300, 400]]
    tanks = import_file(farm(), workbook(tmp_path / "a.xlsx", rows, merge)).project.plant.tanks
    assert [
        (each.name, each.min_level, *each.min_quality.values(), *each.max_quality.values()) for each in tanks
    ] == [
        ("A", 50, 0.01, 0.02),
        ("B", 50, 0.03, 0.04),
    ]


def test_a_unit_in_a_number_format_counts(tmp_path):
    rows = [["Name", "Capacity", "Holding cost"], ["A", (2000, '#,##0 "L"'), (4, '"$"0.00')]]
    tank = named(import_file(farm(), workbook(tmp_path / "a.xlsx", rows)).project, "A")
    assert (tank.capacity, tank.holding_cost) == (2, 4)


def test_a_cell_with_a_time_of_day(tmp_path):
    rows = [["Equipment", "Start", "End"], ["Disperser 1", (time(8), "hh:mm"), (time(12), "hh:mm")]]
    project = import_file(example("batch-paint"), workbook(tmp_path / "a.xlsx", rows, name="Outages")).project
    assert [(each.start, each.end) for each in project.study().outages] == [(2, 6)]


def _record(kind, body=b""):
    return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body


def _text(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def test_a_binary_workbook(tmp_path):
    def row(number, *cells):
        records = (
            _record(kind, pack("<II", column, style) + body)
            for column, (kind, style, body) in enumerate(cells)
        )
        return _record(0, pack("<I", number) + bytes(13)) + b"".join(records)

    styles = [_record(47, pack("<HH", 0, code) + bytes(12)) for code in (0, 10, 14)]
    sheet = [
        _record(129), _record(148, pack("<4I", 0, 1, 0, 3)), _record(145),
        row(0, (8, 0, _text("T1")), (5, 1, pack("<d", 0.025)), (5, 2, pack("<d", 46447)), (3, 0, b"\x07")),
        _record(146), _record(177, pack("<I", 1)), _record(176, pack("<4I", 0, 1, 1, 1)), _record(178), _record(130),
    ]  # fmt: skip
    with zipfile.ZipFile(tmp_path / "a.xlsb", "w") as packed:
        listed = _record(156, pack("<II", 0, 1) + _text("rId1") + _text("Tanks"))
        packed.writestr("xl/workbook.bin", _record(131) + _record(143) + listed + _record(144) + _record(132))
        packed.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin" Type="http://schemas.'
            'openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>',
        )
        packed.writestr("xl/styles.bin", _record(617, pack("<I", 3)) + b"".join(styles) + _record(618))
        packed.writestr("xl/worksheets/sheet1.bin", b"".join(sheet))
    (read,) = read_sheets(tmp_path / "a.xlsb")
    assert (read.name, read.rows) == ("Tanks", [["T1", 0.025, datetime(2027, 3, 1), "#DIV/0!"]])
    assert (type(read.rows[0][1]), read.merged) == (Percent, (Merged(0, 1, 1, 1),))


def test_an_open_document_with_its_own_prefixes(tmp_path):
    cells = """
        <t:table-cell o:value-type="string" t:number-rows-spanned="2">
            <o:annotation><x:p>A comment</x:p></o:annotation><x:p>T<x:s x:c="2"/><x:span>1</x:span></x:p></t:table-cell>
        <t:table-cell t:number-columns-repeated="2" o:value="0.25" o:value-type="percentage"/>
        <t:table-cell/><t:table-cell o:time-value="PT08H30M00S" o:value-type="time"/>
        <t:table-cell t:formula="of:=1+1"/><t:table-cell t:number-columns-repeated="16000"/>"""
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as packed:
        packed.writestr(
            "content.xml",
            f'<o:content><t:table t:name="A"><t:table-row>{cells}</t:table-row>'
            '<t:table-row t:number-rows-repeated="1000000"><t:table-cell/></t:table-row></t:table></o:content>',
        )
    (read,) = read_sheets(tmp_path / "a.ods")
    assert read.rows == [["T  1", 0.25, 0.25, "", timedelta(hours=8.5), NOT_CALCULATED]]
    assert (type(read.rows[0][2]), read.merged) == (Percent, (Merged(0, 0, 1, 0),))
