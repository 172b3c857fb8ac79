"""Follows a plan's material from the supplies to the products, and checks every rule."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ullage.plant.measures import figure
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.routes import Way
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Verdict
from ullage.studies.planning.data import Disposal, Feed, Flow, ModeRun, Plan, PlanningStudy
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.drawing.streams import Port, Stream
from ullage.studies.planning.replay.ledger import TOLERANCE, Ledger
from ullage.studies.planning.replay.lines import LineUse
from ullage.studies.planning.replay.mixing import Component, Mix
from ullage.studies.planning.replay.simulation import Decisions
from ullage.studies.planning.replay.stage import Stage, replay_stage

__all__ = ["TOLERANCE", "PlanVerdict", "replay"]

Move = Flow | Feed | ModeRun | Disposal


@dataclass(frozen=True, kw_only=True)
class PlanVerdict(Verdict):
    periods: tuple[int, ...]
    """The period of each stage, counted from 0."""
    stages: Sequence[Stage]
    ways: dict[tuple[Way, int], float]
    """The flows by the ways that they take, at the first stage of each period."""
    totals: dict[tuple[str, int], float]
    """What each line carries, each supply sends and all else is fed or receives, by period."""

    @property
    def flows(self) -> dict[tuple[str, str, int], float]:
        """By source, target and stage."""
        flows: dict[tuple[str, str, int], float] = defaultdict(float)
        for number, stage in enumerate(self.stages):
            for stream, amount in stage.flows.items():
                flows[stream.source, stream.target, number] += amount
        return dict(flows)

    @cached_property
    def distilled(self) -> dict[tuple[str, str, str, int], float]:
        """By crude, CDU, blend and stage."""
        distilled: dict[tuple[str, str, str, int], float] = defaultdict(float)
        for crude, feed, amount in (each for stage in self.stages for each in stage.distilled):
            distilled[crude, feed.unit, feed.blend, feed.stage] += amount
        return dict(distilled)


def replay(inputs: Inputs[PlanningStudy], plan: Plan, batches: int = 1) -> PlanVerdict:
    """The first period has as many stages as `batches`."""
    drawing, periods = Drawing(inputs), (0,) * batches + tuple(range(1, inputs.study.periods))
    tanks = [place for place in drawing.places.values() if isinstance(place, Tank)]
    moves: list[Move] = [*plan.flows, *plan.feeds, *plan.runs, *plan.disposals]
    stores = {id for id, place in drawing.places.items() if isinstance(place, Pool | Tank)}
    # What only circulates may be of any size, and must not set the tolerance.
    sizes = [
        move.amount for move in moves if not (isinstance(move, Flow) and {move.source, move.target} <= stores)
    ]
    largest = max([*sizes, *(tank.opening_level for tank in tanks), 0])
    ledger = Ledger(inputs, periods, largest)
    stocks: dict[str, Mix] = {
        tank.id: {Component(id, drawing.materials[id].properties): x for id, x in tank.content.items()}
        for tank in tanks
    }
    stages = []
    for number, decisions in enumerate(_decisions(drawing, ledger, moves)):
        stages.append(replay_stage(drawing, ledger, plan, number, decisions, stocks))
        stocks = {tank.id: stages[-1].left_in(tank.id) for tank in tanks}
    ways: dict[tuple[Way, int], float] = {}
    totals: dict[tuple[str, int], float] = {}
    for period in range(inputs.study.periods):
        first = periods.index(period)
        its_stages = stages[first : first + periods.count(period)]
        moved: dict[Stream, float] = defaultdict(float)
        for stream, amount in (each for stage in its_stages for each in stage.flows.items()):
            moved[stream] += amount
        lines = LineUse(drawing, ledger, plan, moved, first)
        passing = _settle_places(drawing, ledger, period, its_stages, lines) | lines.carried
        lines.settle()
        _keep_unit_time(drawing, ledger, first, its_stages)
        _keep_flow_limits(drawing, ledger, period, passing)
        ways |= {(way, first): amount for way, amount in lines.ways.items()}
        totals |= {(id, period): amount for id, amount in passing.items()}
    breakdown = {name: x for name, x in ledger.money.items() if x or name in ("sales", "purchases")}
    return PlanVerdict(
        objective=sum(breakdown.values()),
        breakdown=breakdown,
        violations=tuple(dict.fromkeys(ledger.violations)),
        periods=periods,
        stages=stages,
        ways=ways,
        totals=totals,
    )


def _decisions(drawing: Drawing, ledger: Ledger, moves: Sequence[Move]) -> list[Decisions]:
    """For each stage, the moves that the drawing allows."""
    name, stages = drawing.inputs.name, [Decisions() for _ in ledger.periods]
    streams = {(each.source, each.target, each.material): each for each in drawing.streams}
    for move in moves:
        if move.amount < 0 or not 0 <= move.stage < len(stages):
            ledger.note(0, "A flow is negative or outside the plan")
        elif isinstance(move, ModeRun):
            if move.mode in drawing.submodels:
                stages[move.stage].runs[drawing.submodels[move.mode]] += move.amount
            else:
                ledger.note(0, f"No unit can run {name(move.mode)}", move.mode)
        elif isinstance(move, Disposal):
            port = Port(move.source, "out" if move.material else "", move.material)
            if drawing.disposal_cost(port) is None:
                ledger.note(move.stage, f"{name(move.source)} may not throw that surplus away", move.source)
            else:
                stages[move.stage].disposals[port] += move.amount
        else:
            target = move.unit if isinstance(move, Feed) else move.target
            stream = streams.get((move.source, target, move.material))
            if (
                not stream
                or stream.start.side == "listed"
                or drawing.is_cdu(target) != isinstance(move, Feed)
            ):
                ends = f"from {name(move.source)} to {name(target)}"
                ledger.note(0, f"No line can carry the flow {ends}", move.source, target)
                continue
            stages[move.stage].flows[stream] += move.amount
            if isinstance(move, Feed):
                stages[move.stage].feeds.append((stream, move))
    return stages


def _settle_places(
    drawing: Drawing, ledger: Ledger, period: int, stages: Sequence[Stage], lines: LineUse
) -> dict[str, float]:
    """Count a period's money and check the limits on its totals, which it returns."""
    study, first = drawing.study, ledger.periods.index(period)
    totals = {
        id: lines.sent[id] if isinstance(at, Supply) else lines.received[id]
        for id, at in drawing.places.items()
    }
    totals |= dict.fromkeys(drawing.units, 0.0)
    for submodel, feed, *_ in (each for stage in stages for each in stage.conversions):
        totals[submodel.unit] += feed if submodel.feeds else 0.0
        ledger.money["processing"] -= submodel.cost * feed
    for id, place in drawing.places.items():
        if isinstance(place, Tank):
            ledger.money["holding"] -= place.holding_cost * study.period_length * stages[-1].stocks[id]
        elif isinstance(place, Pool):
            ledger.keep(totals[id], 0.0, drawing.per_period(place.max_rate), first, id, "passes")
        else:
            fed = ("processing", -1.0, "is fed") if id in drawing.units else ("distilling", -1.0, "distils")
            account, sign, verb = _TRADES.get(type(place), fed)
            price, low, high = drawing.deal(place, period)
            ledger.money[account] += sign * price * totals[id]
            ledger.keep(totals[id], low, high, first, id, verb)
    if drawing.cdus:
        distilled = sum(totals[cdu.id] for cdu in drawing.cdus)
        ledger.keep(
            distilled, study.min_throughput or 0.0, _most(study.max_throughput), first, study.id, "distils"
        )
    return totals


