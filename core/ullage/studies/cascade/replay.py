"""Plays a plan period by period on the drawing as it stands."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.tank import Tank
from ullage.solving.study import Inputs
from ullage.solving.verdict import Verdict, Violation
from ullage.studies.cascade.data import ROUNDING, CascadePlan, CascadeStudy, Lifting


@dataclass(frozen=True)
class Passage:
    """What a mode does in one period."""

    source: Tank
    feed: float
    target: Tank
    output: float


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
    return _Simulation(inputs, plan).verdict()


class _Simulation:
    def __init__(self, inputs: Inputs[CascadeStudy], plan: CascadePlan) -> None:
        self.inputs, self.study, self.plan = inputs, inputs.study, plan
        plant, chosen = inputs.plant, inputs.study.units
        self.units = [unit for unit in plant.continuous_units if not chosen or unit.id in chosen]
        self.modes = {unit.id: dict(self._passages(unit)) for unit in self.units}
        self.passages = {mode: each for modes in self.modes.values() for mode, each in modes.items()}
        self.feed = {each.source.id: each.feed for each in self.passages.values()}
        self.output = {each.target.id: each.output for each in self.passages.values()}
        self.tanks = [tank for tank in plant.tanks if tank.id in self.feed or tank.id in self.output]
        self.costs = {row.stream: row for row in self.study.stream_costs}
        self.violations: list[Violation] = []
        self.spills: list[Spill] = []
        self.deliveries: list[Delivery] = []

    def verdict(self) -> CascadeVerdict:
        running = self._timetable()
        changeovers = {unit.id: self._follow_runs(unit, running[unit.id]) for unit in self.units}
        flows = {tank.id: [0.0] * self.study.periods for tank in self.tanks}
        for periods in running.values():
            for period, modes in enumerate(periods):
                for passage in map(self.passages.__getitem__, modes):
                    flows[passage.source.id][period] -= passage.feed
                    flows[passage.target.id][period] += passage.output
        levels = {tank.id: self._follow_level(tank, flows[tank.id]) for tank in self.tanks}
        breakdown = {
            "spill": sum((spill.cost for spill in self.spills), 0.0),
            "shortfall": sum((delivery.cost for delivery in self.deliveries), 0.0),
            "changeover": sum((unit.changeover_cost * changeovers[unit.id] for unit in self.units), 0.0),
        }
        return CascadeVerdict(
            objective=sum(breakdown.values()),
            breakdown=breakdown,
            violations=tuple(sorted(self.violations, key=lambda violation: violation.time or 0)),
            passages=self.passages,
            levels=levels,
            spills=self.spills,
            deliveries=self.deliveries,
            changeovers=changeovers,
        )

    def _passages(self, unit: ContinuousUnit) -> Iterator[tuple[str, Passage]]:
        plant = self.inputs.plant
        before = {tank.material: tank for tank in plant.tanks if (tank.id, unit.id) in plant.routes}
        after = {tank.material: tank for tank in plant.tanks if (unit.id, tank.id) in plant.routes}
        for mode in plant.modes:
            if mode.unit == unit.id:
                feeds = [(before[id], rate) for id, rate in mode.consumes.items() if rate and id in before]
                outputs = [(after[id], rate) for id, rate in mode.produces.items() if rate and id in after]
                if len(feeds) == len(outputs) == 1:
                    yield mode.id, Passage(*feeds[0], *outputs[0])

    def _timetable(self) -> dict[str, list[list[str]]]:
        """The modes that the plan gives each unit in each period."""
        periods, name = self.study.periods, self.inputs.name
        running: dict[str, list[list[str]]] = {unit.id: [[] for _ in range(periods)] for unit in self.units}
        for stretch in self.plan.stretches:
            subject = f"{name(stretch.unit)} cannot run {name(stretch.mode)}"
            if stretch.mode not in self.modes.get(stretch.unit, ()):
                self._break(f"{subject}: it has no tanks for that stream.", stretch.unit, stretch.start)
            elif not 0 <= stretch.start < stretch.end <= periods:
                self._break(f"{subject} outside the horizon, or for no time.", stretch.unit, stretch.start)
            else:
                for period in range(stretch.start, stretch.end):
                    running[stretch.unit][period].append(stretch.mode)
        return running

    def _follow_runs(self, unit: ContinuousUnit, periods: list[list[str]]) -> int:
        """Check the unit's runs and count its changeovers."""
        measures = self.inputs.measures
        previous, start, changeovers = unit.initial_mode, 0, 0
        for modes, same in groupby(periods):
            end = start + len(list(same))
            when = f"from {measures.moment(start)} to {measures.moment(end)}"
            if len(modes) != 1:
                fault = "runs several streams at once" if modes else "runs no stream"
                self._break(f"{unit.name} {fault} {when}.", unit.id, start)
            elif modes[0] != previous:
                changeovers += previous is not None
                previous = modes[0]
                if end - start < self.study.min_run and end < len(periods):
                    shortest = measures.quantity(self.study.min_run, "{time}")
                    message = f"{unit.name} runs {self.inputs.name(modes[0])} only {when}"
                    self._break(f"{message}, but a run lasts at least {shortest}.", unit.id, start)
            start = end
        return changeovers

    def _follow_level(self, tank: Tank, flows: list[float]) -> list[float]:
        plant, costs = self.inputs.plant, self.costs.get(tank.material)
        is_first, is_last = tank.id not in self.output, tank.id not in self.feed
        supplied = is_first and any((supply.id, tank.id) in plant.routes for supply in plant.supplies)
        has_outlet = any((tank.id, outlet.id) in plant.routes for outlet in plant.outlets)
        arrivals = [row for row in self.study.arrivals if supplied and row.stream == tank.material]
        liftings: dict[int, list[Lifting]] = {}
        for row in self.study.liftings:
            if is_last and row.stream == tank.material:
                liftings.setdefault(row.period, []).append(row)
        # Losses this small are the rounding of an exact fit.
        trace = 1e-11 * self.feed.get(tank.id, self.output.get(tank.id, 0.0))
        levels = [tank.opening_level]
        for period, flow in enumerate(flows, 1):
            level = levels[-1]
            for lifting in liftings.get(period, ()):
                taken = min(lifting.amount, max(0.0, level - tank.min_level)) if has_outlet else 0.0
                short = lifting.amount - taken if lifting.amount - taken > trace else 0.0
                self.deliveries.append(
                    Delivery(lifting, tank, short, short * costs.shortfall_cost if costs else 0.0)
                )
                level -= taken
            level += flow
            level += sum(
                row.rate for row in arrivals if row.first_period <= period <= (row.last_period or period)
            )
            if is_first and (excess := level - tank.capacity) > trace:
                self.spills.append(Spill(tank, period, excess, excess * costs.spill_cost if costs else 0.0))
                level = tank.capacity
            levels.append(level)
        self._check_limits(tank, levels)
        return levels

    def _check_limits(self, tank: Tank, levels: list[float]) -> None:
        """One violation for each spell outside the limits."""
        measures = self.inputs.measures
        lowest = tank.min_level - ROUNDING * self.feed.get(tank.id, 1.0)
        highest = tank.capacity + ROUNDING * self.output.get(tank.id, self.feed.get(tank.id, 0.0))
        time = 1
        for side, spell in groupby(levels[1:], lambda level: (level > highest) - (level < lowest)):
            reached = list(spell)
            if side:
                fault = "overflows" if side > 0 else "runs dry"
                amount = max(reached) - tank.capacity if side > 0 else tank.min_level - min(reached)
                message = (
                    f"{tank.name} {fault} by {measures.moment(time)}, by up to {measures.quantity(amount)}."
                )
                self._break(message, tank.id, time)
            time += len(reached)

    def _break(self, message: str, about: str, time: int) -> None:
        self.violations.append(Violation(message, (about,), float(time)))
