"""Hand edits and rolling forward: the crude study's, with the plan made anew for the feeds that result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.outlet import Outlet
from ullage.plant.plant import Plant
from ullage.plant.record import new_id
from ullage.plant.supply import Supply
from ullage.solving.budget import Budget
from ullage.solving.schedules.desk import Placement
from ullage.solving.study import Inputs
from ullage.studies.crude import desk as crude
from ullage.studies.crude.replay import replay as replay_schedule
from ullage.studies.planning import problem as planning
from ullage.studies.planning.checks import check
from ullage.studies.planning.data import FlowLimit, Plan, Terms
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.problem.network import Limit, Network
from ullage.studies.planning.search.descent import PENALTY, Descent
from ullage.studies.planning.search.plans import to_plan
from ullage.studies.planning.search.point import guess
from ullage.studies.refinery.data import Availability, RefineryPlan, RefineryStudy
from ullage.studies.refinery.drawing import Halves, supply_id
from ullage.studies.refinery.replay import Fed, replay, scheduled_feeds

_STARTS = 3


def placements(inputs: Inputs[RefineryStudy], plan: RefineryPlan) -> list[Placement]:
    return crude.placements(inputs, plan.schedule)


def choices(inputs: Inputs[RefineryStudy]) -> list[tuple[str, str]]:
    return crude.choices(Halves(inputs).scheduling)


def suggest(inputs: Inputs[RefineryStudy], resource: str, subject: str, start: float) -> Placement:
    return crude.suggest(Halves(inputs).scheduling, resource, subject, start)


def plan_from(inputs: Inputs[RefineryStudy], placements: Sequence[Placement]) -> RefineryPlan:
    """The plan sells as much of the feeds as a few descents can. The replay lists what is left over."""
    halves = Halves(inputs)
    schedule = crude.plan_from(halves.scheduling, placements)
    if any(problem.blocks for problem in check(halves.planning)):
        return RefineryPlan(schedule=schedule)
    fed, stages = scheduled_feeds(halves, replay_schedule(halves.scheduling, schedule))
    charges = [
        {(cdu, material, blend) for material, cdu, blend, at in fed if at == stage} for stage in range(stages)
    ]
    return RefineryPlan(schedule=schedule, plan=_plan_for(planning.build(halves.planning, charges), fed))


def _plan_for(network: Network, fed: Fed) -> Plan:
    keys = [(column.crude, column.target, column.blend, column.stage) for column in network.columns]
    columns = [number for number, key in enumerate(keys) if key in fed]
    amounts = np.array([max(fed[keys[column]], 0.0) for column in columns]) / network.amount_scale
    rows = sparse.eye_array(len(keys), format="csr")[columns]
    held = replace(
        network,
        limits=[*network.limits, *(Limit("amount", "", 0, amount, amount) for amount in amounts)],
        limit_matrix=sparse.vstack([network.limit_matrix, rows], format="csr"),
        limit_low=np.append(network.limit_low, amounts),
        limit_high=np.append(network.limit_high, amounts),
    )
    descent, draw = Descent(held, Budget()), np.random.default_rng(0)
    points = [descent.descend(guess(held, draw), tolerance=1e-5, rounds=10) for _ in range(_STARTS)]
    return to_plan(held, max(points, key=lambda point: point.merit(100 * PENALTY)))


def roll_forward(
    inputs: Inputs[RefineryStudy], plan: RefineryPlan, time: float
) -> tuple[Plant, RefineryStudy]:
    """What has been distilled so far has made its share of every product, and the limits fall by as much."""
    verdict = replay(inputs, plan)
    halves, drawing = verdict.halves, Drawing(verdict.halves.planning)
    upstream, study = crude.roll_forward(halves.scheduling, plan.schedule, time)
    assert isinstance(study, RefineryStudy)
    used = dict.fromkeys(halves.at_hand, 0.0)
    for feed in (feed for feeds in verdict.schedule.simulation.feeds.values() for feed in feeds):
        for material, rate in feed.rates.items():
            used[material] += rate * max(0.0, min(feed.end, time) - feed.start)
    share = sum(used.values()) / (sum(verdict.fed.values()) or 1.0)

    def less(limit: float | None, amount: float) -> float | None:
        return None if limit is None or limit == np.inf else max(0.0, limit - amount)

    def what_is_left(row: FlowLimit) -> list[FlowLimit]:
        """A limit on the amount in every period becomes one for each."""
        if row.period not in (None, 1) or (row.min_amount is None and row.max_amount is None):
            return [row]
        done = share * sum(verdict.plan.totals.get((id, 0), 0.0) for id in row.flows)
        later = range(2, study.later_periods + 2) if row.period is None else ()
        return [
            row.but(period=1, min_amount=less(row.min_amount, done), max_amount=less(row.max_amount, done)),
            *(row.but(id=new_id(), name=f"{row.name}, period {period}", period=period) for period in later),
        ]

    terms = {(row.equipment, row.period): row for row in study.terms}
    traders: list[Supply | ContinuousUnit | Outlet] = [*drawing.plant.outlets]
    traders += [supply for supply in inputs.plant.supplies if supply.id in drawing.places]
    traders += [unit for unit in drawing.plant.continuous_units if (unit.id, 1) in terms]
    for place in traders:
        done = share * verdict.plan.totals.get((place.id, 0), 0.0)
        row = terms.get((place.id, 1)) or Terms(equipment=place.id)
        # A unit's rates stay rates: as an amount, its min rate would outlast an outage.
        is_unit = isinstance(place, ContinuousUnit)
        low, high = (row.min_amount, row.max_amount) if is_unit else drawing.deal(place, 0)[1:]
        terms[place.id, 1] = row.but(min_amount=less(low or None, done), max_amount=less(high, done))
    availability = {(row.crude, row.period): row for row in study.availability}
    for supply in drawing.plant.supplies:
        limited = any(
            row.crude == supply.material and row.max_amount is not None for row in study.availability
        )
        if limited and supply.material in used and supply.id == supply_id(supply.material):
            left = less(drawing.deal(supply, 0).high, used[supply.material])
            first = availability.get((supply.material, 1)) or Availability(crude=supply.material, period=1)
            availability[supply.material, 1] = first.but(max_amount=left)
    rolled = {tank.id: tank for tank in upstream.tanks}
    return inputs.plant.but(tanks=[rolled.get(tank.id, tank) for tank in inputs.plant.tanks]), study.but(
        terms=tuple(terms.values()),
        availability=tuple(availability.values()),
        flow_limits=[each for row in study.flow_limits for each in what_is_left(row)],
        min_throughput=less(study.min_throughput, sum(used.values())),
        max_throughput=less(study.max_throughput, sum(used.values())),
    )
