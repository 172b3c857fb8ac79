"""A field's value as the text of a cell, and back."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ullage.errors import UllageError
from ullage.plant.columns import Column
from ullage.plant.measures import SECONDS
from ullage.plant.record import Model, Named, Record
from ullage.project.numbers import number_text, read_number
from ullage.project.project import Project

_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "0", ""), False
)


def join_items(items: Iterable[str]) -> str:
    """Items parted by semicolons, in quotes where they hold one."""
    quote = '"'
    return "; ".join(
        quote + item.replace(quote, quote * 2) + quote if ";" in item or quote in item else item
        for item in items
    )


def split_items(text: str) -> list[str]:
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=";", skipinitialspace=True)
    return [item.strip() for row in rows for item in row if item.strip()]


def date_text(date: datetime) -> str:
    return date.isoformat(" ", "seconds" if date.second else "minutes").removesuffix(" 00:00")


def read_date(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise UllageError(f'"{text}" is not a date. Type it as 2027-03-01 or 2027-03-01 14:30.') from None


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
                return join_items(value)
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
                return next((each for each in column.choices if each.casefold() == text.casefold()), text)
            case "words":
                return tuple(split_items(text if ";" in text or '"' in text else text.replace(",", ";")))
            case "reference":
                return self._find(column, text, row)
            case "references":
                return tuple(dict.fromkeys(self._find(column, name, row) for name in split_items(text)))
            case "amounts":
                return self._read_amounts(column, text, row)
        return text

    def candidates(self, column: Column, row: Model | None) -> list[Named]:
        return self.project.candidates(column, row if isinstance(row, Record) else None, self.study)

    def _find(self, column: Column, name: str, row: Model | None) -> str:
        rows = self.candidates(column, row)
        found = [each for each in rows if each.name == name]
        found = found or [each for each in rows if each.name.strip().casefold() == name.casefold()]
        if len(found) == 1:
            return found[0].id
        if found:
            raise UllageError(f'{column.title}: "{name}" is the name of {len(found)} rows.')
        where = " or ".join(table.replace("_", " ") for table in column.refers)
        raise UllageError(f'{column.title}: there is no "{name}" among the {where}.')

    def _read_amounts(self, column: Column, text: str, row: Model | None) -> dict[str, float]:
        amounts: dict[str, float] = {}
        for item in split_items(text):
            name, colon, number = item.rpartition(":")
            if not colon:
                example = next((each.name for each in self.candidates(column, row)), "Name")
                raise UllageError(f'{column.title}: give a name and a number, such as "{example}: 100".')
            id = self._find(column, name.strip(), row)
            if id in amounts:
                raise UllageError(f"{column.title}: {name.strip()} is given twice.")
            amounts[id] = read_number(number, self.decimal)
        return amounts

    def _moment_text(self, time: float) -> str:
        date = self.project.measures.date(time)
        exact = date is not None and self._read_moment(date_text(date)) == time
        return date_text(date) if date and exact else number_text(time, self.decimal)

    def _read_moment(self, text: str) -> float:
        measures = self.project.measures
        if text.count("-") < 2 or not text[0].isdigit():
            return read_number(text, self.decimal)
        if measures.start is None:
            raise UllageError("To type dates, give the project a start date first.")
        return (read_date(text) - measures.start.replace(tzinfo=None)).total_seconds() / SECONDS[
            measures.time
        ]
