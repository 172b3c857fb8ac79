"""What stands between a drawing and a plan."""

from collections import Counter
from collections.abc import Iterator

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.measures import figure
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.problems import Problem
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.checks.closing_stock import closing_outside_limits
from ullage.solving.checks.opening_stock import stock_outside_limits
from ullage.solving.checks.unused import unused_limits
from ullage.solving.phrases import listed
from ullage.solving.study import Inputs
from ullage.studies.planning.checks.yields import check_yields, stated_qualities
from ullage.studies.planning.data import PlanningStudy
from ullage.studies.planning.drawing import Drawing, Origin


def check(inputs: Inputs[PlanningStudy]) -> list[Problem]:
    drawing = Drawing(inputs)
    return [*faults(drawing), *unused_limits(inputs, drawing.taking_part)]


def faults(drawing: Drawing) -> list[Problem]:
    """All but the unused limits, which a study that builds on this one names for its whole plant."""
    inputs = drawing.inputs
    if not inputs.plant.outlets:
        return [Problem("There is no product. Draw one, with lines that lead to it.")]
    if drawing.loop:
        names = listed(map(inputs.name, drawing.loop))
        return [Problem(f"The lines through {names} form a loop. Delete one of them.", drawing.loop)]
    problems = [*_loose_ends(drawing), *_terms(drawing), *_cdus(drawing), *check_yields(drawing)]
    if not any(problem.severity == "incomplete" for problem in problems):
        problems += _qualities(drawing)
    return list(dict.fromkeys(problems))


def _loose_ends(drawing: Drawing) -> Iterator[Problem]:
    plant, quantity = drawing.plant, drawing.inputs.measures.quantity
    if not drawing.lines:
        yield Problem("No line leads to a product. Draw lines from the supplies to the products.")
        return
    for loose in (*plant.pools, *(supply for supply in plant.supplies if supply.material)):
        if loose.id not in drawing.places:
            yield Problem(
                f"{loose.name} leads to no product, so the plan ignores it.", (loose.id,), "warning"
            )
    for id, place in drawing.places.items():
        if isinstance(place, Supply) and not place.material:
            yield Problem(f"{place.name} has no material. Choose what it supplies.", (id,))
        elif isinstance(place, Pool) and not (drawing.into[id] and drawing.out_of[id]):
            message = f"Nothing can pass through {place.name}. Draw lines both into it and out of it."
            yield Problem(message, (id,), "warning")
        elif isinstance(place, Tank):
            yield from stock_outside_limits(drawing.inputs, place, may_open_low=True)
            yield from closing_outside_limits(drawing.inputs, place, place.min_level, place.capacity)
        elif isinstance(place, Outlet) and not drawing.into[id]:
            if due := max(drawing.deal(place, period).low for period in range(drawing.study.periods)):
                message = f"{place.name} must get {quantity(due)} but no line leads to it."
                yield Problem(f"{message} Draw one, or lower its demand.", (id,), "impossible")
            else:
                yield Problem(f"No line leads to {place.name}, so none is sold. Draw one.", (id,), "warning")
    for line in drawing.lines:
        if (line.min_amount or 0.0) > drawing.per_period(line.max_rate):
            message = f"{drawing.inputs.name(line.id)} must carry more than its rate allows in a period."
            yield Problem(f"{message} Lower its min amount.", (line.id,), "impossible")
    used = {line.id for line in drawing.lines}
    for line in (each for each in plant.lines if each.min_amount and each.id not in used):
        message = f"{drawing.inputs.name(line.id)} is on no way to a product, so its min amount is ignored."
        yield Problem(message, (line.id,), "warning")


def _terms(drawing: Drawing) -> Iterator[Problem]:
    study, name = drawing.study, drawing.inputs.name
    counts = Counter((row.equipment, row.period) for row in study.terms)
    for row in study.terms:
        place = drawing.places.get(row.equipment or "")
        if row.equipment is None:
            yield Problem(
                "A row of the terms by period names no equipment. Choose it, or delete the row.", (row.id,)
            )
        elif counts[row.equipment, row.period] > 1:
            yield Problem(
                f"{name(row.equipment)} has two rows of terms for period {row.period}. Keep one.", (row.id,)
            )
        elif row.period > study.periods:
            message = f"{name(row.equipment)} has terms for period {row.period}, which is not planned."
            yield Problem(f"{message} Add periods, or delete the row.", (row.id,), "warning")
        elif isinstance(place, Supply | ContinuousUnit | Outlet):
            _, low, high = drawing.deal(place, row.period - 1)
            if low > high:
                message = (
                    f"{place.name}: in period {row.period} the least amount, {figure(low)}, is above the most"
                )
                yield Problem(
                    f"{message}, {figure(high)}. Give both in the row of terms.", (row.id, place.id)
                )


