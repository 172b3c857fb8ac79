"""What is shown of a cascade plan: runs, levels with spills and missed liftings, and costs."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from ullage.plant.tank import Tank
from ullage.solving.reports.charts import Bar, BarChart, Limit, Mark, Series, Track
from ullage.solving.reports.closing import closing_limits
from ullage.solving.reports.report import Figure, Flag, Report, Task
from ullage.solving.schedules.fixed_rates import carry
from ullage.solving.study import Inputs
from ullage.studies.cascade.data import CascadePlan, CascadeStudy
from ullage.studies.cascade.drawing import Drawing
from ullage.studies.cascade.replay import CascadeVerdict, Delivery, Spill
from ullage.studies.cascade.replay.timetable import Passage
from ullage.studies.cascade.report.tables import levels_table, liftings_table, spills_table

_BETWEEN = "Tanks between units"


def report(inputs: Inputs[CascadeStudy], plan: CascadePlan, verdict: CascadeVerdict) -> Report:
    drawing = Drawing(inputs)
    units = [unit.id for unit in drawing.units] or list(verdict.changeovers)
    spells = list(_spells(verdict.spills))
    missed = [delivery for delivery in verdict.deliveries if delivery.shortfall]
    tanks = [tank for unit in drawing.units for tank in drawing.before[unit.id] + drawing.after[unit.id]]
    tanks = list({tank.id: tank for tank in tanks + drawing.tanks if tank.id in verdict.levels}.values())
    tracks = [_track(inputs, verdict, tank) for tank in tanks]
    return Report(
        figures=[
            *(
                Figure(f"{kind.capitalize()} cost", cost, "{money}")
                for kind, cost in verdict.breakdown.items()
            ),
            Figure("Spilt", sum(spill.amount for spill in verdict.spills), "{amount}"),
            Figure("Not lifted", sum(delivery.shortfall for delivery in missed), "{amount}"),
            Figure("Liftings met", f"{len(verdict.deliveries) - len(missed)} of {len(verdict.deliveries)}"),
            Figure("Changeovers", sum(verdict.changeovers.values())),
        ],
        horizon=inputs.study.periods,
        lanes=units,
        tasks=list(_tasks(inputs, drawing, plan, verdict)),
        flags=list(_flags(inputs, verdict, units, spells)),
        flags_mean="Lifting or spill" if spells else "Lifting",
        # The tanks at the ends, where losses arise, are seen without scrolling.
        tracks=sorted(tracks, key=lambda track: track.group == _BETWEEN),
        charts=_charts(inputs, verdict),
        tables=[
            liftings_table(inputs, verdict),
            spills_table(inputs, spells),
            levels_table(inputs, verdict, tanks),
        ],
    )


def _colour(tank: Tank) -> str:
    return tank.material or "neutral"


def _spells(spills: list[Spill]) -> Iterator[list[Spill]]:
    """The spills of a tank in consecutive periods are one event to the user."""
    for _, spell in groupby(enumerate(spills), lambda each: (each[1].tank.id, each[1].period - each[0])):
        yield [spill for _, spill in spell]


def _tasks(
    inputs: Inputs[CascadeStudy], drawing: Drawing, plan: CascadePlan, verdict: CascadeVerdict
) -> Iterator[Task]:
    quantity = inputs.measures.quantity
    raw_tanks = {mode.id: stream.tanks[0] for stream in drawing.streams for mode in stream.modes}
    for run in plan.runs:
        if passage := verdict.passages.get(run.mode):
            source, target, length = passage.source, passage.target, run.end - run.start
            stream = _colour(raw_tanks.get(run.mode, source))
            yield Task(
                resource=inputs.name(run.unit),
                source=source.name,
                label=inputs.name(stream),
                start=float(run.start),
                end=float(run.end),
                amount=passage.feed * length,
                lane=run.unit,
                colour=stream,
                note=f"Yields {quantity(passage.output * length)} into {target.name}",
                about=(run.unit, run.mode, source.id, target.id),
                lines=_lines_used(passage, verdict.out[run.start : run.end]),
                placement=run.placement,
            )


def _lines_used(passage: Passage, outs: list[frozenset[str]]) -> tuple[str, ...]:
    shares = (share for out in dict.fromkeys(outs) for share in carry(passage.transfers, out).shares)
    return tuple(dict.fromkeys(id for share in shares for way in share for id in way.line_ids))


def _flags(
    inputs: Inputs[CascadeStudy], verdict: CascadeVerdict, units: list[str], spells: list[list[Spill]]
) -> Iterator[Flag]:
    """Spills in the first unit's lane, and liftings in the last one's."""
    events: dict[tuple[str, int], list[tuple[Tank, str]]] = defaultdict(list)
    for spell in spells:
        events[units[0], spell[0].period].append((spell[0].tank, _spill_text(inputs, spell)))
    for delivery in verdict.deliveries:
        events[units[-1], delivery.lifting.period - 1].append(
            (delivery.tank, _lifting_text(inputs, delivery))
        )
    # Flags at one moment would hide each other.
    for (unit, time), together in events.items():
        tanks, texts = zip(*together, strict=True)
        colour = _colour(tanks[0]) if len(tanks) == 1 else "neutral"
        yield Flag(unit, time, "\n".join(texts), colour, tuple(tank.id for tank in tanks))


def _spill_text(inputs: Inputs[CascadeStudy], spell: list[Spill]) -> str:
    return f"{spell[0].tank.name} spills {inputs.measures.quantity(sum(spill.amount for spill in spell))}"


def _lifting_text(inputs: Inputs[CascadeStudy], delivery: Delivery) -> str:
    quantity = inputs.measures.quantity
    text = f"Lifting of {quantity(delivery.lifting.amount)} {inputs.name(_colour(delivery.tank))}"
    return f"{text}: {quantity(delivery.shortfall)} short" if delivery.shortfall else text


def _track(inputs: Inputs[CascadeStudy], verdict: CascadeVerdict, tank: Tank) -> Track:
    deliveries = [delivery for delivery in verdict.deliveries if delivery.tank.id == tank.id]
    marks = [
        Mark(spill.period, verdict.levels[tank.id][spill.period], _spill_text(inputs, [spill]), "violation")
        for spill in verdict.spills
        if spill.tank.id == tank.id
    ]
    points: list[tuple[float, float]] = []
    for time, level in enumerate(verdict.levels[tank.id]):
        points.append((time, level))
        for delivery in deliveries:
            if delivery.lifting.period == time + 1:
                text = _lifting_text(inputs, delivery)
                marks.append(Mark(time, level, text, "violation" if delivery.shortfall else "event"))
                level -= delivery.lifting.amount - delivery.shortfall
                points.append((time, level))
    times, levels = zip(*points, strict=True)
    limits = [
        Limit("Capacity", [tank.capacity]),
        *([Limit("Min level", [tank.min_level])] if tank.min_level else []),
        *closing_limits(tank, inputs.study.periods),
    ]
    return Track(
        title=tank.name,
        unit="{amount}",
        series=[Series(inputs.name(_colour(tank)), times, levels, "area", _colour(tank))],
        limits=limits,
        marks=marks,
        group=_group(verdict, tank),
        equipment=tank.id,
        is_level=True,
    )


def _group(verdict: CascadeVerdict, tank: Tank) -> str:
    if all(passage.target.id != tank.id for passage in verdict.passages.values()):
        return "Feed tanks"
    feeds = any(passage.source.id == tank.id for passage in verdict.passages.values())
    return _BETWEEN if feeds else "Product tanks"


def _charts(inputs: Inputs[CascadeStudy], verdict: CascadeVerdict) -> list[BarChart]:
    costs: dict[tuple[str, str], float] = {}
    losses: list[Spill | Delivery] = [*verdict.spills, *verdict.deliveries]
    for loss in losses:
        key = (
            f"{inputs.name(_colour(loss.tank))} {'spill' if isinstance(loss, Spill) else 'shortfall'}",
            _colour(loss.tank),
        )
        costs[key] = costs.get(key, 0.0) + loss.cost
    for unit in inputs.plant.continuous_units:
        costs[f"{unit.name} changeovers", "neutral"] = (
            verdict.changeovers.get(unit.id, 0) * unit.changeover_cost
        )
    causes = [Bar(label, cost, colour) for (label, colour), cost in costs.items() if cost]
    changeovers = [Bar(inputs.name(unit), count) for unit, count in verdict.changeovers.items()]
    charts = [
        BarChart(title="Cost by cause", unit="{money}", bars=sorted(causes, key=lambda bar: -bar.value)),
        BarChart(title="Changeovers", unit="", bars=changeovers),
    ]
    return [chart for chart in charts if chart.bars]
