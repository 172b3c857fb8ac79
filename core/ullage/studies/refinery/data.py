"""The data of a refinery study, and its plan."""

from typing import ClassVar, Literal

from ullage.plant.record import Model, Number, Record, field
from ullage.solving.study import Goal, Options
from ullage.studies.crude.data import CrudePlan, CrudeStudy
from ullage.studies.planning.data import MOST_PERIODS, Plan, PlanningRules


class Availability(Record):
    noun: ClassVar[str] = "availability"

    crude: str | None = field("Crude", "The crude concerned.", refers="materials", owner=True)
    period: int | None = field("Period", "The scheduled period is 1. Empty means every period.", ge=1)
    max_amount: Number | None = field(
        "Max amount",
        "The most to distil in a period. Empty means all that the tanks hold and the vessels bring.",
        unit="{amount}",
        ge=0,
    )
    cost: Number | None = field("Cost", "Empty means the material's cost.", unit="{money}/{amount}")


class RefineryStudy(PlanningRules, CrudeStudy):
    kind: ClassVar[str] = "refinery"

    objective: Literal["margin"] = field(
        "Objective", "Logistics costs are not counted.", "margin", hidden=True
    )
    later_periods: int = field(
        "Later periods",
        "Periods as long as the horizon that follow it. They are planned but not scheduled.",
        0,
        ge=0,
        lt=MOST_PERIODS,
    )
    link: Literal["blend", "batch"] = field(
        "Link feeds by",
        "Plan for each blend's total over the horizon, or make each feed's products as it runs.",
        "blend",
    )
    availability: tuple[Availability, ...] = field("Availability", "How much of each crude may be run.", ())

    def goal(self) -> Goal:
        return Goal("Profit", "max")


class SlotCount(Options):
    slots: int | None = field("Priority slots", "How many to use. Empty means automatic.", ge=1, le=100)


class LagrangianOptions(SlotCount):
    step: Literal["hybrid", "subgradient", "cutting-planes"] = field(
        "Dual step",
        "How the prices change. Hybrid is cutting planes in a box along the subgradient.",
        "hybrid",
    )
    step_limit: float = field(
        "Step limit", "The longest subgradient step, as a multiple of Polyak's.", 1.0, gt=0
    )
    box: float = field(
        "Box", "How far a price may stray from that step.", 0.05, unit="{money}/{amount}", gt=0
    )
    tolerance: float = field("Tolerance", "The relative gap at which the prices have settled.", 1e-4, gt=0)


class Price(Model):
    """What a unit of a crude in a blend is worth between the schedule and the plan."""

    crude: str
    blend: str
    price: float


class Iteration(Model):
    seconds: float
    slots: int | None = None
    relaxed: float | None = None
    """What the two sides earn by themselves at this iteration's prices, at most."""
    profit: float | None = None
    """The best so far."""
    prices: tuple[float, ...] = ()
    """In the order of the plan's prices."""


class Outcome(Model):
    schedule: CrudePlan = CrudePlan()
    plan: Plan = Plan()


class RefineryPlan(Outcome):
    """The plan's feeds come from `halves.supply_id(crude)`, which stands for the whole tank farm."""

    prices: tuple[Price, ...] = ()
    iterations: tuple[Iteration, ...] = ()
    alone: Plan | None = None
    """For comparison: the best plan found without regard to the tank farm."""
    sequential: Outcome | None = None
    """For comparison: what came of scheduling that plan afterwards."""
