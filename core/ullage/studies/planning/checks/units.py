"""Checks the conversion units: their modes, their submodels and what their lines carry."""

import math
from collections import Counter
from collections.abc import Iterator

from ullage.plant.modes import Mode
from ullage.plant.problems import Problem
from ullage.solving.phrases import listed
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.drawing.streams import Port


def check_units(drawing: Drawing) -> Iterator[Problem]:
    unclear = list(_unclear_lines(drawing))
    yield from unclear
    for unit, modes in drawing.units.items():
        if not modes:
            message = f"{drawing.inputs.name(unit)} has no mode with a feed and yields. Give it one under Submodels."
            yield Problem(message, (unit,))
        elif all(unit not in problem.about for problem in unclear):
            yield from _dead_ends(drawing, unit)
    yield from _yields_taken_for_rates(drawing)
    yield from _shifts(drawing)
    yield from _qualities(drawing)


def _unclear_lines(drawing: Drawing) -> Iterator[Problem]:
    name = drawing.inputs.name
    for way, unit, leaves, material in drawing.unclear:
        line = way.lines[0 if leaves else -1]
        if not drawing.units.get(unit, True):
            continue
        if drawing.is_cdu(unit):
            message = f"{name(line.id)} leaves a CDU, so it can carry only a cut. Choose one under Carries."
        elif material:
            fault = f"makes no {name(material)}" if leaves else f"has no mode that takes {name(material)}"
            message = f"{name(line.id)} would carry {name(material)}, but {name(unit)} {fault}."
            message += " Choose what it carries, or change the modes."
        else:
            ports = [port for port in drawing.ports(unit) if (port.side == "out") == leaves]
            choices = listed((name(port.material) for port in ports), 6, "or") or "nothing yet"
            message = (
                f"Say what {name(line.id)} carries: {name(unit)} {'makes' if leaves else 'takes'} {choices}."
            )
        yield Problem(message, (line.id, unit))


def _dead_ends(drawing: Drawing, unit: str) -> Iterator[Problem]:
    name = drawing.inputs.name
    joined = {
        port for stream in (*drawing.into[unit], *drawing.out_of[unit]) for port in (stream.start, stream.end)
    }
    for port in (each for each in drawing.ports(unit) if each not in joined):
        stopped = listed((each.mode.name for each in drawing.units[unit] if _needs(each.mode, port)), 4)
        if port.side == "in" and stopped:
            message = (
                f"No line brings {name(port.material)} to {name(unit)}, so it cannot run {stopped}. Draw one."
            )
            yield Problem(message, (unit, port.material), "warning")
        elif drawing.disposal_cost(port) is None and stopped:
            message = f"No line takes {name(port.material)} from {name(unit)}, so it cannot run {stopped}."
            yield Problem(
                f"{message} Draw one, or give the material a disposal cost.", (unit, port.material), "warning"
            )


def _needs(mode: Mode, port: Port) -> bool:
    sides = (mode.consumes, mode.side_inputs) if port.side == "in" else (mode.produces,)
    return any(side.get(port.material) for side in sides)


def _yields_taken_for_rates(drawing: Drawing) -> Iterator[Problem]:
    rate = drawing.inputs.measures.quantity(1, "{amount}/{time}")
    for mode in (each.mode for each in drawing.submodels.values()):
        if not mode.any_rate and math.isclose(mode.full_rate, 1):
            message = f"{mode.name} of {drawing.inputs.name(mode.unit or '')} can be fed only {rate}."
            yield Problem(f"{message} If its figures are yields, mark it Any rate.", (mode.id,), "warning")


def _shifts(drawing: Drawing) -> Iterator[Problem]:
    name = drawing.inputs.name
    for row in drawing.plant.yield_shifts:
        submodel = drawing.submodels.get(row.mode or "")
        if not (row.mode and row.property):
            yield Problem(
                "A yield shift lacks its mode or its property. Fill it in, or delete it.", (row.id,)
            )
        elif submodel and not submodel.feeds:
            yield Problem(f"{name(row.mode)} consumes nothing, so no feed can shift its yields.", (row.id,))
        elif submodel and (strange := row.changes.keys() - {*submodel.yields, *submodel.side_inputs}):
            message = f"A shift of {name(row.mode)} changes {listed(sorted(map(name, strange)))}, which is"
            yield Problem(
                f"{message} neither a product nor a side input of it. Give it a base yield, if only 0.",
                (row.id,),
            )


def _qualities(drawing: Drawing) -> Iterator[Problem]:
    name, rows = drawing.inputs.name, drawing.plant.product_qualities
    counts = Counter((row.mode or row.unit, row.product, row.property) for row in rows)
    for row in rows:
        if not ((row.unit or row.mode) and row.product and row.property):
            yield Problem(
                "A product quality lacks its unit, product or property. Fill it in, or delete it.", (row.id,)
            )
            continue
        modes = [
            each for each in drawing.submodels.values() if (row.mode or row.unit) in (each.mode.id, each.unit)
        ]
        what = f"The {name(row.property)} of {name(row.product)} from {name(row.mode or row.unit or '')}"
        makers = [each for each in modes if row.product in each.yields]
        if counts.pop((row.mode or row.unit, row.product, row.property), 1) > 1:
            yield Problem(f"{what} is given twice. Keep one row.", (row.id,))
        elif modes and not makers:
            yield Problem(f"{what} is ignored, since that makes none.", (row.id,), "warning")
        elif (
            makers
            and row.factor
            and row.feed
            and Port(makers[0].unit, "in", row.feed) not in drawing.ports(makers[0].unit)
        ):
            yield Problem(f"{what} follows {name(row.feed)}, which the unit does not take.", (row.id,))
        elif row.factor and not row.feed and not all(each.feeds for each in makers):
            yield Problem(f"{what} follows the feed, but a mode that makes it consumes nothing.", (row.id,))
