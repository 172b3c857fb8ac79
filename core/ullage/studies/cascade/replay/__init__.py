"""Plays a plan period by period on the drawing as it stands."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby

from ullage.plant.routes import Way
from ullage.plant.tank import Tank
from ullage.solving.schedules.periods import runs_in
from ullage.solving.schedules.rationing import rationed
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
    out: list[frozenset[str]]
    """What is out of service in each period."""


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
        out=timetable.out,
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
        tanks = [tank for tank in inputs.plant.tanks if tank.id in flows]
        self._arriving = {tank.id: self._arrivals(tank) for tank in tanks if tank.id not in self._output}
        self._lifting = {tank.id: self._liftings(tank) for tank in tanks if tank.id not in self._feed}
        self._passing = self._through_lines(tanks, self._arriving, inward=True)
        due = {id: [sum(row.amount for row in rows) for rows in each] for id, each in self._lifting.items()}
        self._passing |= self._through_lines(tanks, due, inward=False)
        self.levels = {tank.id: self._follow(tank, flows[tank.id]) for tank in tanks}

    def _open_ways(self, tank: Tank, out: frozenset[str], inward: bool) -> tuple[Way, ...]:
        """From any supply, or to any outlet, that is in service."""
        plant = self._inputs.plant
        ends = (end.id for end in (plant.supplies if inward else plant.outlets) if end.id not in out)
        routes = (plant.routes.get((id, tank.id) if inward else (tank.id, id)) for id in ends)
        return tuple(way for route in routes if route for way in route.open_ways(out))

    def _arrivals(self, tank: Tank) -> list[float]:
        arrivals = [0.0] * self._study.periods
        for row in self._study.arrivals:
            if row.stream == tank.material:
                for period in range(len(arrivals))[row.first_period - 1 : row.last_period]:
                    arrivals[period] += row.rate
        for out, start, end in runs_in(self._timetable.out):
            if not self._open_ways(tank, out, inward=True):
                arrivals[start:end] = [0.0] * (end - start)
        return arrivals

    def _liftings(self, tank: Tank) -> list[list[Lifting]]:
        liftings: list[list[Lifting]] = [[] for _ in range(self._study.periods)]
        for order in self._study.liftings:
            if order.stream == tank.material and order.period <= len(liftings):
                liftings[order.period - 1].append(order)
        return liftings

    def _through_lines(
        self, tanks: list[Tank], wanted: dict[str, list[float]], inward: bool
    ) -> dict[str, list[float]]:
        """How much can enter or leave each of these tanks in each period. The dearest loss is avoided first."""
        tanks = [tank for tank in tanks if tank.id in wanted]
        costs = [self._costs[tank.material] for tank in tanks]
        prices = [each.spill_cost if inward else each.shortfall_cost for each in costs]
        passing = {id: [0.0] * len(amounts) for id, amounts in wanted.items()}
        for (out, *rates), start, end in runs_in(
            zip(self._timetable.out, *(wanted[tank.id] for tank in tanks), strict=True)
        ):
            turns = sorted(
                (-price, -rate, tank.id, tank)
                for tank, price, rate in zip(tanks, prices, rates, strict=True)
                if rate and tank.id not in out
            )
            demands = tuple((self._open_ways(tank, out, inward), -rate) for _, rate, _, tank in turns)
            for (*_, tank), rate in zip(turns, rationed(demands, inward=inward), strict=True):
                passing[tank.id][start:end] = [rate] * (end - start)
        return passing

    def _follow(self, tank: Tank, flows: list[float]) -> list[float]:
        costs = self._costs[tank.material]
        arrivals, liftings = self._arriving.get(tank.id), self._lifting.get(tank.id)
        # Losses this small are the rounding of an exact fit.
        trace = 1e-11 * (self._feed | self._output)[tank.id]
        levels = [tank.opening_level]
        for period, flow in enumerate(flows):
            level, passing = levels[-1], self._passing[tank.id][period] if arrivals or liftings else 0.0
            for lifting in liftings[period] if liftings else ():
                taken = min(lifting.amount, passing, max(0.0, level - tank.min_level))
                short = lifting.amount - taken if lifting.amount - taken > trace else 0.0
                self.deliveries.append(Delivery(lifting, tank, short, short * costs.shortfall_cost))
                level, passing = level - taken, passing - taken
            level += flow
            if arrivals:
                level += passing
                overflow = level - tank.capacity if level - tank.capacity > trace else 0.0
                if spilt := overflow + (arrivals[period] - passing):
                    self.spills.append(Spill(tank, period + 1, spilt, spilt * costs.spill_cost))
                level -= overflow
            levels.append(level)
        self._check_limits(tank, levels)
        self._check_closing(tank, levels[-1])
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

    def _check_closing(self, tank: Tank, level: float) -> None:
        """A limit that asks no more than the min level or the capacity adds nothing to them."""
        least, most, quantity = tank.min_closing or 0.0, tank.max_closing, self._inputs.measures.quantity
        if least > tank.min_level and level < least - ROUNDING * (self._output | self._feed)[tank.id]:
            fault = f"{quantity(least - level)} below its min"
        elif (
            most is not None
            and most < tank.capacity
            and level > most + ROUNDING * (self._feed | self._output)[tank.id]
        ):
            fault = f"{quantity(level - most)} above its max"
        else:
            return
        message = f"{tank.name} ends {fault} closing stock."
        self.violations.append(Violation(message, (tank.id,), float(self._study.periods)))
