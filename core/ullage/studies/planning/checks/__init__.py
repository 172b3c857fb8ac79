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
from ullage.solving.study import Inputs
from ullage.studies.planning.checks.qualities import check_qualities
from ullage.studies.planning.checks.rules import check_rules
from ullage.studies.planning.checks.units import check_units
from ullage.studies.planning.checks.yields import check_yields
from ullage.studies.planning.data import PlanningStudy
from ullage.studies.planning.drawing import Drawing


def check(inputs: Inputs[PlanningStudy]) -> list[Problem]:
    drawing = Drawing(inputs)
    return [*faults(drawing), *unused_limits(inputs, drawing.taking_part)]


def faults(drawing: Drawing) -> list[Problem]:
    """All but the unused limits, which a study that builds on this one names for its whole plant."""
    inputs = drawing.inputs
    if not inputs.plant.outlets:
        return [Problem("There is no product. Draw one, with lines that lead to it.")]
    problems = [*_loose_ends(drawing), *_terms(drawing), *_cdus(drawing), *check_yields(drawing)]
    problems += [*check_units(drawing), *check_rules(drawing)]
    if not any(problem.severity == "incomplete" for problem in problems):
        problems += check_qualities(drawing)
    return list(dict.fromkeys(problems))


def _loose_ends(drawing: Drawing) -> Iterator[Problem]:
    plant, quantity = drawing.plant, drawing.inputs.measures.quantity
    if not (drawing.lines or drawing.unclear):
        yield Problem("No line leads to a product. Draw lines from the supplies to the products.")
        return
    for loose in (*plant.pools, *(supply for supply in plant.supplies if supply.material)):
        if loose.id not in drawing.places:
            yield Problem(
                f"{loose.name} leads to no product, so the plan ignores it.", (loose.id,), "warning"
            )
    unclear = {end for way, *_ in drawing.unclear for end in (way.lines[0].source, way.lines[-1].target)}
    for id, place in drawing.places.items():
        if id in unclear and isinstance(place, Pool | Outlet):
            continue
        if isinstance(place, Supply) and not place.material:
            yield Problem(f"{place.name} has no material. Choose what it supplies.", (id,))
        elif isinstance(place, Pool) and not (
            drawing.into[id] and (drawing.out_of[id] or place.disposal_cost is not None)
        ):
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
        if cdu.planned_as is None and not drawing.plant.cuts:
            message = f"{cdu.name} has no yields. Give it a mode under Submodels or, for a CDU, add cuts and a blend."
            yield Problem(message, (cdu.id,))
            continue
        if not drawing.into[cdu.id]:
            yield Problem(f"No line leads to {cdu.name}. Draw one from a supply of crude.", (cdu.id,))
        for stream in drawing.into[cdu.id]:
            if any(drawing.is_cdu(port.place) for port in drawing.upstream(stream.start)):
                message = (
                    f"{name(stream.source)} can send {cdu.name} a cut, and a CDU has yields only for crudes."
                )
                remedy = "Delete the line, or rerun the cut in a conversion unit."
                yield Problem(f"{message} {remedy}", (stream.source, cdu.id))
        for stream in drawing.out_of[cdu.id]:
            target = drawing.places[stream.target]
            if stream.start.side == "listed" and not isinstance(target, Pool):
                message = f"{cdu.name} has a line straight to {target.name}. Choose the cut that it carries,"
                yield Problem(f"{message} or put a pool between them.", (stream.line_ids[0], cdu.id))
        yield from _cuts(drawing, cdu)


def _cuts(drawing: Drawing, cdu: ContinuousUnit) -> Iterator[Problem]:
    name, fed = drawing.inputs.name, {(crude, blend) for _, crude, blend in drawing.feeds(cdu.id)}
    made = {
        (blend, row.cut)
        for crude, blend in fed
        for row in drawing.yield_table(cdu.id, crude, blend)
        if row.share > 0
    }
    for blend in (each for each in drawing.plant.blends if any(each.id == id for _, id in fed)):
        for cut in drawing.plant.cuts:
            takers = drawing.takers(cdu.id, blend.id, cut.id)
            pools = [port.material for port in takers if port.side == "listed"]
            stream = f"{cut.name} of blend {blend.name} from {cdu.name}"
            if len(takers) > 1:
                first, second, *_ = [*map(name, pools), "a line that names it"]
                yield Problem(
                    f"Both {first} and {second} take {stream}. Leave it to one of them.", tuple(pools)
                )
            elif not takers and (drawing.study.yields_from != "table" or (blend.id, cut.id) in made):
                message = f"No pool takes {stream}. Draw a line to a pool, and add {cut.name} to its cuts."
                yield Problem(message, (cdu.id, cut.id))
