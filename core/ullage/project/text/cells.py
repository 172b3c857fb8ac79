"""A field's value as the text of a cell, and back."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ullage.errors import UllageError
from ullage.plant.columns import Column
from ullage.plant.line import Line
from ullage.plant.measures import SECONDS
from ullage.plant.record import Model, Named, Record
from ullage.project.model import Project
from ullage.project.text.dates import date_text, looks_like_date, read_date
from ullage.project.text.numbers import number_text, read_number

_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "on", "✓", "✔"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "", "off", "-"), False
)


def join_items(items: Iterable[str], marks: str = ';"') -> str:
    """Items parted by semicolons, in quotes where they hold one of the `marks`."""
    quote = '"'
    return "; ".join(
        quote + item.replace(quote, quote * 2) + quote if any(mark in item for mark in marks) else item
        for item in items
    )


def split_items(text: str) -> list[str]:
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=";", skipinitialspace=True)
    try:
        return [item.strip() for row in rows for item in row if item.strip()]
    except csv.Error:
        raise UllageError("The list is too long to read.") from None


def split_amounts(column: Column, text: str, example: str) -> list[tuple[str, str]]:
    """The names and numbers in "Crude A: 100; Crude B: 50"."""
    pairs = [item.rpartition(":") for item in split_items(text)]
    if not all(colon for _, colon, _ in pairs):
        raise UllageError(f'{column.title}: give a name and a number, such as "{example}: 100".')
    return [(name.strip(), number) for name, _, number in pairs]


def _squashed(text: str) -> str:
    return re.sub(r"[\s_.-]", "", unicodedata.normalize("NFKC", text).casefold())


@dataclass(frozen=True)
class Cells:
    """Reads and writes the cells of a project's tables, for a user with the given decimal mark."""

    project: Project
    study: str | None = None
    decimal: str = "."

    def text(self, column: Column, value: Any) -> str:
        name = self.project.name
        match column.kind:
            case _ if value is None:
                return ""
            case "flag":
                return "yes" if value else "no"
            case "number" | "whole":
                return self._moment_text(value) if column.moment else number_text(value, self.decimal)
            case "date":
                return date_text(value)
            case "words":
                return join_items(value, ';",')
            case "reference":
                return name(value)
            case "references":
                return join_items(map(name, value))
            case "amounts":
                return join_items(
                    f"{name(id)}: {number_text(each, self.decimal)}" for id, each in value.items()
                )
        return str(value)

    def value(self, column: Column, text: str, row: Model | None = None) -> Any:
        """What the text means in this column of `row`. Raises UllageError if it means nothing."""
        text = text.strip()
        if not text and column.optional:
            return None
        match column.kind:
            case "flag" if text.casefold() in _FLAGS:
                return _FLAGS[text.casefold()]
            case "flag":
                raise UllageError(f'{column.title} must be yes or no, not "{text}".')
            case "number" | "whole" if not text:
                raise UllageError(f"{column.title} needs a number.")
            case "number" | "whole":
                return self._read_moment(text) if column.moment else read_number(text, self.decimal)
            case "date":
                return read_date(text)
            case "choice":
                return next((each for each in column.choices if _squashed(each) == _squashed(text)), text)
            case "words":
                return tuple(split_items(text if ";" in text or '"' in text else text.replace(",", ";")))
            case "reference":
                return self._find(column, text, row)
            case "references":
                return tuple(dict.fromkeys(self._find(column, name, row) for name in split_items(text)))
            case "amounts":
                return self._read_amounts(column, text, row)
        return text

    def candidates(self, column: Column, row: Model | None) -> list[Named | Line]:
        return self.project.candidates(column, row if isinstance(row, Record) else None, self.study)

    def _find(self, column: Column, name: str, row: Model | None) -> str:
        names = {each.id: self.project.name(each.id) for each in self.candidates(column, row)}
        found = [id for id, each in names.items() if each == name]
        loosely = name.replace("->", "→").casefold()
        found = found or [
            id for id, each in names.items() if each.strip().casefold() in (name.casefold(), loosely)
        ]
        if len(found) == 1:
            return found[0]
        if found:
            raise UllageError(f'{column.title}: "{name}" is the name of {len(found)} rows.')
        where = " or ".join(table.replace("_", " ") for table in column.refers)
        raise UllageError(f'{column.title}: there is no "{name}" among the {where}.')

    def _read_amounts(self, column: Column, text: str, row: Model | None) -> dict[str, float]:
        amounts: dict[str, float] = {}
        example = next((each.name for each in self.candidates(column, row)), "Name")
        for name, number in split_amounts(column, text, example):
            id = self._find(column, name, row)
            if id in amounts:
                raise UllageError(f"{column.title}: {name} is given twice.")
            amounts[id] = read_number(number, self.decimal)
        return amounts

    def exact_date(self, time: float) -> datetime | None:
        """The date of a time, unless a date to the second would round it."""
        date = self.project.measures.date(time)
        return date.replace(tzinfo=None) if date and self.time_of(date) == time else None

    def time_of(self, date: datetime) -> float:
        measures = self.project.measures
        if measures.start is None:
            raise UllageError("To use dates, give the project a start date first.")
        since = date.replace(tzinfo=None) - measures.start.replace(tzinfo=None)
        return since.total_seconds() / SECONDS[measures.time]

    def _moment_text(self, time: float) -> str:
        date = self.exact_date(time)
        return date_text(date) if date else number_text(time, self.decimal)

    def _read_moment(self, text: str) -> float:
        return self.time_of(read_date(text)) if looks_like_date(text) else read_number(text, self.decimal)
