"""Units that run without pause: CDUs, hydrotreaters, extractors."""

from typing import ClassVar, Literal

from ullage.plant.record import Equipment, Number, Values, field

_FED = ("crude", "planning", "refinery", "modes", "cascade", "production")
_CRUDE = ("crude", "refinery")
_BLENDED = (*_CRUDE, "planning")


class ContinuousUnit(Equipment):
    noun: ClassVar[str] = "unit"

    planned_as: Literal["CDU", "conversion"] | None = field(
        "Planned as",
        "A CDU distils crude into cuts. A conversion unit runs its modes. Empty means that the drawing decides.",
        studies=("planning", "refinery"),
    )
    initial_mode: str | None = field(
        "Opening mode",
        "The mode that it is running at time 0.",
        refers="modes",
        studies=("modes", "cascade", "production"),
    )
    changeover_cost: Number = field(
        "Changeover cost",
        "The cost of each change of stream.",
        0.0,
        unit="{money}",
        studies=("cascade", "production"),
        ge=0,
    )
    min_rate: Number | None = field(
        "Min feed rate",
        "The lowest total rate at which it can be fed.",
        unit="{amount}/{time}",
        at_most="max_rate",
        studies=_FED,
        ge=0,
    )
    max_rate: Number | None = field(
        "Max feed rate",
        "The highest total rate at which it can be fed. Empty means no limit.",
        unit="{amount}/{time}",
        studies=_FED,
        ge=0,
    )
    min_quality: Values = field(
        "Min quality",
        "The lowest value of each property in its feed.",
        {},
        refers="properties",
        spread="Min {}",
        at_most="max_quality",
        studies=_BLENDED,
    )
    max_quality: Values = field(
        "Max quality",
        "The highest value of each property in its feed.",
        {},
        refers="properties",
        spread="Max {}",
        studies=_BLENDED,
    )
    max_tanks: int = field(
        "Tanks at once", "How many tanks may feed it together.", 1, studies=_CRUDE, ge=1, le=20
    )
