"""Pins that no plan can keep."""

from collections.abc import Iterator

from ullage.plant.problems import Problem
from ullage.solving.schedules.fixed_rates import in_words
from ullage.solving.schedules.periods import pinned_periods
from ullage.solving.study import Inputs
from ullage.studies.cascade.availability import Availability
from ullage.studies.cascade.data import CascadePin, CascadeStudy
from ullage.studies.cascade.drawing import Drawing


def pin_conflicts(inputs: Inputs[CascadeStudy], drawing: Drawing) -> Iterator[Problem]:
    if not inputs.study.pins:
        return
    moment, availability = inputs.measures.moment, Availability(inputs, drawing)
    places = {
        (unit.id, stream.modes[position].id): (position, stream)
        for position, unit in enumerate(drawing.units)
        for stream in drawing.streams
    }
    blocked = {key: availability.blocked(*place) for key, place in places.items()}
    held: dict[tuple[str, int], CascadePin] = {}
    for pin in inputs.study.pins:
        if pin.resource is None or pin.subject is None:
            continue
        periods, about = pinned_periods(pin), (pin.id, pin.resource)
        pinned = (
            f"{inputs.name(pin.subject)} is pinned on {inputs.name(pin.resource)} from {moment(pin.start)}"
        )
        if (pin.resource, pin.subject) not in blocked:
            yield Problem(f"{pinned}, but is not one of its streams. Choose one that is, or unpin it.", about)
        elif not periods:
            yield Problem(f"{pinned} for no time. Give the pin a later end, or delete it.", about)
        elif periods.stop > inputs.study.periods:
            yield Problem(
                f"{pinned} until after the horizon. Shorten the pin, or delete it.", about, "impossible"
            )
        elif faults := availability.hindrances(*places[pin.resource, pin.subject]):
            message = f"{pinned}, but {in_words(faults)}. Ease that limit, or unpin it."
            yield Problem(message, (*about, *(each.about for each in faults)), "impossible")
        elif clashes := blocked[pin.resource, pin.subject].intersection(periods):
            message = (
                f"{pinned}, but an outage stops it at {moment(min(clashes))}. Unpin it, or move the outage."
            )
            yield Problem(message, about, "impossible")
        else:
            rivals = [held.setdefault((pin.resource, period), pin) for period in periods]
            if rival := next((each for each in rivals if each.subject != pin.subject), None):
                message = (
                    f"{pinned}, while {inputs.name(rival.subject or '')} is pinned there too. Unpin one."
                )
                yield Problem(message, (*about, rival.id), "impossible")
