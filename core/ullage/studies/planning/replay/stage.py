"""The rules of one stage: balances, stocks, yields and qualities."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.line import Line
from ullage.plant.measures import figure
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.tank import Tank
from ullage.studies.planning.data import Feed, Plan
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.drawing.streams import Port, Stream
from ullage.studies.planning.replay import mixing
from ullage.studies.planning.replay.ledger import TOLERANCE, Ledger
from ullage.studies.planning.replay.mixing import Component, Mix
from ullage.studies.planning.replay.simulation import Conversion, Decisions, Pass, simulate


@dataclass(frozen=True)
class Stage:
    flows: dict[Stream, float]
    mixes: dict[Port, Mix]
    """All that each port receives. A tank's includes its stock, and a conversion unit's own is its whole feed."""
    shares: dict[Port, Mix]
    """The composition of what leaves each port."""
    stocks: dict[str, float]
    conversions: list[Conversion]
    distilled: list[tuple[str, Feed, float]]
    disposals: dict[Port, float]

    def left_in(self, tank: str) -> Mix:
        mix: Mix = {}
        mixing.pour(mix, self.mixes[Port(tank)], self.stocks[tank])
        return mix


def replay_stage(
    drawing: Drawing, ledger: Ledger, plan: Plan, stage: int, decisions: Decisions, opening: Mapping[str, Mix]
) -> Stage:
    passed, settled = simulate(drawing, decisions, opening, partial(_cuts, drawing, plan))
    if not settled:
        ledger.note(stage, "The qualities in a recycle never settle")
    mixes: dict[Port, Mix] = defaultdict(dict)
    for port, shares in passed.shares.items():
        mixing.pour(mixes[port], shares, passed.received.get(port, 0.0))
    for submodel, amount, *_ in passed.conversions:
        for id, share in submodel.feeds.items():
            mixing.pour(
                mixes[Port(submodel.unit)], passed.shares[Port(submodel.unit, "in", id)], amount * share
            )
    _check_units(drawing, ledger, plan, stage, passed)
    stocks = _balance(drawing, ledger, stage, passed, decisions)
    for port, mix in mixes.items():
        if not port.side and isinstance(place := drawing.places[port.place], Pool | Outlet | ContinuousUnit):
            _check_quality(drawing, ledger, stage, place, mix, sum(mix.values()))
    for stream, amount in passed.flows.items():
        for line in stream.limiting_lines:
            _check_quality(drawing, ledger, stage, line, passed.shares[stream.start], amount)
    return Stage(
        passed.flows,
        dict(mixes),
        passed.shares,
        stocks,
        passed.conversions,
        passed.distilled,
        dict(decisions.disposals),
    )


def _cut_points(drawing: Drawing, plan: Plan, feed: Feed) -> list[float]:
    chosen = {(each.blend, each.stage): each.temperatures for each in plan.cut_points}
    return [chosen.get((feed.blend, feed.stage), {}).get(cut.id, math.nan) for cut in drawing.plant.cuts[:-1]]


def _out_of_range(drawing: Drawing, plan: Plan, feed: Feed) -> str | None:
    """The first cut whose cut point is."""
    blend = next((each for each in drawing.plant.blends if each.id == feed.blend), None)
    if blend and drawing.study.yields_from != "table":
        for cut, point in zip(drawing.plant.cuts, _cut_points(drawing, plan, feed), strict=False):
            low, high = blend.cut_point_range(cut.id) or (math.nan, math.nan)
            if not low - TOLERANCE <= point <= high + TOLERANCE:
                return cut.id
    return None


def _cuts(drawing: Drawing, plan: Plan, crude: str, feed: Feed) -> Iterator[tuple[Component, float]]:
    source = drawing.study.yields_from
    if source == "table" or feed.blend not in drawing.plant.rows:
        yield from mixing.cuts_by_table(drawing.yield_table(feed.unit, crude, feed.blend))
    elif _out_of_range(drawing, plan, feed):
        return
    elif source == "assays":
        yield from mixing.cuts_by_assay(drawing.plant, crude, _cut_points(drawing, plan, feed))
    elif plan.network and crude in plan.network.crudes:
        yield from mixing.cuts_by_network(plan.network, crude, _cut_points(drawing, plan, feed))


def _check_units(drawing: Drawing, ledger: Ledger, plan: Plan, stage: int, passed: Pass) -> None:
    name = drawing.inputs.name
    for crude, feed, amount in passed.distilled:
        if cut := _out_of_range(drawing, plan, feed):
            ledger.note(
                stage, f"The cut point of {name(cut)} in {name(feed.blend)} is out of range", feed.blend
            )
        elif amount > ledger.slack and next(_cuts(drawing, plan, crude, feed), None) is None:
            message = f"{name(feed.unit)} has no yields for {name(crude)} in {name(feed.blend)}"
            ledger.note(stage, message, feed.unit)
    for cdu, cut in passed.stranded:
        ledger.note(stage, f"{name(cut)} has no single pool to go to", cdu)
    for submodel, fed, side_inputs, products, unknown in passed.conversions:
        what = f"{name(submodel.unit)} in {submodel.mode.name}"
        for id in unknown if fed > ledger.slack else ():
            ledger.note(stage, f"The {name(id)} of the feed of {what} is not known", submodel.unit)
        for id, amount in (*side_inputs.items(), *products.items()):
            if amount < -ledger.slack:
                ledger.note(stage, f"The feed of {what} shifts its {name(id)} below zero", submodel.unit)


def _balance(
    drawing: Drawing, ledger: Ledger, stage: int, passed: Pass, decisions: Decisions
) -> dict[str, float]:
    """Returns the stock that each tank is left with."""
    sent, stocks = defaultdict[Port, float](float, decisions.disposals), {}
    for stream, amount in passed.flows.items():
        sent[stream.start] += amount
    for submodel, feed, side_inputs, *_ in passed.conversions:
        for id, amount in (*((id, feed * x) for id, x in submodel.feeds.items()), *side_inputs.items()):
            sent[Port(submodel.unit, "in", id)] += amount
    for port, received in passed.received.items():
        place = drawing.places[port.place]
        ledger.money["disposal"] -= (drawing.disposal_cost(port) or 0.0) * decisions.disposals.get(port, 0.0)
        if isinstance(place, Tank):
            stocks[place.id] = received - sent[port]
            low, high = drawing.stock_range(place, closing=stage == len(ledger.periods) - 1)
            ledger.keep(stocks[place.id], low, high, stage, place.id, "holds")
        elif (port.side or isinstance(place, Pool)) and abs(received - sent[port]) > ledger.slack:
            got, gave = map(drawing.inputs.measures.quantity, (received, sent[port]))
            what = f" of {drawing.inputs.name(port.material)}" if port.side else ""
            gets, gives = {"in": ("receives", "uses"), "out": ("makes", "sends")}.get(
                port.side, ("receives", "sends")
            )
            ledger.note(stage, f"{place.name} {gets} {got}{what} but {gives} {gave}", place.id)
    return stocks


def _check_quality(
    drawing: Drawing,
    ledger: Ledger,
    stage: int,
    limited: Pool | Outlet | ContinuousUnit | Line,
    mix: Mix,
    amount: float,
) -> None:
    if amount <= ledger.slack / 10 or not mix:
        return
    id = limited.id
    name = drawing.inputs.name(id)
    name = f"The feed of {name}" if isinstance(limited, ContinuousUnit) else name
    for measured in drawing.plant.properties:
        low, high = limited.min_quality.get(measured.id), limited.max_quality.get(measured.id)
        if low is None and high is None:
            continue
        value = mixing.quality(mix, measured, drawing.study.flows_in)
        size = max(abs(each.qualities.get(measured.id, 0.0)) for each in mix)
        room = TOLERANCE * max(size, abs(low or 0), abs(high or 0)) * max(1, ledger.largest / 100 / amount)
        if value is None:
            ledger.note(stage, f"The {measured.name} of {drawing.inputs.name(id)} is not known", id)
        elif low is not None and value < low - room:
            ledger.note(stage, f"{name} has {measured.name} {figure(value)}, below {figure(low)}", id)
        elif high is not None and value > high + room:
            ledger.note(stage, f"{name} has {measured.name} {figure(value)}, above {figure(high)}", id)
