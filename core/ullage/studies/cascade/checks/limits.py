"""Limits of units and lines that the streams' rates do not keep, and those that the study passes over."""

from collections.abc import Iterator
from itertools import groupby

from ullage.plant.problems import Problem
from ullage.solving.checks.closing_stock import closing_outside_limits
from ullage.solving.checks.unused import unused_limits
from ullage.solving.phrases import listed
from ullage.solving.schedules.fixed_rates import (
    as_one_route,
    hindered_modes,
    in_words,
    is_scarce,
    line_hindrances,
)
from ullage.solving.schedules.line_loads import load_lines
from ullage.solving.study import Inputs
from ullage.studies.cascade.availability import Availability, EndFlow
from ullage.studies.cascade.data import CascadeStudy
from ullage.studies.cascade.drawing import Drawing


def limit_problems(inputs: Inputs[CascadeStudy], drawing: Drawing) -> Iterator[Problem]:
    availability = Availability(inputs, drawing)
    for tank in drawing.tanks:
        yield from closing_outside_limits(inputs, tank, tank.min_level, tank.capacity)
    yield from _two_way_lines(inputs, drawing)
    for place, unit in enumerate(drawing.units):
        modes = [(each.modes[place], availability.hindrances(place, each)) for each in drawing.streams]
        yield from hindered_modes(unit, modes)
    yield from _narrow_ends(inputs, drawing, availability.arrivals(), inward=True)
    yield from _narrow_ends(inputs, drawing, availability.liftings(), inward=False)
    yield from _unused(inputs, drawing)


def _two_way_lines(inputs: Inputs[CascadeStudy], drawing: Drawing) -> Iterator[Problem]:
    """No other drawing that is a cascade lets two units, or a unit and an end, share a line."""
    plant = inputs.plant
    for tank in drawing.tanks:
        filling = {line for route in plant.routes_into(tank.id) for line in route.lines if is_scarce(line)}
        for line in (line for route in plant.routes_from(tank.id) for line in route.lines if line in filling):
            yield Problem(
                f"The line {inputs.name(line.id)} both fills and empties {tank.name}, and this study cannot share "
                "its limit between the two. Draw a line for each.",
                (line.id, tank.id),
            )


def _narrow_ends(
    inputs: Inputs[CascadeStudy], drawing: Drawing, flows: Iterator[EndFlow], inward: bool
) -> Iterator[Problem]:
    """One warning for each set of lines that is too narrow, at the first time that it is."""
    named = set()
    for periods, together in groupby(flows, lambda flow: flow.periods):
        moving = [flow for flow in together if any(route.open_ways(flow.out) for route in flow.routes)]
        if not (cut := [flow for flow in moving if flow.passing < flow.wanted]):
            continue
        loads = load_lines([(as_one_route(flow.routes), flow.wanted) for flow in moving], cut[0].out)
        faults = list(line_hindrances(inputs, loads))
        if (lines := tuple(each.about for each in faults)) and lines not in named:
            named.add(lines)
            tanks = [drawing.streams[flow.stream].tanks[0 if inward else -1] for flow in cut]
            streams = listed(inputs.name(tank.material or "") for tank in tanks)
            lost = inputs.measures.quantity(sum(flow.wanted - flow.passing for flow in cut))
            fate, remedy = (
                ("spills", "lower the arrivals") if inward else ("cannot be lifted", "spread the liftings")
            )
            yield Problem(
                f"In period {periods.start + 1}, {lost} of {streams} {fate} in any plan: {in_words(faults)}. "
                f"Raise that limit, or {remedy}.",
                (*lines, *(tank.id for tank in tanks)),
                "warning",
            )


def _unused(inputs: Inputs[CascadeStudy], drawing: Drawing) -> Iterator[Problem]:
    """Arrivals and liftings are given, so only a line's max rate can bear on them."""
    streams = drawing.streams
    outer = [
        route
        for each in streams
        for route in (*drawing.inlets(each.tanks[0]), *drawing.outlets(each.tanks[-1]))
    ]
    inner = [
        route
        for position in range(len(drawing.units))
        for each in streams
        for route, _ in drawing.transfers(position, each)
    ]
    taking_part = [id for route in (*outer, *inner) for id in (route.source, route.target, *route.line_ids)]
    ignored = {id: ("min_rate", "one_at_a_time") for route in outer for id in route.line_ids}
    return unused_limits(
        inputs, [*taking_part, *(mode.id for each in streams for mode in each.modes)], ignored
    )
