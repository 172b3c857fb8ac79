"""Pins and batches under way that no plan can keep."""

from collections.abc import Iterator

from ullage.plant.problems import Problem
from ullage.studies.production.availability import pinned_batches
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.replay.units import Units

_MOST_SHOWN = 8


def pin_problems(drawing: Drawing) -> Iterator[Problem]:
    for number, pin in enumerate(drawing.study.pins, 1):
        if pin.amount is None and pin.resource and pin.subject:
            yield Problem(f"Pin {number} has no amount. Fill it in.", (pin.id,))
    pinned = pinned_batches(drawing.study)
    for pin, batch in pinned:
        operation = drawing.operations.get((batch.unit, batch.task))
        if operation and (obstacle := next(drawing.obstacles(operation), None)):
            name = drawing.inputs.name
            yield Problem(
                f"{name(batch.task)} is pinned on {name(batch.unit)}. {obstacle}", (pin.id, batch.unit)
            )
    if not pinned and not drawing.study.unit_states:
        return
    for fault in Units(drawing, [batch for _, batch in pinned]).faults[:_MOST_SHOWN]:
        time = fault.time or 0.0
        pins = [
            pin.id for pin, batch in pinned if batch.unit in fault.about and batch.start <= time <= batch.end
        ]
        remedy = "Change or remove the pin." if pins else "Change Units at time 0."
        yield Problem(f"{fault.message} {remedy}", (*pins, *fault.about), "impossible")
