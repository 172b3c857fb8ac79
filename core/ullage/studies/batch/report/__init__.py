"""The Gantt chart, tables and figures of a batch plan, and what can be said before there is one."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from ullage.plant.routes import Route
from ullage.solving.reports.charts import Bar, BarChart, Series, Track
from ullage.solving.reports.report import END, START, Figure, Flag, Heading, Report, ResultTable, Task
from ullage.solving.schedules.desk import Placement, outage_times
from ullage.solving.study import Inputs
from ullage.studies.batch.availability import Spells
from ullage.studies.batch.checks.due_dates import shortest_passage
from ullage.studies.batch.data import BatchPlan, BatchStudy, Order
from ullage.studies.batch.drawing import Drawing, drawing_of
from ullage.studies.batch.replay import BatchVerdict, Visit

_MOST_BARS = 25
_ORDER_HEADINGS = (
    Heading("order", "Order"),
    Heading("route", "Route"),
    START,
    END,
    Heading("due", "Due", "{time}", moment=True),
    Heading("early", "Early", "{time}"),
    Heading("late", "Late", "{time}"),
    Heading("waiting", "Waiting", "{time}"),
)
_UNIT_HEADINGS = (
    Heading("unit", "Unit"),
    Heading("stage", "Stage"),
    Heading("orders", "Orders"),
    Heading("working", "Working", "{time}"),
    Heading("setting_up", "Setting up", "{time}"),
    Heading("utilisation", "Utilisation", "%"),
)


def report(inputs: Inputs[BatchStudy], plan: BatchPlan, verdict: BatchVerdict) -> Report:
    drawing = drawing_of(inputs)
    journeys = [journey for journey in verdict.journeys.values() if journey]
    visits = [visit for journey in journeys for visit in journey]
    opening = min((visit.start for visit in visits), default=0.0)
    closing = max((visit.end for visit in visits), default=0.0)
    orders = [_order_row(inputs, journey, verdict.lateness) for journey in journeys]
    units = list(_unit_rows(inputs, drawing, visits, verdict, closing - opening))
    out = outage_times(inputs)
    tasks = [task for journey in journeys for task in _tasks(inputs, journey, out)]
    flags = [flag for journey in journeys for flag in _flags(journey, verdict.lateness)]
    return Report(
        figures=list(_figures(inputs, orders, units, opening, closing)),
        # A far-off due date must not squeeze the plan into a corner.
        horizon=max([closing, *(flag.time for flag in flags if flag.time <= 1.25 * closing)]),
        opening=_round_opening(opening, closing),
        lanes=[unit for stage in drawing.stages for unit in stage],
        tasks=tasks,
        extra_bars=list(_setup_bars(inputs, verdict)),
        flags=flags,
        flags_mean="Release (grey) or due date (red if missed)",
        colour_names={family.id: family.name for family in inputs.study.families},
        tracks=[_work_in_progress(journeys)],
        charts=list(_charts(orders, units)),
        tables=[
            ResultTable("orders", "Orders", _ORDER_HEADINGS, orders),
            ResultTable("units", "Units", _UNIT_HEADINGS, units),
        ],
    )


def preview(inputs: Inputs[BatchStudy]) -> Report:
    """The stages that the drawing gives, and how much time each order has in hand."""
    drawing = drawing_of(inputs)
    if not drawing.stages:
        return Report()
    orders, loads = [], [0.0] * len(drawing.stages)
    for order in inputs.study.orders:
        route = drawing.routes_within(order.times)
        if route[0]:
            needs = shortest_passage(drawing, order, route)
            in_hand = None if order.due is None else order.due - order.release - needs
            orders.append({"order": order.name, "needs": needs, "in_hand": in_hand})
            for stage, units in enumerate(route):
                loads[stage] += min(order.times[unit] for unit in units) / len(drawing.stages[stage])
    stages = [
        {"stage": number, "units": [inputs.name(unit) for unit in units], "load": load}
        for number, (units, load) in enumerate(zip(drawing.stages, loads, strict=True), 1)
    ]
    stage_headings = (
        Heading("stage", "Stage"),
        Heading("units", "Units"),
        Heading("load", "Work per unit", "{time}"),
    )
    order_headings = (
        Heading("order", "Order"),
        Heading("needs", "Quickest passage", "{time}"),
        Heading("in_hand", "Time in hand", "{time}"),
    )
    bars = [Bar(f"Stage {number}", load) for number, load in enumerate(loads, 1)]
    return Report(
        charts=[BarChart(title="Least work per unit", unit="{time}", bars=bars)] if orders else [],
        tables=[
            ResultTable("stages", "Stages", stage_headings, stages),
            ResultTable("time_in_hand", "Time in hand", order_headings, orders),
        ],
    )


def _round_opening(first: float, last: float) -> float:
    """In steps of a tenth, so that the axis stays put while a run improves the plan."""
    return last * math.floor(10 * first / last - 0.2) / 10 if last > 0 and first > last / 4 else 0.0


def _colour(order: Order) -> str:
    return order.family or order.id


def _lines_used(route: Route, visit: Visit, out: Mapping[str, Spells]) -> tuple[str, ...]:
    """The shortest way that is in service throughout, or else all of them."""
    closed = [
        id for id in route.line_ids if any(a < visit.end and visit.start < b for a, b in out.get(id, ()))
    ]
    return next((way.line_ids for way in route.open_ways(closed)), route.line_ids)


def _tasks(inputs: Inputs[BatchStudy], journey: list[Visit], out: Mapping[str, Spells]) -> Iterator[Task]:
    measures, order = inputs.measures, journey[0].order
    about_order = [f"Route: {' → '.join(inputs.name(visit.unit) for visit in journey)}"] * (len(journey) > 1)
    about_order += [f"Family: {inputs.name(order.family)}"] if order.family else []
    about_order += [f"Due: {measures.moment(order.due)}"] if order.due is not None else []
    for before, visit in zip([None, *journey], journey, strict=False):
        route = before and inputs.plant.routes.get((before.unit, visit.unit))
        wait = _wait(before, visit) if before else 0
        yield Task(
            resource=inputs.name(visit.unit),
            label=order.name,
            start=visit.start,
            end=visit.end,
            lane=visit.unit,
            colour=_colour(order),
            note="\n".join(
                about_order + [f"Waits {measures.quantity(wait, '{time}')} for this unit"] * (wait > 0)
            ),
            about=(order.id, order.family) if order.family else (order.id,),
            lines=_lines_used(route, visit, out) if route else (),
            chain=order.id,
            placement=Placement(visit.unit, order.id, visit.start, visit.end),
        )


def _wait(before: Visit, after: Visit) -> float:
    wait = after.start - before.end
    return wait if wait > 1e-9 * after.start else 0.0


def _setup_bars(inputs: Inputs[BatchStudy], verdict: BatchVerdict) -> Iterator[Task]:
    for setup in verdict.setups:
        if setup.time:
            before, after = setup.before, setup.after
            yield Task(
                resource=inputs.name(after.unit),
                label="Set-up",
                start=after.start - setup.time,
                end=after.start,
                lane=after.unit,
                colour="neutral",
                style="hatched",
                note=f"From {before.order.name} to {after.order.name}",
            )


def _flags(journey: list[Visit], lateness: dict[str, float]) -> Iterator[Flag]:
    order = journey[0].order
    if order.release:
        yield Flag(journey[0].unit, order.release, f"{order.name} is released", about=(order.id,))
    if order.due is not None:
        late = lateness[order.id] > 0
        text = f"{order.name} is due{', and late' * late}"
        yield Flag(journey[-1].unit, order.due, text, "hot" if late else _colour(order), (order.id,))


def _order_row(
    inputs: Inputs[BatchStudy], journey: list[Visit], lateness: dict[str, float]
) -> dict[str, Any]:
    order = journey[0].order
    late = lateness.get(order.id)
    return {
        "order": order.name,
        "route": [inputs.name(visit.unit) for visit in journey],
        "start": journey[0].start,
        "end": journey[-1].end,
        "due": order.due,
        "early": None if late is None else max(0.0, -late),
        "late": None if late is None else max(0.0, late),
        "waiting": sum((_wait(before, after) for before, after in pairwise(journey)), 0.0),
    }


def _unit_rows(
    inputs: Inputs[BatchStudy], drawing: Drawing, visits: list[Visit], verdict: BatchVerdict, span: float
) -> Iterator[dict[str, Any]]:
    times, setting_up = defaultdict(list), defaultdict(list)
    for visit in visits:
        times[visit.unit].append(visit.end - visit.start)
    for setup in verdict.setups:
        setting_up[setup.after.unit].append(setup.time)
    for number, stage in enumerate(drawing.stages, 1):
        for unit in stage:
            yield {
                "unit": inputs.name(unit),
                "stage": number,
                "orders": len(times[unit]),
                "working": sum(times[unit], 0.0),
                "setting_up": sum(setting_up[unit], 0.0),
                "utilisation": 100 * sum(times[unit] + setting_up[unit]) / span if span else 0.0,
            }


def _figures(
    inputs: Inputs[BatchStudy],
    orders: list[dict[str, Any]],
    units: list[dict[str, Any]],
    opening: float,
    closing: float,
) -> Iterator[Figure]:
    dated = [row for row in orders if row["due"] is not None]
    if dated:
        yield Figure("Orders on time", f"{sum(not row['late'] for row in dated)} of {len(dated)}")
    if inputs.study.objective == "earliness":
        yield Figure("Total earliness", sum(row["early"] for row in dated), "{time}")
    yield Figure("First start", inputs.measures.moment(opening))
    yield Figure("Last end", inputs.measures.moment(closing))
    yield Figure("Setting up", sum(row["setting_up"] for row in units), "{time}")
    if any(len(row["route"]) > 1 for row in orders):
        yield Figure("Waiting between stages", sum(row["waiting"] for row in orders), "{time}")
    if busiest := max(units, key=lambda row: row["utilisation"], default=None):
        yield Figure("Busiest unit", f"{busiest['unit']} ({busiest['utilisation']:.0f}%)")


def _work_in_progress(journeys: list[list[Visit]]) -> Track:
    changes: Counter[float] = Counter()
    for journey in journeys:
        changes[float(f"{journey[0].start:.10g}")] += 1
        changes[float(f"{journey[-1].end:.10g}")] -= 1
    times, counts = [min([0.0, *changes])], [0]
    for time in sorted(changes):
        times += [time, time]
        counts += [counts[-1], counts[-1] + changes[time]]
    series = [Series("Orders under way", times, counts, "area", "neutral")]
    return Track(title="Orders under way", unit="", series=series, group="Work in progress")


def _charts(orders: list[dict[str, Any]], units: list[dict[str, Any]]) -> Iterator[BarChart]:
    yield BarChart(
        title="Utilisation", unit="%", bars=[Bar(row["unit"], round(row["utilisation"])) for row in units]
    )
    for key, title, colour in (("late", "Late by", "hot"), ("early", "Early by", "cold")):
        worst = sorted((row for row in orders if row[key]), key=lambda row: -row[key])[:_MOST_BARS]
        if worst:
            yield BarChart(
                title=title, unit="{time}", bars=[Bar(row["order"], row[key], colour) for row in worst]
            )
            return
