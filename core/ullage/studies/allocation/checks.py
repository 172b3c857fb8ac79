"""What is missing from the recipe or the drawing, and what plainly rules out every design."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise, product

from ullage.plant.problems import Problem
from ullage.solving.checks.unused import unused_limits
from ullage.solving.phrases import listed
from ullage.studies.allocation.data import AllocationInputs, AllocationStudy, RecipeTask
from ullage.studies.allocation.drawing import RecipeBlock, find_blocks, forced_anywhere, objections, suits

MOST_UNITS = 250
MOST_TASKS = 1000


def check(inputs: AllocationInputs) -> list[Problem]:
    if refusal := too_large(inputs):
        return [refusal]
    gaps = [*_recipe_gaps(inputs.study), *_plant_gaps(inputs)]
    if any(problem.blocks for problem in gaps):
        return gaps
    blocks = find_blocks(inputs)
    conflicts = [_no_unit(inputs, block) for block in blocks if not block.allowed]
    conflicts += _contradictory_rules(inputs, blocks)
    if not conflicts:
        conflicts = [*_missing_lines(inputs, blocks), *_too_few_units(inputs, blocks)]
    return [*conflicts, *gaps, *_repeated_own_groups(inputs.study, blocks), *_unused(inputs, blocks)]


def _unused(inputs: AllocationInputs, blocks: list[RecipeBlock]) -> Iterator[Problem]:
    units = {unit for block in blocks for unit in block.allowed}
    routes = (route for ends, route in inputs.plant.routes.items() if units.issuperset(ends))
    return unused_limits(inputs, [*units, *(id for route in routes for id in route.line_ids)])


def too_large(inputs: AllocationInputs) -> Problem | None:
    study = inputs.study
    for count, most, what in (
        (len(inputs.plant.batch_units), MOST_UNITS, "batch units"),
        (len(study.recipe), MOST_TASKS, "recipe tasks"),
        (len(study.unit_rules) + len(study.own_design), MOST_TASKS, "unit rules and rows of an own design"),
    ):
        if count > most:
            return Problem(
                f"There are {count:,} {what}, but the limit is {most:,}. Remove some.", (study.id,)
            )
    return None


def _recipe_gaps(study: AllocationStudy) -> Iterator[Problem]:
    if not study.recipe:
        yield Problem("The recipe has no tasks. Add them to the table Recipe.", (study.id,))
        return
    for task in study.recipe:
        if not task.operation.strip():
            yield Problem(f"{task.name} has no operation. Type one that a class offers.", (task.id,))
    first = (study.recipe[0].id,)
    if not any(task.volume and task.scaling != "drops" for task in study.recipe):
        yield Problem("Nothing limits the batch size. Give a volume to a task without drops.", first)
    timed = any(task.minutes and (task.volume or task.scaling != "drops") for task in study.recipe)
    if not timed and not study.transfer_minutes:
        yield Problem("The recipe takes no time at all. Give its tasks a duration.", first)
    for rule in study.unit_rules:
        if rule.unit is None:
            yield Problem("A unit rule names no unit, so it is ignored. Choose one.", (rule.id,), "warning")


def _plant_gaps(inputs: AllocationInputs) -> Iterator[Problem]:
    plant, study = inputs.plant, (inputs.study.id,)
    if not plant.batch_units:
        yield Problem("The plant has no batch units. Drag some onto the flowsheet.", study)
    if not plant.classes:
        yield Problem(
            "There are no classes of equipment. Add them and their operations to the table Classes.", study
        )
        return
    classless = [unit for unit in plant.batch_units if unit.equipment_class is None]
    for unit in classless:
        yield Problem(
            f"{unit.name} has no class, so it suits no task. Choose one.",
            (unit.id,),
            "incomplete" if len(classless) == len(plant.batch_units) else "warning",
        )


def _no_unit(inputs: AllocationInputs, block: RecipeBlock) -> Problem:
    units = inputs.plant.batch_units
    if block.eligible:
        message = (
            f"Every unit that suits {block.title} is forbidden: {listed(map(inputs.name, block.eligible))}. "
            "Remove one of those unit rules."
        )
        return Problem(message, (*block.eligible, block.tasks[0].id), "impossible")
    for task in block.tasks:
        if not any(suits(inputs, unit, task) for unit in units):
            return _unsuited_task(inputs, task)
    nearest = min(units, key=lambda unit: len(objections(inputs, unit, block.tasks)))
    message = (
        f"No one unit suits every task of {block.title}. The nearest is {nearest.name}: "
        f"{' '.join(objections(inputs, nearest, block.tasks))} "
        "Allow a transfer within the block, or change a unit."
    )
    return Problem(message, (*block.task_ids, nearest.id), "impossible")


def _unsuited_task(inputs: AllocationInputs, task: RecipeTask) -> Problem:
    bare = task.but(temperature=None, pressure=None, lining=None)
    able = [unit for unit in inputs.plant.batch_units if suits(inputs, unit, bare)]
    if not able:
        message = (
            f'{task.name} suits no unit: none has a class that offers "{task.operation}". '
            "Check the spelling, add the operation to a class, or draw such a unit."
        )
        return Problem(message, (task.id,), "impossible")
    nearest = min(able, key=lambda unit: len(objections(inputs, unit, (task,))))
    message = (
        f"{task.name} suits no unit. The nearest is {nearest.name}: "
        f"{' '.join(objections(inputs, nearest, (task,)))} Change the task or the unit."
    )
    return Problem(message, (task.id, nearest.id), "impossible")


def _contradictory_rules(inputs: AllocationInputs, blocks: list[RecipeBlock]) -> Iterator[Problem]:
    def conflict(units: tuple[str, ...], fault: str) -> Problem:
        rules = [rule.id for rule in inputs.study.unit_rules if rule.unit in units]
        return Problem(
            f"{listed(map(inputs.name, units))} {fault} Remove a unit rule.", (*rules, *units), "impossible"
        )

    anywhere = forced_anywhere(inputs.study)
    for unit in inputs.plant.batch_units:
        homes = [block for block in blocks if unit.id in block.forced]
        if len(homes) > 1:
            both = f"{homes[0].title} and {homes[1].title}"
            yield conflict((unit.id,), f"is forced on both {both}, but a unit serves only one block.")
        for block in homes:
            if unit.id in block.forbidden:
                yield conflict((unit.id,), f"is both forced and forbidden for {block.title}.")
            elif reasons := objections(inputs, unit, block.tasks):
                yield conflict(
                    (unit.id,), f"is forced on {block.title} but does not suit it. {' '.join(reasons)}"
                )
        if unit.id in anywhere and not any(unit.id in block.allowed for block in blocks):
            fault = "forbidden" if any(unit.id in block.eligible for block in blocks) else "suits no block"
            yield conflict((unit.id,), f"is forced but {fault}.")
    for block in blocks:
        most = max(block.max_parallel, block.max_series)
        if len(block.forced) > most:
            yield conflict(block.forced, f"are all forced on {block.title}, which can have only {most}.")


def _missing_lines(inputs: AllocationInputs, blocks: list[RecipeBlock]) -> Iterator[Problem]:
    routes = inputs.plant.routes
    for before, after in pairwise(blocks):
        pairs = [pair for pair in product(before.allowed, after.allowed) if pair[0] != pair[1]]
        if pairs and not any(pair in routes for pair in pairs):
            message = (
                f"No line leads from a unit for {before.title} to one for {after.title}. "
                f"Draw one from {_either(inputs, before.allowed)} to {_either(inputs, after.allowed)}."
            )
            yield Problem(message, (*before.allowed, *after.allowed), "impossible")


def _either(inputs: AllocationInputs, units: tuple[str, ...]) -> str:
    return listed(map(inputs.name, units), word="or")


def _too_few_units(inputs: AllocationInputs, blocks: list[RecipeBlock]) -> Iterator[Problem]:
    """More blocks than units, among the blocks that depend on one block's set of units."""
    pools = {frozenset(block.allowed) for block in blocks}
    pools.add(frozenset().union(*pools))
    for pool in sorted(pools, key=lambda pool: (len(pool), sorted(pool))):
        rivals = [block for block in blocks if pool.issuperset(block.allowed)]
        if len(rivals) > len(pool):
            units = tuple(unit.id for unit in inputs.plant.batch_units if unit.id in pool)
            message = (
                f"Blocks {listed(str(block.number) for block in rivals)} need a unit each, but only "
                f"{listed(map(inputs.name, units))} can serve them. Add {len(rivals) - len(pool)} more, "
                'or join neighbouring blocks with "No transfer after".'
            )
            yield Problem(message, (*units, *(block.tasks[0].id for block in rivals)), "impossible")
            return


def _repeated_own_groups(study: AllocationStudy, blocks: list[RecipeBlock]) -> Iterator[Problem]:
    block_of = {task: block.title for block in blocks for task in block.task_ids}
    seen: Counter[str] = Counter()
    for group in study.own_design:
        if group.task is None:
            yield Problem("A row of Own design names no task, so it is ignored.", (group.id,), "warning")
            continue
        seen[block_of[group.task]] += 1
        if seen[block_of[group.task]] == 2:
            message = f"Own design has several rows for {block_of[group.task]}. Only the first counts."
            yield Problem(message, (group.id,), "warning")
