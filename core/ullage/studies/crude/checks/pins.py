"""Pins that no schedule can keep, found by replaying them on their own."""

from collections.abc import Iterator
from dataclasses import replace

from ullage.plant.problems import Problem
from ullage.solving.schedules.desk import task_words
from ullage.solving.study import Inputs
from ullage.studies.crude.data import CrudePin, CrudeStudy, Receipt, Transfer
from ullage.studies.crude.drawing import Drawing
from ullage.studies.crude.replay.rules import Rules
from ullage.studies.crude.replay.simulation import simulate


def pin_conflicts(inputs: Inputs[CrudeStudy], drawing: Drawing) -> Iterator[Problem]:
    study = inputs.study
    if not study.pins and not study.frozen_until:
        return
    pinned: dict[Transfer, CrudePin] = {}
    for pin in drawing.pins:
        if not drawing.route(pin.subject or "", pin.resource or ""):
            message = (
                f"{task_words(inputs, pin)} is pinned, but no line allows it. Draw one, or delete the pin."
            )
            yield Problem(message, (pin.id,), "impossible")
        elif pin.end <= pin.start:
            yield Problem(f"{task_words(inputs, pin)} is pinned with no length. Give it an end.", (pin.id,))
        else:
            pinned[_as_transfer(drawing, pin)] = pin
    # A task that may run on can still grow, so the limits on small and short tasks are set aside.
    lenient = replace(inputs, study=study.but(min_transfer=0, min_feed_duration=0))
    rules = Rules(lenient, drawing, simulate(drawing, list(pinned)))
    found = list(rules.clashes())
    vague = [pin for pin in pinned.values() if pin.amount is None]
    if all(len(drawing.way_rates(pin.subject or "", pin.resource or "")) == 1 for pin in vague):
        found += rules.jams()
    # Nothing can be added to the frozen time, so what goes wrong in it is final, until a pin leaves a choice.
    choices = [pin.start for pin in vague] + [pin.end for pin in pinned.values() if pin.runs_on]
    settled = min([study.frozen_until or 0.0, *choices]) - 100 * rules.instant
    found += [each for each in rules.states() if each.time is not None and each.time < settled]
    for violation in found:
        culprits = [
            pin.id
            for pin in pinned.values()
            if {pin.resource, pin.subject} & set(violation.about)
            and pin.start <= (violation.time or 0.0) <= pin.end
        ]
        remedy = "Change or delete the pin." if culprits else "Pin a task there, or freeze less."
        message = f"The pins cannot be kept. {violation.message} {remedy}"
        yield Problem(message, (*culprits[::-1], *violation.about), "impossible")


def _as_transfer(drawing: Drawing, pin: CrudePin) -> Transfer:
    """Without an amount, a pin is judged at the lowest rate that it may have."""
    source, target = pin.subject or "", pin.resource or ""
    rate, delivery = drawing.line_rates(source, target)[0], drawing.deliveries.get(source)
    if isinstance(delivery, Receipt):
        rate = delivery.amount / (delivery.end - delivery.start)
    amount = rate * (pin.end - pin.start) if pin.amount is None else pin.amount
    return Transfer(source=source, target=target, start=pin.start, end=pin.end, amount=amount)
