"""A study's rows once some time has passed, and that time has become 0. What is over is dropped."""

from collections.abc import Iterable
from typing import Any, TypeVar

from ullage.solving.schedules.calendars import calendar_after
from ullage.solving.schedules.desk import Outage, Pin, ScheduledStudy

Scheduled = TypeVar("Scheduled", bound=ScheduledStudy)
Timed = TypeVar("Timed", bound=Outage | Pin)


def after(study: Scheduled, time: float) -> Scheduled:
    """With its outages, its calendar and its frozen time moved. What a pin becomes differs from study to study."""
    frozen = max((study.frozen_until or 0.0) - time, 0.0)
    return study.but(
        outages=times_after(study.outages, time),
        calendar=calendar_after(study.calendar, time),
        frozen_until=frozen or None,
    )


def times_after(rows: Iterable[Timed], time: float) -> tuple[Timed, ...]:
    """One that is under way keeps what is left of it."""
    moved: Iterable[Any] = (
        row.but(start=max(row.start - time, 0.0), end=row.end - time) for row in rows if row.end > time
    )
    return tuple(moved)


def periods_after(rows: Iterable[Any], gone: int) -> tuple[Any, ...]:
    """For rows that fall in one `period`."""
    return tuple(row.but(period=row.period - gone) for row in rows if row.period > gone)


def spans_after(rows: Iterable[Any], gone: int) -> tuple[Any, ...]:
    """For rows that hold from a `first_period` to a `last_period`, or without one to the end."""
    return tuple(
        row.but(
            first_period=max(row.first_period - gone, 1),
            last_period=row.last_period and row.last_period - gone,
        )
        for row in rows
        if row.last_period is None or row.last_period > gone
    )
