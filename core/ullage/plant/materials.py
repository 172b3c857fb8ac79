"""Materials and the properties that describe them."""

import math
from typing import ClassVar, Literal

from ullage.plant.record import Named, Number, Values, field


class Property(Named):
    noun: ClassVar[str] = "property"

    unit: str = field("Unit", "Shown beside its values, such as % wt.", "")
    blending: Literal["volume", "mass"] = field(
        "Blends by",
        "What each crude's share of a blend is measured in.",
        "volume",
        studies=("crude", "planning", "refinery"),
    )
    density: str | None = field(
        "Density",
        "The property that is the density, if it blends by mass and flows are volumes, or the reverse.",
        refers="properties",
        studies=("crude", "planning", "refinery"),
    )
    index: Literal["none", "power", "logarithm", "viscosity"] = field(
        "Index",
        "What blends in place of the value: a power of it, its logarithm, or Refutas's index of cSt.",
        "none",
        studies=("crude", "planning", "refinery"),
    )
    exponent: float = field(
        "Exponent",
        "For a power index, such as 1.25 for vapour pressure.",
        1.25,
        studies=("crude", "planning", "refinery"),
        ge=-20,
        le=20,
    )

    def to_index(self, value: float) -> float | None:
        """The figure that blends linearly and rises with the value; None if the value has none."""
        if self.index == "none":
            return value
        if self.index == "viscosity":
            return math.log(math.log(value + 0.8)) if value + 0.8 > 1 else None
        if self._is_power and value == 0 and self.exponent > 0:
            return 0.0
        if value <= 0 or (self._is_power and abs(self.exponent * math.log(value)) > 600):
            return None
        return float(value**self.exponent) / self.exponent if self._is_power else math.log(value)

    def from_index(self, index: float) -> float:
        if self.index == "none":
            return index
        if self.index == "viscosity":
            return math.exp(math.exp(index)) - 0.8
        return float(abs(index * self.exponent) ** (1 / self.exponent)) if self._is_power else math.exp(index)

    @property
    def _is_power(self) -> bool:
        """As the exponent goes to 0, a power index becomes the logarithm."""
        return self.index == "power" and self.exponent != 0


class Material(Named):
    noun: ClassVar[str] = "material"

    margin: Number = field(
        "Margin",
        "What each unit earns when it is distilled.",
        0.0,
        unit="{money}/{amount}",
        studies=("crude",),
    )
    cost: Number = field(
        "Cost",
        "What each unit costs to buy.",
        0.0,
        unit="{money}/{amount}",
        studies=("planning", "refinery", "production"),
    )
    closing_value: Number = field(
        "Closing value",
        "What each unit that is left in a tank at the horizon is worth.",
        0.0,
        unit="{money}/{amount}",
        studies=("production",),
    )
    disposal_cost: Number | None = field(
        "Disposal cost",
        "The cost of each unit of surplus that a unit makes and throws away. Empty means that none may be.",
        unit="{money}/{amount}",
        studies=("planning", "refinery"),
        advanced=True,
    )
    properties: Values = field(
        "Properties",
        "Its value of each property.",
        {},
        refers="properties",
        spread="{}",
        studies=("crude", "planning", "refinery"),
    )
