"""What the crude study asks for, and the schedule that answers it."""

from collections import defaultdict
from typing import Any, ClassVar, Literal

from ullage.plant.plant import Plant
from ullage.plant.record import Amounts, Model, Named, Number, field
from ullage.solving.schedules.desk import Pin, Placement, ScheduledStudy, pin_subject, pins_table
from ullage.solving.study import Goal, Options

_RATE = "{amount}/{time}"


def _logistics(title: str, help: str, unit: str) -> Any:
    """The refinery study has these fields too, but counts no logistics costs."""
    return field(title, help, 0.0, unit=unit, studies=("crude",), ge=0)


def _content() -> Any:
    return field("Content", "The amount of each crude in it.", {}, unit="{amount}", refers="materials")


def _tanks() -> Any:
    return field(
        "Tanks", "The tanks that may take it. Empty means any that a line reaches.", (), refers="tanks"
    )


def _max_pieces() -> Any:
    return field("Max pieces", "Above 1, it may be split between tanks.", 1, ge=1, le=20)


class Cargo(Named):
    """A vessel's cargo, or one parcel of it."""

    noun: ClassVar[str] = "cargo"

    berth: str | None = field("Berth", "Where the vessel unloads.", refers="supplies")
    arrival: Number = field("Arrival", "When the vessel arrives.", 0.0, unit="{time}", moment=True, ge=0)
    content: Amounts = _content()
    tanks: tuple[str, ...] = _tanks()
    max_pieces: int = _max_pieces()
    parcel_of: str | None = field(
        "Parcel of",
        "For a further parcel: the vessel's first cargo, whose berth, arrival and laytime it shares.",
        refers="cargoes",
    )
    laytime: Number = _logistics("Laytime", "The time from arrival until demurrage is due.", "{time}")
    demurrage: Number = _logistics(
        "Demurrage", "The cost of keeping the vessel past its laytime.", "{money}/{time}"
    )

    @property
    def amount(self) -> float:
        return sum(self.content.values())


class Receipt(Named):
    """A pipeline batch, which flows at a steady rate and cannot wait."""

    noun: ClassVar[str] = "receipt"

    pipeline: str | None = field("Pipeline", "The pipeline that brings it.", refers="supplies")
    start: Number = field("Start", "When it begins to flow.", 0.0, unit="{time}", moment=True, ge=0)
    end: Number = field("End", "When all of it has come.", 1.0, unit="{time}", moment=True, ge=0)
    content: Amounts = _content()
    tanks: tuple[str, ...] = _tanks()
    max_pieces: int = _max_pieces()

    @property
    def amount(self) -> float:
        return sum(self.content.values())


class CrudePin(Pin):
    subject: str | None = pin_subject(
        "From", "The cargo, receipt or tank that the crude comes from.", ("cargoes", "receipts", "tanks")
    )

    @property
    def placement(self) -> Placement:
        return Placement(self.resource or "", self.subject or "", self.start, self.end, self.amount)


def _min_rate(kind: str, lines: str, advanced: bool = True) -> Any:
    help = f"The lowest rate of a line {lines} that gives none."
    return field(
        f"Min {kind} rate", help, 0.0, unit=_RATE, at_most=f"max_{kind}_rate", advanced=advanced, ge=0
    )


def _max_rate(kind: str, lines: str) -> Any:
    return field(
        f"Max {kind} rate", f"The highest rate of a line {lines} that gives none.", 500.0, unit=_RATE, ge=0
    )


