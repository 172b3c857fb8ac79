"""Simulates a crude schedule from the inputs alone, checks every rule and counts its money."""

from dataclasses import dataclass
from itertools import pairwise

from ullage.solving.schedules.desk import broken_pins
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Verdict, Violation
from ullage.studies.crude.data import Cargo, CrudePlan, CrudeStudy
from ullage.studies.crude.drawing import Drawing
from ullage.studies.crude.replay.line_use import LineUse
from ullage.studies.crude.replay.rules import Rules
from ullage.studies.crude.replay.simulation import Simulation, simulate


@dataclass(frozen=True)
class Call:
    """A vessel's stay at the berth."""

    vessel: Cargo
    amount: float
    berthed: float
    sailed: float

    @property
    def waited(self) -> float:
        return max(0.0, self.berthed - self.vessel.arrival)

    @property
    def demurrage(self) -> float:
        return self.vessel.demurrage * max(0.0, self.sailed - self.vessel.arrival - self.vessel.laytime)


@dataclass(frozen=True, kw_only=True)
class CrudeVerdict(Verdict):
    simulation: Simulation
    line_use: LineUse
    calls: list[Call]
    margin: float
    costs: dict[str, float]


def replay(inputs: Inputs[CrudeStudy], plan: CrudePlan) -> CrudeVerdict:
    drawing = Drawing(inputs)
    sources, targets = (
        drawing.tanks.keys() | drawing.deliveries.keys(),
        drawing.tanks.keys() | drawing.cdus.keys(),
    )
    known = [each for each in plan.transfers if each.source in sources and each.target in targets]
    simulation = simulate(drawing, known)
    rules = Rules(inputs, drawing, simulation)
    violations = list(rules.violations())
    violations += broken_pins(inputs, [transfer.placement for transfer in known])
    if len(known) < len(plan.transfers):
        violations.append(
            Violation("The plan moves crude from or to something that is not in the tank farm.")
        )

    margin = sum(
        crude.margin * carried.get(crude.id, 0.0)
        for transfer, carried in zip(known, simulation.carried, strict=True)
        if transfer.target in drawing.cdus
        for crude in drawing.crudes
    )
    calls = _calls(drawing, simulation)
    costs = _costs(drawing, simulation, calls)
    objective, breakdown = {
        "margin": (margin, {"margin": margin}),
        "logistics": (sum(costs.values()), costs),
        "net": (margin - sum(costs.values()), {"margin": margin} | {k: 0.0 - v for k, v in costs.items()}),
    }[inputs.study.objective]
    return CrudeVerdict(
        objective=objective,
        breakdown=breakdown,
        violations=tuple(violations),
        simulation=simulation,
        line_use=rules.line_use,
        calls=calls,
        margin=margin,
        costs=costs,
    )


def _calls(drawing: Drawing, simulation: Simulation) -> list[Call]:
    calls = []
    for parcels in drawing.calls:
        ids = {parcel.id for parcel in parcels}
        if pieces := [transfer for transfer in simulation.transfers if transfer.source in ids]:
            berthed, sailed = min(piece.start for piece in pieces), max(piece.end for piece in pieces)
            calls.append(
                Call(drawing.vessel_of(parcels[0]), sum(piece.amount for piece in pieces), berthed, sailed)
            )
    return calls


def _costs(drawing: Drawing, simulation: Simulation, calls: list[Call]) -> dict[str, float]:
    study = drawing.study
    switches = sum(
        max(0, sum(bool(feed.transfers) for feed in feeds) - 1) for feeds in simulation.feeds.values()
    )
    holding = sum(
        tank.holding_cost * (later - now) * (sum(before.values()) + sum(after.values())) / 2
        for tank in drawing.tanks.values()
        for (now, before), (later, after) in pairwise(simulation.stocks[tank.id])
    )
    return {
        "switch": study.switch_cost * switches,
        "unloading": study.unloading_cost * sum(call.sailed - call.berthed for call in calls),
        "waiting": study.waiting_cost * sum(call.waited for call in calls),
        "demurrage": float(sum(call.demurrage for call in calls)),
        "holding": float(holding),
    }
