"""What is missing from a drawn tank farm, or plainly cannot work."""

from collections.abc import Iterator
from itertools import pairwise

from ullage.plant.measures import figure
from ullage.plant.problems import Problem
from ullage.solving.checks.opening_stock import stock_outside_limits
from ullage.solving.checks.unused import unused_limits
from ullage.solving.schedules.desk import desk_problems
from ullage.solving.study import Inputs
from ullage.studies.crude.checks.impossibilities import impossibilities
from ullage.studies.crude.checks.pins import pin_conflicts
from ullage.studies.crude.data import Cargo, CrudeStudy, Receipt
from ullage.studies.crude.drawing import Delivery, Drawing


def check(inputs: Inputs[CrudeStudy]) -> list[Problem]:
    drawing = Drawing(inputs)
    return [*faults(inputs, drawing), *unused_limits(inputs, drawing.taking_part, idle_fields(drawing))]


def idle_fields(drawing: Drawing) -> dict[str, tuple[str, ...]]:
    """Those that mean nothing in the role that a row has here."""
    storage = [id for id, tank in drawing.tanks.items() if not drawing.cdus_of(id) and not tank.min_demand]
    return dict.fromkeys(storage, ("min_quality", "max_quality"))


def faults(inputs: Inputs[CrudeStudy], drawing: Drawing) -> list[Problem]:
    """All but the unused limits, which a study that builds on this one names for its whole plant."""
    problems = [*_equipment(inputs, drawing), *_qualities(drawing), *_pipelines(inputs, drawing)]
    for delivery in drawing.deliveries.values():
        problems += _delivery(inputs, drawing, delivery)
    # Unfinished pins and outages are listed for every schedule, but here they also hold back the sums.
    if not any(problem.blocks for problem in (*problems, *desk_problems(inputs))):
        problems += [*impossibilities(inputs, drawing), *pin_conflicts(inputs, drawing)]
    return problems


def _equipment(inputs: Inputs[CrudeStudy], drawing: Drawing) -> Iterator[Problem]:
    quantity, study = inputs.measures.quantity, inputs.study
    if not drawing.cdus:
        yield Problem("There is no CDU to feed. Drag one onto the flowsheet.", (study.id,))
    elif not any(map(drawing.running_times, drawing.cdus)):
        yield Problem("Every CDU is out for the whole horizon. Shorten an outage.", tuple(drawing.cdus))
    elif not drawing.crudes:
        message = "There is no crude. List the crudes as materials, and give tanks their opening stock."
        yield Problem(message, (study.id,))
    for cdu in drawing.cdus.values():
        if not drawing.tanks_before(cdu.id):
            yield Problem(f"{cdu.name} must be fed but has no line from a tank. Draw one.", (cdu.id,))
    supplied = {target for source, target in inputs.plant.routes}
    for tank in drawing.tanks.values():
        if tank.min_demand and not drawing.cdus_of(tank.id):
            yield Problem(
                f"{tank.name} must deliver {quantity(tank.min_demand)} but has no line to a CDU. "
                "Draw one, or lower its demand.",
                (tank.id,),
            )
        elif tank.id not in supplied and not inputs.plant.routes_from(tank.id):
            yield Problem(
                f"{tank.name} has no lines, so it takes no part. Connect it.", (tank.id,), "warning"
            )
        yield from stock_outside_limits(inputs, tank)
    for (source, target), route in inputs.plant.routes.items():
        if source in drawing.supplies and target in drawing.cdus:
            message = (
                f"{inputs.name(source)} cannot feed {inputs.name(target)} directly. Put a tank between them."
            )
            yield Problem(message, route.line_ids, "warning")
    earns = any(crude.margin for crude in drawing.crudes) and study.objective != "logistics"
    rates = [study.switch_cost, study.unloading_cost, study.waiting_cost]
    rates += [cargo.demurrage for cargo in study.cargoes] + [
        tank.holding_cost for tank in drawing.tanks.values()
    ]
    if drawing.crudes and not earns and not (any(rates) and study.objective != "margin"):
        missing = "costs" if study.objective == "logistics" else "the crudes' margins"
        yield Problem(f"Every schedule is equally good. Enter {missing}.", (study.id,), "warning")


def _qualities(drawing: Drawing) -> Iterator[Problem]:
    for quality in drawing.specified:
        by_mass = quality.blending == "mass"
        if by_mass and quality.density is None:
            message = f"{quality.name} blends by mass. Choose the property that is the density."
            yield Problem(message, (quality.id,))
        for crude in drawing.crudes:
            value = crude.properties.get(quality.id)
            if value is None:
                message = (
                    f"{crude.name} has no value for {quality.name}, which a feed has limits on. Enter one."
                )
                yield Problem(message, (crude.id, quality.id))
            elif quality.to_index(value) is None:
                yield Problem(
                    f"{crude.name} has {quality.name} {figure(value)}, for which the {quality.index} index "
                    "is not defined. Change the value or the index.",
                    (crude.id, quality.id),
                )
            if by_mass and quality.density and crude.properties.get(quality.density, 0.0) <= 0:
                message = (
                    f"{crude.name} needs a density above 0, since {quality.name} blends by mass. Enter one."
                )
                yield Problem(message, (crude.id, quality.density))
        for owner in (*drawing.tanks.values(), *drawing.cdus.values()):
            most = owner.max_quality.get(quality.id)  # type: ignore[attr-defined]
            if most is not None and quality.to_index(most) is None:
                yield Problem(
                    f"{owner.name} allows {quality.name} up to {figure(most)}, for which the {quality.index} "
                    "index is not defined. Change the limit or the index.",
                    (owner.id, quality.id),
                )


def _delivery(inputs: Inputs[CrudeStudy], drawing: Drawing, delivery: Delivery) -> Iterator[Problem]:
    name, about = delivery.name, (delivery.id,)
    wanted = "berth" if isinstance(delivery, Cargo) else "pipeline"
    supply = drawing.supplies.get(drawing.supply_of(delivery) or "")
    if delivery.amount <= 0:
        yield Problem(f"{name} has no content. Enter its crude, or delete it.", about)
    if isinstance(delivery, Cargo) and delivery.parcel_of and drawing.vessel_of(delivery).parcel_of:
        yield Problem(
            f"{name} is a parcel of a row that is itself a parcel. Choose the vessel's first cargo.", about
        )
    elif supply is None:
        yield Problem(f"{name} has no {wanted}. Draw one if need be, and choose it.", about)
    elif supply.type != wanted:
        yield Problem(
            f"{name} needs a {wanted}, but {supply.name} is a {supply.type}. Choose another.", about
        )
    elif not drawing.tanks_after(delivery.id):
        tanks = " or ".join(map(inputs.name, delivery.tanks)) or "a tank"
        message = f"{name} cannot be unloaded: {supply.name} has no line to {tanks}. Draw one."
        yield Problem(message, (delivery.id, supply.id))
    if isinstance(delivery, Receipt) and not delivery.start < delivery.end <= inputs.study.horizon:
        yield Problem(f"{name} must end after it starts, and within the horizon. Change its times.", about)


def _pipelines(inputs: Inputs[CrudeStudy], drawing: Drawing) -> Iterator[Problem]:
    receipts = sorted(inputs.study.receipts, key=lambda receipt: receipt.start)
    for supply in drawing.supplies.values():
        for first, then in pairwise(row for row in receipts if drawing.supply_of(row) == supply.id):
            if then.start < first.end:
                message = f"{first.name} and {then.name} are in {supply.name} at the same time. Move one."
                yield Problem(message, (then.id, first.id, supply.id))
