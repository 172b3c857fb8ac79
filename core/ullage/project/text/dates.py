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
        (?:[:.h]?(?P<minute>\d\d)(?::(?P<seconds>\d\d)(?:[.,]\d+)?)?|(?=\s*[ap]m))
        \s*(?P<half>[ap]m)?\s*(?:hrs?|lt)?
        \s*(?P<zone>z|utc|gmt|(?:utc|gmt)?(?P<hours_east>[+-]\d\d?)(?::?(?P<minutes_east>\d\d))?)?)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_COMPACT = re.compile(
    r"(20\d\d)(\d\d)(\d\d)(?:[T _-]?(\d\d):?(\d\d)(?::?(\d\d))?(Z|[+-]\d\d:?\d\d)?)?", re.ASCII
)
_CLOCK = re.compile(
    r"""(?P<hour>\d{1,2})(?:[:h](?P<minute>\d\d)(?::(?P<seconds>\d\d))?|(?=\s*[ap]m))\s*(?P<half>[ap]m)?""",
    re.IGNORECASE | re.ASCII,
)


def _parts(text: str) -> re.Match[str] | None:
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second, zone = compact.groups()
        text = f"{year}-{month}-{day}" + (f" {hour}:{minute}:{second or '00'}{zone or ''}" if hour else "")
    return _DATE.fullmatch(text)


def date_text(date: datetime) -> str:
    return date.isoformat(" ", "seconds" if date.second else "minutes").removesuffix(" 00:00")


def looks_like_date(text: str) -> bool:
    return _parts(text) is not None


def has_time_of_day(text: str) -> bool:
    return bool((parts := _parts(text)) and parts["hour"])


def zone_of(text: str) -> timedelta | None:
    """How far ahead of UTC the time is, if it says."""
    parts = _parts(text)
    if not parts or not parts["zone"]:
        return None
    hours = parts["hours_east"] or "0"
    east = timedelta(hours=abs(int(hours)), minutes=int(parts["minutes_east"] or 0))
    return -east if hours[0] == "-" else east


def read_clock(text: str) -> timedelta | None:
    """The time since midnight, if the text is a time of day such as 14:30 or 2:30 PM."""
    parts = _CLOCK.fullmatch(text)
    try:
        return _time_of_day(parts) if parts else None
    except ValueError:
        return None


def date_order_of(text: str) -> str:
    """The order, "dmy" or "mdy", that the writer of this date must have used, or "" if it does not show."""
    parts = _DATE.fullmatch(text)
    if not parts or len(parts["first"]) > 2 or not parts["second"].isdigit():
        return ""
    return "dmy" if int(parts["first"]) > 12 else "mdy" if int(parts["second"]) > 12 else ""


def read_date(text: str, order: str = "") -> datetime:
    """The date and time as written: a time zone is dropped. `order` settles 03/04/27."""
    parts = _parts(text)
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
    if order == "ymd" and first.isdigit() and len(third) < 3:
        return 2000 + int(first), _month(second), int(third)
    order = order.replace("ymd", "")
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
