"""What the study adds to the plant: recipes, changeovers, deliveries and shipments. And its plan."""

from typing import ClassVar, Literal

from ullage.plant.record import Amounts, Model, Named, Number, Record, field
from ullage.solving.schedules.desk import Pin, Placement, ScheduledStudy, pin_subject, pins_table
from ullage.solving.study import Goal, Options

_GOALS = {
    "profit": Goal("Profit", "max"),
    "cost": Goal("Cost", "min"),
    "makespan": Goal("Makespan", "min", "{time}"),
}
_UNITS = ("batch_units", "continuous_units")
_WORK = ("tasks", "modes")
_STOCKS = ("tanks", "outlets")


class Task(Named):
    noun: ClassVar[str] = "task"

    takes: Amounts = field(
        "Takes", "Its inputs, as shares of a batch: 0.4 is 40 t in a batch of 100.", {}, refers="materials"
    )
    gives: Amounts = field("Gives", "Its outputs, as shares of a batch.", {}, refers="materials")
    ready_after: Amounts = field(
        "Ready after",
        "For an output that leaves before the batch ends: how long after the start.",
        {},
        unit="{time}",
        refers="materials",
        advanced=True,
    )
    may_wait: bool = field(
        "May wait in unit", "A finished batch may be held in its unit until there is a place for it.", False
    )


class UnitTask(Record):
    noun: ClassVar[str] = "unit task"

    unit: str | None = field("Unit", "The unit that can run the task.", refers="batch_units", owner=True)
    task: str | None = field("Task", "What it can run.", refers="tasks", owner=True)
    min_batch: Number = field(
        "Min batch", "The smallest batch.", 0.0, unit="{amount}", at_most="max_batch", ge=0
    )
    max_batch: Number | None = field("Max batch", "The largest batch.", unit="{amount}", gt=0)
    time: Number = field("Time", "How long a batch takes, whatever its size.", 0.0, unit="{time}", ge=0)
    time_per_amount: Number = field(
        "Time per amount",
        "How much longer each unit of its size makes it.",
        0.0,
        unit="{time}/{amount}",
        ge=0,
    )
    batch_cost: Number = field("Batch cost", "The cost of a batch of any size.", 0.0, unit="{money}", ge=0)
    amount_cost: Number = field(
        "Cost per amount", "The cost of each unit of its size.", 0.0, unit="{money}/{amount}"
    )
    uses: Amounts = field(
        "Uses", "What a batch holds of each resource from start to end.", {}, refers="resources", spread="{}"
    )
    uses_per_amount: Amounts = field(
        "Uses per amount",
        "What it holds besides, for each unit of its size.",
        {},
        refers="resources",
        spread="{} per amount",
    )


class Changeover(Record):
    noun: ClassVar[str] = "changeover"

    unit: str | None = field(
        "Unit", "Where it applies. Empty means on every unit.", refers=_UNITS, owner=True
    )
    before: str | None = field(
        "From", "The task or mode that ends. Empty means any other.", refers=_WORK, owner=True
    )
    after: str | None = field(
        "To", "The task or mode that follows. Empty means any other.", refers=_WORK, owner=True
    )
    time: Number = field(
        "Time",
        "How long the unit stands between them, in place of its set-up time.",
        0.0,
        unit="{time}",
        ge=0,
    )
    cost: Number = field("Cost", "What the changeover costs.", 0.0, unit="{money}", ge=0)


class Delivery(Record):
    noun: ClassVar[str] = "delivery"

    target: str | None = field("To", "Where it is put.", refers=_STOCKS, owner=True)
    time: Number = field("Time", "When it arrives.", 0.0, unit="{time}", moment=True, ge=0)
    amount: Number = field("Amount", "How much arrives.", 0.0, unit="{amount}", ge=0)


class Shipment(Record):
    noun: ClassVar[str] = "shipment"

    material: str | None = field("Material", "What is shipped.", refers="materials", owner=True)
    time: Number = field("Time", "When it is due to leave.", 0.0, unit="{time}", moment=True, ge=0)
    amount: Number = field("Amount", "How much is wanted.", 0.0, unit="{amount}", ge=0)
    price: Number = field("Price", "What each unit shipped earns.", 0.0, unit="{money}/{amount}", ge=0)
    late_cost: Number | None = field(
        "Late cost",
        "With this, what is missing goes as soon as there is stock, at this cost. Empty means that it is lost.",
        unit="{money}/{amount}/{time}",
        ge=0,
    )
    shortage_cost: Number = field(
        "Shortage cost", "The cost of each unit that never goes.", 0.0, unit="{money}/{amount}", ge=0
    )
    firm: bool = field("Firm", "Every plan must ship all of it.", False)
    source: str | None = field(
        "From",
        "Where it leaves from. Empty means any tank that holds the material, or outlet that is not behind one.",
        refers=_STOCKS,
        advanced=True,
    )


