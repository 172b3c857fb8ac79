"""What outages and pins leave open to each order."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ullage.plant.routes import Route
from ullage.solving.schedules.desk import cut_off_times, joined, out_together, outage_times
from ullage.solving.study import Inputs
from ullage.studies.batch.data import BatchStudy, Order
from ullage.studies.batch.drawing import Drawing

Spells = list[tuple[float, float]]
"""In order of time, and apart."""


def downtime(inputs: Inputs[BatchStudy], drawing: Drawing) -> dict[tuple[str, str], Spells]:
    """The spells of each (unit, unit that the order comes from). A unit paired with itself is out for all."""
    out = outage_times(inputs)
    if not out:
        return {}
    plant, closed = inputs.plant, {}
    for unit, stage in drawing.stage_of.items():
        own = list(out.get(unit, ()))
        if stage == 0:
            own += _all_out(
                out, [(r.source, r) for r in plant.routes_into(unit) if r.source in drawing.stores]
            )
        if stage == len(drawing.stages) - 1:
            own += _all_out(
                out, [(r.target, r) for r in plant.routes_from(unit) if r.target in drawing.stores]
            )
        closed[unit, unit] = joined(own)
        for feeder in drawing.feeders[unit]:
            closed[unit, feeder] = joined([*own, *cut_off_times(plant.routes[feeder, unit], out)])
    return {pair: spells for pair, spells in closed.items() if spells}


def _all_out(out: Mapping[str, Spells], routes: list[tuple[str, Route]]) -> Spells:
    """When every one of a unit's supplies, or of its outlets, is cut off."""
    return out_together([*out.get(store, ()), *cut_off_times(route, out)] for store, route in routes)


class Pinned(NamedTuple):
    start: float
    end: float
    unit: str
    order: Order
    pin: str


def pinned_batches(inputs: Inputs[BatchStudy], drawing: Drawing) -> dict[str, dict[int, Pinned]]:
    """For each order that has any, by stage. Pins that are unfinished or make no sense are left out."""
    found: dict[str, dict[int, Pinned]] = defaultdict(dict)
    for pin in inputs.study.pins:
        order, unit = inputs.study.rows.get(pin.subject or ""), pin.resource or ""
        if isinstance(order, Order) and unit in order.times and unit in drawing.stage_of:
            batch = Pinned(pin.start, pin.start + order.times[unit], unit, order, pin.id)
            found[order.id].setdefault(drawing.stage_of[unit], batch)
    return dict(found)


def open_route(drawing: Drawing, order: Order, pinned: Mapping[int, Pinned]) -> list[list[str]]:
    """For each stage, the units that the order can use on a whole route through its pins."""
    if not pinned:
        return drawing.routes_within(order.times)
    barred = {unit for stage, batch in pinned.items() for unit in drawing.stages[stage] if unit != batch.unit}
    return drawing.routes_within(order.times.keys() - barred)
