"""Where material enters the plant."""

from typing import ClassVar, Literal

from ullage.plant.record import Equipment, Number, field


class Supply(Equipment):
    noun: ClassVar[str] = "supply"
    has_inlet: ClassVar[bool] = False

    type: Literal["berth", "pipeline"] = field(
        "Type", "Vessels unload at a berth. A pipeline also stands for an upstream unit.", "berth"
    )
    material: str | None = field(
        "Material", "What it supplies.", refers="materials", studies=("planning", "refinery", "production")
    )
    min_amount: Number | None = field(
        "Min amount",
        "The least that must be bought in each period.",
        unit="{amount}",
        at_most="max_amount",
        studies=("planning", "refinery", "production"),
        ge=0,
    )
    max_amount: Number | None = field(
        "Max amount",
        "The most that can be bought in each period. Empty means no limit.",
        unit="{amount}",
        studies=("planning", "refinery", "production"),
        ge=0,
    )
