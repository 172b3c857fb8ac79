"""What is missing from a drawn tank farm, or plainly cannot work."""

from collections.abc import Iterator
from itertools import pairwise

from ullage.plant.measures import figure
from ullage.plant.problems import Problem
from ullage.solving.desk import desk_problems
from ullage.solving.opening_stock import stock_outside_limits
from ullage.solving.study import Inputs
from ullage.studies.crude.data import Cargo, CrudeStudy, Receipt
from ullage.studies.crude.farm import Delivery, Farm
from ullage.studies.crude.impossibilities import impossibilities
from ullage.studies.crude.pin_checks import pin_conflicts


def check(inputs: Inputs[CrudeStudy]) -> list[Problem]:
    farm = Farm(inputs)
    problems = [*_equipment(inputs, farm), *_qualities(farm), *_pipelines(inputs, farm)]
    for delivery in farm.deliveries.values():
        problems += _delivery(inputs, farm, delivery)
    # Unfinished pins and outages are listed for every schedule, but here they also hold back the sums.
    if not any(problem.blocks for problem in (*problems, *desk_problems(inputs))):
        problems += [*impossibilities(inputs, farm), *pin_conflicts(inputs, farm)]
    return problems


def _equipment(inputs: Inputs[CrudeStudy], farm: Farm) -> Iterator[Problem]:
    quantity, study = inputs.measures.quantity, inputs.study
    if not farm.cdus:
        yield Problem("There is no CDU to feed. Drag one onto the flowsheet.", (study.id,))
    elif not any(map(farm.running_times, farm.cdus)):
        yield Problem("Every CDU is out for the whole horizon. Shorten an outage.", tuple(farm.cdus))
    elif not farm.crudes:
        message = "There is no crude. List the crudes as materials, and give tanks their opening stock."
        yield Problem(message, (study.id,))
    for cdu in farm.cdus.values():
        if not farm.tanks_before(cdu.id):
            yield Problem(f"{cdu.name} must be fed but has no line from a tank. Draw one.", (cdu.id,))
    supplied = {target for source, target in inputs.plant.routes}
    for tank in farm.tanks.values():
        if tank.min_demand and not farm.cdus_of(tank.id):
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
        if source in farm.supplies and target in farm.cdus:
            message = (
                f"{inputs.name(source)} cannot feed {inputs.name(target)} directly. Put a tank between them."
            )
            yield Problem(message, route.line_ids, "warning")
    earns = any(crude.margin for crude in farm.crudes) and study.objective != "logistics"
    rates = [study.switch_cost, study.unloading_cost, study.waiting_cost]
    rates += [cargo.demurrage for cargo in study.cargoes] + [
        tank.holding_cost for tank in farm.tanks.values()
    ]
    if farm.crudes and not earns and not (any(rates) and study.objective != "margin"):
        missing = "costs" if study.objective == "logistics" else "the crudes' margins"
        yield Problem(f"Every schedule is equally good. Enter {missing}.", (study.id,), "warning")


def _qualities(farm: Farm) -> Iterator[Problem]:
    for quality in farm.specified:
        by_mass = quality.blending == "mass"
        if by_mass and quality.density is None:
            message = f"{quality.name} blends by mass. Choose the property that is the density."
            yield Problem(message, (quality.id,))
        for crude in farm.crudes:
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
        for owner in (*farm.tanks.values(), *farm.cdus.values()):
            most = owner.max_quality.get(quality.id)  # type: ignore[attr-defined]
            if most is not None and quality.to_index(most) is None:
                yield Problem(
                    f"{owner.name} allows {quality.name} up to {figure(most)}, for which the {quality.index} "
                    "index is not defined. Change the limit or the index.",
                    (owner.id, quality.id),
                )


def _delivery(inputs: Inputs[CrudeStudy], farm: Farm, delivery: Delivery) -> Iterator[Problem]:
    name, about = delivery.name, (delivery.id,)
    wanted = "berth" if isinstance(delivery, Cargo) else "pipeline"
    supply = farm.supplies.get(farm.supply_of(delivery) or "")
    if delivery.amount <= 0:
        yield Problem(f"{name} has no content. Enter its crude, or delete it.", about)
    if isinstance(delivery, Cargo) and delivery.parcel_of and farm.vessel_of(delivery).parcel_of:
        yield Problem(
            f"{name} is a parcel of a row that is itself a parcel. Choose the vessel's first cargo.", about
        )
    elif supply is None:
        yield Problem(f"{name} has no {wanted}. Draw one if need be, and choose it.", about)
    elif supply.type != wanted:
        yield Problem(
            f"{name} needs a {wanted}, but {supply.name} is a {supply.type}. Choose another.", about
        )
    elif not farm.tanks_after(delivery.id):
        tanks = " or ".join(map(inputs.name, delivery.tanks)) or "a tank"
        message = f"{name} cannot be unloaded: {supply.name} has no line to {tanks}. Draw one."
        yield Problem(message, (delivery.id, supply.id))
    if isinstance(delivery, Receipt) and not delivery.start < delivery.end <= inputs.study.horizon:
        yield Problem(f"{name} must end after it starts, and within the horizon. Change its times.", about)


def _pipelines(inputs: Inputs[CrudeStudy], farm: Farm) -> Iterator[Problem]:
    receipts = sorted(inputs.study.receipts, key=lambda receipt: receipt.start)
    for supply in farm.supplies.values():
        for first, then in pairwise(row for row in receipts if farm.supply_of(row) == supply.id):
            if then.start < first.end:
                message = f"{first.name} and {then.name} are in {supply.name} at the same time. Move one."
                yield Problem(message, (then.id, first.id, supply.id))