def _cdus(drawing: Drawing) -> Iterator[Problem]:
    name = drawing.inputs.name
    if drawing.study.min_throughput and not drawing.cdus:
        message = "No CDU leads to a product, so the study's min throughput is ignored."
        yield Problem(message, (drawing.study.id,), "warning")
    for cdu in drawing.cdus:
        if not drawing.into[cdu.id]:
            yield Problem(f"No line leads to {cdu.name}. Draw one from a supply of crude.", (cdu.id,))
        for route in drawing.into[cdu.id]:
            if drawing.origins[route.source] and not drawing.crude_from(route.source):
                message = f"{name(route.source)} can send {cdu.name} something other than one crude."
                remedy = "Draw a line from each supply to the CDU, or schedule the tanks in a refinery study."
                yield Problem(f"{message} {remedy}", (route.source, cdu.id))
        for route in drawing.out_of[cdu.id]:
            target = drawing.places[route.target]
            if not isinstance(target, Pool):
                message = f"{cdu.name} has a line straight to {target.name}. Put a pool between them"
                yield Problem(f"{message}, and choose the cuts that it takes.", (target.id, cdu.id))
        blends = {blend for _, _, blend in drawing.feeds(cdu.id)}
        made = {(row.blend, row.cut) for row in drawing.plant.yields if row.share > 0}
        for blend in (each for each in drawing.plant.blends if each.id in blends):
            for cut in drawing.plant.cuts:
                pools = drawing.pools_for(cdu.id, blend.id, cut.id)
                stream = f"{cut.name} of blend {blend.name} from {cdu.name}"
                if len(pools) > 1:
                    message = (
                        f"Both {pools[0].name} and {pools[1].name} take {stream}. Leave it to one of them."
                    )
                    yield Problem(message, tuple(pool.id for pool in pools))
                elif not pools and (drawing.study.yields_from != "table" or (blend.id, cut.id) in made):
                    message = (
                        f"No pool takes {stream}. Draw a line to a pool, and add {cut.name} to its cuts."
                    )
                    yield Problem(message, (cdu.id, cut.id))


def _qualities(drawing: Drawing) -> Iterator[Problem]:
    """Whatever can reach a limit needs a value that can be blended."""
    stated, name = stated_qualities(drawing), drawing.inputs.name
    seen: set[tuple[Origin, str]] = set()
    for place in (each for each in drawing.places.values() if isinstance(each, Pool | Outlet)):
        for measured in drawing.plant.properties:
            limits = [
                each[measured.id] for each in (place.min_quality, place.max_quality) if measured.id in each
            ]
            if not limits:
                continue
            if measured.blending == "mass" and not measured.density:
                yield Problem(
                    f"{measured.name} blends by mass. Choose which property is the density.", (measured.id,)
                )
                continue
            if any(measured.to_index(limit) is None for limit in limits):
                message = f"The limit of {place.name} on {measured.name} is outside the range of its index."
                yield Problem(f"{message} Change the limit or the index.", (place.id, measured.id))
            origins = sorted(
                (each for each in drawing.origins[place.id] if (each, measured.id) not in seen), key=str
            )
            seen.update((origin, measured.id) for origin in origins)
            for origin, (row, values) in ((of, each) for of in origins for each in stated(of)):
                what = name(origin) if isinstance(origin, str) else f"{name(origin[2])} of {name(origin[0])}"
                if measured.id not in values or measured.to_index(values[measured.id]) is None:
                    lacking = measured.id
                elif measured.blending == "mass" and values.get(measured.density or "", 0.0) <= 0:
                    lacking = measured.density or ""
                else:
                    continue
                message = (
                    f"{what} can reach {place.name}, which limits {measured.name}, but has no usable value"
                )
                yield Problem(f"{message} of {name(lacking)}. Enter one.", (row, place.id))
