"""Heating and cooling duties, and the utilities that can serve them."""

from typing import ClassVar, Literal

from ullage.plant.record import Equipment, Number, field


class HeatStream(Equipment):
    noun: ClassVar[str] = "stream"
    has_inlet: ClassVar[bool] = False
    has_outlet: ClassVar[bool] = False

    type: Literal["hot", "cold", "hot utility", "cold utility"] = field(
        "Type", "A hot stream must be cooled and a cold one heated. Utilities serve what is left.", "hot"
    )
    supply_temperature: Number | None = field("Supply temperature", "Where it starts.", unit="{temperature}")
    target_temperature: Number | None = field(
        "Target temperature", "Where it must end.", unit="{temperature}"
    )
    heat_capacity_flow: Number | None = field(
        "Heat capacity flow",
        "Heat for each degree. Give this or the duty.",
        unit="{power}/{temperature}",
        ge=0,
    )
    duty: Number | None = field("Duty", "All the heat that it gives or takes.", unit="{power}", ge=0)
    temperature_shift: Number | None = field(
        "Temperature shift",
        "Its share of the approach. Empty means half the study's minimum.",
        unit="{temperature}",
    )
    price: Number | None = field("Price", "What a utility costs.", unit="{money}/{power}")
