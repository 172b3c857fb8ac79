"""Limits of units and lines that keep a mode from running, and those that the study passes over."""

from collections.abc import Iterator

from ullage.plant.problems import Problem
from ullage.solving.checks.unused import unused_limits
from ullage.solving.phrases import listed
from ullage.solving.schedules.desk import outage_times
from ullage.solving.schedules.fixed_rates import hindered_modes
from ullage.solving.study import Inputs
from ullage.studies.modes.availability import hindrances
from ullage.studies.modes.data import ModesStudy
from ullage.studies.modes.drawing import Drawing

_OF_TRANSFERS = ("min_rate", "max_rate", "one_at_a_time", "cost")


def limit_problems(inputs: Inputs[ModesStudy], drawing: Drawing) -> Iterator[Problem]:
    for unit in drawing.units:
        modes = filter(drawing.can_run, drawing.modes[unit.id])
        yield from hindered_modes(unit, [(mode, hindrances(inputs, drawing, mode)) for mode in modes])
    yield from _levelled_tanks(inputs, drawing)
    yield from _unused(inputs, drawing)


def _levelled_tanks(inputs: Inputs[ModesStudy], drawing: Drawing) -> Iterator[Problem]:
    """A limit on the line of just one such tank holds, but does not limit what ends up in that tank."""
    routes, outages = inputs.plant.routes, outage_times(inputs)
    for store in (store for store in drawing.stores if len(store.tanks) > 1):
        own_lines = [routes[unit, id].ways for unit in store.filled_by for id in store.ids]
        lines = [way.lines[-1] for ways in own_lines for way in ways]
        lines += [
            way.lines[0] for unit in store.drawn_by for id in store.ids for way in routes[id, unit].ways
        ]
        if any(line.max_rate is not None or line.cost or line.id in outages for line in lines):
            yield Problem(
                f"{listed(tank.name for tank in store.tanks)} work as one, so plans use the lines of any of them "
                "and take it that stock can be levelled between them. Check that it can.",
                store.ids,
                "warning",
            )


def _unused(inputs: Inputs[ModesStudy], drawing: Drawing) -> Iterator[Problem]:
    """Shipments leave by no line of the study, so the limits of a line to an outlet mean nothing to it."""
    plant = inputs.plant
    modes = [mode for own in drawing.modes.values() for mode in own]
    lines = {id for mode in modes for route, _ in drawing.transfers(mode) for id in route.line_ids}
    shipping = {row.tank for row in inputs.study.shipments}
    ends = {each.id for each in (*plant.supplies, *plant.outlets)}
    outer = [route for pair, route in plant.routes.items() if shipping & set(pair) and ends & set(pair)]
    ignored = {id: _OF_TRANSFERS for route in outer for id in route.line_ids if id not in lines}
    taking_part = [
        *drawing.modes,
        *(mode.id for mode in modes),
        *(
            id
            for store in drawing.stores
            if store.filled_by or store.drawn_by or shipping & set(store.ids)
            for id in store.ids
        ),
        *(id for route in outer for id in (route.source, route.target)),
    ]
    return unused_limits(inputs, [*taking_part, *lines, *ignored], ignored)
