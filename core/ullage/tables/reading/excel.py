"""Reads xlsx and xlsb with calamine, after a survey of each sheet for what calamine would lose.

Calamine allocates the whole rectangle between the outermost cells, so sizes are checked first. It reads an
error or a formula that was never calculated as an empty cell, and cannot tell 25% from 0.25.
"""

import io
import posixpath
from collections.abc import Callable, Iterator
from zipfile import ZipFile

from ullage.errors import UllageError
from ullage.tables.reading.cells import cell_of, labelled
from ullage.tables.reading.survey import Survey, elements
from ullage.tables.reading.xlsb import BinaryBook
from ullage.tables.reading.xlsx import XmlBook
from ullage.tables.sheet import Sheet, check_extent


def read_excel(raw: bytes, packed: ZipFile) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    names = {name.replace("\\", "/").casefold(): name for name in packed.namelist()}

    def part(name: str) -> bytes:
        return packed.read(names[name.casefold()]) if name.casefold() in names else b""

    main = next((name for name in ("workbook.xml", "workbook.bin") if f"xl/{name}" in names), None)
    if main is None:
        raise UllageError("is not a table. Ullage reads CSV, TSV, xlsx, xlsb, xls and ods.")
    book = XmlBook(part) if main == "workbook.xml" else BinaryBook(part)
    paths, cells = _paths(part, main), 0
    with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as workbook:
        for about, link in zip(workbook.sheets_metadata, book.links, strict=True):
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            try:
                survey = book.survey(part(paths[link]))
                cells = check_extent(survey.height, survey.width, cells)
            except UllageError as error:
                yield Sheet(about.name, [], refusal=str(error))
            else:
                rows = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                yield _sheet(about.name, rows, survey)


def _paths(part: Callable[[str], bytes], main: str) -> dict[str, str]:
    return {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
        for link in elements(part(f"xl/_rels/{main}.rels"), "Relationship")
    }


def _sheet(name: str, values: list[list], survey: Survey) -> Sheet:
    rows = [list(map(cell_of, row)) for row in values]
    if survey.faults:
        rows += [[] for _ in range(survey.height - len(rows))]
        rows = [row + [""] * (survey.width - len(row)) for row in rows]
    for row, column, label in survey.labels:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = labelled(rows[row][column], label)
    for (row, column), text in survey.faults.items():
        rows[row][column] = text
    return Sheet(name, rows, merged=tuple(survey.merged))
