"""Checks a design against the plant's rules and works out its batch, its cycle and its throughput."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise, product

from ullage.plant.batch_unit import BatchUnit
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Verdict, Violation
from ullage.studies.allocation.data import (
    AllocationPlan,
    AllocationStudy,
    Assignment,
    PlantDesign,
    RecipeTask,
)

_NOISE = 1e-12
_HALVINGS = 64  # more than a float has digits


@dataclass(frozen=True)
class BlockRun:
    """How one block works in a design."""

    capacity: float
    largest_scale: float
    minutes: float
    drops: int
    pieces: tuple[float, ...]
    """The minutes of work at each step along the flow, of which only units in series have several."""


@dataclass(frozen=True, kw_only=True)
class DesignVerdict(Verdict):
    """`runs` is empty while some block has no unit."""

    scale: float = 0.0
    cycle: float = 0.0
    units: int = 0
    floors: int = 0
    runs: tuple[BlockRun, ...] = ()
    transfers: tuple[tuple[str, str], ...] = ()


def replay(inputs: Inputs[AllocationStudy], plan: AllocationPlan) -> DesignVerdict:
    return replay_design(inputs, plan.design)


def replay_design(inputs: Inputs[AllocationStudy], design: PlantDesign) -> DesignVerdict:
    study, groups = inputs.study, design.blocks
    units = {unit.id: unit for unit in inputs.plant.batch_units}
    blocks = _split(study.recipe)
    if len(groups) != len(blocks) or any(id not in units for group in groups for id in group.units):
        return DesignVerdict(
            objective=0.0, violations=(Violation("The design is for another recipe or plant."),)
        )
    transfers = tuple(_transfers(groups))
    violations = [
        violation
        for number, (tasks, group) in enumerate(zip(blocks, groups, strict=True), 1)
        for violation in _block_violations(inputs, number, tasks, group, units)
    ]
    violations += _plant_violations(inputs, groups, transfers)
    scale, runs = _simulate(study, blocks, groups, units)
    cycle = max((run.minutes for run in runs), default=0.0)
    if not cycle:
        faults = violations or [
            Violation("The recipe needs volumes and durations before a design can be scored.")
        ]
        return DesignVerdict(objective=0.0, violations=tuple(faults), transfers=transfers)
    throughput = scale * study.product_per_batch / (cycle / 60)
    count = sum(len(group.units) for group in groups)
    floors = sum(max(units[target].floor - units[source].floor, 0) for source, target in transfers)
    objective = throughput if design.simulated is None else design.simulated
    breakdown = {
        "throughput": objective,
        "units": count,
        "floors": floors,
        "scale": scale,
        "cycle_minutes": cycle,
    }
    if design.simulated is not None:
        breakdown["built_in_throughput"] = throughput
    return DesignVerdict(
        objective=objective,
        breakdown=breakdown,
        violations=tuple(violations),
        tie_break=(count, floors),
        scale=scale,
        cycle=cycle,
        units=count,
        floors=floors,
        runs=runs,
        transfers=transfers,
    )


def _split(recipe: tuple[RecipeTask, ...]) -> list[list[RecipeTask]]:
    blocks: list[list[RecipeTask]] = []
    for task in recipe:
        if blocks and blocks[-1][-1].no_transfer_after:
            blocks[-1].append(task)
        else:
            blocks.append([task])
    return blocks


def _transfers(groups: tuple[Assignment, ...]) -> Iterator[tuple[str, str]]:
    holders: tuple[str, ...] = ()
    for group in groups:
        steps = [(unit,) for unit in group.units] if group.layout == "series" else [group.units]
        for senders, receivers in pairwise([holders, *steps]):
            yield from product(senders, receivers)
        holders = steps[-1] if steps else ()


def _simulate(
    study: AllocationStudy,
    blocks: list[list[RecipeTask]],
    groups: tuple[Assignment, ...],
    units: dict[str, BatchUnit],
) -> tuple[float, tuple[BlockRun, ...]]:
    if not all(group.units for group in groups):
        return 0.0, ()
    abreast = [len(group.units) if group.layout == "parallel" else 1 for group in groups]
    capacities = [
        min(units[id].volume for id in group.units) * count
        for group, count in zip(groups, abreast, strict=True)
    ]
    limits = [
        min(
            (capacity / task.volume for task in tasks if task.volume and task.scaling != "drops"),
            default=math.inf,
        )
        for tasks, capacity in zip(blocks, capacities, strict=True)
    ]
    scale = min(limits, default=math.inf)
    if math.isinf(scale):
        return 0.0, ()
    runs = []
    for tasks, group, count, capacity, limit in zip(blocks, groups, abreast, capacities, limits, strict=True):
        times, most_drops = [], 0
        for task in tasks:
            if task.scaling == "drops":
                drops = math.ceil(scale * task.volume / capacity * (1 - _NOISE))
                times.append(task.minutes * drops)
                most_drops = max(most_drops, drops)
            else:
                times.append(task.minutes * (scale / count if task.scaling == "linear" else 1))
        pieces = _pieces(tasks, times, len(group.units) if group.layout == "series" else 1)
        runs.append(BlockRun(capacity, limit, max(pieces) + 2 * study.transfer_minutes, most_drops, pieces))
    return scale, tuple(runs)


def _pieces(tasks: list[RecipeTask], times: list[float], units: int) -> tuple[float, ...]:
    """The work cut up so that the longest piece is shortest. A cut falls in a task that allows it, or at its ends."""
    marks = [0.0, *accumulate(times)]
    total = marks[-1]
    windows = [span for task, span in zip(tasks, pairwise(marks), strict=True) if not task.no_series]
    if units == 1 or len(windows) == len(tasks):
        return (total / units,) * units

    def cut(longest: float) -> tuple[float, ...]:
        cuts = [0.0]
        for _ in range(units - 1):
            reach = cuts[-1] + longest
            cuts.append(max((min(end, reach) for start, end in windows if start <= reach), default=0.0))
        return tuple(end - start for start, end in pairwise([*cuts, total]))

    too_short, enough = 0.0, total
    for _ in range(_HALVINGS):
        middle = (too_short + enough) / 2
        too_short, enough = (too_short, middle) if cut(middle)[-1] <= middle else (middle, enough)
    return cut(enough)


def _block_violations(
    inputs: Inputs[AllocationStudy],
    number: int,
    tasks: list[RecipeTask],
    group: Assignment,
    units: dict[str, BatchUnit],
) -> Iterator[Violation]:
    study, count = inputs.study, len(group.units)
    about = (*group.units, tasks[0].id)
    if not count:
        yield Violation(f"Block {number} has no unit.", about)
    elif (group.layout == "single") != (count == 1):
        yield Violation(f"Block {number} is laid out as {group.layout} but has {count} units.", about)
    elif group.layout == "parallel" and (whole := [task.name for task in tasks if task.no_parallel]):
        yield Violation(f"Block {number} is in parallel, which {whole[0]} does not allow.", about)
    elif group.layout == "series" and all(task.no_series for task in tasks):
        yield Violation(f"Block {number} is in series, which none of its tasks allows.", about)
    elif count > (most := study.max_series if group.layout == "series" else study.max_parallel):
        yield Violation(
            f"Block {number} has {count} units in {group.layout}; the most allowed is {most}.", about
        )
    for id in group.units:
        for task in tasks:
            if fault := _unsuitable(inputs, units[id], task):
                yield Violation(f"{units[id].name} does not suit {task.name}: wrong {fault}.", (id, task.id))
                break
    for rule in study.unit_rules:
        applies = any(task.id == rule.task for task in tasks)
        if rule.unit and applies and (rule.rule == "force") != (rule.unit in group.units):
            fault = "forced on it but is left out" if rule.rule == "force" else "forbidden for it but is used"
            yield Violation(f"Block {number}: {inputs.name(rule.unit)} is {fault}.", (rule.unit, rule.id))


def _unsuitable(inputs: Inputs[AllocationStudy], unit: BatchUnit, task: RecipeTask) -> str | None:
    def outside(value: float | None, low: float | None, high: float | None) -> bool:
        return value is not None and (
            (low is not None and value < low) or (high is not None and value > high)
        )

    offered = [
        each for kind in inputs.plant.classes if kind.id == unit.equipment_class for each in kind.operations
    ]
    if task.operation.strip().casefold() not in (operation.strip().casefold() for operation in offered):
        return "class"
    if task.lining not in (None, unit.lining):
        return "lining"
    if outside(task.temperature, unit.min_temperature, unit.max_temperature):
        return "temperature range"
    return "pressure range" if outside(task.pressure, unit.min_pressure, unit.max_pressure) else None


def _plant_violations(
    inputs: Inputs[AllocationStudy], groups: tuple[Assignment, ...], transfers: tuple[tuple[str, str], ...]
) -> Iterator[Violation]:
    uses = Counter(id for group in groups for id in group.units)
    for id, times in uses.items():
        if times > 1:
            yield Violation(
                f"{inputs.name(id)} is used {times} times, but a unit can serve only once.", (id,)
            )
    for source, target in transfers:
        if source != target and (source, target) not in inputs.plant.routes:
            yield Violation(
                f"There is no line from {inputs.name(source)} to {inputs.name(target)}.", (source, target)
            )
    for rule in inputs.study.unit_rules:
        if rule.unit and rule.task is None and (rule.rule == "force") != (rule.unit in uses):
            fault = "forced but is left out" if rule.rule == "force" else "forbidden but is used"
            yield Violation(f"{inputs.name(rule.unit)} is {fault}.", (rule.unit, rule.id))
