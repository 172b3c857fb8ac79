"""Tanks."""

from typing import ClassVar

from ullage.plant.record import Amounts, Equipment, Number, Values, field

_CRUDE = ("crude", "refinery")
_STOCKED = ("crude", "planning", "refinery", "modes", "cascade", "production")


class Tank(Equipment):
    noun: ClassVar[str] = "tank"

    material: str | None = field(
        "Material",
        "The one material that the tank is kept for.",
        refers="materials",
        studies=("modes", "cascade", "production", "planning", "refinery"),
    )
    min_level: Number = field(
        "Min level",
        "The heel or safety stock that must stay in it.",
        0.0,
        unit="{amount}",
        at_most="capacity",
        studies=_STOCKED,
        ge=0,
    )
    capacity: Number = field(
        "Capacity", "The most that it may hold.", 1000.0, unit="{amount}", studies=_STOCKED, ge=0
    )
    unlimited: bool = field(
        "Unlimited room",
        "It has no capacity, like a large warehouse or a yard.",
        False,
        studies=("production",),
    )
    content: Amounts = field(
        "Opening stock", "What it holds at time 0.", {}, unit="{amount}", refers="materials", descriptive=True
    )
    min_demand: Number | None = field(
        "Min demand",
        "The least that it must feed to the CDUs over the horizon.",
        unit="{amount}",
        at_most="max_demand",
        studies=_CRUDE,
        ge=0,
    )
    max_demand: Number | None = field(
        "Max demand",
        "The most that it may feed to the CDUs over the horizon.",
        unit="{amount}",
        studies=_CRUDE,
        ge=0,
    )
    min_quality: Values = field(
        "Min quality",
        "The lowest value of each property in what it feeds to a CDU.",
        {},
        refers="properties",
        spread="Min {}",
        at_most="max_quality",
        studies=_CRUDE,
    )
    max_quality: Values = field(
        "Max quality",
        "The highest value of each property in what it feeds to a CDU.",
        {},
        refers="properties",
        spread="Max {}",
        studies=_CRUDE,
    )
    blend: str | None = field(
        "Blend", "The mode in which the CDUs distil its feeds.", refers="blends", studies=("refinery",)
    )
    holding_cost: Number = field(
        "Holding cost",
        "The cost of keeping a unit of stock for a unit of time.",
        0.0,
        unit="{money}/{amount}/{time}",
        studies=("crude", "modes", "planning", "refinery", "production"),
        ge=0,
    )
    settling_time: Number | None = field(
        "Settling time",
        "How long it must rest after any receipt before it sends. Empty means the study's default.",
        unit="{time}",
        studies=_CRUDE,
        advanced=True,
        ge=0,
    )
    min_closing: Number | None = field(
        "Min closing stock",
        "The least that it must hold at the end of the horizon.",
        unit="{amount}",
        at_most="max_closing",
        studies=_STOCKED,
        advanced=True,
        ge=0,
    )
    max_closing: Number | None = field(
        "Max closing stock",
        "The most that it may hold at the end of the horizon.",
        unit="{amount}",
        studies=_STOCKED,
        advanced=True,
        ge=0,
    )
    takes_turns: bool = field(
        "Fills or sends",
        "It never both receives and sends in one period of a plan.",
        False,
        studies=("planning", "refinery"),
        advanced=True,
    )
    max_components: int | None = field(
        "Max components",
        "The most streams that it may receive in one period.",
        studies=("planning", "refinery"),
        advanced=True,
        ge=1,
    )

    @property
    def opening_level(self) -> float:
        return sum(self.content.values())
