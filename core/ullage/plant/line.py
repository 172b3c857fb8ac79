"""Directed connections between equipment."""

from typing import ClassVar

from ullage.plant.record import Number, Record, field


class Line(Record):
    noun: ClassVar[str] = "line"

    source: str = field("From", "Where the line starts.", ..., refers="equipment", owner=True)
    target: str = field("To", "Where the line ends.", ..., refers="equipment", owner=True)
    min_rate: Number | None = field(
        "Min rate",
        "The lowest rate of each transfer through it. Empty means the study's default.",
        unit="{amount}/{time}",
        at_most="max_rate",
        studies=("crude", "refinery", "modes", "cascade"),
        ge=0,
    )
    max_rate: Number | None = field(
        "Max rate",
        "The highest rate of all that passes through it together. Empty means the study's default, or no limit.",
        unit="{amount}/{time}",
        studies=("crude", "planning", "refinery", "modes", "cascade", "production"),
        ge=0,
    )
    one_at_a_time: bool = field(
        "One transfer at a time",
        "Tasks that use it must take turns, whatever their rates.",
        False,
        studies=("crude", "refinery", "modes", "cascade"),
    )
    cost: Number = field(
        "Cost",
        "The cost of each unit that it carries.",
        0.0,
        unit="{money}/{amount}",
        studies=("planning", "refinery", "modes", "production"),
    )
    min_amount: Number | None = field(
        "Min amount",
        "The least that it carries in each period.",
        unit="{amount}",
        studies=("planning", "refinery"),
        ge=0,
    )
    max_share: Number | None = field(
        "Max share",
        "Its largest part, from 0 to 1, of all that each pool or product that it serves receives in a period.",
        studies=("planning", "refinery"),
        ge=0,
        le=1,
    )
