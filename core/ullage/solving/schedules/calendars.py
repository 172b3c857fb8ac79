"""Shifts, weekends, holidays and recurring maintenance, for equipment and for shared resources."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar, Literal

from ullage.plant.modes import Resource
from ullage.plant.problems import Problem
from ullage.plant.record import Named, Number, field

Spell = tuple[float, float]

MOST_REPEATS = 20_000


class CalendarEntry(Named):
    noun: ClassVar[str] = "calendar entry"

    type: Literal["closed", "shift"] = field(
        "Type",
        "Closed: out of service at these times. Shift: in service only at these times and in its other shifts.",
        "closed",
    )
    equipment: tuple[str, ...] = field("Equipment", "What it applies to.", (), refers="equipment")
    resources: tuple[str, ...] = field(
        "Resources",
        "The crews and utilities that it applies to.",
        (),
        refers="resources",
        studies=("production", "modes"),
    )
    start: Number = field(
        "Start",
        "When it first begins, which may be before time 0.",
        0.0,
        unit="{time}",
        moment=True,
        at_most="end",
    )
    end: Number = field("End", "When it first ends.", 1.0, unit="{time}", moment=True)
    every: Number | None = field(
        "Repeats every", "The time from one start to the next. Empty means once.", unit="{time}", gt=0
    )
    until: Number | None = field(
        "Repeats until",
        "It does not begin again after this. Empty means for ever.",
        unit="{time}",
        moment=True,
    )
    limit: Number | None = field(
        "Resource limit",
        "What there is of its resources at these times. Empty means all in a shift, and none when closed.",
        studies=("production", "modes"),
        ge=0,
    )

    def spells(self, horizon: float) -> list[Spell]:
        """Those that reach past time 0 and begin before the horizon."""
        if self.end <= self.start:
            return []
        every = self.every or 0.0
        # Rounded, so that the hundredth night ends exactly where a task that was typed in begins.
        spells = (
            (round(self.start + turn * every, 9), round(self.end + turn * every, 9))
            for turn in self.turns(horizon)[:MOST_REPEATS]
        )
        return [(max(start, 0.0), end) for start, end in spells if end > 0 and start < horizon]

    def turns(self, horizon: float) -> range:
        """Which repeats may fall within the horizon. The first is 0."""
        if self.every is None:
            return range(1)
        last = horizon if self.until is None else max(min(horizon, self.until), self.start)
        first, final = (min(max(gap / self.every, 0), 1e15) for gap in (-self.end, last - self.start))
        return range(math.floor(first), math.floor(final + 1e-9) + 1)


def closed_times(calendar: Sequence[CalendarEntry], horizon: float) -> dict[str, list[Spell]]:
    """When each piece of equipment is closed or off shift, by id, in no order."""
    closed: dict[str, list[Spell]] = {}
    shifts: dict[str, list[Spell]] = {}
    for entry in calendar:
        spells = entry.spells(horizon) if entry.equipment else []
        for id in entry.equipment:
            (shifts if entry.type == "shift" else closed).setdefault(id, []).extend(spells)
    for id, spells in shifts.items():
        closed.setdefault(id, []).extend(_between(spells, horizon))
    return closed


def _between(spells: Iterable[Spell], horizon: float) -> Iterator[Spell]:
    reached = 0.0
    for start, end in [*sorted(spells), (horizon, horizon)]:
        if start > reached:
            yield reached, start
        reached = max(reached, end)


def resource_limits(
    calendar: Sequence[CalendarEntry], resource: Resource, horizon: float
) -> list[tuple[float, float]]:
    """Each time at which the limit changes, from 0, with the limit from then on.

    Of shifts that overlap the largest counts, and of closed times the smallest.
    """
    entries = [entry for entry in calendar if resource.id in entry.resources]
    changes: dict[float, list[tuple[int, int]]] = {0.0: []}
    for number, entry in enumerate(entries):
        for start, end in entry.spells(horizon):
            changes.setdefault(start, []).append((number, 1))
            changes.setdefault(end, []).append((number, -1))
    usual = 0.0 if any(entry.type == "shift" for entry in entries) else resource.limit
    depth = [0] * len(entries)
    steps: list[tuple[float, float]] = []
    for time in sorted(time for time in changes if time < horizon or time == 0):
        for number, change in changes[time]:
            depth[number] += change
        now = [entry for entry, inside in zip(entries, depth, strict=True) if inside]
        shifts = [
            resource.limit if each.limit is None else each.limit for each in now if each.type == "shift"
        ]
        limit = min(
            [max(shifts, default=usual), *(each.limit or 0.0 for each in now if each.type == "closed")]
        )
        if not steps or steps[-1][1] != limit:
            steps.append((time, limit))
    return steps


def limits_by_period(
    calendar: Sequence[CalendarEntry], resource: Resource, limits: Iterable[float]
) -> list[float]:
    """For a study of whole periods: where the calendar changes a limit, the least within the period counts."""
    found = list(limits)
    steps = resource_limits(calendar, resource, len(found))
    least = [math.inf] * len(found)
    for (start, limit), (end, _) in zip(steps, [*steps[1:], (len(found), 0.0)], strict=True):
        for period in range(math.floor(start), math.ceil(end)):
            least[period] = min(least[period], limit)
    return [
        given if limit == resource.limit else limit if given == resource.limit else min(given, limit)
        for given, limit in zip(found, least, strict=True)
    ]


def calendar_after(calendar: Iterable[CalendarEntry], time: float) -> tuple[CalendarEntry, ...]:
    """A shift that is over stays, because without it its equipment would always be open."""
    return tuple(
        entry.but(
            start=entry.start - time,
            end=entry.end - time,
            until=None if entry.until is None else entry.until - time,
        )
        for entry in calendar
        if entry.end > time or entry.every or entry.type == "shift"
    )


def calendar_problems(
    calendar: Iterable[CalendarEntry], horizon: float, in_periods: bool
) -> Iterator[Problem]:
    for entry in calendar:
        about = (entry.id,)
        if not entry.equipment and not entry.resources:
            yield Problem(f"{entry.name} applies to nothing. Choose its equipment.", about, "warning")
        elif len(entry.turns(horizon)) > MOST_REPEATS:
            yield Problem(
                f"{entry.name} repeats more than {MOST_REPEATS:,} times. Let it repeat less often.", about
            )
        elif entry.type == "closed" and entry.every and entry.end - entry.start >= entry.every:
            message = (
                f"{entry.name} lasts until it repeats, so it never ends. Check its end and how it repeats."
            )
            yield Problem(message, about, "warning")
        elif in_periods and any(time % 1 for spell in entry.spells(horizon) for time in spell):
            message = (
                f"{entry.name} begins or ends within a period. This study works in whole periods, so one that "
                "is closed in part is closed altogether."
            )
            yield Problem(message, about, "warning")
