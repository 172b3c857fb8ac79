"""A cascade plan as tasks that can be edited by hand, and the plant as it stands part of the way through."""

from collections.abc import Sequence

from ullage.plant.plant import Plant
from ullage.solving.schedules.desk import Placement
from ullage.solving.schedules.periods import ModeRun, nearest_start, run_from, runs_in
from ullage.solving.schedules.rolling_forward import after, periods_after, spans_after, times_after
from ullage.solving.study import Inputs
from ullage.studies.cascade.data import CascadePin, CascadePlan, CascadeStudy
from ullage.studies.cascade.replay import replay
from ullage.studies.cascade.replay.timetable import Timetable


def placements(inputs: Inputs[CascadeStudy], plan: CascadePlan) -> list[Placement]:
    return [run.placement for run in plan.runs]


def plan_from(inputs: Inputs[CascadeStudy], placements: Sequence[Placement]) -> CascadePlan:
    """Tasks are rounded to whole periods, and each covers those before it. Those that touch stay apart."""
    periods = inputs.study.periods
    covering: dict[str, list[int | None]] = {}
    for number, task in enumerate(placements):
        start = nearest_start(task.start, periods)
        end = min(max(round(task.end), start + 1), periods)
        covering.setdefault(task.resource, [None] * periods)[start:end] = [number] * (end - start)
    runs = (
        ModeRun(unit=unit, mode=placements[shown].subject, start=start, end=end)
        for unit, numbers in covering.items()
        for shown, start, end in runs_in(numbers)
        if shown is not None
    )
    return CascadePlan(runs=tuple(runs))


def choices(inputs: Inputs[CascadeStudy]) -> list[tuple[str, str]]:
    return [(unit, mode) for unit, modes in Timetable(inputs, CascadePlan()).modes.items() for mode in modes]


def suggest(inputs: Inputs[CascadeStudy], resource: str, subject: str, start: float) -> Placement:
    return run_from(resource, subject, start, inputs.study.min_run, inputs.study.periods)


def roll_forward(inputs: Inputs[CascadeStudy], plan: CascadePlan, time: float) -> tuple[Plant, CascadeStudy]:
    """The horizon keeps its end. A run that has not yet lasted its minimum is pinned until it has."""
    plant, study = inputs.plant, inputs.study
    now = nearest_start(time, study.periods)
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
    rolled = after(study, now).but(
        periods=study.periods - now,
        arrivals=spans_after(study.arrivals, now),
        liftings=periods_after(study.liftings, now),
        pins=[*unfinished, *times_after(study.pins, now)],
    )
    return plant.but(tanks=tanks, continuous_units=units), rolled
