"""Editing a plan by hand, and starting a new study from part of the way through one."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from ullage.plant.plant import Plant
from ullage.solving.desk import Outage, Pin, Placement
from ullage.solving.study import Inputs
from ullage.studies.modes.data import ModeRun, ModesPlan, ModesStudy, Spell
from ullage.studies.modes.replay import replay
from ullage.studies.modes.site import Site

_SUGGESTED_PERIODS = 2


def placements(inputs: Inputs[ModesStudy], plan: ModesPlan) -> list[Placement]:
    return [Placement(run.unit, run.mode, run.start, run.end) for run in plan.runs]


def plan_from(inputs: Inputs[ModesStudy], placements: Sequence[Placement]) -> ModesPlan:
    """Later tasks overwrite earlier ones. A unit stops in a gap, or if it cannot, carries on."""
    site, periods, runs = Site(inputs.plant), inputs.study.periods, []
    for unit in site.units:
        modes = site.modes[unit.id]
        chosen: dict[int, str] = {}
        for task in placements:
            if task.resource == unit.id:
                start = round(task.start)
                times = range(max(start, 0), min(max(round(task.end), start + 1), periods))
                chosen |= dict.fromkeys(times, task.subject)
        stop = next((mode.id for mode in modes if not site.flows(mode)), None)
        row = [unit.initial_mode or modes[0].id]
        for time in range(periods):
            row.append(chosen.get(time) or stop or row[-1])
        start = 0
        for mode, group in groupby(row[1:]):
            runs.append(ModeRun(unit=unit.id, mode=mode, start=start, end=start + len(list(group))))
            start = runs[-1].end
    return ModesPlan(runs=tuple(runs))


def choices(inputs: Inputs[ModesStudy]) -> list[tuple[str, str]]:
    site = Site(inputs.plant)
    return [(unit, mode.id) for unit, modes in site.modes.items() for mode in modes if site.can_run(mode)]


def suggest(inputs: Inputs[ModesStudy], resource: str, subject: str, start: float) -> Placement:
    periods = inputs.study.periods
    first = min(max(math.floor(start), 0), periods - 1)
    return Placement(resource, subject, first, min(first + _SUGGESTED_PERIODS, periods))


def roll_forward(inputs: Inputs[ModesStudy], plan: ModesPlan, time: float) -> tuple[Plant, ModesStudy]:
    """Whole periods are dropped, and at least one is left."""
    plant, study = inputs.plant, inputs.study
    gone = min(max(round(time), 0), study.periods - 1)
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
    return plant, study.but(
        periods=study.periods - gone,
        shipments=tuple(row.but(period=row.period - gone) for row in study.shipments if row.period > gone),
        outages=tuple(_earlier(study.outages, gone)),
        pins=tuple(_earlier(study.pins, gone)),
        frozen_until=max((study.frozen_until or 0) - gone, 0) or None,
        **{table: tuple(_earlier_spells(getattr(study, table), gone)) for table in tables},
    )


def _earlier(rows: Sequence[Outage | Pin], gone: int) -> Iterator[Outage | Pin]:
    return (row.but(start=max(row.start - gone, 0), end=row.end - gone) for row in rows if row.end > gone)


def _earlier_spells(rows: Sequence[Spell], gone: int) -> Iterator[Spell]:
    for row in rows:
        if row.last_period is None or row.last_period > gone:
            yield row.but(
                first_period=max(row.first_period - gone, 1),
                last_period=row.last_period and row.last_period - gone,
            )