class CrudeStudy(ScheduledStudy):
    kind: ClassVar[str] = "crude"

    horizon: Number = field("Horizon", "How far ahead to schedule.", 8.0, unit="{time}", gt=0)
    objective: Literal["margin", "logistics", "net"] = field(
        "Objective",
        "The most margin, the least logistics cost, or the most margin net of that cost.",
        "margin",
    )
    min_unloading_rate: Number = _min_rate("unloading", "from a berth")
    max_unloading_rate: Number = _max_rate("unloading", "from a berth")
    min_transfer_rate: Number = _min_rate("transfer", "between tanks")
    max_transfer_rate: Number = _max_rate("transfer", "between tanks")
    min_feed_rate: Number = _min_rate("feed", "to a CDU", advanced=False)
    max_feed_rate: Number = _max_rate("feed", "to a CDU")
    max_feeds: int | None = field(
        "Max feeds", "The most feeds of all CDUs together. Empty means any number.", ge=1, le=10**6
    )
    min_feed_duration: Number = field(
        "Min feed duration",
        "The shortest time between two changes of a CDU's feed.",
        0.0,
        unit="{time}",
        ge=0,
    )
    min_transfer: Number = field(
        "Smallest transfer",
        "The least that is worth moving between tanks, or as one piece of a cargo.",
        0.0,
        unit="{amount}",
        ge=0,
    )
    settling_time: Number = field(
        "Settling time",
        "How long a tank with a line from a berth or pipeline rests after filling, unless it gives its own.",
        0.0,
        unit="{time}",
        ge=0,
    )
    switch_cost: Number = _logistics("Switch cost", "The cost of each feed after a CDU's first.", "{money}")
    unloading_cost: Number = _logistics(
        "Unloading cost", "The cost of a vessel at the berth.", "{money}/{time}"
    )
    waiting_cost: Number = _logistics(
        "Waiting cost", "The cost of a vessel waiting at sea.", "{money}/{time}"
    )
    cargoes: tuple[Cargo, ...] = field("Cargoes", "The vessels that are due, and what they carry.", ())
    receipts: tuple[Receipt, ...] = field("Receipts", "The batches that pipelines will deliver.", ())
    pins: tuple[CrudePin, ...] = pins_table()

    def goal(self) -> Goal:
        if self.objective == "logistics":
            return Goal("Logistics cost", "min")
        return Goal("Margin" if self.objective == "margin" else "Margin less logistics", "max")

    def overridden(self, plant: Plant) -> dict[str, list[str]]:
        tanks, units = {tank.id for tank in plant.tanks}, {unit.id: unit for unit in plant.continuous_units}
        berths = {supply.id for supply in plant.supplies if supply.type == "berth"}
        owners: dict[str, dict[str, None]] = defaultdict(dict)
        for (source, target), route in plant.routes.items():
            if source in tanks and target in units:
                kind, rows = "feed", [units[target], *route.lines]
            elif target in tanks and (source in tanks or source in berths):
                kind, rows = "transfer" if source in tanks else "unloading", [*route.lines]
            else:
                continue
            for limit in ("min", "max"):
                given = (row.id for row in rows if getattr(row, f"{limit}_rate") is not None)
                owners[f"{limit}_{kind}_rate"] |= dict.fromkeys(given)
        owners["settling_time"] = {tank.id: None for tank in plant.tanks if tank.settling_time is not None}
        return {name: list(ids) for name, ids in owners.items() if ids}


class Transfer(Model):
    """An amount moved at a steady rate from a cargo, a receipt or a tank, to a tank or a CDU."""

    source: str
    target: str
    start: float
    end: float
    amount: float

    @property
    def placement(self) -> Placement:
        return Placement(self.target, self.source, self.start, self.end, self.amount)


class CrudePlan(Model):
    transfers: tuple[Transfer, ...] = ()


class SlotOptions(Options):
    slots: int | None = field(
        "Priority slots", "How many to use, or to begin a search with. Empty means automatic.", ge=1, le=500
    )
    search: Literal["automatic", "additive", "multiplicative", "direct"] = field(
        "Slot search",
        "Add one slot at a time, double them, or solve once. Automatic solves once if the slots are given.",
        "automatic",
    )
    cuts: bool = field("McCormick cuts", "Tighten the holding cost on each sequence that is found.", True)


class RollingOptions(Options):
    window: Number | None = field(
        "Window", "How far each step looks ahead. Empty means automatic.", unit="{time}", gt=0
    )
