"""Dates as people write them. Unlike a general date parser, this never guesses between day and month."""

import re
from datetime import datetime, timedelta

from ullage.errors import UllageError
from ullage.project.text.numbers import TwoReadingsError

_MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august", "september", "october",
           "november", "december")  # fmt: skip
_DATE = re.compile(
    r"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]?\s+)?
    (?P<first>\d{1,2}|\d{4}|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>[-/.\s])\s*
    (?P<second>\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/.,\s]{1,3}
    (?P<third>\d{1,2}|\d{4})
    (?:(?:t|,?\s+)(?P<hour>\d{1,2})
        (?:[:.h](?P<minute>\d\d)(?::(?P<seconds>\d\d)(?:[.,]\d+)?)?|(?=\s*[ap]m))
        \s*(?P<half>[ap]m)?\s*(?:z|utc|[+-]\d\d:?\d\d)?)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


def date_text(date: datetime) -> str:
    return date.isoformat(" ", "seconds" if date.second else "minutes").removesuffix(" 00:00")


def looks_like_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None


def date_order_of(text: str) -> str:
    """The order, "dmy" or "mdy", that the writer of this date must have used, or "" if it does not show."""
    parts = _DATE.fullmatch(text)
    if not parts or len(parts["first"]) > 2 or not parts["second"].isdigit():
        return ""
    return "dmy" if int(parts["first"]) > 12 else "mdy" if int(parts["second"]) > 12 else ""


def read_date(text: str, order: str = "") -> datetime:
    """The date and time as written: a time zone is dropped. `order` settles 03/04/2027."""
    parts = _DATE.fullmatch(text)
    try:
        if parts:
            return datetime(*_calendar_day(parts, order)) + _time_of_day(parts)
    except (ValueError, OverflowError):
        pass
    raise UllageError(f'"{text[:60]}" is not a date. Type it as 2027-03-01 or 2027-03-01 14:30.')


def _calendar_day(parts: re.Match[str], order: str) -> tuple[int, int, int]:
    first, second, third = parts["first"], parts["second"], parts["third"]
    if first.isdigit() and len(first) == 4:
        return int(first), _month(second), int(third)
    if len(third) == 1:
        raise ValueError
    year = int(third) + (2000 if len(third) == 2 else 0)
    if first.isalpha():
        order = "mdy"
    elif second.isalpha() or int(first) == int(second):
        order = "dmy"
    else:
        # Nobody who parts a date with points puts the month first.
        order = order or date_order_of(parts[0]) or ("dmy" if parts["mark"] == "." else "")
    if not order:
        one, other = datetime(year, int(second), int(first)), datetime(year, int(first), int(second))
        raise TwoReadingsError("dates", parts[0], *(f"{each.day} {each:%b %Y}" for each in (one, other)))
    return (year, _month(second), int(first)) if order == "dmy" else (year, _month(first), int(second))


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [name.startswith(text.lower()) for name in _MONTHS].index(True) + 1


def _time_of_day(parts: re.Match[str]) -> timedelta:
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "seconds"))
    if (hour, minute, second) > (12 if parts["half"] else 24, 59 if parts["half"] else 0, 59):
        raise ValueError
    if minute > 59 or second > 59:
        raise ValueError
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"].lower() == "pm" else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second)
