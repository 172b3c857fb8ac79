"""Editing a plan by hand, and starting a new study from part of the way through one."""

from collections.abc import Sequence

from ullage.plant.plant import Plant
from ullage.solving.schedules.desk import Placement
from ullage.solving.schedules.periods import ModeRun, nearest_start, run_from, runs_in
from ullage.solving.schedules.rolling_forward import after, periods_after, spans_after, times_after
from ullage.solving.study import Inputs
from ullage.studies.modes.data import ModesPlan, ModesStudy
from ullage.studies.modes.drawing import Drawing
from ullage.studies.modes.replay import replay

_SUGGESTED_PERIODS = 2


def placements(inputs: Inputs[ModesStudy], plan: ModesPlan) -> list[Placement]:
    return [run.placement for run in plan.runs]


def plan_from(inputs: Inputs[ModesStudy], placements: Sequence[Placement]) -> ModesPlan:
    """Later tasks overwrite earlier ones. A unit stops in a gap, or if it cannot, carries on."""
    drawing, periods, runs = Drawing(inputs.plant), inputs.study.periods, []
    for unit in drawing.units:
        modes = drawing.modes[unit.id]
        chosen: dict[int, str] = {}
        for task in placements:
            if task.resource == unit.id:
                start = round(task.start)
                times = range(max(start, 0), min(max(round(task.end), start + 1), periods))
                chosen |= dict.fromkeys(times, task.subject)
        stop = next((mode.id for mode in modes if not drawing.flows(mode)), None)
        row = [unit.initial_mode or modes[0].id]
        for time in range(periods):
            row.append(chosen.get(time) or stop or row[-1])
        runs += [
            ModeRun(unit=unit.id, mode=mode, start=start, end=end) for mode, start, end in runs_in(row[1:])
        ]
    return ModesPlan(runs=tuple(runs))


def choices(inputs: Inputs[ModesStudy]) -> list[tuple[str, str]]:
    drawing = Drawing(inputs.plant)
    return [
        (unit, mode.id) for unit, modes in drawing.modes.items() for mode in modes if drawing.can_run(mode)
    ]


def suggest(inputs: Inputs[ModesStudy], resource: str, subject: str, start: float) -> Placement:
    return run_from(resource, subject, start, _SUGGESTED_PERIODS, inputs.study.periods)


def roll_forward(inputs: Inputs[ModesStudy], plan: ModesPlan, time: float) -> tuple[Plant, ModesStudy]:
    """Whole periods are dropped, and at least one is left."""
    plant, study = inputs.plant, inputs.study
    gone = nearest_start(time, study.periods)
    if not gone:
        return plant, study
    contents = {
        tank.id: {
            stock.material: max(
                levels[gone] - study.recovery_fraction * stock.outside[gone - 1] / len(stock.tanks), 0.0
            )
        }
        for stock in replay(inputs, plan).stocks
        for tank, levels in zip(stock.tanks, stock.tank_levels(), strict=True)
    }
    running = {
        run.unit: run.mode for run in plan.runs if run.start < gone <= run.end and run.mode in plant.rows
    }
    plant = plant.but(
        tanks=tuple(tank.but(content=contents.get(tank.id, tank.content)) for tank in plant.tanks),
        continuous_units=tuple(
            unit.but(initial_mode=running.get(unit.id, unit.initial_mode)) for unit in plant.continuous_units
        ),
    )
    tables = ("tanks_by_period", "modes_by_period", "changeovers_by_period", "resources_by_period")
    return plant, after(study, gone).but(
        periods=study.periods - gone,
        shipments=periods_after(study.shipments, gone),
        pins=times_after(study.pins, gone),
        **{table: spans_after(getattr(study, table), gone) for table in tables},
    )
