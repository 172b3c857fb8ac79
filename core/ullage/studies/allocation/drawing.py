"""The recipe's blocks and the units that may serve each, with the reasons why the others may not."""

from collections.abc import Iterator
from dataclasses import dataclass

from ullage.plant.batch_unit import BatchUnit, EquipmentClass
from ullage.plant.measures import figure
from ullage.solving.study import Inputs
from ullage.studies.allocation.data import AllocationStudy, Assignment, OwnGroup, PlantDesign, RecipeTask


@dataclass(frozen=True)
class RecipeBlock:
    """Consecutive tasks with no transfer between them. Units are ids, in the plant's order."""

    number: int
    tasks: tuple[RecipeTask, ...]
    eligible: tuple[str, ...]
    forbidden: frozenset[str]
    forced: tuple[str, ...]
    max_parallel: int
    max_series: int

    @property
    def name(self) -> str:
        first, last = self.tasks[0].name, self.tasks[-1].name
        return first if len(self.tasks) == 1 else f"{first} to {last}"

    @property
    def title(self) -> str:
        return f"block {self.number} ({self.name})"

    @property
    def operation(self) -> str:
        """That of its longest task: what an engineer would call the block."""
        return max(self.tasks, key=lambda task: task.minutes).operation

    @property
    def task_ids(self) -> tuple[str, ...]:
        return tuple(task.id for task in self.tasks)

    @property
    def allowed(self) -> tuple[str, ...]:
        return tuple(unit for unit in self.eligible if unit not in self.forbidden)


def find_blocks(inputs: Inputs[AllocationStudy]) -> list[RecipeBlock]:
    recipe = inputs.study.recipe
    ends = [
        index for index, task in enumerate(recipe, 1) if not task.no_transfer_after or index == len(recipe)
    ]
    spans = zip([0, *ends], ends, strict=False)
    return [_block(inputs, number, recipe[start:end]) for number, (start, end) in enumerate(spans, 1)]


def forced_anywhere(study: AllocationStudy) -> list[str]:
    rules = (rule for rule in study.unit_rules if rule.rule == "force" and rule.task is None)
    return list(dict.fromkeys(rule.unit for rule in rules if rule.unit))


def objections(inputs: Inputs[AllocationStudy], unit: BatchUnit, tasks: tuple[RecipeTask, ...]) -> list[str]:
    """Why the unit does not suit these tasks: one sentence for each kind of fault, none if it does."""
    first: dict[str, str] = {}
    for task in tasks:
        for kind, sentence in _faults(inputs, unit, task):
            first.setdefault(kind, sentence)
    return list(first.values())


def suits(inputs: Inputs[AllocationStudy], unit: BatchUnit, task: RecipeTask) -> bool:
    return next(_faults(inputs, unit, task), None) is None


def own_group(study: AllocationStudy, block: RecipeBlock) -> OwnGroup | None:
    return next((group for group in study.own_design if group.task in block.task_ids), None)


def own_design(study: AllocationStudy, blocks: list[RecipeBlock]) -> PlantDesign:
    """The user's design as far as it goes: a block that they have left out has no units."""
    groups = [own_group(study, block) or OwnGroup() for block in blocks]
    return PlantDesign(
        blocks=tuple(
            Assignment(
                layout="single" if len(group.units) < 2 else "series" if group.in_series else "parallel",
                units=group.units,
            )
            for group in groups
        )
    )


def _block(inputs: Inputs[AllocationStudy], number: int, tasks: tuple[RecipeTask, ...]) -> RecipeBlock:
    study, ids = inputs.study, {task.id for task in tasks}
    rules = [(rule.rule, rule.unit, rule.task) for rule in study.unit_rules if rule.unit]
    return RecipeBlock(
        number=number,
        tasks=tasks,
        eligible=tuple(
            unit.id for unit in inputs.plant.batch_units if all(suits(inputs, unit, task) for task in tasks)
        ),
        forbidden=frozenset(
            unit for rule, unit, task in rules if rule == "forbid" and (task is None or task in ids)
        ),
        forced=tuple(dict.fromkeys(unit for rule, unit, task in rules if rule == "force" and task in ids)),
        max_parallel=1 if any(task.no_parallel for task in tasks) else study.max_parallel,
        max_series=1 if all(task.no_series for task in tasks) else study.max_series,
    )


def _faults(inputs: Inputs[AllocationStudy], unit: BatchUnit, task: RecipeTask) -> Iterator[tuple[str, str]]:
    kind = inputs.row(unit.equipment_class or "")
    operation = task.operation.strip().casefold()
    if not isinstance(kind, EquipmentClass):
        yield "class", "It has no class."
    elif all(operation != offered.strip().casefold() for offered in kind.operations):
        yield (
            "class",
            f'Its class, {kind.name}, does not offer "{task.operation}".',
        )
    if task.lining and task.lining != unit.lining:
        has = f"its lining is {inputs.name(unit.lining)}" if unit.lining else "it has no lining"
        yield f"lining {task.lining}", f'Task "{task.name}" needs {inputs.name(task.lining)}, but {has}.'
    for value, low, high, measure in (
        (task.temperature, unit.min_temperature, unit.max_temperature, inputs.measures.temperature),
        (task.pressure, unit.min_pressure, unit.max_pressure, "bar"),
    ):
        if value is not None and low is not None and value < low:
            yield (
                f"low {measure}",
                f'Task "{task.name}" runs at {figure(value)} {measure}, below the unit\'s {figure(low)}.',
            )
        if value is not None and high is not None and value > high:
            yield (
                f"high {measure}",
                f'Task "{task.name}" runs at {figure(value)} {measure}, above the unit\'s {figure(high)}.',
            )
