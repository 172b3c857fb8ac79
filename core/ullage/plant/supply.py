"""Where material enters the plant."""

from typing import ClassVar, Literal

from ullage.plant.record import Equipment, field


class Supply(Equipment):
    noun: ClassVar[str] = "supply"
    has_inlet: ClassVar[bool] = False

    type: Literal["berth", "pipeline"] = field(
        "Type", "Vessels unload at a berth. A pipeline also stands for an upstream unit.", "berth"
    )
