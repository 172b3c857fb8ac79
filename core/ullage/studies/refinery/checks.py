"""The problems of both halves, and of the link between them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.line import Line
from ullage.plant.problems import Problem
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.checks.unused import unused_limits
from ullage.solving.study import Inputs
from ullage.studies.crude import checks as crude
from ullage.studies.planning import checks as planning
from ullage.studies.planning.drawing import Drawing
from ullage.studies.refinery.data import RefineryStudy
from ullage.studies.refinery.drawing import Halves

_QUALITIES = ("min_quality", "max_quality")
_PLANNING_ONLY: dict[type, tuple[str, ...]] = {
    Line: ("material", "min_amount", "max_share", "parts", "min_if_used", "fixed_cost", *_QUALITIES),
    Supply: ("min_amount", "max_amount"),
    Tank: ("takes_turns", "max_components"),
}
_SCHEDULING_ONLY: dict[type, tuple[str, ...]] = {
    Line: ("min_rate", "one_at_a_time"),
    Tank: ("min_demand", "max_demand", "settling_time", *_QUALITIES),
    ContinuousUnit: ("max_tanks",),
}


def check(inputs: Inputs[RefineryStudy]) -> list[Problem]:
    halves = Halves(inputs)
    if bypasses := [*_bypasses(halves), *_rules_on_the_farm(halves)]:
        return bypasses
    problems = [*crude.faults(halves.scheduling, halves.farm), *_availability(inputs)]
    if halves.farm.crudes or not halves.farm.cdus:
        problems += [*planning.faults(Drawing(halves.planning)), *_link(halves), *_unused(halves)]
    return [replace(each, about=tuple(id for id in each.about if inputs.row(id))) for each in problems]


def _unused(halves: Halves) -> Iterator[Problem]:
    """Before the CDUs nothing is bought or pooled, and after them nothing has times."""
    farm, planned = halves.farm.taking_part, set(Drawing(halves.planning).taking_part)
    idle = crude.idle_fields(halves.farm)
    row = halves.inputs.row
    ignored = {
        id: (*idle.get(id, ()), *_PLANNING_ONLY.get(type(row(id)), ()))
        for id in farm - halves.farm.cdus.keys()
    }
    ignored |= {id: _SCHEDULING_ONLY.get(type(row(id)), ()) for id in planned - farm}
    return unused_limits(halves.inputs, farm | planned, ignored)


def _bypasses(halves: Halves) -> Iterator[Problem]:
    inputs = halves.inputs
    for unit in halves.scheduling.plant.continuous_units:
        for route in inputs.plant.routes_into(unit.id):
            if route.source in halves.planned:
                yield Problem(
                    f"{inputs.name(route.source)} feeds {unit.name} but is also joined to the pools or products. "
                    "Only the CDUs may stand between the tank farm and the products: delete the other line.",
                    (route.source, unit.id),
                )


def _rules_on_the_farm(halves: Halves) -> Iterator[Problem]:
    study, farm = halves.inputs.study, halves.farm.taking_part - halves.farm.cdus.keys()
    counted = [(row.id, row.name, (*row.flows, *row.whole)) for row in study.flow_limits]
    for id, name, ids in (
        *counted,
        *((row.id, "A pairing", (row.line, row.needs)) for row in study.pairings),
    ):
        if early := [each for each in ids if each and each in farm]:
            message = (
                f"{name} counts {halves.inputs.name(early[0])}, but can count only the CDUs and what follows."
            )
            yield Problem(f"{message} Take it out.", (id, early[0]))


def _availability(inputs: Inputs[RefineryStudy]) -> Iterator[Problem]:
    counts = Counter((row.crude, row.period) for row in inputs.study.availability)
    for row in inputs.study.availability:
        if row.crude is None:
            yield Problem("A row of the availability names no crude. Choose one, or delete it.", (row.id,))
        elif counts.pop((row.crude, row.period), 1) > 1:
            message = f"{inputs.name(row.crude)} has two rows of availability for one period. Keep one."
            yield Problem(message, (row.id,))


def _link(halves: Halves) -> Iterator[Problem]:
    farm, drawing, name = halves.farm, Drawing(halves.planning), halves.inputs.name
    for cdu in farm.cdus.values():
        if cdu.id not in drawing.places:
            yield Problem(f"{cdu.name} leads to no product. Draw lines through pools to products.", (cdu.id,))
    for outage in halves.inputs.study.outages:
        if outage.equipment in halves.planned and (outage.to or outage.equipment not in farm.cdus):
            message = (
                f"An outage of {name(outage.equipment or '')} is ignored: after the CDUs nothing has times."
            )
            yield Problem(f"{message} Lower a rate or a demand instead.", (outage.id,), "warning")
    for entry in halves.inputs.study.calendar:
        if ignored := [id for id in entry.equipment if id in halves.planned and id not in farm.cdus]:
            message = f"{entry.name} is ignored for {name(ignored[0])}: after the CDUs nothing has times."
            yield Problem(f"{message} Lower a rate or a demand instead.", (entry.id,), "warning")
    for tank in farm.tanks.values():
        if farm.cdus_of(tank.id) and tank.blend is None:
            yield Problem(
                f"{tank.name} feeds a CDU but has no blend. Choose the blend that it holds.", (tank.id,)
            )
        elif farm.cdus_of(tank.id):
            for material in (id for id, amount in tank.content.items() if amount > 0):
                if drawing.blends_for(material) and tank.blend not in drawing.blends_for(material):
                    yield Problem(
                        f"{tank.name} holds {name(material)}, which has no yields in its blend, "
                        f"{name(tank.blend or '')}. Add them, or the tank can never feed.",
                        (tank.id, material),
                        "warning",
                    )
