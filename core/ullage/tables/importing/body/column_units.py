"""Gives each column the unit that is written for it away from its heading: below, above or beside it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ullage.plant.measures import Measures
from ullage.tables.faults import Findings
from ullage.tables.importing.cells.habits import order_in_pattern
from ullage.tables.importing.cells.times import is_period
from ullage.tables.matching.headings import Heading, Target
from ullage.tables.matching.units import is_like, is_same, is_unit
from ullage.tables.matching.written_units import last_bracket, units_in
from ullage.tables.sheet import Cell, Sheet, cell_text, folded

_SAMPLE = 1000
NO_UNIT = ("", "-", "–", "—", "unit", "units", "uom", "text", "none", "date", "no.", "#")
_UNIT_HEADING = re.compile(r"(.*?)[ _]*\b(units?( of measure(ment)?)?|uom|u/m|u\.o\.m\.?|currency)")


def _bare(cell: Cell) -> str:
    text = cell_text(cell)
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text.removeprefix("in ")


def is_row_of_units(headings: Sequence[Heading], row: Sequence[Cell]) -> bool:
    """It has words where numbers belong: one a unit, or else nothing where names belong."""
    pairs = [(each.target, cell) for each, cell in zip(headings, row, strict=True) if each.target]
    figures = [cell for target, cell in pairs if target.is_numeric and cell != ""]
    texts = [_bare(cell) for cell in figures]
    if not figures or any(type(cell) is not str for cell in figures):
        return False
    labels = [cell for target, cell in pairs if not target.is_numeric]
    if labels and not any(labels) and all(re.match(r"1[0,]{3,} ?[^\d\s.,]", text) for text in texts):
        return True
    if any(
        re.match(r"\W*\d|.*: ?\d|#[A-Z]", text) and not re.match(r"'?000|10\^|1/\D", text) for text in texts
    ):
        return False
    if any(
        folded(text) not in NO_UNIT and (is_unit(text, common=True) or order_in_pattern(text))
        for text in texts
    ):
        return True
    return all(folded(_bare(cell)) in NO_UNIT for target, cell in pairs if not target.is_numeric)


def with_row_of_units(
    sheet: Sheet, headings: Sequence[Heading], number: int, findings: Findings
) -> list[Heading]:
    found = list(headings)
    for position, (heading, cell) in enumerate(zip(headings, sheet.rows[number], strict=False)):
        unit = _bare(cell)
        if folded(unit) in NO_UNIT or (heading.target and not heading.target.is_numeric):
            continue
        if heading.unit and is_unit(heading.unit) and not is_same(heading.unit, unit):
            findings.fault(sheet, f"The heading says {heading.unit}, and this row {unit}.", number, position)
        found[position] = replace(heading, unit=unit)
    findings.note(sheet, "Read as units, not as data.", number)
    return found


def _suits(unit: str, target: Target, is_above: bool) -> bool:
    """Whether a unit that is written for several columns is meant for this one."""
    column = target.column
    if not target.is_numeric or column.moment or is_period(column):
        return False
    if not column.unit:
        return is_above and column.kind != "whole" and (target.key is not None or is_like(unit, ""))
    return is_like(unit, *(Measures(amount=each).unit(column.unit) for each in ("t", "m³")))


def with_units_of_titles(
    sheet: Sheet, headings: Sequence[Heading], numbers: Sequence[int], header: int, findings: Findings
) -> list[Heading]:
    """From "Temperature (°F)" over two headings, "Stocks in m³" as a title, or such a footnote."""
    found = list(headings)
    for number in sorted(numbers, key=lambda each: abs(header - each)):
        row = sheet.rows[number]
        filled = [position for position, cell in enumerate(row) if cell != ""]
        for first, end in zip(filled, [*filled[1:], len(found)], strict=True):
            is_group = number == header - 1 and filled != [0]
            end = next((each.right + 1 for each in sheet.merged if each[:2] == (number, first)), end)
            covered = range(first, min(end, len(found))) if is_group else range(len(found))
            text = cell_text(row[first])
            units = [unit for unit, is_sure in units_in(text) if is_sure or (is_group and unit == text)]
            # "t" is no unit of its own within "t/h" or "$ per t".
            units = [
                unit
                for index, unit in enumerate(units)
                if not any(set(unit.split()) <= set(each.split()) for each in units[:index])
            ]
            for position in covered:
                heading = found[position]
                if not heading.target or heading.unit or heading.unit_column is not None:
                    continue
                suiting = [unit for unit in units if _suits(unit, heading.target, is_group)]
                # Right above one column it is that column's, whether it fits or not.
                if is_group and position == first and heading.target.is_numeric:
                    suiting += [unit for unit in units if unit == last_bracket(text)]
                if suiting:
                    found[position] = replace(heading, unit=suiting[0])
                    findings.note(
                        sheet,
                        f"Read {heading.target.title} in {suiting[0]}, as row {number + 1} says.",
                        column=position,
                    )
    return found


def with_columns_of_units(headings: Sequence[Heading], rows: Sequence[Sequence[Cell]]) -> list[Heading]:
    """A column such as UoM serves the one that it names, or else the nearest figures and all of their sort."""
    found = list(headings)
    figures = {
        index: each.target for index, each in enumerate(headings) if each.target and each.target.is_numeric
    }
    for position, heading in enumerate(headings):
        called = _UNIT_HEADING.fullmatch(folded(heading.text).replace("_", " "))
        if not heading.is_free or not (called or position - 1 in figures):
            continue
        units = [
            each
            for each in {cell_text(row[position]) for row in rows[:_SAMPLE]}
            if folded(each) not in NO_UNIT
        ]
        if not called:
            # Whatever its heading, a column of nothing but the figures' units is theirs.
            if units and all(
                is_unit(each, common=True) and _suits(each, figures[position - 1], False) for each in units
            ):
                found[position - 1] = replace(found[position - 1], unit_column=position)
            continue
        known = [each for each in units[:50] if is_unit(each, common=True)]
        # "Unit" may as well be the plant's unit.
        if not known and (not units or called[2].startswith("unit")):
            continue
        nearest = sorted(figures, key=lambda index: (index > position, abs(index - position)))
        free = [index for index in nearest if found[index].unit_column is None]
        named = [index for index in free if called[1] and folded(headings[index].text).startswith(called[1])]
        if called[2] == "currency":
            served = [index for index in free if "{money}" in figures[index].column.unit]
        else:
            suited = [index for index in free if any(_suits(each, figures[index], False) for each in known)]
            # A unit that fits no field is refused in the column to its left, and not dropped.
            served = named or suited or [index for index in free if index == position - 1 and not called[1]]
        for index in served:
            # Where there is another such column, the figures beside that are left to it.
            beside = headings[index + 1].text if index + 1 < len(headings) else ""
            if (
                index + 1 == position
                or named
                or not _UNIT_HEADING.fullmatch(folded(beside).replace("_", " "))
            ):
                found[index] = replace(found[index], unit_column=position)
    return found
