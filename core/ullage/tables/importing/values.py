"""What a cell means: numbers with their units and marks, dates, and names."""

import json
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from ullage.errors import UllageError
from ullage.plant.columns import Column
from ullage.project.model import Project
from ullage.project.text.cells import Cells, split_amounts, split_items
from ullage.project.text.dates import date_order_of, looks_like_date, read_date
from ullage.project.text.numbers import TwoReadingsError, decimal_mark_of, read_number
from ullage.tables.faults import NeedsChoiceError
from ullage.tables.importing.names import Names
from ullage.tables.matching.units import converter, is_unit
from ullage.tables.sheet import Cell, Percent, cell_text

_SIMPLE_NUMBER = re.compile(r"-?\d{1,15}(\.(\d\d?|\d{4,20}))?")
_NUMBER_PART = re.compile(
    r"(?P<before>[$€£]?)\s*(?P<number>[-+−]?[\d.,][\d.,\s'’]*(?:[eE][+-]?\d+)?)(?P<after>.*)"
)
_CLOCK = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?")
_SPREADSHEET_ERROR = re.compile(
    r"#(N/A|DIV/0!|REF!|NAME\?|VALUE!|NUM!|NULL!|SPILL!|CALC!|NOT CALCULATED)|Err:\d{3}"
)
_DAY_ZERO = datetime(1899, 12, 30)
_SERIAL_DATES = (36526, 73051)
"""The years 2000 to 2099, as a spreadsheet counts days."""


@dataclass(frozen=True)
class Habits:
    """How the writer of a sheet spells numbers and dates. Empty where it does not show."""

    decimal: str = ""
    dates: str = ""
    point_is_decimal: bool = False
    """Whether 1.250 needs no further clue, as in a file with commas between its cells."""

    def learn(self, cells: Iterable[Cell]) -> "Habits":
        """With what is still open settled by these cells, if they agree."""
        texts = {cell for cell in cells if type(cell) is str and not cell.isdigit()}
        dates = {text for text in texts if looks_like_date(text)}
        marks: set[str] = set()
        for text in () if self.decimal else texts - dates:
            if _SIMPLE_NUMBER.fullmatch(text):
                marks.add("." if "." in text else "")
                continue
            items = (item.rpartition(":")[2].strip() for item in text[:1000].split(";"))
            marks |= {
                decimal_mark_of(part["number"]) for item in items if (part := _NUMBER_PART.fullmatch(item))
            }
        orders, marks = set(map(date_order_of, dates)) - {""}, marks - {""}
        return Habits(
            self.decimal or (min(marks) if len(marks) == 1 else ""),
            self.dates or (min(orders) if len(orders) == 1 else ""),
            self.point_is_decimal and "," not in marks,
        )

    def number(self, text: str) -> float:
        if self.decimal:
            return read_number(text, self.decimal, grouped=True)
        return read_number(text, "." if self.point_is_decimal else "")


def is_blank(cell: Cell, column: Column) -> bool:
    return cell == "" or (cell in ("-", "–", "—") and column.kind in ("number", "whole", "amounts"))


