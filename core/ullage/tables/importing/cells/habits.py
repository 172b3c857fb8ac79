"""How the writer of a sheet spells numbers and dates."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import timedelta

from ullage.project.text.dates import date_order_of, looks_like_date, zone_of
from ullage.project.text.numbers import decimal_mark_of, read_number
from ullage.tables.matching.spellings import CURRENCY_SIGNS
from ullage.tables.sheet import Cell

SIMPLE_NUMBER = re.compile(r"-?\d{1,15}(\.(\d\d?|\d{4,20}))?")
NUMBER_PART = re.compile(
    rf"(?P<sign>[-+−]?)\s*(?P<before>(?:US|k)?[{CURRENCY_SIGNS}]|[A-Z]{{3}}(?= )|)\s*"
    r"(?P<number>[-+−]?[\d.,](?:[\d.,]|[\s'’](?=\d{3}))*(?:[eE][+-]?\d+)?)(?P<after>.*)"
)
_DATE_PATTERN = re.compile(r"([ymd]{1,4}[-/. ]?){3}([ t]?hh?:?mm(:?ss)?)?", re.IGNORECASE)


def order_in_pattern(text: str) -> str:
    """The order that a pattern such as dd/mm/yy states, or "" if the text is none."""
    order = (
        "".join(dict.fromkeys(re.findall("[ymd]", text.casefold()))) if _DATE_PATTERN.fullmatch(text) else ""
    )
    return order if order in ("dmy", "mdy", "ymd") else ""


@dataclass(frozen=True)
class Habits:
    """Each is empty where it does not show."""

    decimal: str = ""
    dates: str = ""
    point_is_decimal: bool = False
    """Whether 1.250 needs no further clue, as in a file with commas between its cells."""
    zone: timedelta | None = None
    """The time zone of the first date that has one."""
    is_order_stated: bool = False
    """Whether the user or a heading has said the order of `dates`."""
    is_typed: bool = False
    """Whether `decimal` is only the computer's, so that 1,250 with the other mark remains in doubt."""

    def learn(self, cells: Iterable[Cell]) -> "Habits":
        """With what is still open settled by these cells, if they agree."""
        texts = dict.fromkeys(cell for cell in cells if type(cell) is str and not cell.isdigit())
        dates = dict.fromkeys(filter(looks_like_date, texts))
        marks: set[str] = set()
        for text in () if self.decimal else texts.keys() - dates.keys():
            if SIMPLE_NUMBER.fullmatch(text):
                marks.add("." if "." in text else "")
                continue
            items = (item.rpartition(":")[2].strip(" (") for item in text[:1000].split(";"))
            marks |= {
                decimal_mark_of(part["number"]) for item in items if (part := NUMBER_PART.fullmatch(item))
            }
        orders, marks = set(map(date_order_of, dates)) - {""}, marks - {""}
        return replace(
            self,
            decimal=self.decimal or (min(marks) if len(marks) == 1 else ""),
            dates=self.dates or (min(orders) if len(orders) == 1 else ""),
            point_is_decimal=self.point_is_decimal and "," not in marks,
            zone=next((zone for zone in map(zone_of, dates) if zone is not None), None),
        )

    def number(self, text: str) -> float:
        if self.decimal:
            return read_number(text, self.decimal, grouped=not self.is_typed)
        return read_number(text, "." if self.point_is_decimal else "")
