"""When each mode may not run: while it is barred, while something it needs is out, or another is pinned."""

from dataclasses import dataclass
from typing import Literal

from ullage.plant.modes import Mode
from ullage.solving.schedules.desk import outage_times
from ullage.solving.schedules.periods import periods_touched, pinned_periods
from ullage.solving.study import Inputs
from ullage.studies.modes.data import ModesStudy
from ullage.studies.modes.drawing import Drawing


@dataclass(frozen=True)
class Closure:
    times: range  # periods, counting from 0
    kind: Literal["bar", "outage", "pin"]
    cause: str
    """The id of the barring row, of what is out, or of the pin."""


def closures(inputs: Inputs[ModesStudy], drawing: Drawing) -> dict[str, list[Closure]]:
    """For each mode of each unit, by its id."""
    study, outages = inputs.study, outage_times(inputs)
    found: dict[str, list[Closure]] = {mode.id: [] for modes in drawing.modes.values() for mode in modes}
    for row in study.modes_by_period:
        if row.barred and row.mode in found:
            found[row.mode].append(
                Closure(range(row.first_period - 1, row.last_period or study.periods), "bar", row.id)
            )
    for modes in drawing.modes.values() if outages else ():
        for mode in modes:
            found[mode.id] += [
                Closure(periods_touched(start, end), "outage", id)
                for id in _needs(drawing, mode)
                for start, end in outages.get(id, ())
            ]
    for pin in study.pins:
        for mode in drawing.modes.get(pin.resource or "", ()):
            if pin.subject not in (None, mode.id):
                found[mode.id].append(Closure(pinned_periods(pin), "pin", pin.id))
    return found


def _needs(drawing: Drawing, mode: Mode) -> dict[str, None]:
    """The unit, tanks and lines that must be in service. A mode that moves nothing needs none."""
    unit, needs = mode.unit or "", []
    for flow in drawing.flows(mode):
        for tank in (id for store in flow.stores for id in drawing.stores[store].ids):
            route = drawing.plant.routes[(unit, tank) if flow.amount > 0 else (tank, unit)]
            needs += [unit, tank, *route.line_ids]
    return dict.fromkeys(needs)