@dataclass(frozen=True)
class CellReader:
    """Reads the cells of one column."""

    project: Project
    names: Names
    study: str | None
    column: Column
    habits: Habits
    unit: str = ""
    """The unit of the cells, if the sheet gives one."""
    own_unit: str = ""
    """The unit of a key that brings its own, as a property does."""
    is_json: bool = False

    @cached_property
    def wanted_unit(self) -> str:
        return self.project.measures.unit(self.column.unit) or self.own_unit

    @cached_property
    def convert(self) -> Callable[[float], float] | None:
        """Raises UllageError if the sheet's unit is not one for this field."""
        if not self.unit or self.column.kind not in ("number", "whole", "amounts"):
            return None
        if self.column.moment and not is_unit(self.unit):
            return None
        if not self.wanted_unit and self.unit not in ("%", "percent"):
            return None
        if self.column.unit.startswith("{money}/") and not re.search("/|per", self.unit):
            # Over a column of prices, "$" names the currency and no more.
            return converter(self.unit, self.project.measures.money)
        is_temperature = self.column.unit == "{temperature}" and not re.search(
            "shift|approach|difference", f"{self.column.name} {self.column.title.lower()}"
        )
        return converter(self.unit, self.wanted_unit, is_temperature)

    def read(self, cell: Cell, scope: str | None = None) -> Any:
        """The value of a cell that is not blank. `scope` is the id among whose rows names are sought."""
        kind = self.column.kind
        if kind == "whole" and self.column.name.endswith("period") and not self.column.moment:
            date = self._date(cell)
            return math.floor(self._time_of(date)) + 1 if date else self.number(cell)
        if kind in ("number", "whole"):
            return self.moment(cell) if self.column.moment else self.number(cell)
        text = cell_text(cell)
        if text[0] in "#E" and _SPREADSHEET_ERROR.fullmatch(text):
            raise self._spreadsheet_error(text)
        match kind:
            case _ if self.is_json:
                try:
                    return json.loads(text)
                except (ValueError, RecursionError):
                    raise UllageError(f"{self.column.title} is not the JSON that Ullage wrote.") from None
            case "text":
                return text
            case "date":
                return self._date(cell) or self._serial_date(cell) or read_date(text)
            case "reference":
                return self.find(text, scope)
            case "references":
                names = split_items(text)
                if len(names) == 1 and not self.names.index(self.column, self.study).alike(names[0]):
                    names = [name.strip() for name in text.split(",") if name.strip()]
                return tuple(dict.fromkeys(self.find(name, scope) for name in names))
            case "amounts":
                return self._amounts(text, scope)
        return Cells(self.project).value(self.column, text)

    def find(self, name: str, scope: str | None) -> str:
        return self.names.find(self.column, self.study, name, scope)

    def number(self, cell: Cell) -> float:
        if type(cell) is str and _SIMPLE_NUMBER.fullmatch(cell):
            cell = float(cell)
        if type(cell) is float and math.isfinite(cell):
            return self.convert(cell) if self.convert else cell
        if isinstance(cell, Percent):
            return self._in_unit(float(f"{100 * cell:.15g}"), "%")
        if isinstance(cell, timedelta):
            return self._in_unit(cell.total_seconds(), "s")
        text = cell_text(cell)
        if _SPREADSHEET_ERROR.fullmatch(text):
            raise self._spreadsheet_error(text)
        if clock := _CLOCK.fullmatch(text):
            return self._in_unit(3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0), "s")
        parts = _NUMBER_PART.fullmatch(text)
        unit = (parts["before"] + parts["after"]).strip() if parts else ""
        try:
            if parts and unit and (is_unit(unit) or unit == self.wanted_unit):
                value = self.habits.number(parts["number"])
            else:
                value, unit = self.habits.number(text), ""
        except TwoReadingsError:
            raise
        except UllageError:
            raise UllageError(f'{self.column.title} must be a number, not "{text[:60]}".') from None
        # Under the heading "Price (k$/t)", the sign in "$5" says nothing new.
        if parts and unit == parts["before"] and unit in self.unit.partition("/")[0]:
            unit = ""
        return self._in_unit(value, unit) if unit else self.number(value)

    def moment(self, cell: Cell) -> float:
        # Forty thousand minutes is a month, and so may well be a time. So many hours or days is a date.
        may_be_serial = not is_unit(self.unit) and self.project.measures.time != "minute"
        date = self._date(cell) or (self._serial_date(cell) if may_be_serial else None)
        return self._time_of(date) if date else self.number(cell)

    def _time_of(self, date: datetime) -> float:
        if self.project.measures.start is None:
            cause = f"{self.column.title} holds dates, but the project has no start date."
            raise NeedsChoiceError(cause, "start")
        return Cells(self.project).time_of(date)

    def _date(self, cell: Cell) -> datetime | None:
        if isinstance(cell, str) and looks_like_date(cell):
            return read_date(cell, self.habits.dates)
        return cell if isinstance(cell, datetime) else None

    def _serial_date(self, cell: Cell) -> datetime | None:
        if type(cell) is str and re.fullmatch(r"\d{5}([.,]\d+)?", cell):
            cell = float(cell.replace(",", "."))
        if type(cell) is float and _SERIAL_DATES[0] <= cell < _SERIAL_DATES[1]:
            return _DAY_ZERO + timedelta(seconds=round(cell * 86400))
        return None

    def _in_unit(self, value: float, unit: str) -> float:
        """For a cell that has a unit of its own."""
        if not self.wanted_unit and unit != "%":
            raise UllageError(f"{self.column.title} must be a plain number, not one in {unit}.")
        try:
            convert = replace(self, unit=unit).convert
        except UllageError as error:
            raise UllageError(f"{self.column.title}: {error}") from None
        return convert(value) if convert else value

    def _amounts(self, text: str, scope: str | None) -> dict[str, float]:
        example = next((each.name for each in self.names.index(self.column, self.study).rows), "Name")
        amounts: dict[str, float] = {}
        for name, number in split_amounts(self.column, text, example):
            id = self.find(name, scope)
            if id in amounts:
                raise UllageError(f"{self.column.title}: {name} is given twice.")
            amounts[id] = self.number(number.strip())
        return amounts

    def _spreadsheet_error(self, text: str) -> UllageError:
        return UllageError(f"{self.column.title} holds the error {text}. Mend its formula and save again.")
