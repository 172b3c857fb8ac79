"""The Gantt chart of modes, stocks and resources over time, and where the cost comes from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ullage.plant.measures import figure
from ullage.plant.modes import Mode
from ullage.solving.reports.charts import Bar, BarChart, Limit, Mark, Series, Track
from ullage.solving.reports.closing import closing_limits
from ullage.solving.reports.report import Figure, Heading, Report, ResultTable, Task
from ullage.solving.schedules.periods import ModeRun
from ullage.solving.study import Inputs
from ullage.studies.modes.data import ModesPlan, ModesStudy
from ullage.studies.modes.replay.history import ModesVerdict, Stock, Usage

_COSTS = {
    "holding": "Holding",
    "running": "Running",
    "startup": "Start-ups",
    "changeover": "Changeovers",
    "lines": "Lines",
    "stock_penalty": "Stock penalty",
    "resource_penalty": "Resource penalty",
}


def report(inputs: Inputs[ModesStudy], plan: ModesPlan, verdict: ModesVerdict) -> Report:
    modes = {mode.id: mode for mode in inputs.plant.modes}
    runs = [(run, modes[run.mode]) for run in plan.runs if run.mode in modes]
    with_modes = {mode.unit for mode in modes.values()}
    costs = [(_COSTS[kind], cost) for kind, cost in verdict.breakdown.items()]
    bars = [Bar(title, cost, "hot" if title.endswith("penalty") else "accent") for title, cost in costs]
    return Report(
        figures=[
            *(Figure(title, cost, "{money}") for title, cost in costs),
            Figure("Changes of mode", len(verdict.changes)),
        ],
        horizon=inputs.study.periods,
        lanes=[unit.id for unit in inputs.plant.continuous_units if unit.id in with_modes],
        tasks=[_task(inputs, verdict, run, mode) for run, mode in runs],
        tracks=[
            *(track for stock in verdict.stocks for track in _levels(inputs, stock)),
            *map(_use, verdict.usages),
        ],
        line_flows=verdict.carried,
        charts=[BarChart(title="Cost by kind", unit="{money}", bars=bars)],
        tables=[_mode_table(inputs, verdict, runs), _stock_table(verdict), _resource_table(verdict)],
    )


def _task(inputs: Inputs[ModesStudy], verdict: ModesVerdict, run: ModeRun, mode: Mode) -> Task:
    quantity, length = inputs.measures.quantity, run.end - run.start
    notes = [
        f"{verb} {quantity(amount * length)} of {inputs.name(material)}"
        for verb, amounts in (("Consumes", mode.consumes), ("Produces", mode.produces))
        for material, amount in amounts.items()
        if amount
    ]
    stopped = not notes
    if cost := verdict.changes.get((run.unit, run.start)):
        notes.append(f"Changing to it costs {quantity(cost, '{money}')}")
    ends = verdict.tanks_used.get(mode.id, [])
    main = mode.produces if any(mode.produces.values()) else mode.consumes
    return Task(
        resource=inputs.name(run.unit),
        label=mode.name,
        start=run.start,
        end=run.end,
        amount=length * (sum(mode.consumes.values()) or sum(main.values())),
        lane=run.unit,
        colour="neutral" if stopped else max(main, key=main.__getitem__),
        style="faint" if stopped else "solid",
        note="\n".join(notes),
        about=(mode.id, *(end for pair in ends for end in pair if end != run.unit)),
        lines=tuple(
            dict.fromkeys(
                id
                for time in range(run.start, run.end)
                for id in verdict.lines_used.get((run.unit, time), ())
            )
        ),
        placement=run.placement,
    )


def _steps(values: Sequence[float]) -> tuple[list[float], list[float]]:
    """The corners of a line that holds each value for its period."""
    x, y = [0.0], [values[0]]
    for time in range(1, len(values)):
        if values[time] != values[time - 1]:
            x += [time, time]
            y += [values[time - 1], values[time]]
    return [*x, len(values)], [*y, values[-1]]


def _limit(name: str, values: Sequence[float]) -> Limit:
    x, y = _steps(values)
    return Limit(name, y, x) if len(x) > 2 else Limit(name, y[:1])


def _levels(inputs: Inputs[ModesStudy], stock: Stock) -> Iterator[Track]:
    quantity, periods = inputs.measures.quantity, inputs.study.periods
    for tank, levels, own_lows, own_highs in zip(
        stock.tanks, stock.tank_levels(), stock.min_levels, stock.capacities, strict=True
    ):
        marks = [
            Mark(
                row.period,
                levels[row.period],
                f"{'Shipment' if row.amount > 0 else 'Delivery'} of {quantity(abs(row.amount))}",
            )
            for row in inputs.study.shipments
            if row.tank == tank.id and row.period <= periods and row.amount
        ]
        marks += [
            Mark(
                time,
                levels[time],
                f"{'Overflow' if gap > 0 else 'Shortage'} of {quantity(abs(gap))}",
                "violation",
            )
            for time, gap in enumerate(stock.outside, 1)
            if gap
        ]
        yield Track(
            title=tank.name,
            unit="{amount}",
            series=[Series(inputs.name(stock.material), range(periods + 1), levels, "area", stock.material)],
            limits=[
                _limit("Min level", own_lows),
                _limit("Capacity", own_highs),
                *closing_limits(tank, periods),
            ],
            marks=marks,
            group="Tank levels",
            equipment=tank.id,
            is_level=True,
        )


def _use(usage: Usage) -> Track:
    resource = usage.resource
    return Track(
        title=resource.name,
        unit=resource.unit,
        series=[Series("Use", *_steps(usage.used), "area")],
        limits=[_limit("Limit", usage.limit)],
        marks=[
            Mark(time + 0.5, usage.used[time], f"{figure(over)} over the limit", "violation")
            for time, over in enumerate(usage.over)
            if over
        ],
        group="Resources",
    )


def _mode_table(
    inputs: Inputs[ModesStudy], verdict: ModesVerdict, runs: list[tuple[ModeRun, Mode]]
) -> ResultTable:
    runs_of = defaultdict(list)
    for run, mode in runs:
        runs_of[mode.id].append(run)
    headings = (
        Heading("unit", "Unit"),
        Heading("mode", "Mode"),
        Heading("runs", "Runs"),
        Heading("periods", "Time run", "{time}"),
        Heading("change_cost", "Cost of changing to it", "{money}"),
    )
    rows = [
        {
            "unit": inputs.name(own[0].unit),
            "mode": mode.name,
            "runs": len(own),
            "periods": sum(run.end - run.start for run in own),
            "change_cost": sum(verdict.changes.get((run.unit, run.start), 0.0) for run in own),
        }
        for mode in inputs.plant.modes
        if (own := runs_of[mode.id])
    ]
    return ResultTable("modes", "Modes", headings, rows)


def _stock_table(verdict: ModesVerdict) -> ResultTable:
    headings = (
        Heading("tank", "Tank"),
        Heading("period", "Period"),
        Heading("stock", "Closing stock", "{amount}"),
        Heading("shortage", "Shortage", "{amount}"),
        Heading("overflow", "Overflow", "{amount}"),
    )
    rows = [
        {
            "tank": name,
            "period": period,
            "stock": level,
            "shortage": max(0.0, -gap),
            "overflow": max(0.0, gap),
        }
        for name, stock in ((stock.name, stock) for stock in verdict.stocks)
        for period, (level, gap) in enumerate(zip(stock.closing, stock.outside, strict=True), 1)
    ]
    return ResultTable("stocks", "Stocks", headings, rows)


def _resource_table(verdict: ModesVerdict) -> ResultTable:
    headings = [Heading(key, key.capitalize()) for key in ("resource", "period", "use", "limit")]
    rows = [
        {"resource": usage.resource.name, "period": period, "use": use, "limit": limit}
        for usage in verdict.usages
        for period, (use, limit) in enumerate(zip(usage.used, usage.limit, strict=True), 1)
    ]
    return ResultTable("resources", "Resources", headings, rows)
