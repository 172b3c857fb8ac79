"""The Gantt chart by product, above the stocks and the resources; utilisation; and the fate of each shipment."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from ullage.solving.reports.charts import Bar, BarChart, Stack, StackedBars
from ullage.solving.reports.report import Figure, Report, Task
from ullage.solving.study import Inputs
from ullage.studies.production.data import ProductionPlan, ProductionStudy
from ullage.studies.production.replay import EARNINGS
from ullage.studies.production.replay.history import INSTANT, Flow, ProductionVerdict, Work
from ullage.studies.production.report.bottlenecks import Limits, bottleneck, unit_times
from ullage.studies.production.report.tables import material_table, shipment_table, task_table, unit_table
from ullage.studies.production.report.tracks import level_tracks, load_tracks

_PARTS = {"sales": "Sales at outlets", "closing_stock": "Closing stocks", "batches": "Batch costs"}


def report(inputs: Inputs[ProductionStudy], plan: ProductionPlan, verdict: ProductionVerdict) -> Report:
    times, limits = unit_times(verdict), Limits(verdict)
    causes = {each.row.id: limits.of(each) for each in verdict.shipped if each.is_short}
    lines = _lines(verdict)
    bars = [(work, _bar(verdict, work, lines[id(work)])) for work in verdict.works]
    turnover = sum(map(abs, verdict.breakdown.values()))
    money = {
        _PARTS.get(part, part.capitalize()): (part, amount)
        for part, amount in verdict.breakdown.items()
        if abs(amount) > 1e-9 * turnover
    }
    charts: list[BarChart | StackedBars] = [
        StackedBars(
            title="Use of the units",
            unit="{time}",
            stacks=[Stack(inputs.name(unit), each.bars) for unit, each in times.items()],
        )
    ]
    if money:
        parts = [
            Bar(title, amount, "accent" if part in EARNINGS else "hot")
            for title, (part, amount) in money.items()
        ]
        charts.append(BarChart(title="Earnings and costs", unit="{money}", bars=parts))
    return Report(
        figures=[
            *_figures(verdict, bottleneck(verdict, times), causes),
            *(Figure(title, amount, "{money}") for title, (_, amount) in money.items()),
        ],
        horizon=max(inputs.study.horizon, verdict.makespan),
        lanes=verdict.drawing.units,
        tasks=[bar for work, bar in bars if not work.under_way],
        extra_bars=[*(bar for work, bar in bars if work.under_way), *_changeovers(verdict)],
        tracks=sorted(
            [*level_tracks(verdict, causes), *load_tracks(verdict)],
            key=lambda track: track.group == "Outlets",
        ),
        charts=charts,
        tables=[
            shipment_table(verdict, causes),
            unit_table(verdict, times),
            task_table(verdict),
            material_table(verdict),
        ],
    )


def _figures(verdict: ProductionVerdict, busiest: str, causes: Mapping[str, str]) -> Iterator[Figure]:
    if verdict.shipped:
        yield Figure("Shipments met", f"{len(verdict.shipped) - len(causes)} of {len(verdict.shipped)}")
    if busiest:
        yield Figure("Bottleneck", busiest)
    if count := sum(not work.operation.continuous and not work.under_way for work in verdict.works):
        yield Figure("Batches", count)


def _lines(verdict: ProductionVerdict) -> dict[int, list[str]]:
    """The lines that each task uses, by its identity."""
    used: dict[int, list[str]] = defaultdict(list)
    handed: dict[tuple[int, float], list[Flow]] = defaultdict(list)
    for flow in verdict.flows:
        if flow.link.store.kind == "handover" and flow.link.source is flow.link.store:
            handed[id(flow.link.store), 0.0 if flow.end > flow.start else round(flow.start, 4)].append(flow)
    for flow in verdict.flows:
        link, lines = flow.link, flow.link.lines
        if not lines and isinstance(link.source, str):
            takers = handed[id(link.store), 0.0 if flow.end > flow.start else round(flow.start, 4)]
            units = {
                str(each.link.target)
                for each in takers
                if each.start <= flow.end and flow.start <= each.end + INSTANT
            }
            lines = tuple(
                line for unit in sorted(units) for line in verdict.drawing.direct_lines(link.source, unit)
            )
        used[id(flow.work)] += lines
    return used


def _bar(verdict: ProductionVerdict, work: Work, lines: list[str]) -> Task:
    inputs = verdict.drawing.inputs
    batch, operation, under_way = work
    name, quantity = inputs.name, inputs.measures.quantity
    notes = [
        f"{verb} {quantity(share * batch.amount, digits=4)} of {name(material)}"
        for verb, shares in (("Takes", operation.takes), ("Gives", operation.gives))
        for material, share in shares.items()
    ]
    if operation.continuous and batch.end > batch.start:
        notes.append(f"At {quantity(batch.amount / (batch.end - batch.start), '{amount}/{time}', 4)}")
    if work.done < batch.end - 10 * INSTANT:
        notes.append(f"Waits in the unit from {inputs.measures.moment(work.done)}")
    if under_way:
        notes.append("Begun before time 0")
    return Task(
        resource=name(batch.unit),
        label=name(batch.task),
        start=max(batch.start, 0.0) if under_way else batch.start,
        end=batch.end,
        amount=batch.amount,
        lane=batch.unit,
        has_rate=operation.continuous,
        colour=operation.product or "neutral",
        note="\n".join(notes),
        about=(batch.task, *operation.gives),
        lines=tuple(lines),
        placement=None if under_way else batch.placement,
    )


def _changeovers(verdict: ProductionVerdict) -> Iterator[Task]:
    inputs = verdict.drawing.inputs
    for unit, before, after, start, end, cost in verdict.changes:
        if end > start + INSTANT:
            note = f"From {inputs.name(before or '')} to {inputs.name(after)}"
            yield Task(
                resource=inputs.name(unit),
                label="Changeover",
                start=start,
                end=end,
                lane=unit,
                colour="neutral",
                style="hatched",
                caption=" ",
                note=f"{note}, for {inputs.measures.quantity(cost, '{money}')}" if cost else note,
            )
