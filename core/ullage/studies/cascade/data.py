"""The data and the plan of a cascade study. Periods are one unit of time long and count from 1."""

from typing import ClassVar

from ullage.plant.record import Model, Number, Record, field
from ullage.solving.schedules.desk import Pin, ScheduledStudy, pin_subject, pins_table
from ullage.solving.schedules.periods import ModeRun
from ullage.solving.study import Goal, Options

MOST_PERIODS = 2000
ROUNDING = 1e-7
"""A level may pass its limit by this share of one period's flow, so that an exact fit counts as a fit."""


class Arrival(Record):
    noun: ClassVar[str] = "arrival"

    stream: str | None = field("Stream", "What flows into its first tank.", refers="materials", owner=True)
    rate: Number = field("Rate", "Rows for one stream add up.", 0.0, unit="{amount}/{time}", ge=0)
    first_period: int = field("First period", "When the flow starts.", 1, at_most="last_period", ge=1)
    last_period: int | None = field("Last period", "Empty means to the end of the horizon.", ge=1)


class Lifting(Record):
    noun: ClassVar[str] = "lifting"

    stream: str | None = field("Stream", "What is taken from its last tank.", refers="materials", owner=True)
    period: int = field("Period", "It is taken at the start of this period. The first is 1.", 1, ge=1)
    amount: Number = field("Amount", "What the tank cannot give then is lost.", 0.0, unit="{amount}", ge=0)


class StreamCost(Record):
    noun: ClassVar[str] = "stream cost"

    stream: str | None = field("Stream", "The stream that is priced.", refers="materials", owner=True)
    spill_cost: Number = field(
        "Spill cost", "The loss on what its first tank has no room for.", 0.0, unit="{money}/{amount}", ge=0
    )
    shortfall_cost: Number = field(
        "Shortfall cost", "The loss on what a lifting falls short by.", 0.0, unit="{money}/{amount}", ge=0
    )


class CascadePin(Pin):
    subject: str | None = pin_subject("Mode", "The mode of the stream that the unit must run.", "modes")


class CascadeStudy(ScheduledStudy):
    kind: ClassVar[str] = "cascade"
    in_periods: ClassVar[bool] = True

    periods: int = field(
        "Periods", "The horizon. Each period is one unit of time.", 30, unit="{time}", ge=1, le=MOST_PERIODS
    )
    min_run: int = field(
        "Min run", "The shortest time for which a unit takes up a stream.", 1, unit="{time}", ge=1
    )
    units: tuple[str, ...] = field(
        "Units", "The units to schedule. Empty means all.", (), refers="continuous_units", advanced=True
    )
    arrivals: tuple[Arrival, ...] = field("Arrivals", "What flows into the first tanks, wanted or not.", ())
    liftings: tuple[Lifting, ...] = field("Liftings", "What is due from the last tanks, and when.", ())
    stream_costs: tuple[StreamCost, ...] = field("Stream costs", "What spills and shortfalls cost.", ())
    pins: tuple[CascadePin, ...] = pins_table()

    def goal(self) -> Goal:
        return Goal("Cost", "min")


class BranchOptions(Options):
    stocked_first: bool = field(
        "Stocked runs first",
        "Begin with the plans in which each new run already has the stock and ullage for its min run.",
        True,
    )


class CascadePlan(Model):
    runs: tuple[ModeRun, ...] = ()
