"""What is shown of a design: its blocks, its bottlenecks, its alternatives and a few batches."""

import math
from collections.abc import Sequence

from ullage.solving.phrases import counted
from ullage.solving.reports.charts import Bar, BarChart
from ullage.solving.reports.report import Figure, Heading, Report, ResultTable
from ullage.solving.study import Inputs
from ullage.studies.allocation.data import AllocationPlan, AllocationStudy, Assignment, PlantDesign
from ullage.studies.allocation.drawing import RecipeBlock, find_blocks, own_design
from ullage.studies.allocation.replay import BlockRun, DesignVerdict, replay_design
from ullage.studies.allocation.report.timetable import batch_tasks

_SCORE_HEADINGS = (
    Heading("throughput", "Throughput", "kg/h"),
    Heading("unit_count", "Units"),
    Heading("floors", "Floors climbed"),
)


def report(inputs: Inputs[AllocationStudy], plan: AllocationPlan, verdict: DesignVerdict) -> Report:
    if not verdict.runs:
        return Report()
    blocks, design = find_blocks(inputs), plan.design
    tasks = list(batch_tasks(inputs, blocks, design, verdict))
    ranked = _workable(inputs, (design, *plan.runners_up))
    front = _workable(inputs, (*plan.leaner, design))
    routes = (inputs.plant.routes.get(transfer) for transfer in verdict.transfers)
    return Report(
        figures=_figures(inputs, blocks, design, verdict),
        horizon=max(task.end for task in tasks),
        lanes=list(dict.fromkeys(task.lane for task in tasks)),
        tasks=tasks,
        colour_names={task.colour: task.label for task in tasks},
        charts=[_front_chart(front, plan.leaner_proven), *_bottleneck_charts(blocks, verdict)],
        tables=[
            _allocation_table(inputs, blocks, design, verdict),
            _designs_table(inputs, "best_designs", "Best designs", plan.runners_up_proven, design, ranked),
            _designs_table(inputs, "leaner_designs", "Leaner designs", plan.leaner_proven, design, front),
        ],
        badges={
            unit: f"{block.number} {block.operation}"
            for block, group in zip(blocks, design.blocks, strict=True)
            for unit in group.units
        },
        used_lines=frozenset(id for route in routes if route for id in route.line_ids),
    )


def limits_batch(run: BlockRun, verdict: DesignVerdict) -> bool:
    return math.isclose(run.largest_scale, verdict.scale)


def limits_cycle(run: BlockRun, verdict: DesignVerdict) -> bool:
    return math.isclose(run.minutes, verdict.cycle)


def group_text(inputs: Inputs[AllocationStudy], group: Assignment) -> str:
    return (" → " if group.layout == "series" else " + ").join(map(inputs.name, group.units))


def _workable(
    inputs: Inputs[AllocationStudy], designs: Sequence[PlantDesign]
) -> list[tuple[PlantDesign, DesignVerdict]]:
    replayed = [(design, replay_design(inputs, design)) for design in designs]
    return [(design, verdict) for design, verdict in replayed if not verdict.violations]


def _figures(
    inputs: Inputs[AllocationStudy], blocks: list[RecipeBlock], design: PlantDesign, verdict: DesignVerdict
) -> list[Figure]:
    def named(found: list[RecipeBlock]) -> str:
        return ", ".join(f"block {block.number} ({block.operation})" for block in found)

    runs = list(zip(blocks, verdict.runs, strict=True))
    figures = [
        Figure("Units", verdict.units),
        Figure("Floors climbed", verdict.floors),
        Figure("Batch", verdict.scale * inputs.study.product_per_batch, "kg"),
        Figure("Batch limited by", named([block for block, run in runs if limits_batch(run, verdict)])),
        Figure("Cycle", verdict.cycle, "min"),
        Figure("Cycle limited by", named([block for block, run in runs if limits_cycle(run, verdict)])),
    ]
    if design.simulated is not None:
        figures.append(Figure("Scored by", "your own function"))
        figures.append(Figure("By the built-in rules", verdict.breakdown["built_in_throughput"], "kg/h"))
    elif inputs.study.own_design:
        own = replay_design(inputs, own_design(inputs.study, blocks))
        figures.append(
            Figure("Your own design", "breaks a rule" if own.violations else own.objective, "kg/h")
        )
    return figures


def _allocation_table(
    inputs: Inputs[AllocationStudy], blocks: list[RecipeBlock], design: PlantDesign, verdict: DesignVerdict
) -> ResultTable:
    headings = (
        Heading("number", "No."),
        Heading("block", "Block"),
        Heading("layout", "Layout"),
        Heading("units", "Units"),
        Heading("capacity", "Capacity", "m³"),
        Heading("fill", "Fill", "%"),
        Heading("drops", "Drops"),
        Heading("minutes", "Time", "min"),
        Heading("limits", "Limits"),
    )
    rows = [
        {
            "number": block.number,
            "block": block.name,
            "layout": group.layout,
            "units": [inputs.name(unit) for unit in group.units],
            "capacity": run.capacity,
            "fill": 100 * verdict.scale / run.largest_scale or None,
            "drops": run.drops or None,
            "minutes": run.minutes,
            "limits": ["batch size"] * limits_batch(run, verdict) + ["cycle"] * limits_cycle(run, verdict),
        }
        for block, group, run in zip(blocks, design.blocks, verdict.runs, strict=True)
    ]
    return ResultTable("allocation", "Allocation", headings, rows)


def _designs_table(
    inputs: Inputs[AllocationStudy],
    name: str,
    title: str,
    proven: bool,
    best: PlantDesign,
    designs: list[tuple[PlantDesign, DesignVerdict]],
) -> ResultTable:
    rows = [
        {
            "throughput": verdict.objective,
            "unit_count": verdict.units,
            "floors": verdict.floors,
            "changes": "; ".join(
                f"block {number}: {group_text(inputs, group)}"
                for number, (group, usual) in enumerate(zip(design.blocks, best.blocks, strict=True), 1)
                if group != usual
            ),
            "design": [group_text(inputs, group) for group in design.blocks],
            "proven": proven,
        }
        for design, verdict in designs
    ]
    headings = (*_SCORE_HEADINGS, Heading("changes", "Differences from the best"))
    return ResultTable(name, title if proven else f"{title} found", headings, rows)


def _front_chart(front: list[tuple[PlantDesign, DesignVerdict]], proven: bool) -> BarChart:
    return BarChart(
        title="Throughput against units",
        unit="kg/h" if proven else "kg/h (best found)",
        bars=[Bar(counted(each.units, "unit"), each.objective) for _, each in front],
    )


def _bottleneck_charts(blocks: list[RecipeBlock], verdict: DesignVerdict) -> list[BarChart]:
    runs = [
        (f"{block.number} {block.operation}", run) for block, run in zip(blocks, verdict.runs, strict=True)
    ]
    times = [
        Bar(label, run.minutes, "hot" if limits_cycle(run, verdict) else "neutral") for label, run in runs
    ]
    fills = [
        Bar(
            label, 100 * verdict.scale / run.largest_scale, "hot" if limits_batch(run, verdict) else "neutral"
        )
        for label, run in runs
        if math.isfinite(run.largest_scale)
    ]
    return [
        BarChart(title="What limits the cycle", unit="min", bars=times),
        BarChart(title="What limits the batch size", unit="% full", bars=fills),
    ]
