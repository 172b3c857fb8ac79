"""Batch units, with the classes and linings that say what they can do."""

from typing import ClassVar

from ullage.plant.record import Equipment, Named, Number, field

_ALLOCATION = ("allocation",)


class EquipmentClass(Named):
    noun: ClassVar[str] = "class"

    operations: tuple[str, ...] = field(
        "Operations", "What units of this class can do, such as heat or react.", ()
    )


class Lining(Named):
    noun: ClassVar[str] = "lining"


class BatchUnit(Equipment):
    noun: ClassVar[str] = "batch unit"

    equipment_class: str | None = field(
        "Class", "What kind of unit it is.", refers="classes", studies=_ALLOCATION
    )
    volume: Number = field("Volume", "The most that it holds.", 1.0, unit="m³", studies=_ALLOCATION, gt=0)
    floor: int = field(
        "Floor", "The floor that it stands on.", 0, studies=_ALLOCATION, descriptive=True, ge=-100, le=100
    )
    lining: str | None = field(
        "Lining", "What its wetted parts are made of.", refers="linings", studies=_ALLOCATION
    )
    min_temperature: Number | None = field(
        "Min temperature",
        "The coldest that it can run.",
        unit="{temperature}",
        at_most="max_temperature",
        studies=_ALLOCATION,
    )
    max_temperature: Number | None = field(
        "Max temperature", "The hottest that it can run.", unit="{temperature}", studies=_ALLOCATION
    )
    min_pressure: Number | None = field(
        "Min pressure",
        "The lowest pressure that it can hold.",
        unit="bar",
        at_most="max_pressure",
        studies=_ALLOCATION,
    )
    max_pressure: Number | None = field(
        "Max pressure", "The highest pressure that it can hold.", unit="bar", studies=_ALLOCATION
    )
    setup: Number = field(
        "Set-up time",
        "The time that it needs between two batches, as for cleaning.",
        0.0,
        unit="{time}",
        studies=("batch", "production"),
        ge=0,
    )
