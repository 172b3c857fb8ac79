"""What the schedules of whole periods share. Period 1 runs from time 0 to time 1."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TypeVar

from ullage.plant.record import Model
from ullage.solving.schedules.desk import Pin, Placement

Choice = TypeVar("Choice")
_PIN_SLACK = 1e-6  # a run this close to a pin's end covers it


class ModeRun(Model):
    """A unit runs a mode from time `start` to time `end`."""

    unit: str
    mode: str
    start: int
    end: int

    @property
    def placement(self) -> Placement:
        return Placement(self.unit, self.mode, float(self.start), float(self.end))


def runs_in(row: Iterable[Choice]) -> Iterator[tuple[Choice, int, int]]:
    """From a choice for each period: each unbroken run of one choice, with its start and end."""
    end = 0
    for choice, same in groupby(row):
        start, end = end, end + len(list(same))
        yield choice, start, end


def periods_touched(start: float, end: float) -> range:
    """By their starts, as all ranges of periods here."""
    return range(math.floor(start), math.ceil(end))


def pinned_periods(pin: Pin) -> range:
    return periods_touched(pin.start + _PIN_SLACK, pin.end - _PIN_SLACK)


def nearest_start(time: float, periods: int) -> int:
    """The start of a period within the horizon."""
    return min(max(round(time), 0), periods - 1)


def run_from(resource: str, subject: str, time: float, length: int, periods: int) -> Placement:
    """A new task that starts in the period of this time, cut short by the horizon."""
    first = nearest_start(math.floor(time), periods)
    return Placement(resource, subject, first, min(first + length, periods))
