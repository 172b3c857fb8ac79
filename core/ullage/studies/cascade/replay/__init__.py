"""Plays a plan period by period on the drawing as it stands."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby

from ullage.plant.tank import Tank
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Verdict, Violation
from ullage.studies.cascade.data import ROUNDING, CascadePlan, CascadeStudy, Lifting, StreamCost
from ullage.studies.cascade.replay.timetable import Passage, Timetable


@dataclass(frozen=True)
class Spill:
    tank: Tank
    period: int
    amount: float
    cost: float


@dataclass(frozen=True)
class Delivery:
    lifting: Lifting
    tank: Tank
    shortfall: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class CascadeVerdict(Verdict):
    passages: dict[str, Passage]
    """By mode."""
    levels: dict[str, list[float]]
    """By tank, at time 0 and at the end of each period."""
    spills: list[Spill]
    deliveries: list[Delivery]
    changeovers: dict[str, int]
    """By unit."""


def replay(inputs: Inputs[CascadeStudy], plan: CascadePlan) -> CascadeVerdict:
    timetable = Timetable(inputs, plan)
    farm = _TankFarm(inputs, timetable)
    breakdown = {
        "spill": sum((spill.cost for spill in farm.spills), 0.0),
        "shortfall": sum((delivery.cost for delivery in farm.deliveries), 0.0),
        "changeover": sum(
            (unit.changeover_cost * timetable.changeovers[unit.id] for unit in timetable.units), 0.0
        ),
    }
    return CascadeVerdict(
        objective=sum(breakdown.values()),
        breakdown=breakdown,
        violations=tuple(sorted(timetable.violations + farm.violations, key=lambda each: each.time or 0)),
        passages=farm.passages,
        levels=farm.levels,
        spills=farm.spills,
        deliveries=farm.deliveries,
        changeovers=timetable.changeovers,
    )


class _TankFarm:
    def __init__(self, inputs: Inputs[CascadeStudy], timetable: Timetable) -> None:
        self._inputs, self._study, self._timetable = inputs, inputs.study, timetable
        self.passages = {mode: each for modes in timetable.modes.values() for mode, each in modes.items()}
        self._feed = {each.source.id: each.feed for each in self.passages.values()}
        self._output = {each.target.id: each.output for each in self.passages.values()}
        self._costs = defaultdict(StreamCost, {row.stream: row for row in self._study.stream_costs})
        self.violations: list[Violation] = []
        self.spills: list[Spill] = []
        self.deliveries: list[Delivery] = []
        flows: dict[str, list[float]] = {id: [0.0] * self._study.periods for id in self._feed | self._output}
        for periods in timetable.running.values():
            for period, modes in enumerate(periods):
                for passage in map(self.passages.__getitem__, modes):
                    flows[passage.source.id][period] -= passage.feed
                    flows[passage.target.id][period] += passage.output
        self.levels = {
            tank.id: self._follow(tank, flows[tank.id]) for tank in inputs.plant.tanks if tank.id in flows
        }

    def _follow(self, tank: Tank, flows: list[float]) -> list[float]:
        plant, costs, out = self._inputs.plant, self._costs[tank.material], self._timetable.out
        is_first, is_last = tank.id not in self._output, tank.id not in self._feed
        inlets = [plant.routes.get((supply.id, tank.id)) for supply in plant.supplies if is_first]
        outlets = [plant.routes.get((tank.id, outlet.id)) for outlet in plant.outlets]
        inlets_out = [out([way.source, *way.line_ids]) for way in inlets if way]
        outlets_out = [out([way.source, way.target, *way.line_ids]) for way in outlets if way]
        tank_out = out([tank.id])
        arrivals = [0.0] * len(flows)
        for row in self._study.arrivals if is_first else ():
            if row.stream == tank.material:
                for period in range(len(flows))[row.first_period - 1 : row.last_period]:
                    arrivals[period] += row.rate
        liftings = defaultdict(list)
        for order in self._study.liftings if is_last else ():
            if order.stream == tank.material:
                liftings[order.period - 1].append(order)
        # Losses this small are the rounding of an exact fit.
        trace = 1e-11 * (self._feed | self._output)[tank.id]
        levels = [tank.opening_level]
        for period, flow in enumerate(flows):
            level = levels[-1]
            for lifting in liftings.get(period, ()):
                can_leave = any(period not in periods for periods in outlets_out)
                taken = min(lifting.amount, max(0.0, level - tank.min_level)) if can_leave else 0.0
                short = lifting.amount - taken if lifting.amount - taken > trace else 0.0
                self.deliveries.append(Delivery(lifting, tank, short, short * costs.shortfall_cost))
                level -= taken
            arriving = arrivals[period] if any(period not in periods for periods in inlets_out) else 0.0
            level += arriving + flow
            spilt = arriving if period in tank_out else level - tank.capacity
            if is_first and spilt > trace:
                self.spills.append(Spill(tank, period + 1, spilt, spilt * costs.spill_cost))
                level -= spilt
            levels.append(level)
        self._check_limits(tank, levels)
        return levels

    def _check_limits(self, tank: Tank, levels: list[float]) -> None:
        """One violation for each spell outside the limits."""
        measures = self._inputs.measures
        lowest = tank.min_level - ROUNDING * (self._output | self._feed)[tank.id]
        highest = (
            tank.capacity + ROUNDING * self._output[tank.id] if tank.id in self._output else float("inf")
        )
        time = 1
        for side, spell in groupby(levels[1:], lambda level: (level > highest) - (level < lowest)):
            reached = list(spell)
            if side:
                fault, lack = ("overflows", "ullage") if side > 0 else ("runs dry", "stock")
                amount = max(reached) - tank.capacity if side > 0 else tank.min_level - min(reached)
                lacking = f"it lacks {measures.quantity(amount)} of {lack}"
                message = f"{tank.name} {fault} by {measures.moment(time)}: {lacking}."
                self.violations.append(Violation(message, (tank.id,), float(time)))
            time += len(reached)
