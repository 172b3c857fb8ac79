"""Points where streams mix."""

from typing import ClassVar

from ullage.plant.record import Equipment, Number, Values, field


class Pool(Equipment):
    """It keeps no stock: a tank does that."""

    noun: ClassVar[str] = "pool"

    max_rate: Number | None = field(
        "Max rate", "The most that can pass through it. Empty means no limit.", unit="{amount}/{time}", ge=0
    )
    material: str | None = field(
        "Material",
        "The product that it takes from units, and the feed as which units take it.",
        refers="materials",
    )
    cuts: tuple[str, ...] = field("Cuts", "The cuts that it takes from a CDU.", (), refers="cuts")
    blends: tuple[str, ...] = field(
        "Blends", "It takes those cuts only from these blends. Empty means all.", (), refers="blends"
    )
    min_quality: Values = field(
        "Min quality",
        "The lowest value of each property in its mix.",
        {},
        refers="properties",
        spread="Min {}",
        at_most="max_quality",
        advanced=True,
    )
    max_quality: Values = field(
        "Max quality",
        "The highest value of each property in its mix.",
        {},
        refers="properties",
        spread="Max {}",
        advanced=True,
    )
    qualities: Values = field(
        "Fixed qualities",
        "Values that hold for what leaves it, whatever mixing would give.",
        {},
        refers="properties",
        spread="Fixed {}",
        advanced=True,
    )
    disposal_cost: Number | None = field(
        "Disposal cost",
        "The cost of each unit of surplus that is thrown away here. Empty means that none may be.",
        unit="{money}/{amount}",
        advanced=True,
    )
    max_components: int | None = field(
        "Max components",
        "The most streams that it may receive in one period.",
        advanced=True,
        ge=1,
    )

    def takes(self, blend: str, cut: str) -> bool:
        return cut in self.cuts and (not self.blends or blend in self.blends)
