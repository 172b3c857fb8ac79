"""A schedule as each day's instructions for the operators."""

import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

from ullage.plant.measures import SECONDS, Measures, figure
from ullage.solving.reports.charts import Track
from ullage.solving.reports.report import Report, Task

_DAY = 24 * 60


@dataclass(frozen=True)
class Instruction:
    start: str
    end: str
    task: Task
    amount: str
    rate: str
    ends_today: bool


@dataclass(frozen=True)
class Day:
    """One day, or several in a row on which nothing starts or ends."""

    title: str
    starting: list[Instruction]
    running: list[Instruction]
    """What began on an earlier day."""
    levels: list[tuple[str, str]]
    """What each tank should hold when it ends."""


class _Calendar:
    """Counts minutes from the midnight before time 0."""

    def __init__(self, measures: Measures) -> None:
        start = measures.start
        self._midnight = start and datetime(start.year, start.month, start.day)
        self._offset = start.hour * 60 + start.minute + start.second / 60 if start else 0.0
        self._minutes = SECONDS[measures.time] / 60

    def minute(self, time: float) -> int:
        """To the second first, and then as a clock shows it, like every other time on show."""
        return round(60 * (self._offset + time * self._minutes)) // 60

    def time(self, minute: float) -> float:
        return (minute - self._offset) / self._minutes

    def day_name(self, day: int, short: bool = False) -> str:
        try:
            date = self._midnight and self._midnight + timedelta(days=day)
        except OverflowError:
            date = None
        if date is None:
            return f"{'day' if short else 'Day'} {day + 1}"
        return f"{date:%a} {date.day} {date:%b}" if short else f"{date:%A} {date.day} {date:%B %Y}"

    def clock(self, minute: int, today: int, is_end: bool = False) -> str:
        """The time of day, with the day if it is another. What ends at midnight ends at 24:00."""
        day = (minute - is_end) // _DAY
        hours, minutes = divmod(minute - day * _DAY, 60)
        return f"{'' if day == today else f'{self.day_name(day, short=True)}, '}{hours:02d}:{minutes:02d}"


def daily_instructions(measures: Measures, report: Report) -> list[Day]:
    calendar = _Calendar(measures)
    starts: dict[int, list[Task]] = defaultdict(list)
    last_day: dict[int, int] = {}
    for task in sorted(report.tasks, key=lambda task: task.start):
        first = calendar.minute(task.start) // _DAY
        starts[first].append(task)
        last_day[id(task)] = max(first, (calendar.minute(task.end) - 1) // _DAY)
    eventful = sorted({*starts, *last_day.values()})
    tanks = [track for track in report.tracks if track.is_level]

    def instruction(task: Task, day: int) -> Instruction:
        start, end = calendar.minute(task.start), calendar.minute(task.end)
        amount = "" if task.amount is None else figure(task.amount, 4)
        flows = task.has_rate and end > start
        rate = figure(task.amount / (task.end - task.start), 4) if task.amount and flows else ""
        times = calendar.clock(start, day), calendar.clock(end, day, end > start)
        return Instruction(*times, task, amount, rate, last_day[id(task)] == day)

    days: list[Day] = []
    running: list[Task] = []
    for day, next_eventful in zip(eventful, [*eventful[1:], None], strict=False):
        quiet = (
            [(day + 1, next_eventful - 1)] if next_eventful is not None and next_eventful > day + 1 else []
        )
        for first, last in [(day, day), *quiet]:
            running = [task for task in running if last_day[id(task)] >= first]
            closing = min(calendar.time((last + 1) * _DAY), report.horizon or math.inf)
            days.append(
                Day(
                    calendar.day_name(first) + (f" to {calendar.day_name(last)}" if last > first else ""),
                    [instruction(task, first) for task in starts.get(first, ())],
                    [instruction(task, first if first == last else -1) for task in running],
                    [(tank.title, figure(round(level_at(tank, closing), 3), 4)) for tank in tanks],
                )
            )
            running += starts.get(first, ())
    return days


def level_at(track: Track, time: float) -> float:
    """The stock just before any jump at that time: the stacked areas together, or else the first curve."""
    total = 0.0
    for series in [each for each in track.series if each.style == "area"] or track.series[:1]:
        x, y = series.x, series.y
        after = bisect_left(x, time - 1e-9)
        if 0 < after < len(x):
            total += y[after - 1] + (y[after] - y[after - 1]) * (time - x[after - 1]) / (
                x[after] - x[after - 1]
            )
        elif len(y):
            total += y[min(after, len(y) - 1)]
    return float(total)
