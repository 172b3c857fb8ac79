"""Reads the sheets of a file, whose kind is told by its content and not by its name."""

import io
import logging
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from ullage.errors import UllageError
from ullage.project.files.bulk import collection_paused
from ullage.project.files.disk import read_file
from ullage.tables.reading.delimited import read_delimited
from ullage.tables.reading.packed import PERCENT_MARK, is_percent_format, prepared
from ullage.tables.sheet import Cell, Percent, Sheet, check_extent, tidy

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt")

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
        sheets = [sheet for sheet in sheets if any(cell != "" for row in sheet.rows for cell in row)]
        if not sheets:
            raise UllageError("is empty.")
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
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(prepared(raw))) as workbook:
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                rows = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                sheets.append(Sheet(about.name, [list(map(_cell, row)) for row in rows]))
    return sheets


def _cell(value: Any) -> Cell:
    if type(value) is float:
        return value
    match value:
        case str() if value.startswith(PERCENT_MARK):
            return Percent(value[1:])
        case str():
            return tidy(value).strip()
        case bool() | timedelta():
            return value
        case datetime():
            # A spreadsheet keeps a date as a fraction of a day, a little off the second that was typed.
            return (value + timedelta(seconds=0.5)).replace(microsecond=0, tzinfo=None)
        case date():
            return datetime.combine(value, time())
        case time():
            return timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    return float(value)


def _read_xls(raw: bytes) -> list[Sheet]:
    """With xlrd, since calamine hides the errors and percentages that cannot be marked in a binary file."""
    import xlrd

    def cell_of(cell: Any) -> Cell:
        match cell.ctype:
            case xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code[cell.value])
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_DATE if cell.value < 366:
                return timedelta(seconds=round(cell.value * 86400))
            case xlrd.XL_CELL_DATE:
                return _cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
            case xlrd.XL_CELL_NUMBER if cell.xf_index in percent_styles:
                return Percent(cell.value)
        return _cell(cell.value)

    book = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    formats = {key for key, each in book.format_map.items() if is_percent_format(each.format_str or "")}
    percent_styles = {index for index, style in enumerate(book.xf_list) if style.format_key in formats}
    sheets, cells = [], 0
    for sheet in book:
        cells = check_extent(sheet.nrows, sheet.ncols, cells)
        sheets.append(Sheet(sheet.name, [list(map(cell_of, row)) for row in sheet.get_rows()]))
    return sheets
