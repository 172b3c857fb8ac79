"""When a unit cannot take an order, because it or a line that the order needs is out of service."""

from collections.abc import Mapping
from functools import reduce

from ullage.plant.routes import Route
from ullage.solving.desk import joined, outage_times
from ullage.solving.study import Inputs
from ullage.studies.batch.data import BatchStudy
from ullage.studies.batch.flow import Flow

Spells = list[tuple[float, float]]
"""In order of time, and apart."""


def downtime(inputs: Inputs[BatchStudy], flow: Flow) -> dict[tuple[str, str], Spells]:
    """The spells of each (unit, unit that the order comes from). A unit paired with itself is out for all."""
    out = outage_times(inputs)
    if not out:
        return {}
    plant, closed = inputs.plant, {}
    for unit, stage in flow.stage_of.items():
        own = list(out.get(unit, ()))
        if stage == 0:
            own += _all_out(out, [(r.source, r) for r in plant.routes_into(unit) if r.source in flow.stores])
        if stage == len(flow.stages) - 1:
            own += _all_out(out, [(r.target, r) for r in plant.routes_from(unit) if r.target in flow.stores])
        closed[unit, unit] = joined(own)
        for feeder in flow.feeders[unit]:
            lines = plant.routes[feeder, unit].line_ids
            closed[unit, feeder] = joined([*own, *(spell for line in lines for spell in out.get(line, ()))])
    return {pair: spells for pair, spells in closed.items() if spells}


def _all_out(out: Mapping[str, Spells], ways: list[tuple[str, Route]]) -> Spells:
    """When every one of a unit's supplies, or of its outlets, is cut off."""
    each = [joined(s for id in (store, *route.line_ids) for s in out.get(id, ())) for store, route in ways]
    return reduce(_common, each) if each else []


def _common(one: Spells, other: Spells) -> Spells:
    return [(max(a, c), min(b, d)) for a, b in one for c, d in other if max(a, c) < min(b, d)]
