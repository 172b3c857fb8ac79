"""Where material leaves the plant."""

from typing import ClassVar

from ullage.plant.record import Equipment, Number, Values, field

_PLANNING = ("planning", "refinery")
_SELLING = (*_PLANNING, "production")


class Outlet(Equipment):
    noun: ClassVar[str] = "outlet"
    has_outlet: ClassVar[bool] = False

    material: str | None = field("Material", "What it takes.", refers="materials", studies=_SELLING)
    price: Number = field(
        "Price", "What each unit sold earns.", 0.0, unit="{money}/{amount}", studies=_SELLING
    )
    min_demand: Number | None = field(
        "Min demand",
        "The least that must be sold in each period.",
        unit="{amount}",
        at_most="max_demand",
        studies=_SELLING,
        ge=0,
    )
    max_demand: Number | None = field(
        "Max demand",
        "The most that can be sold in each period. Empty means no limit.",
        unit="{amount}",
        studies=_SELLING,
        ge=0,
    )
    min_quality: Values = field(
        "Min quality",
        "The lowest value of each property in the product.",
        {},
        refers="properties",
        spread="Min {}",
        at_most="max_quality",
        studies=_PLANNING,
    )
    max_quality: Values = field(
        "Max quality",
        "The highest value of each property in the product.",
        {},
        refers="properties",
        spread="Max {}",
        studies=_PLANNING,
    )
    max_components: int | None = field(
        "Max components",
        "The most streams that it may receive in one period.",
        studies=_PLANNING,
        advanced=True,
        ge=1,
    )
