"""Plays a plan period by period, straight from the drawing and the tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from statistics import fmean
from typing import Any

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.measures import figure
from ullage.plant.modes import Mode, Resource
from ullage.plant.tank import Tank
from ullage.solving.schedules.calendars import limits_by_period
from ullage.solving.schedules.desk import Placement, broken_pins, outage_times
from ullage.solving.schedules.fixed_rates import unit_hindrances
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Violation
from ullage.studies.modes.data import ModeSpell, ModesPlan, ModesStudy, Spell
from ullage.studies.modes.drawing import feed_rate
from ullage.studies.modes.replay.history import ModesVerdict, Stock, Usage
from ullage.studies.modes.replay.piping import Movement, Piping, when

_ROUNDING = 1e-9


def replay(inputs: Inputs[ModesStudy], plan: ModesPlan) -> ModesVerdict:
    return _Replay(inputs).play(plan)


class _Replay:
    def __init__(self, inputs: Inputs[ModesStudy]) -> None:
        self.inputs, self.plant, self.study = inputs, inputs.plant, inputs.study
        self.periods = self.study.periods
        with_modes = {mode.unit for mode in self.plant.modes}
        self.units = [unit for unit in self.plant.continuous_units if unit.id in with_modes]
        self.costs = dict.fromkeys(("holding", "running", "startup", "changeover"), 0.0)
        self.outages = outage_times(inputs)
        self.violations: list[Violation] = []
        self.changes: dict[tuple[str, int], float] = {}
        self.tanks_used: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self.movements: dict[str, list[Movement]] = defaultdict(list)

    def play(self, plan: ModesPlan) -> ModesVerdict:
        stocks = self._stocks()
        running = self._running(plan)
        for unit in self.units:
            self._pay_for_changes(unit.id, unit.initial_mode, running[unit.id])
        self.violations += broken_pins(self.inputs, list(_whole_runs(running)))
        times: dict[str, list[int]] = defaultdict(list)
        for modes in running.values():
            for time, running_mode in enumerate(modes):
                if running_mode:
                    times[running_mode.id].append(time)
        for mode in self.plant.modes:
            self._run(mode, times[mode.id], stocks)
            self._respect_outages(mode, times[mode.id])
        for unit in self.units:
            self._respect_rates(unit, times)
        piping = Piping(self.inputs, running, self.movements)
        self.violations += piping.violations
        if piping.cost:
            self.costs["lines"] = piping.cost
        for stock in stocks:
            self._balance(stock)
        usages = [self._use(resource, times) for resource in self.plant.resources]
        return ModesVerdict(
            objective=sum(self.costs.values()),
            breakdown=self.costs,
            violations=tuple(sorted(self.violations, key=lambda each: (each.soft, each.time or 0))),
            stocks=stocks,
            usages=usages,
            changes=self.changes,
            tanks_used=self.tanks_used,
            carried=dict(piping.carried),
            lines_used=piping.lines_used,
        )

    def _varying(self, usual: float, spells: Iterable[Spell], name: str) -> list[float]:
        values = [usual] * self.periods
        for spell in spells:
            if (value := getattr(spell, name)) is not None:
                for period in spell.periods(self.periods):
                    values[period - 1] = value
        return values

    def _of_tank(self, tank: Tank, name: str) -> list[float]:
        spells = (row for row in self.study.tanks_by_period if row.tank == tank.id)
        return self._varying(getattr(tank, name), spells, name)

    def _spells_of(self, mode: Mode) -> list[ModeSpell]:
        return [row for row in self.study.modes_by_period if row.mode == mode.id]

    def _stocks(self) -> list[Stock]:
        groups: dict[Any, list[Tank]] = defaultdict(list)
        routes = self.plant.routes
        for tank in self.plant.tanks:
            materials = [tank.material] if tank.material else list(tank.content)
            lines = tuple(((unit.id, tank.id) in routes, (tank.id, unit.id) in routes) for unit in self.units)
            if len(materials) == 1:
                groups[materials[0], lines if any(map(any, lines)) else tank.id].append(tank)
        return [
            Stock(
                material,
                tanks,
                [self._of_tank(tank, "min_level") for tank in tanks],
                [self._of_tank(tank, "capacity") for tank in tanks],
                [0.0] * self.periods,
            )
            for (material, _), tanks in groups.items()
        ]

    def _break(self, message: str, about: Sequence[str], time: float, soft: bool = False) -> None:
        self.violations.append(Violation(message, tuple(about), time, soft))

    def _running(self, plan: ModesPlan) -> dict[str, list[Mode | None]]:
        """The mode of each unit in each period."""
        name = self.inputs.name
        running: dict[str, list[Mode | None]] = {unit.id: [None] * self.periods for unit in self.units}
        for run in plan.runs:
            mode = self.plant.rows.get(run.mode)
            if not isinstance(mode, Mode) or mode.unit != run.unit:
                self._break(f"{name(run.mode)} is not a mode of {name(run.unit)}.", [run.unit], run.start)
                continue
            if not 0 <= run.start < run.end <= self.periods:
                message = f"A run of {mode.name} on {name(run.unit)} is empty or lies outside the horizon."
                self._break(message, [run.unit], run.start)
            times = range(max(run.start, 0), min(run.end, self.periods))
            if clash := [time for time in times if running[run.unit][time]]:
                self._break(f"{name(run.unit)} runs two modes {self._when(clash)}.", [run.unit], clash[0])
            for time in times:
                running[run.unit][time] = mode
        for unit, modes in running.items():
            for gap in _stretches([mode is None for mode in modes]):
                self._break(f"{name(unit)} has no mode {self._when(gap)}.", [unit], gap[0])
        return running

    def _pay_for_changes(self, unit: str, opening: str | None, modes: list[Mode | None]) -> None:
        before = next((mode for mode in self.plant.modes if mode.id == opening), None)
        startups = {
            mode.id: self._varying(mode.startup_cost, self._spells_of(mode), "startup_cost")
            for mode in self.plant.modes
            if mode.unit == unit
        }
        for time, mode in enumerate(modes):
            if mode is None or mode is before:
                continue
            startup = startups[mode.id][time]
            changeover = before.changeover_costs.get(mode.id, 0.0) if before else 0.0
            for change in self.study.changeovers_by_period if before else ():
                if (change.mode, change.next_mode) == (before and before.id, mode.id) and (
                    time + 1 in change.periods(self.periods)
                ):
                    changeover = change.cost
            self.costs["startup"] += startup
            self.costs["changeover"] += changeover
            self.changes[unit, time] = startup + changeover
            before = mode

    def _run(self, mode: Mode, times: list[int], stocks: list[Stock]) -> None:
        unit, name = mode.unit or "", self.inputs.name
        spells = self._spells_of(mode)
        rates = self._varying(mode.running_cost, spells, "running_cost")
        self.costs["running"] += sum(rates[time] for time in times)
        bars = [row.periods(self.periods) for row in spells if row.barred]
        if barred := [time for time in times if any(time + 1 in bar for bar in bars)]:
            message = f"{name(unit)} runs {mode.name} {self._when(barred[:1])}, when it is barred."
            self._break(message, [unit, mode.id], barred[0])
        flows = [(key, -amount) for key, amount in mode.consumes.items()] + list(mode.produces.items())
        for material, amount in flows:
            if not amount:
                continue
            for stock in stocks:
                ends = [(unit, tank.id) if amount > 0 else (tank.id, unit) for tank in stock.tanks]
                if stock.material == material and ends[0] in self.plant.routes:
                    self.tanks_used[mode.id] += ends
                    self.movements[mode.id].append(
                        (tuple(map(self.plant.routes.__getitem__, ends)), abs(amount))
                    )
                    stock.largest_flow = max(stock.largest_flow, abs(amount))
                    for time in times:
                        stock.output[time] += amount
                    break
            else:
                if times:
                    way = "to" if amount > 0 else "from"
                    message = f"{name(unit)} runs {mode.name} with no line {way} a tank of {name(material)}."
                    self._break(message, [unit, mode.id], times[0])

    def _respect_rates(self, unit: ContinuousUnit, running: dict[str, list[int]]) -> None:
        for mode in self.plant.modes:
            if mode.unit == unit.id and (times := running[mode.id]):
                for hindrance in unit_hindrances(self.inputs, unit, feed_rate(mode)):
                    message = f"{unit.name} runs {mode.name} {self._when(times[:1])}, but {hindrance.words}."
                    self._break(message, [unit.id, mode.id], times[0])

    def _respect_outages(self, mode: Mode, times: list[int]) -> None:
        """A period is lost to an outage during any part of it. A mode that moves nothing is always open."""
        for id in dict.fromkeys(id for ends in self.tanks_used.get(mode.id, ()) for id in ends):
            for start, end in self.outages.get(id, ()):
                if clash := [time for time in times if start < time + 1 and time < end]:
                    unit, name = mode.unit or "", self.inputs.name
                    message = f"{name(unit)} runs {mode.name} {self._when(clash)}, while {name(id)} is out."
                    self._break(message, [unit, id], clash[0])

    def _balance(self, stock: Stock) -> None:
        ids = [tank.id for tank in stock.tanks]
        shipped = [0.0] * self.periods
        for shipment in self.study.shipments:
            if shipment.tank in ids and shipment.period <= self.periods:
                shipped[shipment.period - 1] += shipment.amount
                spells = self.outages.get(shipment.tank, ()) if shipment.amount else ()
                if any(start <= shipment.period - 1 and shipment.period <= end for start, end in spells):
                    name, when = self.inputs.name(shipment.tank), self._when([shipment.period - 1])
                    self._break(
                        f"{name} is out {when}, when it has a shipment.", [shipment.tank], shipment.period
                    )
        level = sum(tank.opening_level for tank in stock.tanks)
        slack = _ROUNDING * max(level, stock.largest_flow, *map(abs, shipped))
        lows: list[float] = list(map(sum, zip(*stock.min_levels, strict=True)))
        highs: list[float] = list(map(sum, zip(*stock.capacities, strict=True)))
        usual = lows[-1], highs[-1]
        lows[-1], highs[-1] = map(sum, stock.limits(self.periods - 1))
        rates = self._holding_rates(stock)
        outside = 0.0
        for time, (low, high) in enumerate(zip(lows, highs, strict=True)):
            level += stock.output[time] - shipped[time] - self.study.recovery_fraction * outside
            outside = level - high if level > high + slack else level - low if level < low - slack else 0.0
            stock.closing.append(level)
            stock.outside.append(outside)
            self.costs["holding"] += rates[time] * level
        for sign, fault, closing_fault, closing_binds in (
            (-1, "below its min level", "below its min closing stock", lows[-1] != usual[0]),
            (1, "above its capacity", "above its max closing stock", highs[-1] != usual[1]),
        ):
            broken = [sign * each > 0 for each in stock.outside]
            closes_outside = closing_binds and broken.pop()
            for times in _stretches(broken):
                self._outside(stock, times, fault)
            if closes_outside:
                self._outside(stock, [self.periods - 1], closing_fault)

    def _outside(self, stock: Stock, times: list[int], fault: str) -> None:
        gaps = [abs(stock.outside[time]) for time in times]
        self._penalise("stock_penalty", self.study.stock_penalty * sum(gaps))
        worst = ("up to " if len(times) > 1 else "") + self.inputs.measures.quantity(max(gaps))
        ids = [tank.id for tank in stock.tanks]
        self._break(f"{stock.name} is {worst} {fault} {self._when(times)}.", ids, times[0] + 1, True)

    def _holding_rates(self, stock: Stock) -> list[float]:
        """Tanks that work as one pay the mean of their holding costs, weighted by capacity."""
        each = [self._of_tank(tank, "holding_cost") for tank in stock.tanks]
        if len(each) == 1:
            return each[0]
        return [
            fmean(rates, sizes if any(sizes) else None)
            for rates, sizes in zip(zip(*each, strict=True), zip(*stock.capacities, strict=True), strict=True)
        ]

    def _use(self, resource: Resource, running: dict[str, list[int]]) -> Usage:
        used = [0.0] * self.periods
        for mode in self.plant.modes:
            use = mode.resources.get(resource.id, 0.0)
            for time in running[mode.id] if use else ():
                used[time] += use
        spells = (row for row in self.study.resources_by_period if row.resource == resource.id)
        limit = limits_by_period(
            self.study.calendar, resource, self._varying(resource.limit, spells, "limit")
        )
        over = [
            use - most if use > most * (1 + _ROUNDING) else 0.0 for use, most in zip(used, limit, strict=True)
        ]
        for times in _stretches([each > 0 for each in over]):
            fractions = (over[time] / (limit[time] or resource.limit or 1.0) for time in times)
            self._penalise("resource_penalty", self.study.resource_penalty * sum(fractions))
            users = [
                mode.unit or ""
                for mode in self.plant.modes
                if mode.resources.get(resource.id) and not set(times).isdisjoint(running[mode.id])
            ]
            worst = (
                f"{'up to ' * (len(times) > 1)}{figure(max(over[time] for time in times))} {resource.unit}"
            )
            message = f"The use of {resource.name} is {worst.strip()} over its limit {self._when(times)}."
            self._break(message, [resource.id, *dict.fromkeys(users)], times[0], True)
        return Usage(resource, used, limit, over)

    def _penalise(self, kind: str, cost: float) -> None:
        self.costs[kind] = self.costs.get(kind, 0.0) + cost

    def _when(self, times: Sequence[int]) -> str:
        return when(times[0], times[-1])


def _whole_runs(running: dict[str, list[Mode | None]]) -> Iterator[Placement]:
    for unit, modes in running.items():
        for id, group in groupby(enumerate(modes), lambda each: each[1].id if each[1] else None):
            times = [time for time, _ in group]
            if id:
                yield Placement(unit, id, times[0], times[-1] + 1)


def _stretches(flags: list[bool]) -> Iterator[list[int]]:
    """The indices of each unbroken stretch of true flags."""
    if any(flags):
        for flag, times in groupby(range(len(flags)), flags.__getitem__):
            if flag:
                yield list(times)
