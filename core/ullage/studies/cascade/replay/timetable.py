"""The replay's first half: what a plan has each unit do, and which of the units' rules it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.tank import Tank
from ullage.solving.schedules.desk import broken_pins, outage_times
from ullage.solving.schedules.fixed_rates import (
    Transfer,
    carry,
    line_hindrances,
    lines_to_blame,
    out_by_period,
    unit_hindrances,
)
from ullage.solving.schedules.periods import ModeRun, runs_in
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Violation
from ullage.studies.cascade.data import CascadePlan, CascadeStudy


@dataclass(frozen=True)
class Passage:
    """What a mode does in one period."""

    source: Tank
    feed: float
    target: Tank
    output: float
    transfers: tuple[Transfer, Transfer]


class Timetable:
    def __init__(self, inputs: Inputs[CascadeStudy], plan: CascadePlan) -> None:
        self._inputs, self._periods = inputs, inputs.study.periods
        outages = outage_times(inputs)
        self.out = out_by_period(outages, outages, self._periods)
        """What is out of service during any part of each period."""
        chosen = inputs.study.units
        self.units = [unit for unit in inputs.plant.continuous_units if not chosen or unit.id in chosen]
        self.modes = {unit.id: dict(self._passages(unit)) for unit in self.units}
        self.violations: list[Violation] = []
        self.running = self._lay_out(plan)
        """The modes of each unit in each period: one, in a plan that keeps the rules."""
        self.runs: list[ModeRun] = []
        """The plan's runs, with those that continue each other joined."""
        self.new_runs: set[ModeRun] = set()
        self.changeovers = {unit.id: self._follow_runs(unit) for unit in self.units}
        self.violations += broken_pins(inputs, [run.placement for run in self.runs])

    def _blocked(self, unit: ContinuousUnit, passage: Passage) -> dict[int, str]:
        """The periods, from 0, in which an outage stops this stream, each with something that is out."""
        needs = (unit.id, passage.target.id, passage.source.id)
        return {
            period: culprits[0]
            for out, start, end in runs_in(self.out)
            if out
            and (culprits := [id for id in needs if id in out] or lines_to_blame(passage.transfers, out))
            for period in range(start, end)
        }

    def _passages(self, unit: ContinuousUnit) -> Iterator[tuple[str, Passage]]:
        plant, routes = self._inputs.plant, self._inputs.plant.routes
        before = {tank.material: tank for tank in plant.tanks if (tank.id, unit.id) in routes}
        after = {tank.material: tank for tank in plant.tanks if (unit.id, tank.id) in routes}
        for mode in plant.modes:
            if mode.unit == unit.id:
                feeds = [(before[id], rate) for id, rate in mode.consumes.items() if rate and id in before]
                outputs = [(after[id], rate) for id, rate in mode.produces.items() if rate and id in after]
                if len(feeds) == len(outputs) == 1:
                    (source, feed), (target, output) = feeds[0], outputs[0]
                    transfers = (routes[source.id, unit.id], feed), (routes[unit.id, target.id], output)
                    yield mode.id, Passage(source, feed, target, output, transfers)

    def _lay_out(self, plan: CascadePlan) -> dict[str, list[list[str]]]:
        name = self._inputs.name
        running: dict[str, list[list[str]]] = {
            unit.id: [[] for _ in range(self._periods)] for unit in self.units
        }
        for run in plan.runs:
            if run.mode not in self.modes.get(run.unit, ()):
                fault = ": it has no such mode, or no line to that stream's tanks"
            elif not 0 <= run.start < run.end <= self._periods:
                fault = " outside the horizon, or for no time"
            else:
                for period in range(run.start, run.end):
                    running[run.unit][period].append(run.mode)
                continue
            self._break(f"{name(run.unit)} cannot run {name(run.mode)}{fault}.", run.start, run.unit)
        return running

    def _follow_runs(self, unit: ContinuousUnit) -> int:
        """Check the unit's runs and count its changeovers. Standing idle changes no stream."""
        name, measures, min_run = self._inputs.name, self._inputs.measures, self._inputs.study.min_run
        passages = self.modes[unit.id]
        hindered = {
            mode: [
                *unit_hindrances(self._inputs, unit, each.feed),
                *line_hindrances(self._inputs, carry(each.transfers)),
            ]
            for mode, each in passages.items()
        }
        blocked = {mode: self._blocked(unit, each) for mode, each in passages.items()}
        usable = [periods for mode, periods in blocked.items() if not hindered[mode]]

        def must_stop(period: int) -> bool:
            return period == self._periods or (bool(usable) and all(period in periods for periods in usable))

        previous, changeovers, end = unit.initial_mode, 0, 0
        for (modes, excused), same in groupby(
            (modes, not modes and must_stop(period)) for period, modes in enumerate(self.running[unit.id])
        ):
            start, end = end, end + len(list(same))
            if len(modes) != 1:
                if not excused:
                    fault = "runs several streams at once" if modes else "runs no stream"
                    self._break(f"{unit.name} {fault} {self._span(start, end)}.", start, unit.id)
                continue
            run = ModeRun(unit=unit.id, mode=modes[0], start=start, end=end)
            self.runs.append(run)
            for hindrance in hindered[run.mode]:
                message = (
                    f"{unit.name} runs {name(run.mode)} {self._span(start, end)}, but {hindrance.words}."
                )
                self._break(message, start, unit.id, hindrance.about)
            clash = next((period for period in range(start, end) if period in blocked[run.mode]), None)
            if clash is not None:
                culprit = blocked[run.mode][clash]
                message = f"{unit.name} runs {name(run.mode)} at {measures.moment(clash)}"
                self._break(f"{message}, when {name(culprit)} is out of service.", clash, unit.id, culprit)
            if run.mode != previous:
                changeovers += previous is not None
                previous = run.mode
                self.new_runs.add(run)
                if end - start < min_run and not must_stop(end):
                    message = f"{unit.name} runs {name(run.mode)} only {self._span(start, end)}"
                    shortest = measures.quantity(min_run, "{time}")
                    self._break(f"{message}, but a run lasts at least {shortest}.", start, unit.id)
        return changeovers

    def _span(self, start: int, end: int) -> str:
        return f"from {self._inputs.measures.moment(start)} to {self._inputs.measures.moment(end)}"

    def _break(self, message: str, time: int, *about: str) -> None:
        self.violations.append(Violation(message, tuple(dict.fromkeys(about)), float(time)))
