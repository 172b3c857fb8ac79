"""A sheet of cells as it comes from a file, before it is given any meaning."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from ullage.errors import UllageError
from ullage.project import limits
from ullage.project.text.dates import date_text
from ullage.project.text.numbers import number_text

Cell = str | float | bool | datetime | timedelta
"""An empty cell is ""."""

_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\0\ufeff\u200b]")
_ROWS_ABOVE_DATA = 100

NOT_CALCULATED = "#NOT CALCULATED"
"""Stands for a formula that has no saved value."""


class Percent(float):
    """A number that a spreadsheet showed as a percentage: 0.25 for 25%."""


class Labelled(float):
    """A number that a spreadsheet showed with some text, by a format such as 0.0 "kg"."""

    label: str


class Merged(NamedTuple):
    """A block of merged cells, from its first row and column to its last."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Cell]]
    delimiter: str = ""
    """What parted the cells, if it came from text."""
    notes: tuple[str, ...] = ()
    merged: tuple[Merged, ...] = ()
    refusal: str = ""
    """Why its rows were not read. That matters only if the sheet is wanted."""

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Where a cell is, as a spreadsheet counts: 'Sheet "Tanks", row 5, column C'."""
        parts = [self.name if self.delimiter else f'Sheet "{self.name}"']
        parts += [] if row is None else [f"row {row + 1}"]
        parts += [] if column is None else [f"column {column_letters(column)}"]
        return ", ".join(parts)


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def cell_text(cell: Cell) -> str:
    match cell:
        case str():
            return cell
        case bool():
            return "yes" if cell else "no"
        case Percent():
            return f"{100 * cell:.15g}%"
        case datetime():
            return date_text(cell)
        case timedelta():
            return str(cell)
    return number_text(float(cell))


def tidy(text: str) -> str:
    """Text without what web pages, terminals and macOS leave in it unseen."""
    if text.isascii() and "\0" not in text and "\x1b" not in text:
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text)))


def folded(name: str) -> str:
    """The form in which names are compared when they do not match to the letter."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def check_extent(rows: int, columns: int, cells_before: int = 0) -> int:
    """Refuse a sheet that is too large, before it is read. Gives the number of cells so far."""
    cells = cells_before + rows * columns
    if rows > limits.TABLE_ROWS + _ROWS_ABOVE_DATA:
        raise UllageError(f"is too large: it has {rows:,} rows, and the limit is {limits.TABLE_ROWS:,}.")
    if columns > limits.SHEET_COLUMNS:
        raise UllageError(
            f"is too large: it has {columns:,} columns, and the limit is {limits.SHEET_COLUMNS:,}."
        )
    if cells > limits.CELLS:
        raise UllageError(f"is too large: it spans {cells:,} cells, and the limit is {limits.CELLS:,}.")
    return cells