def _keep_unit_time(drawing: Drawing, ledger: Ledger, first: int, stages: Sequence[Stage]) -> None:
    """Modes that run at their listed rates share the period, and all share the resources."""
    taken: dict[str, float] = defaultdict(float)
    room: dict[str, float] = defaultdict(float)
    for submodel, feed, *_ in (each for stage in stages for each in stage.conversions):
        for id, use in {submodel.unit: float(not submodel.mode.any_rate), **submodel.mode.resources}.items():
            taken[id] += use * feed * submodel.time / drawing.study.period_length
            room[id] += use * ledger.slack * submodel.time / drawing.study.period_length
    limits = dict.fromkeys(drawing.units, 1.0) | {each.id: each.limit for each in drawing.plant.resources}
    for id in (id for id, use in taken.items() if use > limits[id] + room[id]):
        name = drawing.inputs.name(id)
        if id in drawing.units:
            ledger.note(first, f"The modes of {name} need {figure(100 * taken[id], 4)}% of its time", id)
        else:
            ledger.note(
                first, f"The modes use {figure(taken[id])} of {name}, more than {figure(limits[id])}", id
            )


def _keep_flow_limits(drawing: Drawing, ledger: Ledger, period: int, totals: Mapping[str, float]) -> None:
    for row in drawing.flow_limits(period):
        part, whole = (sum(totals.get(id, 0.0) for id in ids) for ids in (row.flows, row.whole))
        low = max(row.min_amount or 0.0, (row.min_ratio or 0.0) * whole)
        high = min(_most(row.max_amount), math.inf if row.max_ratio is None else row.max_ratio * whole)
        ledger.keep(part, low, high, ledger.periods.index(period), row.id, "counts")


def _most(limit: float | None) -> float:
    return math.inf if limit is None else limit


_TRADES: dict[type, tuple[str, float, str]] = {
    Supply: ("purchases", -1.0, "supplies"),
    Outlet: ("sales", 1.0, "gets"),
}
