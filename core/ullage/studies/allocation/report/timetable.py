"""Consecutive batches of a design, as bars of a Gantt chart."""

from collections.abc import Iterator

from ullage.plant.measures import SECONDS
from ullage.solving.reports.report import Task
from ullage.solving.study import Inputs
from ullage.studies.allocation.data import AllocationStudy, PlantDesign
from ullage.studies.allocation.drawing import RecipeBlock
from ullage.studies.allocation.replay import DesignVerdict

BATCHES = 5


def batch_tasks(
    inputs: Inputs[AllocationStudy], blocks: list[RecipeBlock], design: PlantDesign, verdict: DesignVerdict
) -> Iterator[Task]:
    """A batch starts every cycle and never waits. A unit's bar includes its filling and its emptying."""
    minute = 60 / SECONDS[inputs.measures.time]
    transfer = inputs.study.transfer_minutes
    lines_into: dict[str, tuple[str, ...]] = {}
    for source, target in verdict.transfers:
        if route := inputs.plant.routes.get((source, target)):
            lines_into[target] = lines_into.get(target, ()) + route.line_ids
    for batch in range(BATCHES):
        start = batch * verdict.cycle
        for block, group, run in zip(blocks, design.blocks, verdict.runs, strict=True):
            steps = [(unit,) for unit in group.units] if group.layout == "series" else [group.units]
            for step, work in zip(steps, run.pieces, strict=True):
                for unit in step:
                    yield Task(
                        resource=inputs.name(unit),
                        label=f"Batch {batch + 1}",
                        start=start * minute,
                        end=(start + work + 2 * transfer) * minute,
                        lane=unit,
                        colour=f"batch {batch + 1}",
                        note=f"Block {block.number}: {block.name}",
                        about=(unit, *block.task_ids),
                        lines=lines_into.get(unit, ()),
                    )
                # One unit empties while the next fills.
                start += work + transfer
