"""Reads a point in time or a period: from a date, a time of day or a number."""

import math
import re
from dataclasses import dataclass, replace
from datetime import MAXYEAR, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple

from ullage.errors import UllageError
from ullage.plant.columns import Column
from ullage.plant.measures import SECONDS, figure
from ullage.project.text.dates import (
    date_text,
    has_time_of_day,
    looks_like_date,
    read_clock,
    read_date,
    zone_of,
)
from ullage.project.text.numbers import TwoReadingsError
from ullage.solving.study import Study
from ullage.tables.faults import NeedsChoiceError
from ullage.tables.importing.cells.quantities import NumberReader
from ullage.tables.matching.units import is_unit
from ullage.tables.sheet import Cell, cell_text

_DAY, _YEAR = timedelta(days=1), timedelta(days=366)
_DAY_ZERO = datetime(1899, 12, 30)
_SERIAL_DATES = (36526, 73051)
"""The years 2000 to 2099, as a spreadsheet counts days."""
_NO_YEAR = re.compile(
    r"((?:[a-z]{3},? )?(?:\d\d?[- ][a-z]{3,9}|[a-z]{3,9} \d\d?))( \d\d?:\d\d.*)?", re.IGNORECASE
)
_MONTH = re.compile(r"(20\d\d)-(\d\d)|([a-z]{3,9})[- ](20\d\d|(?<=-)\d\d)", re.IGNORECASE)
_SHORT_YEAR = re.compile(r"\d\d([-/.])\d\d\1\d\d(?!\d)")
_NUMBERED_PERIOD = re.compile(r"(period|day|week|hour) ?(\d+)", re.IGNORECASE)


class When(NamedTuple):
    date: datetime
    is_whole_day: bool


def is_period(column: Column) -> bool:
    return column.kind == "whole" and column.name.endswith("period") and not column.moment


def period_length(study: Study | None) -> float:
    """In the project's unit of time. A study that plans beyond its horizon has periods as long as that."""
    return float(getattr(study, "horizon" if hasattr(study, "later_periods") else "period_length", 1.0))


def horizon(study: Study | None) -> float | None:
    periods = getattr(study, "periods", None) or 1 + getattr(study, "later_periods", 0)
    if hasattr(study, "periods") or hasattr(study, "later_periods"):
        return periods * period_length(study)
    return getattr(study, "horizon", None)


def clock_of(cell: Cell) -> timedelta | None:
    """The time since midnight, if the cell is a time of day."""
    if isinstance(cell, timedelta):
        return cell if timedelta() <= cell <= _DAY else None
    return read_clock(cell) if isinstance(cell, str) else None


def is_date(cell: Cell) -> bool:
    if isinstance(cell, str):
        return looks_like_date(cell) or _NO_YEAR.fullmatch(cell) is not None
    return isinstance(cell, datetime)


def is_whole_day(cell: Cell) -> bool:
    if isinstance(cell, str):
        return (
            (is_date(cell) or (cell.isdigit() and len(cell) == 5))
            and not has_time_of_day(cell)
            and ":" not in cell
        )
    if isinstance(cell, float):
        return cell.is_integer() and cell > 10_000
    return isinstance(cell, datetime) and cell.time() == time()


