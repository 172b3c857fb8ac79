"""What the study adds to the plant: the horizon, the shipment plan and whatever differs in some periods."""

from typing import ClassVar

from ullage.plant.record import Model, Number, Record, field
from ullage.solving.schedules.desk import Pin, ScheduledStudy, pin_subject, pins_table
from ullage.solving.schedules.periods import ModeRun
from ullage.solving.study import Goal, Options

MOST_PERIODS = 10_000


class Shipment(Record):
    noun: ClassVar[str] = "shipment"

    tank: str | None = field("Tank", "The tank that it is taken from.", refers="tanks", owner=True)
    period: int = field("Period", "When it leaves. The first period is 1.", 1, ge=1, le=10**6)
    amount: Number = field(
        "Amount", "What leaves the tank. A delivery into it is negative.", 0.0, unit="{amount}"
    )


class Spell(Record):
    """Values that replace the plant's for some periods. Where rows overlap, the later row wins."""

    first_period: int = field(
        "First period", "The first period in which it holds.", 1, at_most="last_period", ge=1, le=10**6
    )
    last_period: int | None = field(
        "Last period", "The last period in which it holds. Empty means to the end.", ge=1, le=10**6
    )

    def periods(self, horizon: int) -> range:
        """The periods that it covers, counting from 1."""
        return range(self.first_period, min(self.last_period or horizon, horizon) + 1)


class TankSpell(Spell):
    noun: ClassVar[str] = "tank change"

    tank: str | None = field("Tank", "The tank that differs.", refers="tanks", owner=True)
    min_level: Number | None = field("Min level", "Empty keeps the tank's own.", unit="{amount}", ge=0)
    capacity: Number | None = field("Capacity", "Empty keeps the tank's own.", unit="{amount}", ge=0)
    holding_cost: Number | None = field(
        "Holding cost", "Empty keeps the tank's own.", unit="{money}/{amount}/{time}", ge=0
    )


class ModeSpell(Spell):
    noun: ClassVar[str] = "mode change"

    mode: str | None = field("Mode", "The mode that differs.", refers="modes", owner=True)
    running_cost: Number | None = field("Running cost", "Empty keeps the mode's own.", unit="{money}/{time}")
    startup_cost: Number | None = field("Start-up cost", "Empty keeps the mode's own.", unit="{money}", ge=0)
    barred: bool = field("Barred", "The mode may not run in these periods.", False)


class ChangeoverSpell(Spell):
    noun: ClassVar[str] = "changeover cost"

    mode: str | None = field("From mode", "The mode that ends.", refers="modes", owner=True)
    next_mode: str | None = field("To mode", "The mode that starts.", refers="modes", owner=True)
    cost: Number = field("Cost", "What this changeover costs in these periods.", 0.0, unit="{money}", ge=0)


class ResourceSpell(Spell):
    noun: ClassVar[str] = "resource change"

    resource: str | None = field("Resource", "The resource that differs.", refers="resources", owner=True)
    limit: Number = field("Limit", "Its limit in these periods.", 0.0, ge=0)


class ModePin(Pin):
    subject: str | None = pin_subject("Mode", "The mode that the unit must run.", "modes")


class ModesStudy(ScheduledStudy):
    kind: ClassVar[str] = "modes"
    in_periods: ClassVar[bool] = True

    periods: int = field(
        "Periods", "The horizon. Each period is one unit of time.", 31, unit="{time}", ge=1, le=MOST_PERIODS
    )
    stock_penalty: Number = field(
        "Stock penalty",
        "Where no plan keeps the limits: the cost of each unit of stock outside them, in each period.",
        0.5,
        unit="{money}/{amount}/{time}",
        advanced=True,
        ge=0,
    )
    resource_penalty: Number = field(
        "Resource penalty",
        "Where no plan keeps the limits: the cost of using twice a resource's limit for one period.",
        100.0,
        unit="{money}",
        advanced=True,
        ge=0,
    )
    recovery_fraction: float = field(
        "Recovery fraction",
        "The share of a shortage or an overflow that is made good by other means in the next period.",
        0.4,
        advanced=True,
        ge=0,
        le=1,
    )
    shipments: tuple[Shipment, ...] = field("Shipments", "What leaves or reaches each tank, and when.", ())
    tanks_by_period: tuple[TankSpell, ...] = field(
        "Tanks by period", "Limits and holding costs that differ for a while.", ()
    )
    modes_by_period: tuple[ModeSpell, ...] = field(
        "Modes by period", "Modes that cost more or less, or may not run, for a while.", ()
    )
    changeovers_by_period: tuple[ChangeoverSpell, ...] = field(
        "Changeovers by period", "Changeover costs that differ for a while.", ()
    )
    resources_by_period: tuple[ResourceSpell, ...] = field(
        "Resources by period", "Limits on resources that differ for a while.", ()
    )
    pins: tuple[ModePin, ...] = pins_table()

    def goal(self) -> Goal:
        return Goal("Cost", "min")


class ModesPlan(Model):
    runs: tuple[ModeRun, ...] = ()


class TabuOptions(Options):
    evaluations: int = field(
        "Evaluations",
        "The length of one search. Searches follow each other until the time is up.",
        300_000,
        ge=100,
    )
    forced: bool = field(
        "Forced", "Leave out earlier and later starts when another neighbourhood is due.", True
    )
    reduced: bool = field("Reduced", "Look at only a sample of the two largest neighbourhoods.", True)
    locked: bool = field("Locked", "Hold the schedule of one unit still for a while.", True)
    dynamic_penalty: bool = field("Dynamic penalty", "Let the stock penalty follow recent violations.", True)
    varying_length: bool = field("Varying length", "Let the tabu list grow and shrink.", True)
    penalty_gain: float = field(
        "Penalty gain", "How strongly the dynamic penalty answers violations.", 0.5, gt=0, le=1e6
    )


class MilpOptions(Options):
    warm_start: bool = field("Warm start", "Start from the plan of a short search.", True)
