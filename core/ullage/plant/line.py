"""Directed connections between equipment."""

from typing import ClassVar

from ullage.plant.record import Number, Record, field


class Line(Record):
    noun: ClassVar[str] = "line"

    source: str = field("From", "Where the line starts.", ..., refers="equipment", owner=True)
    target: str = field("To", "Where the line ends.", ..., refers="equipment", owner=True)
    min_rate: Number | None = field(
        "Min rate",
        "The lowest rate while it flows. Empty means the study's default.",
        unit="{amount}/{time}",
        at_most="max_rate",
        studies=("crude",),
        ge=0,
    )
    max_rate: Number | None = field(
        "Max rate",
        "The highest rate. Empty means the study's default.",
        unit="{amount}/{time}",
        studies=("crude",),
        ge=0,
    )
