"""A cascade plan as tasks that can be edited by hand, and the plant as it stands part of the way through."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TypeVar

from ullage.plant.plant import Plant
from ullage.solving.desk import Outage, Placement
from ullage.solving.study import Inputs
from ullage.studies.cascade.data import CascadePin, CascadePlan, CascadeStudy, Stretch
from ullage.studies.cascade.replay import replay
from ullage.studies.cascade.timetable import Timetable

Timed = TypeVar("Timed", Outage, CascadePin)


def placements(inputs: Inputs[CascadeStudy], plan: CascadePlan) -> list[Placement]:
    return [stretch.placement for stretch in plan.stretches]


def plan_from(inputs: Inputs[CascadeStudy], placements: Sequence[Placement]) -> CascadePlan:
    """Tasks are rounded to whole periods, and each covers those before it. Those that touch stay apart."""
    periods = inputs.study.periods
    covering: dict[str, list[int | None]] = {}
    for number, task in enumerate(placements):
        start = min(max(round(task.start), 0), periods - 1)
        end = min(max(round(task.end), start + 1), periods)
        covering.setdefault(task.resource, [None] * periods)[start:end] = [number] * (end - start)
    stretches = []
    for unit, numbers in covering.items():
        start = 0
        for shown, same in groupby(numbers):
            end = start + len(list(same))
            if shown is not None:
                stretches.append(Stretch(unit=unit, mode=placements[shown].subject, start=start, end=end))
            start = end
    return CascadePlan(stretches=tuple(stretches))


def choices(inputs: Inputs[CascadeStudy]) -> list[tuple[str, str]]:
    return [(unit, mode) for unit, modes in Timetable(inputs, CascadePlan()).modes.items() for mode in modes]


def suggest(inputs: Inputs[CascadeStudy], resource: str, subject: str, start: float) -> Placement:
    study = inputs.study
    first = min(max(int(start), 0), study.periods - 1)
    return Placement(resource, subject, first, min(first + study.min_run, study.periods))


def roll_forward(inputs: Inputs[CascadeStudy], plan: CascadePlan, time: float) -> tuple[Plant, CascadeStudy]:
    """The horizon keeps its end. A run that has not yet lasted its minimum is pinned until it has."""
    plant, study = inputs.plant, inputs.study
    now = min(max(round(time), 0), study.periods - 1)
    levels, timetable = replay(inputs, plan).levels, Timetable(inputs, plan)
    # A plan that breaks a limit leaves the tank at that limit.
    tanks = [
        tank.but(content={tank.material: min(max(levels[tank.id][now], tank.min_level), tank.capacity)})
        if tank.id in levels
        else tank
        for tank in plant.tanks
    ]
    latest = {run.unit: run for run in timetable.runs if run.start < now}
    units = [
        unit.but(initial_mode=latest[unit.id].mode) if unit.id in latest else unit
        for unit in plant.continuous_units
    ]
    unfinished = [
        CascadePin(resource=run.unit, subject=run.mode, start=0, end=end - now)
        for run in latest.values()
        if run in timetable.new_runs and (end := min(run.end, run.start + study.min_run)) > now
    ]
    arrivals = [
        row.but(
            first_period=max(row.first_period - now, 1), last_period=row.last_period and row.last_period - now
        )
        for row in study.arrivals
        if row.last_period is None or row.last_period > now
    ]
    rolled = study.but(
        periods=study.periods - now,
        arrivals=arrivals,
        liftings=[row.but(period=row.period - now) for row in study.liftings if row.period > now],
        outages=list(_shifted(study.outages, now)),
        pins=[*unfinished, *_shifted(study.pins, now)],
        frozen_until=max((study.frozen_until or 0) - now, 0) or None,
    )
    return plant.but(tanks=tanks, continuous_units=units), rolled


def _shifted(rows: Sequence[Timed], now: int) -> Iterator[Timed]:
    return (row.but(start=max(row.start - now, 0), end=row.end - now) for row in rows if row.end > now)
