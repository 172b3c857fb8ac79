"""Replays the schedule and the plan, each by its own rules, and checks that they distil the same crude."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Verdict, Violation
from ullage.studies.crude import replay as crude
from ullage.studies.planning import replay as planning
from ullage.studies.refinery.data import Outcome, RefineryStudy
from ullage.studies.refinery.drawing import Halves

Fed = dict[tuple[str, str, str, int], float]
"""By crude, CDU, blend and stage."""


@dataclass(frozen=True, kw_only=True)
class RefineryVerdict(Verdict):
    halves: Halves
    schedule: crude.CrudeVerdict
    plan: planning.PlanVerdict
    fed: Fed
    farm_costs: dict[str, float]


def replay(inputs: Inputs[RefineryStudy], outcome: Outcome) -> RefineryVerdict:
    halves = Halves(inputs)
    schedule = crude.replay(halves.scheduling, outcome.schedule)
    fed, batches = scheduled_feeds(halves, schedule)
    plan = planning.replay(halves.planning, outcome.plan, batches)
    violations = (*schedule.violations, *_mismatches(inputs, fed, plan), *plan.violations)
    costs = _farm_costs(inputs, schedule)
    return RefineryVerdict(
        objective=plan.objective - sum(costs.values()),
        breakdown={**plan.breakdown, **{part: -cost for part, cost in costs.items()}},
        farm_costs=costs,
        violations=tuple(replace(each, about=tuple(filter(inputs.row, each.about))) for each in violations),
        halves=halves,
        schedule=schedule,
        plan=plan,
        fed=fed,
    )


def _farm_costs(inputs: Inputs[RefineryStudy], schedule: crude.CrudeVerdict) -> dict[str, float]:
    """Those that there are before the CDUs."""
    carried = schedule.line_use.totals()
    lines = sum(line.cost * carried.get(line.id, 0.0) for line in inputs.plant.lines)
    costs = {"crude_lines": lines, "crude_holding": schedule.costs["holding"]}
    return {part: cost for part, cost in costs.items() if cost}


def scheduled_feeds(halves: Halves, schedule: crude.CrudeVerdict) -> tuple[Fed, int]:
    """What the schedule distils, and in how many stages: one, or one for each feed in the order of starts."""
    simulation, horizon = schedule.simulation, halves.inputs.study.horizon
    carried = {id(each): moved for each, moved in zip(simulation.transfers, simulation.carried, strict=True)}
    feeds = [
        (cdu, feed) for cdu, stretches in simulation.feeds.items() for feed in stretches if feed.transfers
    ]
    feeds.sort(key=lambda pair: round(pair[1].start / horizon, 6))
    by_batch = halves.inputs.study.link == "batch"
    fed: Fed = defaultdict(float)
    for batch, (cdu, feed) in enumerate(feeds):
        for transfer in feed.transfers:
            tank = halves.farm.tanks.get(transfer.source)
            part = (feed.end - feed.start) / (transfer.end - transfer.start)
            for material, amount in carried[id(transfer)].items():
                fed[material, cdu, (tank and tank.blend) or "", batch if by_batch else 0] += part * amount
    return dict(fed), max(len(feeds), 1) if by_batch else 1


def _mismatches(inputs: Inputs[RefineryStudy], fed: Fed, plan: planning.PlanVerdict) -> Iterator[Violation]:
    planned = {key: amount for key, amount in plan.distilled.items() if plan.periods[key[3]] == 0}
    slack, quantity = planning.TOLERANCE * max(fed.values(), default=0.0), inputs.measures.quantity
    for key in fed | planned:
        material, cdu, blend, _ = key
        if abs(fed.get(key, 0.0) - planned.get(key, 0.0)) > slack:
            yield Violation(
                f"The schedule feeds {inputs.name(cdu)} {quantity(fed.get(key, 0.0))} of {inputs.name(material)} "
                f"in blend {inputs.name(blend)}, but the plan makes products of {quantity(planned.get(key, 0.0))}.",
                (cdu, material),
            )
