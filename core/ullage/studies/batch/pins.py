"""What the pins leave open to each order."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ullage.solving.study import Inputs
from ullage.studies.batch.data import BatchStudy, Order
from ullage.studies.batch.flow import Flow


class Pinned(NamedTuple):
    start: float
    end: float
    unit: str
    order: Order
    pin: str


def pinned_batches(inputs: Inputs[BatchStudy], flow: Flow) -> dict[str, dict[int, Pinned]]:
    """For each order that has any, by stage. Pins that are unfinished or make no sense are left out."""
    found: dict[str, dict[int, Pinned]] = defaultdict(dict)
    for pin in inputs.study.pins:
        order, unit = inputs.study.rows.get(pin.subject or ""), pin.resource or ""
        if isinstance(order, Order) and unit in order.times and unit in flow.stage_of:
            batch = Pinned(pin.start, pin.start + order.times[unit], unit, order, pin.id)
            found[order.id].setdefault(flow.stage_of[unit], batch)
    return dict(found)


def open_route(flow: Flow, order: Order, pinned: Mapping[int, Pinned]) -> list[list[str]]:
    """For each stage, the units that the order can use on a whole route through its pins."""
    if not pinned:
        return flow.routes_within(order.times)
    barred = {unit for stage, batch in pinned.items() for unit in flow.stages[stage] if unit != batch.unit}
    return flow.routes_within(order.times.keys() - barred)
