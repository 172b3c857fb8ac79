"""Tells a sheet's rows of data from its titles, units and totals. Whatever is set aside gets a note."""

import math
import re
from dataclasses import dataclass, replace

from ullage.errors import UllageError
from ullage.project.text.numbers import read_number
from ullage.solving.phrases import listed
from ullage.tables.catalog import ID_HEADING
from ullage.tables.faults import Findings, NeedsChoiceError
from ullage.tables.matching.headings import Heading, matched
from ullage.tables.matching.tables import Match
from ullage.tables.matching.units import is_unit
from ullage.tables.sheet import Cell, cell_text, column_letters, folded

_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?|summe|gesamt|totaal|totale", re.IGNORECASE)
_NO_UNIT = ("", "-", "–", "unit", "units", "text")


@dataclass(frozen=True)
class Body:
    match: Match
    numbers: list[int]
    """Where each row is in the sheet, from 0."""
    rows: list[list[Cell]]
    """All as wide as the headings."""

    def cells(self, position: int) -> list[Cell]:
        return [row[position] for row in self.rows]


def read_body(match: Match, findings: Findings) -> Body:
    sheet, first = match.sheet, 0 if match.header is None else match.header + 1
    width = max(len(match.headings), sheet.width)
    headings = match.headings + [Heading("")] * (width - len(match.headings))
    _check_headings(match, findings)
    used = [index for index, each in enumerate(headings) if each.target]
    header = [] if match.header is None else sheet.rows[match.header]
    numbers, rows, unread = [], [], []
    for number, row in enumerate(sheet.rows[first:], first):
        if row.count("") == len(row):
            continue
        if sheet.delimiter and header and len(row) > len(header) and any(row[len(header) :]):
            remedy = f'Put quotes round any value that holds a "{sheet.delimiter}".'
            findings.fault(sheet, f"It has {len(row)} cells under {len(header)} headings. {remedy}", number)
        full = row if len(row) == width else row + [""] * (width - len(row))
        if row == header or all(full[index] == "" for index in used):
            unread.append(number)
        else:
            numbers.append(number)
            rows.append(full)
    if above := [number for number in range(first - 1) if any(sheet.rows[number])]:
        findings.note(sheet, f"Left out {_rows_text(above)}, above the headings.")
    if unread:
        findings.note(sheet, f"Left out {_rows_text(unread)}, with no data in the matched columns.")
    if rows and header and (with_units := _with_units(headings, rows[0])):
        headings = with_units
        findings.note(sheet, "Read as units, not as data.", numbers[0])
        del rows[0], numbers[0]
    if len(rows) > 1 and _is_total(rows, match.id_position):
        findings.note(sheet, "Left out, as a row of totals.", numbers[-1])
        del rows[-1], numbers[-1]
    for index, each in enumerate(headings):
        if each.is_guess and each.target:
            findings.note(sheet, f'Read "{each.text}" as {each.target.title}.', column=index)
    unused = [
        f'{column_letters(index)} "{each.text[:40]}"' if each.text else column_letters(index)
        for index, each in enumerate(headings)
        if not each.target and each.text != ID_HEADING and any(row[index] != "" for row in rows)
    ]
    if unused:
        findings.note(
            sheet, f"Left out column{'s' * (len(unused) > 1)} {listed(unused)}: no field is called so."
        )
    return Body(replace(match, headings=headings), numbers, rows)


def _rows_text(numbers: list[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {listed([str(number + 1) for number in numbers])}"


def _check_headings(match: Match, findings: Findings) -> None:
    if not matched(match.headings):
        fields = listed([each.title for each in match.targets.all if not each.column.hidden], 8)
        cause = f"No heading is a field of {match.entry.table.title}, which are {fields}."
        findings.fault(match.sheet, NeedsChoiceError(cause, "column"))
        findings.stop_on_faults()
    targets = [each.target for each in match.headings]
    for index, target in enumerate(targets):
        if target and targets.index(target) < index:
            cause = f"{target.title} is in column {column_letters(targets.index(target))} already."
            findings.fault(match.sheet, NeedsChoiceError(cause, "column"), match.header, index)


def _with_units(headings: list[Heading], row: list[Cell]) -> list[Heading] | None:
    """The headings with the units of the row below them, if that is what the row holds."""
    found, has_any = [], False
    for heading, cell in zip(headings, row, strict=True):
        unit = cell_text(cell)
        unit = unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit
        target = heading.target
        is_numeric = target is not None and target.column.kind in ("number", "whole", "amounts")
        if target and folded(unit) not in _NO_UNIT:
            if not is_numeric or not (is_unit(unit) or re.fullmatch(r"%[^\d]*", unit)):
                return None
            heading = replace(heading, unit=unit)
        has_any |= is_numeric and cell != ""
        found.append(heading)
    return found if has_any else None


def _is_total(rows: list[list[Cell]], id_position: int | None) -> bool:
    """A last row that says "Total" and adds up: a supplier may be called Total too."""
    last = rows[-1]
    if not any(type(cell) is str and _TOTAL.fullmatch(cell) for cell in last):
        return False
    if id_position is not None and last[id_position] != "":
        return False
    for position, cell in enumerate(last):
        for decimal in ".,":
            try:
                *parts, total = (
                    read_number(cell_text(row[position]) or "0", decimal, grouped=True) for row in rows
                )
            except UllageError:
                continue
            if cell != "" and total and math.isclose(sum(parts), total, rel_tol=1e-3):
                return True
    return False
