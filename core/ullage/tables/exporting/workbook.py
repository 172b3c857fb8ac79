"""Writes listings as a formatted workbook."""

import io
import re
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import Any

from ullage.errors import UllageError
from ullage.plant.measures import figure
from ullage.tables.catalog import DATA_HEADING, ID_HEADING
from ullage.tables.layout.listings import Listing
from ullage.tables.sheet import Cell, cell_text

_INK, _RESULT_INK = "#1f3a56", "#1e6b52"
_HIDDEN = (ID_HEADING, DATA_HEADING)
_WIDEST = 70
_SPARE_ROWS = 500
_LONGEST_TEXT = 32767


class _Exact(float):
    """XlsxWriter formats numbers to sixteen digits, and some need seventeen to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def workbook_bytes(listings: Sequence[Listing]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    workbook = xlsxwriter.Workbook(content, {"in_memory": True})
    taken: set[str] = set()
    for listing in listings:
        _write_sheet(workbook, workbook.add_worksheet(_sheet_name(listing.title, taken)), listing)
    workbook.close()
    return content.getvalue()


def _sheet_name(title: str, taken: set[str]) -> str:
    name = stem = re.sub(r"[\[\]:*?/\\\0-\x1f]", " ", title)[:31].strip("' ") or "Sheet"
    number = 1
    while name.casefold() in taken:
        number += 1
        name = f"{stem[:26]} ({number})"
    taken.add(name.casefold())
    return name


def _number_format(cells: Sequence[Cell]) -> str:
    """As many decimals as the column needs to show five figures, the same for all so that they line up."""
    shown = (figure(cell, 5) for cell in cells[:2000] if type(cell) is float)
    decimals = max((len(text.partition(".")[2]) for text in shown), default=0)
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def _write_column(workbook: Any, sheet: Any, listing: Listing, position: int) -> int:
    """Gives its width."""
    heading, cells = listing.headings[position], [row[position] for row in listing.rows]
    is_numeric = {type(cell) for cell in cells if cell != ""} == {float}
    side = {"align": "right" if is_numeric else "left", "indent": 1}

    @cache
    def style(number_format: str) -> Any:
        lined = {"valign": "top", "bottom": 1, "bottom_color": "#d9dee4", "text_wrap": number_format == "@"}
        return workbook.add_format(lined | side | {"num_format": number_format})

    head = {
        "bold": True,
        "font_color": "white",
        "bg_color": _ink(listing),
        "text_wrap": True,
        "valign": "top",
    }
    sheet.write_string(0, position, heading, workbook.add_format(head | side))
    # An input shows all its digits, also those that are typed later.
    shared_format = "General" if not listing.is_result else _number_format(cells) if is_numeric else ""
    width = _width(heading, cells, shared_format)
    for row, cell in enumerate(cells, 1):
        if type(cell) is float:
            sheet.write_number(row, position, _Exact(cell), style(shared_format or _number_format([cell])))
        elif isinstance(cell, datetime) and cell.year > 1900:
            sheet.write_datetime(row, position, cell.replace(tzinfo=None), style("ddd d mmm yyyy hh:mm"))
        elif cell == "":
            sheet.write_blank(row, position, None, style("General"))
        else:
            _write_text(sheet, row, position, cell_text(cell), style("@"))
    sheet.set_column(position, position, width, None, {"hidden": heading in _HIDDEN})
    return 0 if heading in _HIDDEN else width


def _ink(listing: Listing) -> str:
    return _RESULT_INK if listing.is_result else _INK


def _lines_needed(row: Sequence[Cell]) -> int:
    long_texts = (cell for cell in row if type(cell) is str and (len(cell) > _WIDEST - 8 or "\n" in cell))
    return max(
        (sum(1 + len(line) // (_WIDEST - 8) for line in text.split("\n")) for text in long_texts), default=1
    )


def _write_sheet(workbook: Any, sheet: Any, listing: Listing) -> None:
    total_width = sum(_write_column(workbook, sheet, listing, each) for each in range(len(listing.headings)))
    shown = sum(heading not in _HIDDEN for heading in listing.headings)
    for number, row in enumerate(listing.rows, 1):
        if (lines := _lines_needed(row[:shown])) > 1:
            sheet.set_row(number, min(15 * lines, 400))
    _guide_typing(sheet, listing)
    sheet.set_row(0, 34)
    sheet.set_tab_color(_ink(listing))
    sheet.freeze_panes(1, 1)
    sheet.hide_gridlines(2 if listing.is_result else 1)
    sheet.autofilter(0, 0, len(listing.rows), len(listing.headings) - 1)
    if total_width > 95:
        sheet.set_landscape()
    sheet.set_paper(9)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_header("&L&B&A&R&F")
    sheet.set_footer("&RPage &P of &N")


def _write_text(sheet: Any, row: int, position: int, text: str, style: Any) -> None:
    if len(text) > _LONGEST_TEXT:
        raise UllageError(
            f'Sheet "{sheet.name}", row {row + 1}: a cell holds {_LONGEST_TEXT:,} characters at most, and '
            f"this text has {len(text):,}. Shorten it, or export as CSV."
        )
    text = text.encode("utf-8", "replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and write it unescaped.
        sheet.write_rich_string(row, position, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, position, text, style)


def _width(heading: str, cells: Sequence[Cell], number_format: str) -> int:
    def length(cell: Cell) -> int:
        if type(cell) is float:
            return (
                len(f"{cell:,.{len(number_format.partition('.')[2])}f}")
                if "#" in number_format
                else len(f"{cell:.10g}")
            )
        return 20 if isinstance(cell, datetime) else len(cell_text(cell))

    two_lines = max(len(heading) // 2 + 3, *map(len, heading.split() or [""]))
    return min(_WIDEST, max([min(len(heading), two_lines) + 5, *(length(cell) + 4 for cell in cells[:2000])]))


def _guide_typing(sheet: Any, listing: Listing) -> None:
    """A field's help appears on its heading, and a choice has a list to pick from."""
    for position, column in enumerate(listing.columns):
        if column.help:
            sheet.data_validation(
                0, position, 0, position, {"validate": "any", "input_message": column.help[:255]}
            )
        if choices := ["yes", "no"] if column.kind == "flag" else list(column.choices):
            last = len(listing.rows) + _SPARE_ROWS
            sheet.data_validation(1, position, last, position, {"validate": "list", "source": choices})
