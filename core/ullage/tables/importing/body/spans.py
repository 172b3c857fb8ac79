"""Puts together the times that a sheet spreads over several columns: dates, times of day and durations."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ullage.tables.importing.cells.times import clock_of, is_date, is_whole_day
from ullage.tables.matching.headings import Heading, Target, Targets
from ullage.tables.matching.written_units import last_bracket, units_in
from ullage.tables.sheet import Cell, cell_text, folded

_SAMPLE = 200
_DAY_HEADINGS = ("date", "day", "when")
_LENGTH = re.compile(r"(duration|length|downtime|hours|days|minutes)\b")
_FOUR_FIGURES = re.compile(r"([01]?\d|2[0-4])([0-5]\d)")
_UP_TO_24 = re.compile(r"([01]?\d|2[0-4])([.,]\d+)?")
_HOUR = re.compile(r"([01]?\d|2[0-4])(?:[.,](?!25|50)([0-5]\d))?")
"""8.25 and 8.50 may as well be decimal hours."""

Rows = list[list[Cell]]


def with_whole_times(
    targets: Targets, headings: Sequence[Heading], rows: Rows, update: bool
) -> tuple[list[Heading], Rows]:
    found = list(headings)
    if not any(each.column.moment for each in targets.all):
        return found, rows
    found, rows = _with_ranges_parted(targets, found, rows)
    filled = [[row[index] for row in rows[:_SAMPLE] if row[index] != ""] for index in range(len(found))]
    days = [index for index, cells in enumerate(filled) if _gives_days(found[index], cells)]
    seconds = [
        each + 1 for each in days if each + 1 < len(found) and _gives_time(targets, *found[each : each + 2])
    ]
    hours = _hours_of_days(targets, found, filled, days, seconds)
    rows = _with_colons(rows, _four_figure_clocks(found, filled, days, seconds), _FOUR_FIGURES)
    rows = _with_colons(rows, hours, _HOUR)
    clocks = [
        index
        for index in range(len(found))
        if index in hours or any(clock_of(row[index]) is not None for row in rows[:_SAMPLE])
    ]
    _join_days(targets, found, days, clocks, seconds)
    found, rows = _with_end(targets, found, rows, days, update)
    return [_with_counted_unit(each, rows, index) for index, each in enumerate(found)], rows


def _gives_days(heading: Heading, cells: Sequence[Cell]) -> bool:
    """A cell such as TBC is then a fault, and no reason to leave the column out."""
    is_named = heading.is_free and folded(heading.text) in _DAY_HEADINGS
    return bool(cells) and (is_named or any(map(is_date, cells)))


def _with_counted_unit(heading: Heading, rows: Rows, index: int) -> Heading:
    """ "Day" says what its numbers count."""
    counted = re.search(r"\b(day|week)\b", folded(heading.text))
    if not counted or not _is_moment(heading) or heading.unit or heading.day_column is not None:
        return heading
    has_counts = any(re.fullmatch(r"\d{1,3}([.,]\d+)?", cell_text(row[index])) for row in rows[:_SAMPLE])
    return replace(heading, unit=counted[1]) if has_counts else heading


def _is_moment(heading: Heading) -> bool:
    return heading.target is not None and heading.target.column.moment


def _loose_days(headings: Sequence[Heading], days: Sequence[int]) -> list[int]:
    """The columns of dates that are no field's."""
    return [
        each
        for each in days
        if headings[each].is_free and re.search("date|day|when", folded(headings[each].text))
    ]


def _span(targets: Targets) -> tuple[Target, Target] | None:
    """The fields for the start and the end, in a table whose rows last for a time."""
    start = next((each for each in targets.all if each.column.moment and each.column.at_most), None)
    if start is None:
        return None
    return (start, next(each for each in targets.all if each.column.name == start.column.at_most))


def _with_ranges_parted(targets: Targets, found: list[Heading], rows: Rows) -> tuple[list[Heading], Rows]:
    """08:00-12:00 is a start and an end, unless other columns give a time of day or a duration."""
    span = _span(targets)
    if span is None or any(each.target == span[1] for each in found):
        return found, rows
    timed = {
        index
        for index, each in enumerate(found)
        if (each.is_free and _LENGTH.match(folded(each.text)))
        or (each.target == span[0] and not all(is_whole_day(row[index]) for row in rows[:_SAMPLE]))
    }
    for index, heading in enumerate(found):
        is_open = (heading.is_free or heading.target == span[0]) and timed <= {index}
        if is_open and any(_clocks_of_range(row[index]) for row in rows[:_SAMPLE]):
            parts = [_clocks_of_range(row[index]) or (row[index], "") for row in rows]
            found = [replace(each, target=span[0]) if each is heading else each for each in found]
            return [*found, Heading("", span[1])], [
                [*row[:index], start, *row[index + 1 :], end]
                for row, (start, end) in zip(rows, parts, strict=True)
            ]
    return found, rows


def _clocks_of_range(cell: Cell) -> tuple[str, str] | None:
    parts = re.split(r" ?(?:[-–—]|\bto\b) ?", cell) if type(cell) is str else []
    return (parts[0], parts[1]) if len(parts) == 2 and None not in map(clock_of, parts) else None


