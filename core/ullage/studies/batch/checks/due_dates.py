"""Due dates that simple sums show to be out of reach."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ullage.plant.problems import Problem
from ullage.solving.study import Inputs
from ullage.studies.batch.data import LET_ORDERS_BE_LATE, BatchStudy, Order
from ullage.studies.batch.drawing import Drawing

_ROUNDING = 1e-9


class _Window(NamedTuple):
    """When one order can be in one stage."""

    closes: float
    opens: float
    order: Order
    units: list[str]


def shortest_passage(drawing: Drawing, order: Order, route: list[list[str]]) -> float:
    """The order's time through an empty plant, given the units that it can use in each stage."""
    done = {unit: order.times[unit] for unit in route[0]}
    for units in route[1:]:
        done = {u: order.times[u] + min(t for f, t in done.items() if f in drawing.feeders[u]) for u in units}
    return min(done.values())


def missed_due_dates(
    inputs: Inputs[BatchStudy], drawing: Drawing, routes: Mapping[str, list[list[str]]]
) -> list[Problem]:
    measures, problems = inputs.measures, []
    pinned = {pin.subject for pin in inputs.study.pins}  # those have checks of their own
    windows: list[list[_Window]] = [[] for _ in drawing.stages]
    for order in inputs.study.orders:
        route = routes[order.id]
        if order.due is None or not route[0] or order.id in pinned:
            continue
        release = max(order.release, inputs.study.frozen_until or 0.0)
        needed = shortest_passage(drawing, order, route)
        if (release + needed) * (1 - _ROUNDING) > order.due:
            message = (
                f"{order.name} is due at {measures.moment(order.due)}, but cannot start before "
                f"{measures.moment(release)} and needs {measures.quantity(needed, '{time}')}. "
                f"Allow it {measures.quantity(release + needed - order.due, '{time}')} more, "
                f"{LET_ORDERS_BE_LATE}."
            )
            problems.append(Problem(message, (order.id,), "impossible"))
        times = [min(order.times[unit] for unit in units) for units in route]
        for stage, units in enumerate(route):
            opens, closes = release + sum(times[:stage]), order.due - sum(times[stage + 1 :])
            windows[stage].append(_Window(closes, opens, order, units))
    return problems or list(_overloads(inputs, windows))


def _overloads(inputs: Inputs[BatchStudy], windows: list[list[_Window]]) -> Iterator[Problem]:
    for stage, waiting in enumerate(windows):
        waiting.sort(key=lambda window: window.closes)
        units = list(dict.fromkeys(unit for window in waiting for unit in window.units))
        found = [
            _overload(inputs, inputs.name(u), [u], [w for w in waiting if w.units == [u]]) for u in units
        ]
        if not any(found) and units:
            found = [_overload(inputs, f"Stage {stage + 1}", units, waiting)]
        yield from filter(None, found)


def _overload(
    inputs: Inputs[BatchStudy], name: str, units: list[str], windows: list[_Window]
) -> Problem | None:
    """The first due date by which these units have more work than time."""
    setups = [unit.setup for unit in inputs.plant.batch_units if unit.id in units]
    setups += [row.time for row in inputs.study.changeovers if row.unit is None or row.unit in units]
    setup, work, opens = min(setups), 0.0, math.inf
    for count, window in enumerate(windows, 1):
        work += min(window.order.times[unit] for unit in window.units) + (setup if count > len(units) else 0)
        opens = min(opens, window.opens)
        available = len(units) * (window.closes - opens)
        if work - available > _ROUNDING * len(units) * abs(window.closes):
            measures = inputs.measures
            others = "the order" if count == 2 else f"the {count - 1} orders"
            return Problem(
                f"{name} needs {measures.quantity(work, '{time}')} for {window.order.name} and {others} "
                f"ahead of it, but their due dates leave {measures.quantity(available, '{time}')}. "
                f"Move a due date, let another unit share the work, {LET_ORDERS_BE_LATE}.",
                (window.order.id, *units),
                "impossible",
            )
    return None
