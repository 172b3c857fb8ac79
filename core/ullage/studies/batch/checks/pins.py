"""Pins that no plan can keep."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from ullage.plant.problems import Problem
from ullage.solving.study import Inputs
from ullage.studies.batch.availability import Pinned, downtime, open_route, pinned_batches
from ullage.studies.batch.data import BatchStudy
from ullage.studies.batch.drawing import Drawing

_ROUNDING = 1e-9


def pin_conflicts(inputs: Inputs[BatchStudy], drawing: Drawing) -> Iterator[Problem]:
    pinned, name = pinned_batches(inputs, drawing), inputs.name
    for pin in inputs.study.pins:
        if pin.subject and pin.resource:
            kept = pinned.get(pin.subject, {}).get(drawing.stage_of.get(pin.resource, -1))
            if kept is None or pin.resource not in kept.order.times:
                fault = f"{name(pin.subject)} is pinned on {name(pin.resource)}, where it has no time."
                yield _impossible(fault, "Enter a time", pin.id, pin.subject, pin.resource)
            elif kept.unit != pin.resource or _before(*sorted((kept.start, pin.start))):
                fault = f"{name(pin.subject)} is pinned twice in stage {drawing.stage_of[pin.resource] + 1}."
                yield Problem(f"{fault} Delete one pin.", (pin.id, kept.pin, pin.subject), "impossible")
    for batches in pinned.values():
        yield from _along_the_order(inputs, drawing, batches)
    yield from _on_the_units(inputs, drawing, pinned)


def _along_the_order(
    inputs: Inputs[BatchStudy], drawing: Drawing, pinned: Mapping[int, Pinned]
) -> Iterator[Problem]:
    order, study, measures = next(iter(pinned.values())).order, inputs.study, inputs.measures
    route = open_route(drawing, order, pinned)
    if not route[0]:
        if drawing.routes_within(order.times)[0]:
            fault = f"No route of {order.name} leads through the units on which it is pinned."
            yield _impossible(fault, "Draw a line", order.id, *(batch.unit for batch in pinned.values()))
        return
    ready = order.release or -float("inf")
    for stage, units in enumerate(route):
        if batch := pinned.get(stage):
            if _before(batch.start, ready):
                fault = f"{_words(inputs, batch)}, but cannot be there before {measures.moment(ready)}."
                remedy = f"Move it {measures.quantity(ready - batch.start, '{time}')} later"
                yield _impossible(fault, remedy, batch.pin, order.id, batch.unit)
            ready = batch.end
        else:
            ready = max(ready, study.frozen_until or 0.0) + min(order.times[unit] for unit in units)
    if study.objective != "tardiness" and order.due is not None and _before(order.due, ready):
        fault = f"With its pins {order.name} cannot end before {measures.moment(ready)}, after it is due."
        yield _impossible(fault, f"Allow it {measures.quantity(ready - order.due, '{time}')} more", order.id)


def _on_the_units(
    inputs: Inputs[BatchStudy], drawing: Drawing, pinned: Mapping[str, Mapping[int, Pinned]]
) -> Iterator[Problem]:
    closed, measures = downtime(inputs, drawing), inputs.measures
    work: dict[str, list[Pinned]] = defaultdict(list)
    for batches in pinned.values():
        for stage, batch in batches.items():
            work[batch.unit].append(batch)
            for start, end in closed.get((batch.unit, batches.get(stage - 1, batch).unit), ()):
                if _before(start, batch.end) and _before(batch.start, end):
                    when = f"from {measures.moment(start)} to {measures.moment(end)}"
                    fault = f"{_words(inputs, batch)}, but that unit or its line is out of service {when}."
                    yield _impossible(fault, "Move the outage", batch.pin, batch.order.id, batch.unit)
    for unit in inputs.plant.batch_units:
        changeovers = [row.time for row in inputs.study.changeovers if row.unit in (None, unit.id)]
        setup = min([unit.setup, *changeovers])
        for first, then in pairwise(sorted(work[unit.id], key=lambda batch: batch[:2])):
            if _before(then.start, first.end + setup):
                free = measures.moment(first.end + setup)
                fault = (
                    f"{_words(inputs, then)}, but the pin of {first.order.name} holds the unit until {free}."
                )
                remedy = f"Move it {measures.quantity(first.end + setup - then.start, '{time}')} later"
                yield _impossible(fault, remedy, then.pin, first.pin, unit.id)


def _before(one: float, other: float) -> bool:
    return other - one > _ROUNDING * max(abs(one), 1.0)


def _words(inputs: Inputs[BatchStudy], batch: Pinned) -> str:
    return (
        f"{batch.order.name} is pinned on {inputs.name(batch.unit)} at {inputs.measures.moment(batch.start)}"
    )


def _impossible(fault: str, remedy: str, *about: str) -> Problem:
    return Problem(f"{fault} {remedy}, or delete the pin.", about, "impossible")
