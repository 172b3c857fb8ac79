"""Charts described without any toolkit, so that the window and the reports draw the same ones.

A `colour` is a key, not a shade: a material's id (it keeps its colour everywhere), one of "hot", "cold",
"neutral" and "accent", or any other text, which gets a colour of its own. Units are templates such as
"{amount}/{time}".
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Series:
    """Points joined by straight lines: repeat an x for a jump, and put NaN in y for a gap.

    The `area` series of a chart share their x values and are stacked in order.
    """

    name: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "area", "points"] = "line"
    colour: str = "accent"


@dataclass(frozen=True)
class Limit:
    """A dashed line: level at `y[0]` if there is no x, and otherwise drawn like a series."""

    name: str
    y: Sequence[float]
    x: Sequence[float] = ()


@dataclass(frozen=True)
class Mark:
    """A point with a tooltip. A violation is a red cross, an event a triangle, a note shows its text."""

    x: float
    y: float
    text: str
    style: Literal["violation", "event", "note"] = "event"


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    unit: str
    series: Sequence[Series]
    limits: Sequence[Limit] = ()
    marks: Sequence[Mark] = ()


@dataclass(frozen=True, kw_only=True)
class Track(Chart):
    """A strip under the Gantt chart, on its time axis."""

    group: str
    """Tracks are shown and hidden by group, such as "Tank levels"."""
    equipment: str | None = None
    is_level: bool = False
    """Whether this is the stock in `equipment`, for the flowsheet to show at the time cursor."""


@dataclass(frozen=True, kw_only=True)
class Plot(Chart):
    """A chart with axes of its own."""

    x_title: str
    x_unit: str
    y_title: str


@dataclass(frozen=True)
class Bar:
    label: str
    value: float
    colour: str = "accent"


@dataclass(frozen=True, kw_only=True)
class BarChart:
    title: str
    unit: str
    bars: Sequence[Bar]


@dataclass(frozen=True)
class Stack:
    label: str
    parts: Sequence[Bar]


@dataclass(frozen=True, kw_only=True)
class StackedBars:
    """A bar for each stack, in parts that are named in a legend by their label."""

    title: str
    unit: str
    stacks: Sequence[Stack]


@dataclass(frozen=True)
class Reading:
    label: str
    value: float
    low: float | None = None
    high: float | None = None

    @property
    def position(self) -> float:
        """0 at the lower limit and 1 at the upper. A missing limit is put as far off as the other is from 0."""
        if self.low is not None and self.high is not None and self.high > self.low:
            return (self.value - self.low) / (self.high - self.low)
        limit, at = (self.low or 0.0, 0.0) if self.high is None else (self.high, 1.0)
        return at + (self.value - limit) / (max(abs(limit), abs(self.value)) or 1.0)


@dataclass(frozen=True, kw_only=True)
class RangeChart:
    """Each value against its own limits. Rows have no common scale, so the limits line up."""

    title: str
    readings: Sequence[Reading]


def staircase(values: Iterable[float | None]) -> list[float]:
    """The y of a series that holds each value from one x to the next. None leaves a gap."""
    return [math.nan if value is None else value for value in values for _ in range(2)]


def value_at(series: Series | Limit, x: float) -> float | None:
    """A series over time read at `x`: just after any jump there, and None in a gap or outside it."""
    if len(series.x) == 0:
        return float(series.y[0]) if len(series.y) else None
    after = bisect_right(series.x, x)
    if after == 0 or x > series.x[-1]:
        return None
    value = float(series.y[after - 1])
    if after < len(series.x) and x > series.x[after - 1]:
        share = (x - series.x[after - 1]) / (series.x[after] - series.x[after - 1])
        value += share * (series.y[after] - value)
    return None if math.isnan(value) else value
