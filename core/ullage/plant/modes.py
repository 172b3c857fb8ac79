"""The ways in which a continuous unit can run, and the resources that they share."""

from typing import ClassVar

from ullage.plant.record import Amounts, Named, Number, field

_MODES = ("modes", "production")
_PLANNING = ("planning", "refinery")


class Resource(Named):
    noun: ClassVar[str] = "resource"

    limit: Number = field("Limit", "The most that all running tasks and modes together may use.", 0.0, ge=0)
    unit: str = field("Unit", "Shown beside its use, such as t/day.", "")


class Mode(Named):
    noun: ClassVar[str] = "mode"
    name_scope: ClassVar[str] = "unit"

    unit: str | None = field(
        "Unit", "The unit that can run this mode.", refers="continuous_units", owner=True
    )
    consumes: Amounts = field(
        "Consumes", "What it takes in.", {}, unit="{amount}/{time}", refers="materials", descriptive=True
    )
    produces: Amounts = field(
        "Produces", "What it gives out.", {}, unit="{amount}/{time}", refers="materials", descriptive=True
    )
    side_inputs: Amounts = field(
        "Side inputs",
        "What it takes in that does not count as feed, such as hydrogen.",
        {},
        unit="{amount}/{time}",
        refers="materials",
        studies=_PLANNING,
    )
    any_rate: bool = field(
        "Any rate",
        "Its figures are proportions, as in a yield table, and only the unit's feed rates limit it.",
        False,
        studies=_PLANNING,
    )
    feed_cost: Number = field(
        "Cost of feed",
        "The cost of running each unit of feed.",
        0.0,
        unit="{money}/{amount}",
        studies=_PLANNING,
    )
    min_rate: Number | None = field(
        "Min feed rate",
        "The lowest total feed to which it can be turned down. Empty means that it runs only at the rates listed.",
        unit="{amount}/{time}",
        studies=("production",),
        ge=0,
    )
    min_run: Number = field(
        "Min run",
        "Once started, it runs at least this long.",
        0.0,
        unit="{time}",
        studies=("production",),
        ge=0,
    )
    resources: Amounts = field(
        "Resources",
        "Its use of each shared resource.",
        {},
        refers="resources",
        spread="{}",
        studies=(*_MODES, *_PLANNING),
    )
    running_cost: Number = field(
        "Running cost",
        "The cost of running it; negative if it earns.",
        0.0,
        unit="{money}/{time}",
        studies=(*_MODES, *_PLANNING),
    )
    startup_cost: Number = field(
        "Start-up cost",
        "The cost of changing to it from any other mode.",
        0.0,
        unit="{money}",
        studies=_MODES,
        ge=0,
    )
    changeover_costs: Amounts = field(
        "Changeover costs",
        "The further cost of changing from this mode to each other one.",
        {},
        unit="{money}",
        refers="modes",
        studies=_MODES,
    )

    @property
    def full_rate(self) -> float:
        """What its yields are counted against: its feed or, if it has none, all that it makes."""
        return sum(self.consumes.values()) or sum(self.produces.values())
