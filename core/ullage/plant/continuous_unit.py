"""Units that run without pause: CDUs, hydrotreaters, extractors."""

from typing import ClassVar

from ullage.plant.record import Equipment, field


class ContinuousUnit(Equipment):
    noun: ClassVar[str] = "unit"

    initial_mode: str | None = field(
        "Opening mode", "The mode that it is running at time 0.", refers="modes", studies=("modes", "cascade")
    )
    changeover_cost: float = field(
        "Changeover cost",
        "The cost of each change of stream.",
        0.0,
        unit="{money}",
        studies=("cascade",),
        ge=0,
    )
