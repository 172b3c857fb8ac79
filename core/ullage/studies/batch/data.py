"""The orders, families and stages of a batch study, and its plan."""

import math
from typing import ClassVar, Literal

from ullage.plant.record import Amounts, Model, Named, Number, Record, field
from ullage.solving.schedules.desk import Pin, Placement, ScheduledStudy, pin_subject, pins_table
from ullage.solving.study import Goal, Options

Objective = Literal["makespan", "tardiness", "earliness"]

_GOALS = {
    "makespan": Goal("Makespan", "min", "{time}"),
    "tardiness": Goal("Weighted tardiness", "min", "{time}"),
    "earliness": Goal("Weighted end times", "max", "{time}"),
}


class Family(Named):
    noun: ClassVar[str] = "family"


class Order(Named):
    noun: ClassVar[str] = "order"

    family: str | None = field("Family", "Its product family, which decides changeovers.", refers="families")
    release: Number = field("Release", "It cannot start before this.", 0.0, unit="{time}", moment=True, ge=0)
    due: Number | None = field(
        "Due",
        "It must end by this, unless the objective is tardiness. Empty means no due date.",
        unit="{time}",
        moment=True,
    )
    weight: Number = field("Weight", "How much its tardiness or earliness counts.", 1.0, ge=0)
    no_wait: bool = field("No wait", "It must go straight on from each stage to the next.", False)
    times: Amounts = field(
        "Times",
        "How long it takes on each unit. Leave empty the units that cannot take it.",
        {},
        unit="{time}",
        refers="batch_units",
        spread="{}",
    )


class Changeover(Record):
    noun: ClassVar[str] = "changeover"

    before: str | None = field("From", "The family of the order that ends.", refers="families", owner=True)
    after: str | None = field("To", "The family of the order that follows.", refers="families", owner=True)
    unit: str | None = field(
        "Unit",
        "Where it applies. Empty means every unit with no row of its own.",
        refers="batch_units",
        owner=True,
    )
    time: Number = field("Time", "Takes the place of the unit's set-up time.", 0.0, unit="{time}", ge=0)


class Stage(Record):
    noun: ClassVar[str] = "stage"

    number: int | None = field("Stage", "Counted from 1 along the lines of the flowsheet.", ge=1, le=10_000)
    weight: Number = field("Weight", "How much its end times count towards least earliness.", 1.0, ge=0)
    no_wait: bool = field("No wait after", "Every order must go straight on to the next stage.", False)


class BatchPin(Pin):
    """Only its start counts, so that it outlives a change to the order's time."""

    resource: str | None = field("Unit", "Where the order is worked on.", refers="batch_units", owner=True)
    subject: str | None = pin_subject("Order", "The order that is held in place.", "orders")
    start: Number = field(
        "Start", "When it starts. Before 0, it has begun already.", 0.0, unit="{time}", moment=True
    )
    end: Number = field(
        "End", "When it ended as it was pinned.", 0.0, unit="{time}", moment=True, hidden=True
    )

    def is_met_by(self, task: Placement, in_periods: bool = False) -> bool:
        on_time = math.isclose(task.start, self.start, rel_tol=1e-6, abs_tol=1e-6)
        return on_time and (task.resource, task.subject) == (self.resource, self.subject)


class BatchStudy(ScheduledStudy):
    kind: ClassVar[str] = "batch"
    fixed_durations: ClassVar[bool] = True

    objective: Objective = field(
        "Objective",
        "Makespan: finish everything soonest. Tardiness: be least late, by weight. "
        "Earliness: work as late as the due dates allow.",
        "makespan",
    )
    orders: tuple[Order, ...] = field("Orders", "What is to be made, and how long it takes on each unit.", ())
    families: tuple[Family, ...] = field("Families", "Groups of products that share their changeovers.", ())
    changeovers: tuple[Changeover, ...] = field(
        "Changeovers", "Set-up times that depend on which family follows which.", ()
    )
    stages: tuple[Stage, ...] = field(
        "Stages", "Only for stages that need a weight other than 1, or allow no wait after them.", ()
    )
    pins: tuple[BatchPin, ...] = pins_table()

    @property
    def calendar_horizon(self) -> float:
        """There is no horizon. This is time enough to work on one order at a time, in the open hours alone."""
        repeating = [(entry, entry.every) for entry in self.calendar if entry.every]
        shares = [(entry.type, (entry.end - entry.start) / every) for entry, every in repeating]
        open_share = math.prod(
            share if type == "shift" else 1 - share for type, share in shares if 0 < share < 1
        )
        changeover = max((row.time for row in self.changeovers), default=0.0)
        work = sum(time + changeover for order in self.orders for time in order.times.values())
        fixed = [
            *(max(order.release, order.due or 0.0) for order in self.orders),
            *(row.end for row in self.outages),
            *(row.end for row in self.calendar),
            *(pin.start for pin in self.pins),
            self.frozen_until or 0.0,
        ]
        longest = max((every for _, every in repeating), default=0.0)
        return max(fixed) + 2 * work / max(open_share, 0.05) + 2 * longest

    def goal(self) -> Goal:
        return _GOALS[self.objective]


class Batch(Model):
    """One order on one unit. It lasts as long as the order's time there."""

    order: str
    unit: str
    start: float


class BatchPlan(Model):
    batches: tuple[Batch, ...] = ()


class SlotOptions(Options):
    search: Literal["automatic", "additive", "multiplicative", "direct"] = field(
        "Slot search",
        "Add one slot at a time, double them, or solve once. Automatic is the thesis's choice for the method, "
        "or once if the slots are given.",
        "automatic",
    )
    slots: int | None = field(
        "Priority slots",
        "How many to use, or to begin a search with. Empty means automatic.",
        ge=1,
        le=100_000,
    )
    patience: int | None = field(
        "Patience",
        "End after this many slot counts in a row with no gain. Empty means go on to a proof.",
        ge=1,
    )


LET_ORDERS_BE_LATE = "or choose the objective tardiness, which lets orders be late"
