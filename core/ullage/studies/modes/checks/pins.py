"""Pins, outages and bars that leave a unit nothing to run, or a shipment no tank."""

from collections.abc import Iterator

from ullage.plant.problems import Problem
from ullage.solving.schedules.desk import outage_times
from ullage.solving.schedules.fixed_rates import in_words
from ullage.solving.schedules.periods import pinned_periods
from ullage.solving.study import Inputs
from ullage.studies.modes.availability import Closure, closures, hindrances
from ullage.studies.modes.data import ModePin, ModesStudy
from ullage.studies.modes.drawing import Drawing


def pin_conflicts(inputs: Inputs[ModesStudy], drawing: Drawing) -> Iterator[Problem]:
    closed = closures(inputs, drawing)
    blamed: set[str] = set()
    for pin in inputs.study.pins:
        # Two pins that contradict each other are reported once.
        if pin.id not in blamed and (problem := _bad_pin(inputs, drawing, pin, closed)):
            blamed.update(problem.about)
            yield problem
    yield from _nothing_to_run(inputs, drawing, closed)
    yield from _shipments_in_outages(inputs)


def _bad_pin(
    inputs: Inputs[ModesStudy], drawing: Drawing, pin: ModePin, closed: dict[str, list[Closure]]
) -> Problem | None:
    if pin.resource is None or pin.subject is None:
        return None
    name, times, about = inputs.name, pinned_periods(pin), (pin.id, pin.resource)
    pinned = f"{name(pin.resource)} is pinned to {name(pin.subject)}"
    mode = next((mode for mode in drawing.modes.get(pin.resource, ()) if mode.id == pin.subject), None)
    if mode is None:
        return Problem(f"{pinned}, which is not one of its modes. Change or delete the pin.", about)
    if not times or times.stop > inputs.study.periods:
        fault = "past the end of the horizon" if times else "for no time at all"
        return Problem(f"{pinned} {fault}. Change or delete the pin.", about)
    if not drawing.can_run(mode):
        return Problem(f"{pinned}, which lacks a line. Draw it, or delete the pin.", about, "impossible")
    if faults := hindrances(inputs, drawing, mode):
        message = f"{pinned}, but {in_words(faults)}. Ease that limit, or delete the pin."
        return Problem(message, (*about, *(each.about for each in faults)), "impossible")
    for closure in closed[mode.id]:
        first = max(times.start, closure.times.start)
        if first < min(times.stop, closure.times.stop):
            other = inputs.row(closure.cause)
            if isinstance(other, ModePin):
                fault = f"and also to {name(other.subject or '')}. Delete one of the two pins."
            elif closure.kind == "bar":
                fault = "when that mode is barred. Delete the pin, or lift the bar."
            else:
                fault = f"when {name(closure.cause)} is out. Delete the pin, or move the outage."
            return Problem(f"{pinned} in period {first + 1}, {fault}", (*about, closure.cause), "impossible")
    return None


def _nothing_to_run(
    inputs: Inputs[ModesStudy], drawing: Drawing, closed: dict[str, list[Closure]]
) -> Iterator[Problem]:
    periods = inputs.study.periods
    for unit in drawing.units:
        shut = [
            {time for each in closed[mode.id] if each.kind != "pin" for time in each.times[:periods]}
            for mode in drawing.modes[unit.id]
            if drawing.can_run(mode) and all(each.kind != "limit" for each in closed[mode.id])
        ]
        if shut and (first := min(set.intersection(*shut), default=periods)) < periods:
            yield Problem(
                f"Outages or bars leave {unit.name} no mode to run in period {first + 1}. Give it a mode that "
                "consumes and produces nothing, and do not bar that one.",
                (unit.id,),
                "impossible",
            )


def _shipments_in_outages(inputs: Inputs[ModesStudy]) -> Iterator[Problem]:
    outages = outage_times(inputs)
    for row in inputs.study.shipments if outages else ():
        spells = outages.get(row.tank or "", ()) if row.amount and row.period <= inputs.study.periods else ()
        if row.tank and any(start <= row.period - 1 and row.period <= end for start, end in spells):
            yield Problem(
                f"{inputs.name(row.tank)} has a {'shipment' if row.amount > 0 else 'delivery'} in period "
                f"{row.period}, but is out for all of it. Move one of the two.",
                (row.id, row.tank),
                "impossible",
            )
