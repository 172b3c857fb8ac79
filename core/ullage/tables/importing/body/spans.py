"""Puts together the times that a sheet spreads over several columns: dates, times of day and durations."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ullage.tables.importing.cells.times import clock_of, is_date, is_whole_day
from ullage.tables.matching.headings import Heading, Targets
from ullage.tables.matching.written_units import last_bracket, units_in
from ullage.tables.sheet import Cell, cell_text, folded

_SAMPLE = 200
_LENGTH = re.compile(r"(duration|length|downtime|hours|days|minutes)\b")
_FOUR_FIGURES = re.compile(r"([01]?\d|2[0-4])([0-5]\d)")

Rows = list[list[Cell]]


def with_whole_times(
    targets: Targets, headings: Sequence[Heading], rows: Rows, update: bool
) -> tuple[list[Heading], Rows]:
    found = list(headings)
    if not any(each.column.moment for each in targets.all):
        return found, rows
    filled = [[row[index] for row in rows[:_SAMPLE] if row[index] != ""] for index in range(len(found))]
    days = [index for index, cells in enumerate(filled) if cells and all(map(is_date, cells))]
    rows = _with_colons(found, rows, filled, days)
    clocks = [
        index
        for index in range(len(found))
        if any(clock_of(row[index]) is not None for row in rows[:_SAMPLE])
    ]
    _join_days(found, days, clocks)
    return _with_end(targets, found, rows, days, update)


def _is_moment(heading: Heading) -> bool:
    return heading.target is not None and heading.target.column.moment


def _loose_days(headings: Sequence[Heading], days: Sequence[int]) -> list[int]:
    """The columns of dates that are no field's."""
    return [
        each for each in days if headings[each].is_free and re.search("date|day", folded(headings[each].text))
    ]


def _with_colons(headings: Sequence[Heading], rows: Rows, filled: Rows, days: Sequence[int]) -> Rows:
    """0800 is a time of day if it keeps its zero, or has a date to go with."""
    places = [
        index
        for index, heading in enumerate(headings)
        if (_is_moment(heading) and not heading.unit)
        or (index - 1 in days and "time" in folded(heading.text))
        if filled[index] and all(_FOUR_FIGURES.fullmatch(cell_text(cell)) for cell in filled[index])
    ]
    is_dated = _loose_days(headings, days) or any(
        index - 1 in days and headings[index].is_free for index in places
    )
    if not places or not (
        is_dated or any(cell_text(cell)[0] == "0" for index in places for cell in filled[index])
    ):
        return rows
    return [
        [
            f"{clock[1]}:{clock[2]}"
            if index in places and (clock := _FOUR_FIGURES.fullmatch(cell_text(cell)))
            else cell
            for index, cell in enumerate(row)
        ]
        for row in rows
    ]


def _join_days(found: list[Heading], days: Sequence[int], clocks: Sequence[int]) -> None:
    """ "Date, Start, End", or "Start date, Start time"."""
    for index in [index for index, each in enumerate(found) if _is_moment(each)]:
        heading, target = found[index], found[index].target
        if (
            index in days
            and index + 1 in clocks
            and (found[index + 1].is_free or found[index + 1].target == target)
        ):
            if found[index + 1].target or re.search("time|hour", folded(found[index + 1].text)):
                found[index + 1] = replace(
                    found[index + 1], target=target, unit=heading.unit, day_column=index
                )
                found[index] = replace(heading, target=None)
        elif index in clocks and heading.day_column is None:
            own = [each for each in days if found[each].target == target]
            if day := own or sorted(
                _loose_days(found, days), key=lambda each: (each > index, abs(index - each))
            ):
                found[index] = replace(heading, unit=heading.unit or found[day[0]].unit, day_column=day[0])
                found[day[0]] = replace(found[day[0]], target=None)


def _with_end(
    targets: Targets, found: list[Heading], rows: Rows, days: Sequence[int], update: bool
) -> tuple[list[Heading], Rows]:
    """A span with no column for its end may have a duration, or else be a whole day."""
    start = next((each for each in targets.all if each.column.moment and each.column.at_most), None)
    end = start and next(each for each in targets.all if each.column.name == start.column.at_most)
    given = [each.target for each in found]
    if start is None or end in given:
        return found, rows
    if start not in given:
        if not (loose := _loose_days(found, days)):
            return found, rows
        found[loose[0]] = replace(found[loose[0]], target=start)
    for index, heading in enumerate(found):
        if heading.is_free and _LENGTH.match(folded(heading.text)):
            written = next((unit for unit, _ in units_in(heading.text)), last_bracket(heading.text))
            found[index] = replace(heading, target=end, unit=heading.unit or written, is_length=True)
            return found, rows
    position = [each.target for each in found].index(start)
    if update or not all(is_whole_day(row[position]) for row in rows):
        return found, rows
    return [*found, Heading("", end, found[position].unit)], [[*row, row[position]] for row in rows]
