"""The problems of both halves, and of the link between them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ullage.plant.problems import Problem
from ullage.solving.checks.unused import unused_limits
from ullage.solving.study import Inputs
from ullage.studies.crude import checks as crude
from ullage.studies.planning import checks as planning
from ullage.studies.planning.drawing import Drawing
from ullage.studies.refinery.data import RefineryStudy
from ullage.studies.refinery.drawing import Halves

_PLANNING_ONLY = ("min_amount", "max_amount", "max_share")
_SCHEDULING_ONLY = (
    "min_rate",
    "one_at_a_time",
    "min_demand",
    "max_demand",
    "min_quality",
    "max_quality",
    "settling_time",
)


def check(inputs: Inputs[RefineryStudy]) -> list[Problem]:
    halves = Halves(inputs)
    if bypasses := list(_bypasses(halves)):
        return bypasses
    problems = [*crude.faults(halves.scheduling, halves.farm), *_availability(inputs)]
    if halves.farm.crudes or not halves.farm.cdus:
        problems += [*planning.faults(Drawing(halves.planning)), *_link(halves), *_unused(halves)]
    return [replace(each, about=tuple(id for id in each.about if inputs.row(id))) for each in problems]


def _unused(halves: Halves) -> Iterator[Problem]:
    """Before the CDUs nothing is bought or pooled, and after them nothing has times."""
    farm, planned = halves.farm.taking_part, set(Drawing(halves.planning).taking_part)
    idle = crude.idle_fields(halves.farm)
    ignored = {id: (*idle.get(id, ()), *_PLANNING_ONLY) for id in farm - halves.farm.cdus.keys()}
    ignored |= dict.fromkeys(planned - farm, _SCHEDULING_ONLY)
    pools_and_products = {each.id for each in (*halves.inputs.plant.pools, *halves.inputs.plant.outlets)}
    return unused_limits(
        halves.inputs,
        farm | planned,
        {id: each for id, each in ignored.items() if id not in pools_and_products},
    )


def _bypasses(halves: Halves) -> Iterator[Problem]:
    inputs = halves.inputs
    for unit in inputs.plant.continuous_units:
        for route in inputs.plant.routes_into(unit.id):
            if route.source in halves.planned:
                yield Problem(
                    f"{inputs.name(route.source)} feeds {unit.name} but is also joined to the pools or products. "
                    "Only the CDUs may stand between the tank farm and the products: delete the other line.",
                    (route.source, unit.id),
                )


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
