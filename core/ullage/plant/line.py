"""Directed connections between equipment."""

from collections.abc import Callable
from typing import ClassVar

from ullage.plant.record import Number, Record, Values, field

_PLANNING = ("planning", "refinery")


class Line(Record):
    noun: ClassVar[str] = "line"

    source: str = field("From", "Where the line starts.", ..., refers="equipment", owner=True)
    target: str = field("To", "Where the line ends.", ..., refers="equipment", owner=True)
    name: str = field("Name", "What it is called in tables and reports, if not by its ends.", "")
    material: str | None = field(
        "Carries",
        "The product or the cut that it takes from a unit, or the feed that it brings to one.",
        refers=("materials", "cuts"),
        limiting=True,
        studies=_PLANNING,
    )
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
        studies=_PLANNING,
        ge=0,
    )
    max_share: Number | None = field(
        "Max share",
        "Its largest part, from 0 to 1, of all that each pool or product that it serves receives in a period.",
        studies=_PLANNING,
        ge=0,
        le=1,
    )
    parts: Number | None = field(
        "Parts in recipe",
        "Lines with parts that serve the same place keep these proportions.",
        studies=_PLANNING,
        advanced=True,
        gt=0,
    )
    min_if_used: Number | None = field(
        "Min if used",
        "In each period it carries either nothing, or at least this.",
        unit="{amount}",
        studies=_PLANNING,
        advanced=True,
        ge=0,
    )
    fixed_cost: Number = field(
        "Fixed cost",
        "The cost of each period in which it carries anything.",
        0.0,
        unit="{money}",
        studies=_PLANNING,
        advanced=True,
        ge=0,
    )
    min_quality: Values = field(
        "Min quality",
        "The lowest value of each property in each stream that it carries.",
        {},
        refers="properties",
        spread="Min {}",
        at_most="max_quality",
        studies=_PLANNING,
        advanced=True,
    )
    max_quality: Values = field(
        "Max quality",
        "The highest value of each property in each stream that it carries.",
        {},
        refers="properties",
        spread="Max {}",
        studies=_PLANNING,
        advanced=True,
    )

    def __hash__(self) -> int:
        return hash(self.id)

    def label(self, name_of: Callable[[str], str]) -> str:
        """What the user calls it, given what they call other rows."""
        ends = f"{name_of(self.source)} → {name_of(self.target)}"
        return self.name or (f"{ends} ({name_of(self.material)})" if self.material else ends)
