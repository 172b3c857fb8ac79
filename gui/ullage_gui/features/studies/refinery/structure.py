"""What the superstructure shows: the schedule's equipment, the priced links, and the plan's equipment."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, cast

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.outlet import Outlet
from ullage.plant.supply import Supply
from ullage.solving.result import Result
from ullage.solving.study import Inputs, Study
from ullage.studies.planning.drawing import Drawing
from ullage.studies.refinery.data import RefineryPlan, RefineryStudy
from ullage.studies.refinery.drawing import Halves

if TYPE_CHECKING:
    from ullage.studies.refinery.replay import RefineryVerdict


class Link(NamedTuple):
    crude: str
    price: float
    amount: float | None


@dataclass
class Structure:
    """Equipment and blends are ids. Each side is a list of columns."""

    inputs: Inputs[RefineryStudy]
    schedule: list[list[str]]
    links: dict[str, list[Link]]
    plan: list[list[str]]
    flows: dict[tuple[str, str], float]
    """Every connection, with what a plan sends along it."""
    priced: bool
    """Whether the prices come from a run, and are not just the costs."""


def structure_of(asked: Inputs[Study], result: Result | None = None) -> Structure:
    inputs = cast(Inputs[RefineryStudy], asked)
    halves = Halves(inputs)
    farm, drawing = halves.farm, Drawing(halves.planning)
    chargers = [tank for tank in farm.tanks if farm.cdus_of(tank)]
    supplies = [supply.id for supply in farm.plant.supplies]
    schedule = [supplies, [tank for tank in farm.tanks if tank not in chargers], chargers]
    flows = {ends: 0.0 for ends in inputs.plant.routes if ends[1] not in farm.cdus}
    holders = [(tank.content, [tank.id]) for tank in farm.tanks.values()]
    holders += [(each.content, farm.tanks_after(each.id)) for each in farm.deliveries.values()]
    reaching: dict[str, set[str]] = defaultdict(set)
    for content, tanks in holders:
        for tank in farm.downstream(tanks).intersection(chargers):
            reaching[farm.tanks[tank].blend or ""].update(
                crude for crude, held in content.items() if held > 0
            )
    for tank in chargers:
        if blend := farm.tanks[tank].blend:
            flows |= {(tank, blend): 0.0} | {(blend, cdu): 0.0 for cdu in farm.cdus_of(tank)}
    prices, fed = {}, None
    if result is not None and result.plan is not None:
        plan = cast(RefineryPlan, result.plan)
        prices = {(each.crude, each.blend): each.price for each in plan.prices}
        fed = _add_flows(flows, halves, cast("RefineryVerdict", result.verdict))
    links = {
        blend.id: [
            Link(
                crude.id,
                prices.get((crude.id, blend.id), crude.cost),
                None if fed is None else fed[crude.id, blend.id],
            )
            for crude in farm.crudes
            if crude.id in reaching[blend.id]
        ]
        for blend in inputs.plant.blends
    }
    columns = [column for column in schedule if column]
    return Structure(inputs, columns, links, _plan_columns(inputs, drawing), flows, bool(prices))


def _add_flows(
    flows: dict[tuple[str, str], float], halves: Halves, verdict: "RefineryVerdict"
) -> dict[tuple[str, str], float]:
    """Add those of the scheduled period. Returns what is fed of each crude in each blend."""
    farm, fed = halves.farm, defaultdict[tuple[str, str], float](float)
    moves = [
        ((source, target), x)
        for (source, target, at), x in verdict.plan.flows.items()
        if not verdict.plan.periods[at]
    ]
    for transfer in verdict.schedule.simulation.transfers:
        delivery, tank = farm.deliveries.get(transfer.source), farm.tanks.get(transfer.source)
        target = tank.blend if tank and transfer.target in farm.cdus else transfer.target
        source = farm.supply_of(delivery) if delivery else transfer.source
        if source and target:
            moves.append(((source, target), transfer.amount))
    for (crude, cdu, blend, _), amount in verdict.fed.items():
        moves.append(((blend, cdu), amount))
        fed[crude, blend] += amount
    for ends, amount in moves:
        if ends in flows:
            flows[ends] += amount
    return fed


def _plan_columns(inputs: Inputs[RefineryStudy], drawing: Drawing) -> list[list[str]]:
    depth: dict[str, int] = {}
    for place in drawing.in_flow_order:
        first = drawing.is_cdu(place.id) or isinstance(place, Supply)
        depth[place.id] = (
            0 if first else 1 + max((depth.get(way.source, 0) for way in drawing.into[place.id]), default=0)
        )
    columns: dict[float, list[str]] = defaultdict(list)
    for id, each in inputs.plant.equipment.items():
        if id in depth or isinstance(each, ContinuousUnit):
            columns[float("inf") if isinstance(each, Outlet) else depth.get(id, 0)].append(id)
    return [columns[key] for key in sorted(columns)]
