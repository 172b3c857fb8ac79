"""When each mode may not run: it is beyond a limit or barred, it needs what is out, or another is pinned."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.modes import Mode
from ullage.solving.schedules.desk import outage_times
from ullage.solving.schedules.fixed_rates import (
    Hindrance,
    carry,
    line_hindrances,
    lines_to_blame,
    out_by_period,
    unit_hindrances,
)
from ullage.solving.schedules.periods import periods_touched, pinned_periods, runs_in
from ullage.solving.study import Inputs
from ullage.studies.modes.data import ModesStudy
from ullage.studies.modes.drawing import Drawing, feed_rate


@dataclass(frozen=True)
class Closure:
    times: range  # periods, counting from 0
    kind: Literal["bar", "outage", "pin", "limit"]
    cause: str
    """The id of the barring row, of what is out, of the pin, or of the unit or line whose limit it is."""


def hindrances(inputs: Inputs[ModesStudy], drawing: Drawing, mode: Mode) -> list[Hindrance]:
    """The limits of its unit and its lines that keep a mode from ever running."""
    unit = inputs.row(mode.unit or "")
    assert isinstance(unit, ContinuousUnit)
    return [
        *unit_hindrances(inputs, unit, feed_rate(mode)),
        *line_hindrances(inputs, carry(drawing.transfers(mode))),
    ]


def closures(inputs: Inputs[ModesStudy], drawing: Drawing) -> dict[str, list[Closure]]:
    """For each mode of each unit, by its id."""
    study, outages = inputs.study, outage_times(inputs)
    modes = [mode for own in drawing.modes.values() for mode in own]
    found = {
        mode.id: [
            Closure(range(study.periods), "limit", each.about) for each in hindrances(inputs, drawing, mode)
        ]
        for mode in modes
    }
    for row in study.modes_by_period:
        if row.barred and row.mode in found:
            found[row.mode].append(
                Closure(range(row.first_period - 1, row.last_period or study.periods), "bar", row.id)
            )
    for mode in modes if outages else ():
        found[mode.id] += _outages(drawing, mode, outages, study.periods)
    for pin in study.pins:
        for mode in drawing.modes.get(pin.resource or "", ()):
            if pin.subject not in (None, mode.id):
                found[mode.id].append(Closure(pinned_periods(pin), "pin", pin.id))
    return found


def _outages(
    drawing: Drawing, mode: Mode, outages: dict[str, list[tuple[float, float]]], periods: int
) -> Iterator[Closure]:
    """A mode needs its unit, its tanks and enough of their lines. One that moves nothing needs none."""
    tanks = [id for flow in drawing.flows(mode) for store in flow.stores for id in drawing.stores[store].ids]
    for id in dict.fromkeys([mode.unit or "", *tanks]) if tanks else ():
        for start, end in outages.get(id, ()):
            yield Closure(periods_touched(start, end), "outage", id)
    transfers = drawing.transfers(mode)
    lines = {id for route, _ in transfers for id in route.line_ids}
    for out, start, end in runs_in(out_by_period(outages, lines, periods)):
        for id in lines_to_blame(transfers, out):
            yield Closure(range(start, end), "outage", id)