def _gives_time(targets: Targets, day: Heading, heading: Heading) -> bool:
    """Whether the column after a field's dates has their time of day, as "Start time" has and "Downtime" has not."""
    if not _is_moment(day) or not heading.is_free:
        return _is_moment(day) and heading.target == day.target
    words, own = (set(re.findall(r"[^\W_]+", folded(each.text).partition("(")[0])) for each in (heading, day))
    is_plain = words & {"time", "hour"} and words <= own | {"time", "hour", "of", "day", "local", "lt", "utc"}
    return bool(is_plain) or targets.match(heading.text).target == day.target


def _four_figure_clocks(
    headings: Sequence[Heading], filled: Rows, days: Sequence[int], seconds: Sequence[int]
) -> list[int]:
    """0800 is a time of day if it keeps its zero, or has a date to go with."""
    places = [
        index
        for index, heading in enumerate(headings)
        if (_is_moment(heading) and not heading.unit) or index in seconds
        if filled[index] and all(_FOUR_FIGURES.fullmatch(cell_text(cell)) for cell in filled[index])
    ]
    is_dated = _loose_days(headings, days) or any(index in seconds for index in places)
    keeps_zero = any(cell_text(cell)[0] == "0" for index in places for cell in filled[index])
    return places if is_dated or keeps_zero else []


def _hours_of_days(
    targets: Targets, headings: Sequence[Heading], filled: Rows, days: Sequence[int], seconds: Sequence[int]
) -> list[int]:
    """Beside the row's date, 8 and 8.30 are times of day, and do not count from the project's start."""
    days = [
        each for each in days if any(is_whole_day(cell) or cell_text(cell).isdigit() for cell in filled[each])
    ]
    loose = [headings[each].text for each in _loose_days(headings, days)]

    def is_dated(heading: Heading) -> bool:
        # Beside "Arrival", a bare "Date" may be that of the list.
        takes_any = heading.target in (_span(targets) or ()) or re.search("time|hour", folded(heading.text))
        return any(
            (takes_any and folded(text) in _DAY_HEADINGS) or targets.match(text).target == heading.target
            for text in loose
        )

    return [
        index
        for index, heading in enumerate(headings)
        if (index in seconds and index - 1 in days) or (_is_moment(heading) and is_dated(heading))
        if folded(heading.unit) in ("", "h", "hr", "hrs", "hour", "hours")
        if filled[index] and all(_UP_TO_24.fullmatch(cell_text(cell)) for cell in filled[index])
    ]


def _with_colons(rows: Rows, places: Sequence[int], form: re.Pattern[str]) -> Rows:
    if not places:
        return rows
    return [
        [
            f"{clock[1]}:{clock[2] or '00'}"
            if index in places and (clock := form.fullmatch(cell_text(cell)))
            else cell
            for index, cell in enumerate(row)
        ]
        for row in rows
    ]


def _join_days(
    targets: Targets, found: list[Heading], days: Sequence[int], clocks: Sequence[int], seconds: Sequence[int]
) -> None:
    """ "Date, Start, End", or "Start date, Start time"."""
    dated = [target.column for each in days if (target := found[each].target)]
    for index in [index for index, each in enumerate(found) if _is_moment(each)]:
        heading, target = found[index], found[index].target
        if index + 1 in seconds and index + 1 in clocks:
            found[index + 1] = replace(found[index + 1], target=target, unit=heading.unit, day_column=index)
            found[index] = replace(heading, target=None)
        elif target and index in clocks and heading.day_column is None:
            own = [each for each in days if found[each].target == target and each != index]
            loose = _loose_days(found, days)
            if any(each.at_most == target.column.name for each in dated):
                # It follows a start that has its own date, whatever other dates the row has.
                loose = [each for each in loose if targets.match(found[each].text).target == target]
            # Of "Date" and "Day", the second has the days of the week.
            loose.sort(key=lambda each: (folded(found[each].text) == "day", each > index, abs(index - each)))
            if day := own or loose:
                found[index] = replace(heading, unit=heading.unit or found[day[0]].unit, day_column=day[0])
                found[day[0]] = replace(found[day[0]], target=None)


def _with_end(
    targets: Targets, found: list[Heading], rows: Rows, days: Sequence[int], update: bool
) -> tuple[list[Heading], Rows]:
    """A span with no column for its end may have a duration, or else be a whole day."""
    span, given = _span(targets), [each.target for each in found]
    if span is None or span[1] in given:
        return found, rows
    start, end = span
    if start not in given:
        if not (loose := _loose_days(found, days)):
            return found, rows
        day = min(loose, key=lambda each: folded(found[each].text) == "day")
        found[day] = replace(found[day], target=start)
    for index, heading in enumerate(found):
        if heading.is_free and _LENGTH.match(folded(heading.text)):
            written = next((unit for unit, _ in units_in(heading.text)), last_bracket(heading.text))
            found[index] = replace(heading, target=end, unit=heading.unit or written, is_length=True)
            return found, rows
    position = [each.target for each in found].index(start)
    if update or not all(is_whole_day(row[position]) for row in rows):
        return found, rows
    return [*found, Heading("", end, found[position].unit)], [[*row, row[position]] for row in rows]
