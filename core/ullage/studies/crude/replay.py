"""Simulates a crude schedule from the inputs alone, checks every rule and counts its money."""

from dataclasses import dataclass
from itertools import pairwise

from ullage.solving.desk import broken_pins
from ullage.solving.study import Inputs
from ullage.solving.verdict import Verdict, Violation
from ullage.studies.crude.data import Cargo, CrudePlan, CrudeStudy
from ullage.studies.crude.farm import Farm
from ullage.studies.crude.rules import Rules
from ullage.studies.crude.simulation import Simulation, simulate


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
    calls: list[Call]
    margin: float
    costs: dict[str, float]


def replay(inputs: Inputs[CrudeStudy], plan: CrudePlan) -> CrudeVerdict:
    farm = Farm(inputs)
    sources, targets = farm.tanks.keys() | farm.deliveries.keys(), farm.tanks.keys() | farm.cdus.keys()
    known = [each for each in plan.transfers if each.source in sources and each.target in targets]
    simulation = simulate(farm, known)
    violations = list(Rules(inputs, farm, simulation).violations())
    violations += broken_pins(inputs, [transfer.placement for transfer in known])
    if len(known) < len(plan.transfers):
        violations.append(
            Violation("The plan moves crude from or to something that is not in the tank farm.")
        )

    margin = sum(
        crude.margin * carried.get(crude.id, 0.0)
        for transfer, carried in zip(known, simulation.carried, strict=True)
        if transfer.target in farm.cdus
        for crude in farm.crudes
    )
    calls = _calls(farm, simulation)
    costs = _costs(farm, simulation, calls)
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
        calls=calls,
        margin=margin,
        costs=costs,
    )


def _calls(farm: Farm, simulation: Simulation) -> list[Call]:
    calls = []
    for parcels in farm.calls:
        ids = {parcel.id for parcel in parcels}
        if pieces := [transfer for transfer in simulation.transfers if transfer.source in ids]:
            berthed, sailed = min(piece.start for piece in pieces), max(piece.end for piece in pieces)
            calls.append(
                Call(farm.vessel_of(parcels[0]), sum(piece.amount for piece in pieces), berthed, sailed)
            )
    return calls


def _costs(farm: Farm, simulation: Simulation, calls: list[Call]) -> dict[str, float]:
    study = farm.study
    switches = sum(
        max(0, sum(bool(feed.transfers) for feed in feeds) - 1) for feeds in simulation.feeds.values()
    )
    holding = sum(
        tank.holding_cost * (later - now) * (sum(before.values()) + sum(after.values())) / 2
        for tank in farm.tanks.values()
        for (now, before), (later, after) in pairwise(simulation.stocks[tank.id])
    )
    return {
        "switch": study.switch_cost * switches,
        "unloading": study.unloading_cost * sum(call.sailed - call.berthed for call in calls),
        "waiting": study.waiting_cost * sum(call.waited for call in calls),
        "demurrage": float(sum(call.demurrage for call in calls)),
        "holding": float(holding),
    }