@dataclass(frozen=True)
class TimeReader:
    """Reads the times or the periods of one column."""

    numbers: NumberReader
    study: Study | None
    is_exact: bool = False
    """Whether Ullage wrote the sheet, so that a date at midnight means midnight."""
    ends_span: bool = False
    counts_last_day: bool = False
    """Whether a day that ends a span is part of it."""
    counts_hours: bool = False
    """Whether 8:00 is eight hours from the start, as it is in a column that also has 30:00."""

    def _remark(self, text: str) -> None:
        self.numbers.remarks[text] = None

    @cached_property
    def _start(self) -> datetime:
        if (start := self.numbers.measures.start) is None:
            cause = f"{self.numbers.column.title} holds dates, but the project has no start date."
            raise NeedsChoiceError(cause, "start")
        return start.replace(tzinfo=None)

    @cached_property
    def _seconds(self) -> float:
        return SECONDS[self.numbers.measures.time]

    def moment(
        self, cell: Cell, day: Cell | None = None, after: float | None = None, old: float | None = None
    ) -> float:
        """A time of day is on the `day`, or else the first after the start of its span or of the project."""
        clock = None if self.counts_hours else clock_of(cell)
        if clock is None:
            if when := self.when(cell):
                return self._time_of(when)
            if day not in (None, ""):
                wanted = "has its date in another column, so it must be a time of day such as 14:30"
                raise UllageError(f'{self.numbers.column.title} {wanted}, not "{cell_text(cell)[:60]}".')
            return self.numbers.read(cell)
        if day == "" and after is None:
            raise UllageError(f"{self.numbers.column.title} gives a time of day, but its date is empty.")
        if day is not None and day != "":
            if (when := self.when(day)) is None:
                raise UllageError(f'"{cell_text(day)[:60]}" is not a date.')
            found = self._time_of(When(datetime.combine(when.date, time()) + clock, False), may_be_early=True)
            if after is None or found >= after:
                return self._not_early(found)
        start = self.numbers.measures.start or _DAY_ZERO
        since = timedelta(seconds=round((after or 0) * self._seconds))
        past_midnight = timedelta(hours=start.hour, minutes=start.minute, seconds=start.second)
        found = (since + (clock - past_midnight - since) % _DAY).total_seconds() / self._seconds
        if self.numbers.column.limits == "at most 0":
            self._remark("A time of day with no date was read as the last before the project's start.")
            return found and found - _DAY.total_seconds() / self._seconds
        if after is None and old is not None and old * self._seconds > _DAY.total_seconds():
            raise UllageError(
                f"{self.numbers.column.title} gives a time of day, but not the day. Add the date."
            )
        if after is None and self.numbers.measures.start:
            self._remark(f"A time of day with no date was read as the first after {date_text(start)}.")
        return found + _DAY.total_seconds() / self._seconds * (clock == _DAY and found == (after or 0))

    def _time_of(self, when: When, may_be_early: bool = False) -> float:
        date, title = when.date, self.numbers.column.title
        if when.is_whole_day:
            if self.counts_last_day:
                date += _DAY
                self._remark(f"{title} was read as the last day, so each lasts to the end of that day.")
            elif self.ends_span:
                self._remark(
                    f"A date with no time in {title} was read as the start of that day, not its end."
                )
            if getattr(self.study, "in_periods", False) or date.date() == self._start.date():
                date = datetime.combine(date, self._start.time())
        found = (date - self._start).total_seconds() / self._seconds
        return found if may_be_early else self._not_early(found)

    def _not_early(self, found: float) -> float:
        if found < 0 and (
            is_period(self.numbers.column) or self.numbers.column.limits.startswith("at least 0")
        ):
            date = self._start + timedelta(seconds=round(found * self._seconds))
            early = f"{date_text(date)} is before the project's start, {date_text(self._start)}"
            raise UllageError(f"{self.numbers.column.title}: {early}.")
        return found

    def period(self, cell: Cell) -> float:
        numbers, length = self.numbers, period_length(self.study)
        is_last = numbers.column.name.startswith("last")
        if when := self._month(cell) or self.when(cell):
            date = when.date
            if when.is_whole_day and length * self._seconds >= _DAY.total_seconds():
                # A day goes with the period that begins on it, at the hour at which the project does.
                date = datetime.combine(date, self._start.time())
            elif when.is_whole_day:
                first = self._start if date.date() == self._start.date() else date
                date = date + _DAY - timedelta(seconds=1) if is_last else first
            if length != 1:
                span = numbers.measures.quantity(length, "{time}")
                self._remark(f"Dates were read as the periods of {span} that they fall in.")
            return (
                math.floor(
                    self._not_early((date - self._start).total_seconds() / self._seconds) / length + 1e-9
                )
                + 1
            )
        if type(cell) is str and (numbered := _NUMBERED_PERIOD.fullmatch(cell)):
            count, unit = float(numbered[2]), numbered[1].casefold().replace("period", "")
        else:
            count, unit = numbers.as_written(cell)
            unit = unit or numbers.unit
        # Day 15 is period 15 only where a period is a day.
        each = replace(numbers, remarks={}).in_unit(1.0, unit) / length if unit and is_unit(unit) else 1.0
        if math.isclose(each, 1) or count != int(count):
            return count
        span = numbers.measures.quantity(length, "{time}")
        self._remark(f"Converted {numbers.column.title} from {unit} to periods of {span}.")
        return math.ceil(count * each - 1e-9) if is_last else math.floor((count - 1) * each + 1e-9) + 1

    def _month(self, cell: Cell) -> When | None:
        """A month stands for its middle, since periods of 30 days drift against the calendar."""
        month = _MONTH.fullmatch(cell) if type(cell) is str else None
        if month is None or not period_length(self.study) * self._seconds / _DAY.total_seconds() >= 28:
            return None
        return When(read_date(f"{month[1]}-{month[2]}-15" if month[1] else f"15 {month[3]} {month[4]}"), True)

    def when(self, cell: Cell) -> When | None:
        found = self._when(cell)
        if found and not 1 < found.date.year < MAXYEAR:
            # As business systems write "never".
            raise UllageError(
                f"{self.numbers.column.title}: {date_text(found.date)} is no real date. Leave it empty."
            )
        return found

    def _when(self, cell: Cell) -> When | None:
        if isinstance(cell, datetime):
            return When(cell, cell.time() == time() and not self.is_exact)
        if isinstance(cell, float) and cell < _SERIAL_DATES[0]:
            return None
        text = cell_text(cell)
        if len(text) < 5:
            return None
        if looks_like_date(text):
            return When(self._in_one_zone(self._date(text), zone_of(text)), not has_time_of_day(text))
        if short := _NO_YEAR.fullmatch(text):
            return self._in_nearest_year(short[1], short[2] or "")
        # Forty thousand minutes is a month, and so may well be a time. So many hours or days is a date.
        if re.fullmatch(r"\d{5}([.,]\d+)?", text) and (
            self.numbers.column.kind == "date"
            or (
                self.numbers.measures.time != "minute"
                and not (self.numbers.unit and is_unit(self.numbers.unit))
            )
        ):
            days = float(text.replace(",", "."))
            if _SERIAL_DATES[0] <= days < _SERIAL_DATES[1]:
                return When(_DAY_ZERO + timedelta(seconds=round(days * 86400)), days == int(days))
        return None

    def _date(self, text: str) -> datetime:
        """Few put a short year first, so that is in question only where it alone fits the project."""
        habits, start = self.numbers.habits, self.numbers.measures.start
        date = read_date(text, habits.dates)
        if start and _SHORT_YEAR.match(text) and not habits.is_order_stated:
            try:
                other = read_date(text, "ymd")
            except UllageError:
                return date
            if abs(other - self._start) < min(abs(date - self._start), _YEAR):
                raise TwoReadingsError("dates", text, *(f"{each.day} {each:%b %Y}" for each in (date, other)))
        return date

    def _in_one_zone(self, date: datetime, zone: timedelta | None) -> datetime:
        first = self.numbers.habits.zone
        if zone is None or first is None or zone == first or not 1 < date.year < MAXYEAR:
            return date
        hours = f"{'-' if first < timedelta() else '+'}{figure(abs(first.total_seconds()) / 3600)}"
        self._remark(f"The time zones differ, so all times were converted to that of the first, UTC{hours}.")
        return date - zone + first

    def _in_nearest_year(self, day: str, clock: str) -> When | None:
        dates = []
        for year in range(-1, 2):
            try:
                read_date(f"{day} 2028{clock}")
                dates.append(read_date(f"{day} {self._start.year + year}{clock}"))
            except NeedsChoiceError:
                raise
            except UllageError:
                continue
        if not dates:
            return None
        self._remark("A date with no year was read in the year that suits the project's start.")
        # A plan looks ahead.
        return When(min(dates, key=lambda each: abs(each - self._start - _YEAR / 3)), not clock)

    @property
    def far(self) -> float:
        """The time or period beyond which one is suspect: twice the horizon, or a year where there is none."""
        end = horizon(self.study)
        time = 2 * end if end else _YEAR.total_seconds() / self._seconds
        return time / period_length(self.study) if is_period(self.numbers.column) else time
