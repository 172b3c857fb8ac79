"""What is shown of a cascade plan: runs, levels with spills and missed liftings, and costs."""

from collections.abc import Iterator
from itertools import groupby

from ullage.plant.tank import Tank
from ullage.solving.charts import Bar, BarChart, Limit, Mark, Series, Track
from ullage.solving.report import Figure, Flag, Heading, Report, ResultTable, Task
from ullage.solving.study import Inputs
from ullage.studies.cascade.data import CascadePlan, CascadeStudy
from ullage.studies.cascade.drawing import Drawing
from ullage.studies.cascade.replay import CascadeVerdict, Delivery, Spill


def report(inputs: Inputs[CascadeStudy], plan: CascadePlan, verdict: CascadeVerdict) -> Report:
    drawing = Drawing(inputs)
    units = [unit.id for unit in drawing.units] or list(verdict.changeovers)
    stages = list(zip(*(stream.tanks for stream in drawing.streams), strict=True))
    groups = ["Feed tanks", *["Tanks between units"] * (len(stages) - 2), "Product tanks"]
    spells = list(_spells(verdict.spills))
    missed = [delivery for delivery in verdict.deliveries if delivery.shortfall]
    troubled = {each.tank.id for each in (*verdict.spills, *missed)}
    tracks = [
        _track(inputs, verdict, tank, group)
        for stage, group in zip(stages, groups, strict=False)
        for tank in stage
    ]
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
        flags=[
            *(
                Flag(
                    units[0],
                    spell[0].period - 1,
                    _spill_text(inputs, spell),
                    _colour(spell[0].tank),
                    (spell[0].tank.id,),
                )
                for spell in spells
            ),
            *(
                Flag(
                    units[-1],
                    each.lifting.period - 1,
                    _lifting_text(inputs, each),
                    _colour(each.tank),
                    (each.lifting.id, each.tank.id),
                )
                for each in verdict.deliveries
            ),
        ],
        # Tanks at which something is lost come first, so that they are seen without scrolling.
        tracks=sorted(tracks, key=lambda track: track.equipment not in troubled),
        charts=_charts(inputs, verdict),
        tables=[
            _liftings_table(inputs, verdict),
            _spills_table(inputs, spells),
            _levels_table(inputs, verdict, [tank for stage in stages for tank in stage]),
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
    routes, quantity = inputs.plant.routes, inputs.measures.quantity
    raw_tanks = {mode.id: stream.tanks[0] for stream in drawing.streams for mode in stream.modes}
    for stretch in plan.stretches:
        if passage := verdict.passages.get(stretch.mode):
            source, target, length = passage.source, passage.target, stretch.end - stretch.start
            stream = _colour(raw_tanks.get(stretch.mode, source))
            ways = filter(None, map(routes.get, [(source.id, stretch.unit), (stretch.unit, target.id)]))
            yield Task(
                resource=inputs.name(stretch.unit),
                source=source.name,
                label=inputs.name(stream),
                start=float(stretch.start),
                end=float(stretch.end),
                amount=passage.feed * length,
                lane=stretch.unit,
                colour=stream,
                note=f"Yields {quantity(passage.output * length)} into {target.name}",
                about=(stretch.unit, stretch.mode, source.id, target.id),
                lines=tuple(id for way in ways for id in way.line_ids),
            )


def _spill_text(inputs: Inputs[CascadeStudy], spell: list[Spill]) -> str:
    return f"{spell[0].tank.name} spills {inputs.measures.quantity(sum(spill.amount for spill in spell))}"


def _lifting_text(inputs: Inputs[CascadeStudy], delivery: Delivery) -> str:
    quantity = inputs.measures.quantity
    text = f"Lifting of {quantity(delivery.lifting.amount)} {inputs.name(_colour(delivery.tank))}"
    return f"{text}: {quantity(delivery.shortfall)} short" if delivery.shortfall else text


def _track(inputs: Inputs[CascadeStudy], verdict: CascadeVerdict, tank: Tank, group: str) -> Track:
    deliveries = [delivery for delivery in verdict.deliveries if delivery.tank.id == tank.id]
    marks = [
        Mark(spill.period, tank.capacity, _spill_text(inputs, [spill]), "violation")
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
    ]
    return Track(
        title=tank.name,
        unit="{amount}",
        series=[Series(inputs.name(_colour(tank)), times, levels, "area", _colour(tank))],
        limits=limits,
        marks=marks,
        group=group,
        equipment=tank.id,
        is_level=True,
    )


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


def _liftings_table(inputs: Inputs[CascadeStudy], verdict: CascadeVerdict) -> ResultTable:
    headings = [
        Heading("period", "Period"),
        Heading("stream", "Stream"),
        Heading("due", "Due", "{amount}"),
        Heading("lifted", "Lifted", "{amount}"),
        Heading("shortfall", "Shortfall", "{amount}"),
        Heading("cost", "Cost", "{money}"),
    ]
    rows = [
        {
            "period": each.lifting.period,
            "stream": inputs.name(_colour(each.tank)),
            "due": each.lifting.amount,
            "lifted": each.lifting.amount - each.shortfall,
            "shortfall": each.shortfall,
            "cost": each.cost,
        }
        for each in sorted(verdict.deliveries, key=lambda each: each.lifting.period)
    ]
    return ResultTable("liftings", "Liftings", headings, rows)


def _spills_table(inputs: Inputs[CascadeStudy], spells: list[list[Spill]]) -> ResultTable:
    headings = [
        Heading("start", "Start", "{time}", moment=True),
        Heading("end", "End", "{time}", moment=True),
        Heading("tank", "Tank"),
        Heading("stream", "Stream"),
        Heading("amount", "Spilt", "{amount}"),
        Heading("cost", "Cost", "{money}"),
    ]
    rows = [
        {
            "start": spell[0].period - 1,
            "end": spell[-1].period,
            "tank": spell[0].tank.name,
            "stream": inputs.name(_colour(spell[0].tank)),
            "amount": sum(spill.amount for spill in spell),
            "cost": sum(spill.cost for spill in spell),
        }
        for spell in sorted(spells, key=lambda spell: spell[0].period)
    ]
    return ResultTable("spills", "Spills", headings, rows)


def _levels_table(inputs: Inputs[CascadeStudy], verdict: CascadeVerdict, tanks: list[Tank]) -> ResultTable:
    # A tank may be called anything, even "time", so its key is set apart.
    keys = {tank.id: f"level of {tank.name}" for tank in tanks}
    headings = [Heading("time", "Time", "{time}", moment=True)]
    headings += [Heading(keys[tank.id], tank.name, "{amount}") for tank in tanks]
    rows = [
        {"time": time, **{key: verdict.levels[id][time] for id, key in keys.items()}}
        for time in range(inputs.study.periods + 1)
    ]
    return ResultTable("levels", "Tank levels", headings, rows)
