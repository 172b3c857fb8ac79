"""The schedule's and the plan's views together, with the prices and what integration is worth."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ullage.solving.reports.charts import Bar, BarChart, Plot, Series
from ullage.solving.reports.report import Figure, Heading, Report, ResultTable
from ullage.solving.study import Inputs
from ullage.studies.crude import report as crude
from ullage.studies.planning import replay as plan_replay
from ullage.studies.planning import report as planning
from ullage.studies.planning.drawing import Drawing
from ullage.studies.refinery.data import RefineryPlan, RefineryStudy
from ullage.studies.refinery.drawing import Halves, supply_id
from ullage.studies.refinery.replay import RefineryVerdict, replay

_PRICE = "{money}/{amount}"
_FARM_COSTS = {"crude_lines": "Lines before the CDUs", "crude_holding": "Holding crude"}
_PRICE_HEADINGS = (
    Heading("crude", "Crude"),
    Heading("blend", "Blend"),
    Heading("price", "Price", _PRICE),
    Heading("cost", "Cost", _PRICE),
    Heading("amount", "Fed", "{amount}"),
)
_ITERATION_HEADINGS = (
    Heading("iteration", "Iteration"),
    Heading("seconds", "Run time", "s"),
    Heading("slots", "Priority slots"),
    Heading("bound", "Bound with these slots", "{money}"),
    Heading("profit", "Best profit", "{money}"),
)


def report(inputs: Inputs[RefineryStudy], plan: RefineryPlan, verdict: RefineryVerdict) -> Report:
    halves = verdict.halves
    scheduled = crude.report(halves.scheduling, plan.schedule, verdict.schedule)
    planned = planning.report(halves.planning, plan.plan, verdict.plan)
    profits = dict(_profits(inputs, plan, verdict))
    prices = price_rows(inputs, plan, verdict)
    bars = [
        Bar(title, value, "accent" if title == "Integrated" else "neutral")
        for title, value in profits.items()
    ]
    charts: list[Any] = [BarChart(title="Profit side by side", unit="{money}", bars=bars)]
    if prices:
        bars = [
            Bar(_link_name(inputs, each.crude, each.blend), each.price, each.crude) for each in plan.prices
        ]
        charts.append(BarChart(title="Price of each crude in each blend", unit=_PRICE, bars=bars))
    iterations = [
        {
            "iteration": number,
            "seconds": row.seconds,
            "slots": row.slots,
            "bound": row.relaxed,
            "profit": row.profit,
        }
        for number, row in enumerate(plan.iterations, 1)
    ]
    comparison = [{"approach": title, "profit": value} for title, value in profits.items()]
    carried = {id: amount for id, amount in planned.line_flows.items() if inputs.row(id)}
    carried |= verdict.schedule.line_use.totals()
    others = [Figure(title, value, "{money}") for title, value in profits.items() if title != "Integrated"]
    return replace(
        scheduled,
        figures=[
            *planned.figures[:2],
            *(Figure(_FARM_COSTS[part], cost, "{money}") for part, cost in verdict.farm_costs.items()),
            *others,
            *planned.figures[2:],
            *(f for f in scheduled.figures if f.unit in ("", "{time}")),
        ],
        charts=[*charts, *_convergence(inputs, plan), *planned.charts],
        tables=[
            ResultTable("prices", "Prices", _PRICE_HEADINGS, prices),
            *(
                replace(table, name="distilled", title="Crude distilled") if table.name == "feeds" else table
                for table in planned.tables
            ),
            *map(_without_logistics, scheduled.tables),
            ResultTable(
                "comparison",
                "Comparison",
                (Heading("approach", "Approach"), Heading("profit", "Profit", "{money}")),
                comparison,
            ),
            ResultTable("iterations", "Iterations", _ITERATION_HEADINGS, iterations),
        ],
        line_flows=carried,
    )


def _without_logistics(table: ResultTable) -> ResultTable:
    """The schedule's margins are stand-ins here, and its demurrage is not counted."""
    dropped = ("margin", "demurrage")
    return replace(
        table,
        headings=[heading for heading in table.headings if heading.key not in dropped],
        rows=[{key: value for key, value in row.items() if key not in dropped} for row in table.rows],
    )


def preview(inputs: Inputs[RefineryStudy]) -> Report:
    return planning.preview(Halves(inputs).planning)


def price_rows(
    inputs: Inputs[RefineryStudy], plan: RefineryPlan, verdict: RefineryVerdict
) -> list[dict[str, Any]]:
    drawing = Drawing(verdict.halves.planning)
    supplies = {supply.id: supply for supply in drawing.plant.supplies}
    return [
        {
            "crude": inputs.name(each.crude),
            "blend": inputs.name(each.blend),
            "price": each.price,
            "cost": drawing.deal(supplies[supply_id(each.crude)], 0).price,
            "amount": sum(
                fed for key, fed in verdict.fed.items() if (key[0], key[2]) == (each.crude, each.blend)
            ),
        }
        for each in plan.prices
    ]


def _link_name(inputs: Inputs[RefineryStudy], material: str, blend: str) -> str:
    return f"{inputs.name(material)} in {inputs.name(blend)}"


def _profits(
    inputs: Inputs[RefineryStudy], plan: RefineryPlan, verdict: RefineryVerdict
) -> Iterator[tuple[str, float]]:
    """The plans that are kept for comparison are replayed too."""
    if plan.alone and not (alone := plan_replay.replay(verdict.halves.planning, plan.alone)).violations:
        yield "Plan alone", alone.objective
    if plan.sequential and not (after := replay(inputs, plan.sequential)).violations:
        yield "Plan, then schedule", after.objective
    if inputs.study.run.method != "sequential":
        yield "Integrated", verdict.objective


def _convergence(inputs: Inputs[RefineryStudy], plan: RefineryPlan) -> Iterator[Plot]:
    rows = [row for row in plan.iterations if row.prices]
    if not rows:
        return
    numbers = range(1, len(rows) + 1)
    bounds = [math.nan if row.relaxed is None else row.relaxed for row in rows]
    profits = [math.nan if row.profit is None else row.profit for row in rows]
    series = [
        Series("Best profit", numbers, profits),
        Series("Bound at these prices", numbers, bounds, colour="neutral"),
    ]
    yield Plot(
        title="Convergence", unit="{money}", series=series, x_title="Iteration", x_unit="", y_title="Profit"
    )
    series = [
        Series(
            _link_name(inputs, link.crude, link.blend),
            numbers,
            [row.prices[at] for row in rows],
            colour=f"link {at}",
        )
        for at, link in enumerate(plan.prices)
    ]
    yield Plot(
        title="Prices by iteration",
        unit=_PRICE,
        series=series,
        x_title="Iteration",
        x_unit="",
        y_title="Price",
    )
