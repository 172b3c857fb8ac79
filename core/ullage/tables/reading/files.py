"""Reads the sheets of a file, whose kind is told by its content and not by its name."""

import io
import logging
import zipfile
from datetime import timedelta
from pathlib import Path
from typing import Any

from ullage.errors import UllageError
from ullage.project import limits
from ullage.project.files.bulk import collection_paused
from ullage.project.files.disk import read_file
from ullage.tables.reading.cells import cell_of, format_label, labelled
from ullage.tables.reading.delimited import read_delimited
from ullage.tables.reading.excel import read_excel
from ullage.tables.reading.ods import read_ods
from ullage.tables.sheet import Cell, Merged, Sheet, check_extent

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv", ".txt")

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@collection_paused()
def read_sheets(path: Path, encoding: str = "") -> list[Sheet]:
    """The sheets that hold anything. `encoding` is for a text file that does not mark its own."""
    raw = read_file(path)
    try:
        if raw.startswith((_ZIP, _OLD_EXCEL)):
            sheets = _read_workbook(raw)
        elif raw.removeprefix(b"\xef\xbb\xbf").lstrip()[:5].lower() in (
            b"<html",
            b"<!doc",
            b"<?xml",
            b"%pdf-",
        ):
            raise UllageError("is not a table. Open it in a spreadsheet and save it as xlsx or CSV.")
        else:
            sheets = [read_delimited(raw, path.name, encoding)]
        sheets = [
            each for each in sheets if each.refusal or any(cell != "" for row in each.rows for cell in row)
        ]
        if not sheets:
            raise UllageError("is empty.")
        if all(each.refusal for each in sheets):
            raise UllageError(f'cannot be read. Its sheet "{sheets[0].name}" {sheets[0].refusal}')
    except UllageError as error:
        raise UllageError(f"{path} {error}") from None
    return sheets


def _read_workbook(raw: bytes) -> list[Sheet]:
    try:
        return _read_zipped(raw) if raw.startswith(_ZIP) else _read_xls(raw)
    except (UllageError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        # The readers fail in many ways on a damaged file, and a panic in calamine is not an Exception.
        logging.getLogger(__name__).exception("A workbook could not be read")
        raise UllageError(
            "is damaged or has a password. Open it in a spreadsheet and save a copy without one."
        ) from None


def _read_zipped(raw: bytes) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(raw)) as packed:
        if sum(part.file_size for part in packed.infolist()) > limits.UNPACKED_BYTES:
            raise UllageError(f"is too large: the limit is {limits.UNPACKED_BYTES // 10**6} MB unpacked.")
        if "content.xml" in packed.namelist():
            styles = packed.read("styles.xml") if "styles.xml" in packed.namelist() else b""
            return read_ods(styles, packed.read("content.xml"))
        return list(read_excel(raw, packed))


def _read_xls(raw: bytes) -> list[Sheet]:
    """With xlrd, since calamine hides errors and number formats."""
    import xlrd

    def read(cell: Any) -> Cell:
        match cell.ctype:
            case xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code[cell.value])
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_DATE if cell.value < 366:
                return timedelta(seconds=round(cell.value * 86400))
            case xlrd.XL_CELL_DATE:
                return cell_of(xlrd.xldate_as_datetime(cell.value, book.datemode))
            case xlrd.XL_CELL_NUMBER:
                return labelled(cell.value, labels[cell.xf_index])
        return cell_of(cell.value)

    book = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    labels = [format_label(style.format_key, codes) for style in book.xf_list]
    sheets, cells = [], 0
    for sheet in book:
        try:
            cells = check_extent(sheet.nrows, sheet.ncols, cells)
        except UllageError as error:
            sheets.append(Sheet(sheet.name, [], refusal=str(error)))
            continue
        merged = tuple(
            Merged(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells
        )
        sheets.append(Sheet(sheet.name, [list(map(read, row)) for row in sheet.get_rows()], merged=merged))
    return sheets