class UnitState(Record):
    noun: ClassVar[str] = "unit state"

    unit: str | None = field("Unit", "The unit.", refers=_UNITS, owner=True)
    task: str | None = field(
        "Task", "The task or mode that it ran last, or the batch that is in it.", refers=_WORK, owner=True
    )
    end: Number = field(
        "End", "When that ended, which is 0 or before, or when it will end.", 0.0, unit="{time}", moment=True
    )
    amount: Number = field(
        "Amount",
        "The size of a batch that is still in the unit. Its inputs have been taken already.",
        0.0,
        unit="{amount}",
        ge=0,
    )
    start: Number | None = field(
        "Start",
        "When that batch began. Empty means that it ends as soon as it is done.",
        unit="{time}",
        moment=True,
        advanced=True,
        le=0,
    )


class EqualClosing(Record):
    noun: ClassVar[str] = "equal closing stock"

    materials: tuple[str, ...] = field(
        "Materials", "Each of these must end with the same stock.", (), refers="materials"
    )


class ProductionPin(Pin):
    resource: str | None = field("Unit", "Where the task runs.", refers=_UNITS, owner=True)
    subject: str | None = pin_subject("Task", "The task or mode that the unit must run.", _WORK)
    amount: Number | None = field(
        "Amount", "The size of the batch, or all that the run is fed.", unit="{amount}", ge=0
    )
    runs_on: bool = field("May run on", "A mode may go on past this end, at the same rate.", False)


class ProductionStudy(ScheduledStudy):
    kind: ClassVar[str] = "production"

    objective: Literal["profit", "cost", "makespan"] = field(
        "Objective",
        "Profit: sales and closing stocks, less costs. Cost: the same with the other sign. Makespan: make "
        "the firm shipments, the min demands and the min closing stocks soonest.",
        "profit",
    )
    horizon: Number = field("Horizon", "Every task ends by this time.", 24.0, unit="{time}", gt=0)
    tasks: tuple[Task, ...] = field("Tasks", "The steps of the recipes, with what each takes and gives.", ())
    unit_tasks: tuple[UnitTask, ...] = field(
        "Unit tasks", "Which batch unit can run which task, in what sizes and how long.", ()
    )
    shipments: tuple[Shipment, ...] = field("Shipments", "What is wanted, and when.", ())
    deliveries: tuple[Delivery, ...] = field("Deliveries", "What arrives, and when.", ())
    changeovers: tuple[Changeover, ...] = field(
        "Changeovers", "Times and costs that depend on which task follows which.", ()
    )
    unit_states: tuple[UnitState, ...] = field(
        "Units at time 0", "What each unit ran last, or is still running.", ()
    )
    equal_closing: tuple[EqualClosing, ...] = field(
        "Equal closing stocks", "Materials of which there must be as much as of each other at the end.", ()
    )
    pins: tuple[ProductionPin, ...] = pins_table()

    def goal(self) -> Goal:
        return _GOALS[self.objective]

    def has_given_length(self, task: Placement) -> bool:
        return isinstance(self.rows.get(task.subject), Task)

    def may_end_late(self, task: Placement) -> bool:
        row = self.rows.get(task.subject)
        return isinstance(row, Task) and row.may_wait


class Batch(Model):
    """A batch of a task, or a stretch in which a continuous unit runs a mode at one rate."""

    unit: str
    task: str
    start: float
    end: float
    amount: float

    @property
    def placement(self) -> Placement:
        return Placement(self.unit, self.task, self.start, self.end, self.amount)


class ProductionPlan(Model):
    batches: tuple[Batch, ...] = ()


class MilpOptions(Options):
    step: float | None = field(
        "Grid step",
        "The time between two points of the grid. Empty means the longest that loses no schedule, if there is one.",
        unit="{time}",
        gt=0,
    )
    instants: int | None = field(
        "Instants",
        "Use this many movable instants in place of a grid. Empty means ever more, where times depend on size.",
        ge=2,
        le=200,
    )
