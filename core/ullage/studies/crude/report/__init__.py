"""A replayed crude schedule as bars, curves, figures and tables."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ullage.plant.measures import figure
from ullage.solving.phrases import listed
from ullage.solving.reports.charts import Bar, BarChart
from ullage.solving.reports.report import END, START, Figure, Flag, Heading, Report, ResultTable, Task
from ullage.solving.study import Inputs
from ullage.studies.crude.data import CrudePlan, CrudeStudy, Transfer
from ullage.studies.crude.drawing import Drawing
from ullage.studies.crude.replay import CrudeVerdict
from ullage.studies.crude.replay.simulation import Feed, blended
from ullage.studies.crude.report.tracks import tracks

_COSTS = {
    "switch": "Feed switches",
    "unloading": "Time at the berth",
    "waiting": "Waiting at sea",
    "demurrage": "Demurrage",
    "holding": "Holding stock",
}


def report(inputs: Inputs[CrudeStudy], plan: CrudePlan, verdict: CrudeVerdict) -> Report:
    drawing, simulation = Drawing(inputs), verdict.simulation
    tasks = [
        _task(inputs, drawing, *moved)
        for moved in zip(simulation.transfers, simulation.carried, verdict.line_use.carried, strict=True)
    ]
    fed: Counter[str] = Counter()
    for transfer, carried in zip(simulation.transfers, simulation.carried, strict=True):
        if transfer.target in drawing.cdus:
            fed.update(carried)
    slate = [Bar(crude.name, fed[crude.id], crude.id) for crude in drawing.crudes]
    charts = [BarChart(title="Crude fed", unit="{amount}", bars=slate)]
    if costs := [Bar(_COSTS[part], cost) for part, cost in verdict.costs.items() if cost]:
        charts.append(BarChart(title="Logistics cost", unit="{money}", bars=costs))
    arrivals = [drawing.vessel_of(call[0]) for call in drawing.calls]
    return Report(
        figures=list(_figures(drawing, verdict, sum(fed.values()))),
        horizon=inputs.study.horizon,
        lanes=[
            *drawing.supplies,
            *sorted(drawing.tanks, key=lambda tank: bool(drawing.cdus_of(tank))),
            *drawing.cdus,
        ],
        tasks=tasks,
        extra_bars=list(_extra_bars(inputs, drawing, verdict, tasks)),
        flags=[
            Flag(berth, vessel.arrival, f"{vessel.name} arrives", about=(vessel.id,))
            for vessel in arrivals
            if (berth := drawing.supply_of(vessel))
        ],
        flags_mean="Arrival",
        tracks=list(tracks(drawing, verdict)),
        charts=charts,
        tables=[
            _feed_table(inputs, drawing, verdict),
            _vessel_table(verdict),
            _tank_table(drawing, verdict),
            *_rate_table(drawing, verdict),
        ],
    )


def _margin_rate(drawing: Drawing, feed: Feed) -> float:
    return sum(crude.margin * feed.rates.get(crude.id, 0.0) for crude in drawing.crudes)


def _margin_parts(drawing: Drawing, verdict: CrudeVerdict) -> Iterator[Figure]:
    """By CDU, or with only one, by the tank that feeds it."""
    parts: Counter[str] = Counter()
    for transfer, carried in zip(verdict.simulation.transfers, verdict.simulation.carried, strict=True):
        if transfer.target in drawing.cdus:
            earned = sum(crude.margin * carried.get(crude.id, 0.0) for crude in drawing.crudes)
            parts.update({transfer.target if len(drawing.cdus) > 1 else transfer.source: earned})
    for id, equipment in (drawing.cdus | drawing.tanks).items():
        if parts[id]:
            yield Figure(f"Margin from {equipment.name}", parts[id], "{money}")


def _figures(drawing: Drawing, verdict: CrudeVerdict, fed: float) -> Iterator[Figure]:
    study = drawing.study
    if study.objective == "margin":
        yield from _margin_parts(drawing, verdict)
    else:
        if study.objective == "net":
            yield Figure("Margin", verdict.margin, "{money}")
        yield from (Figure(_COSTS[part], cost, "{money}") for part, cost in verdict.costs.items() if cost)
    if study.objective == "logistics":
        yield Figure("Margin (not counted)", verdict.margin, "{money}")
    elif study.objective == "margin" and any(verdict.costs.values()):
        yield Figure("Logistics cost (not counted)", sum(verdict.costs.values()), "{money}")
    yield Figure("Crude fed", fed, "{amount}")
    yield Figure(
        "Feeds", sum(bool(f.transfers) for feeds in verdict.simulation.feeds.values() for f in feeds)
    )
    if verdict.calls:
        yield Figure("Vessels wait", round(sum(call.waited for call in verdict.calls), 2), "{time}")


def _task(
    inputs: Inputs[CrudeStudy],
    drawing: Drawing,
    transfer: Transfer,
    carried: Mapping[str, float],
    through: Mapping[str, float],
) -> Task:
    total = sum(carried.values())
    shares = [(c, carried[c.id] / total) for c in drawing.crudes if carried.get(c.id, 0.0) > 1e-6 * total > 0]
    ranked = sorted(shares, key=lambda share: -share[1])
    label = (
        ranked[0][0].name
        if len(ranked) == 1
        else ", ".join(f"{c.name} {s:.0%}" for c, s in ranked if s >= 0.005)
    )
    rate = transfer.amount / max(transfer.end - transfer.start, 1e-12)
    notes = [f"Rate: {inputs.measures.quantity(rate, '{amount}/{time}', 4)}"]
    if rate >= drawing.top_rate(transfer.source, transfer.target) * (1 - 1e-6):
        notes[0] += f", {drawing.max_rate_setter(transfer.source, transfer.target)[0]}"
    for quality in inputs.plant.properties:
        if (value := blended(quality, carried, drawing.crudes)) is not None:
            notes.append(f"{quality.name}: {figure(value, 4)} {quality.unit}".strip())
    route = drawing.route(transfer.source, transfer.target)
    if route and len(route.ways) > 1:
        passed = {line.target for line in route.lines if line.id in through} - {route.target}
        notes.append(f"Through: {listed(sorted(map(inputs.name, passed))) or 'the direct line'}")
    return Task(
        resource=inputs.name(transfer.target),
        source=inputs.name(transfer.source),
        label=label or "Nothing",
        start=transfer.start,
        end=transfer.end,
        amount=transfer.amount,
        lane=transfer.target,
        colour=ranked[0][0].id if ranked else "neutral",
        shares=[(crude.id, share) for crude, share in shares] if len(shares) > 1 else (),
        caption=inputs.name(transfer.source),
        note="\n".join(notes),
        about=(transfer.source,),
        lines=tuple(through),
        placement=transfer.placement,
    )


def _extra_bars(
    inputs: Inputs[CrudeStudy], drawing: Drawing, verdict: CrudeVerdict, tasks: list[Task]
) -> Iterator[Task]:
    """Each transfer seen from its source, and the times of waiting and settling."""
    transfers, instant = verdict.simulation.transfers, verdict.simulation.instant
    for transfer, task in zip(transfers, tasks, strict=True):
        if delivery := drawing.deliveries.get(transfer.source):
            if supply := drawing.supply_of(delivery):
                yield replace(task, lane=supply, about=(transfer.source, transfer.target))
        else:
            caption = f"→ {task.resource}"
            yield replace(
                task, lane=transfer.source, style="faint", caption=caption, about=(transfer.target,)
            )
    for call in verdict.calls:
        if call.waited > instant and (berth := drawing.supply_of(call.vessel)):
            waiting = _pause(inputs, berth, f"{call.vessel.name} waits", call.vessel.arrival, call.berthed)
            yield replace(waiting, about=(call.vessel.id,))
    for tank in drawing.tanks.values():
        if settling := drawing.settling_time(tank):
            fills = sorted(
                (transfer.start, transfer.end) for transfer in transfers if transfer.target == tank.id
            )
            filled = 0.0
            for (_, end), (refill, _) in zip(fills, [*fills[1:], (inputs.study.horizon, 0.0)], strict=False):
                filled = max(filled, end)
                if refill > filled + instant:
                    yield _pause(inputs, tank.id, "Settling", filled, min(filled + settling, refill))


def _pause(inputs: Inputs[CrudeStudy], lane: str, label: str, start: float, end: float) -> Task:
    return Task(
        resource=inputs.name(lane),
        label=label,
        start=start,
        end=end,
        lane=lane,
        colour="neutral",
        style="hatched",
    )


def _feed_table(inputs: Inputs[CrudeStudy], drawing: Drawing, verdict: CrudeVerdict) -> ResultTable:
    qualities = {f"quality {quality.name}": quality for quality in inputs.plant.properties}
    headings = [
        Heading("cdu", "CDU"),
        START,
        END,
        Heading("tanks", "Tanks"),
        Heading("rate", "Rate", "{amount}/{time}"),
        Heading("margin", "Margin", "{money}"),
        *(Heading(key, quality.name, quality.unit) for key, quality in qualities.items()),
    ]
    rows = [
        {
            "cdu": inputs.name(cdu),
            "start": feed.start,
            "end": feed.end,
            "tanks": [inputs.name(transfer.source) for transfer in feed.transfers],
            "rate": feed.rate,
            "margin": (feed.end - feed.start) * _margin_rate(drawing, feed),
            **{key: blended(quality, feed.rates, drawing.crudes) for key, quality in qualities.items()},
        }
        for cdu, feeds in verdict.simulation.feeds.items()
        for feed in feeds
        if feed.transfers
    ]
    return ResultTable("feeds", "Feeds", headings, rows)


def _vessel_table(verdict: CrudeVerdict) -> ResultTable:
    headings = [
        Heading("vessel", "Vessel"),
        Heading("amount", "Unloaded", "{amount}"),
        Heading("arrival", "Arrives", "{time}", moment=True),
        Heading("berthed", "Berths", "{time}", moment=True),
        Heading("sailed", "Sails", "{time}", moment=True),
        Heading("waited", "Waits", "{time}"),
        Heading("demurrage", "Demurrage", "{money}"),
    ]
    rows = [
        {"vessel": call.vessel.name, "arrival": call.vessel.arrival}
        | {key: getattr(call, key) for key in ("amount", "berthed", "sailed", "waited", "demurrage")}
        for call in verdict.calls
    ]
    return ResultTable("vessels", "Vessels", headings, rows)


def _tank_table(drawing: Drawing, verdict: CrudeVerdict) -> ResultTable:
    keys = ("opening", "lowest", "highest", "closing", "fed")
    rows = []
    for tank in drawing.tanks.values():
        levels = [sum(content.values()) for _, content in verdict.simulation.stocks[tank.id]]
        fed = sum(
            t.amount for t in verdict.simulation.transfers if t.source == tank.id and t.target in drawing.cdus
        )
        values = (levels[0], min(levels), max(levels), levels[-1], fed)
        values_shown = [value if abs(value) > verdict.simulation.drop else 0.0 for value in values]
        rows.append({"tank": tank.name, **dict(zip(keys, values_shown, strict=True))})
    headings = [Heading("tank", "Tank"), *(Heading(key, key.capitalize(), "{amount}") for key in keys)]
    return ResultTable("tanks", "Tanks", headings, rows)


def _rate_table(drawing: Drawing, verdict: CrudeVerdict) -> Iterator[ResultTable]:
    """The limits that the plan's tasks run under, where any is not the study's."""
    if not any("rate" in name for name in drawing.study.overridden(drawing.plant)):
        return
    fastest: dict[tuple[str, str], float] = {}
    for each in verdict.simulation.transfers:
        if each.end > each.start and drawing.top_rate(each.source, each.target) < math.inf:
            ends = (each.source, each.target)
            fastest[ends] = max(fastest.get(ends, 0.0), each.amount / (each.end - each.start))
    headings = [
        Heading("source", "From"),
        Heading("target", "To"),
        Heading("fastest", "Fastest task", "{amount}/{time}"),
        Heading("limit", "Max rate", "{amount}/{time}"),
        Heading("set_by", "Set by"),
    ]
    rows = [
        {
            "source": drawing.name(source),
            "target": drawing.name(target),
            "fastest": rate,
            "limit": drawing.top_rate(source, target),
            "set_by": drawing.max_rate_setter(source, target)[0],
        }
        for (source, target), rate in fastest.items()
    ]
    yield ResultTable("rates", "Rates", headings, rows)
