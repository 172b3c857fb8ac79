"""Materials and the properties that describe them."""

from typing import ClassVar

from ullage.plant.record import Named, Number, Values, field


class Property(Named):
    noun: ClassVar[str] = "property"

    unit: str = field("Unit", "Shown beside its values, such as % wt.", "")


class Material(Named):
    noun: ClassVar[str] = "material"

    margin: Number = field(
        "Margin",
        "What each unit earns when it is distilled.",
        0.0,
        unit="{money}/{amount}",
        studies=("crude",),
    )
    properties: Values = field(
        "Properties", "Its value of each property.", {}, refers="properties", spread="{}", studies=("crude",)
    )
