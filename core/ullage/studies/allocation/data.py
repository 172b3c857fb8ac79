"""The recipe, the user's rules and own design, the plan and the methods' options."""

from collections.abc import Callable
from typing import Any, ClassVar, Literal

from ullage.plant.record import Model, Named, Number, Record, field
from ullage.solving.study import Goal, Inputs, Options, Study

Layout = Literal["single", "parallel", "series"]


class RecipeTask(Named):
    noun: ClassVar[str] = "task"

    operation: str = field("Operation", "What a unit's class must offer, such as heat or react.", "")
    volume: Number = field("Volume", "The room that it needs at scale 1.", 1.0, unit="m³", ge=0)
    minutes: Number = field("Duration", "Its time at scale 1, or for one drop.", 60.0, unit="min", ge=0)
    scaling: Literal["constant", "linear", "drops"] = field(
        "Scaling",
        "How its time grows with the batch: not at all, in proportion, or with the number of drops (loads).",
        "constant",
    )
    temperature: Number | None = field("Temperature", "Empty suits every unit.", unit="{temperature}")
    pressure: Number | None = field("Pressure", "Empty suits every unit.", unit="bar")
    lining: str | None = field("Lining", "The lining that it needs. Empty means any.", refers="linings")
    no_transfer_after: bool = field("No transfer after", "The next task runs in the same units.", False)
    no_parallel: bool = field("No parallel", "The batch cannot be split between units for this task.", False)
    no_series: bool = field("No series", "The batch cannot move to another unit during this task.", False)


class UnitRule(Record):
    noun: ClassVar[str] = "unit rule"

    unit: str | None = field("Unit", "The unit to force or forbid.", refers="batch_units", owner=True)
    rule: Literal["forbid", "force"] = field("Rule", "Whether a design must not or must use it.", "forbid")
    task: str | None = field(
        "Task", "Any task of the block concerned. Empty means the whole recipe.", refers="recipe", owner=True
    )


class OwnGroup(Record):
    noun: ClassVar[str] = "own group"

    task: str | None = field("Task", "Any task of the block.", refers="recipe", owner=True)
    units: tuple[str, ...] = field(
        "Units", "Its units; in series, in order of flow.", (), refers="batch_units"
    )
    in_series: bool = field("In series", "Several units work one after another, not side by side.", False)


class AllocationStudy(Study):
    kind: ClassVar[str] = "allocation"

    product_per_batch: Number = field(
        "Product per batch", "What a batch yields at scale 1.", 500.0, unit="kg", gt=0
    )
    transfer_minutes: Number = field(
        "Transfer time", "To fill a unit, or to empty it.", 15.0, unit="min", ge=0
    )
    max_parallel: int = field("Most in parallel", "The most units side by side in a block.", 2, ge=1, le=20)
    max_series: int = field("Most in series", "The most units in a row in a block.", 2, ge=1, le=20)
    recipe: tuple[RecipeTask, ...] = field("Recipe", "The tasks, in the order in which they are done.", ())
    unit_rules: tuple[UnitRule, ...] = field("Unit rules", "Units that a design must or must not use.", ())
    own_design: tuple[OwnGroup, ...] = field(
        "Own design", "A design of yours to score: a row for each block.", ()
    )

    def goal(self) -> Goal:
        return Goal("Throughput", "max", "kg/h")


class Assignment(Model):
    """The units of one block, by id. In series they are in the order of flow."""

    layout: Layout
    units: tuple[str, ...]


class PlantDesign(Model):
    blocks: tuple[Assignment, ...]
    simulated: float | None = None
    """The throughput by the user's own scoring function, where one took the place of the built-in rules."""


class AllocationPlan(Model):
    design: PlantDesign
    runners_up: tuple[PlantDesign, ...] = ()
    leaner: tuple[PlantDesign, ...] = ()
    """The fastest design for each smaller number of units."""
    runners_up_proven: bool = False
    leaner_proven: bool = False


ScoringFunction = Callable[[list[dict[str, Any]]], float | None]
"""Takes a design as the rows of the table `allocation`. Gives its throughput, or None if it is unworkable."""


class ProofOptions(Options):
    ranking_seconds: float | None = field(
        "Time for alternatives",
        "For the ten best and the leaner designs, once the best is proven. Empty means as long again, at least 5 s.",
        unit="s",
        ge=0,
    )


class DescentOptions(Options):
    restarts: int | None = field("Restarts", "How often to start afresh. Empty means until time is up.", ge=0)
    score: ScoringFunction | None = None


class TabuOptions(DescentOptions):
    tenure: int = field(
        "List length", "For how many moves the reverse of a move is forbidden.", 80, ge=0, le=10**6
    )
    sample: int = field("Sample", "How many neighbours are compared at each move.", 20, ge=1)
    patience: int = field("Patience", "Moves without gain before a restart.", 40, ge=1)
    aspiration: bool = field("Aspiration", "Allow a forbidden move that beats every design so far.", True)
    oscillating: bool = field(
        "Oscillating list", "Forbid moves only for a spell after a local optimum.", False
    )
    asymmetric: bool = field(
        "Asymmetric lists",
        "Forbid removing an added unit, and for a shorter time adding a removed one.",
        False,
    )
    return_tenure: int = field(
        "Return list length",
        "With asymmetric lists, for how many moves a removed unit stays out.",
        10,
        ge=0,
        le=10**6,
    )


AllocationInputs = Inputs[AllocationStudy]
