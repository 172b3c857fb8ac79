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
    supply_temperature: Number | None = field(
        "Supply temperature", "Where it starts. A utility works at this temperature.", unit="{temperature}"
    )
    target_temperature: Number | None = field(
        "Target temperature",
        "Where it must end. Equal to the supply temperature if it boils or condenses.",
        unit="{temperature}",
    )
    heat_capacity_flow: Number | None = field(
        "Heat capacity flow",
        "Heat for each degree. Give this or the duty; a utility needs neither.",
        unit="{power}/{temperature}",
        ge=0,
    )
    duty: Number | None = field(
        "Duty", "All the heat that it gives or takes. 0 leaves the stream out.", unit="{power}", ge=0
    )
    temperature_shift: Number | None = field(
        "Temperature shift",
        "Its share of the approach. Empty means half the study's minimum.",
        unit="{temperature}",
    )
    price: Number | None = field(
        "Price",
        "What a utility costs. Below 0 for a cold utility that earns, as by raising steam.",
        unit="{money}/{power}",
    )

    @property
    def is_hot(self) -> bool:
        return self.type in ("hot", "hot utility")

    @property
    def is_utility(self) -> bool:
        return self.type in ("hot utility", "cold utility")

    @property
    def load(self) -> float:
        """The duty of a process stream, as given or from its heat capacity flow."""
        if self.duty is not None:
            return self.duty
        span = abs((self.supply_temperature or 0.0) - (self.target_temperature or 0.0))
        return (self.heat_capacity_flow or 0.0) * span
