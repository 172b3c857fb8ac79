"""The strengthened non-overlapping constraints (Mouret 2010, §2.5)."""

import math
from collections.abc import Collection, Mapping
from itertools import combinations

from ortools.math_opt.python import mathopt

from ullage.slots.graph import Group
from ullage.slots.model import ROUNDING, Representation, SlotModel


def keep_apart(model: SlotModel, filled: Mapping[Group, int] | None = None) -> None:
    """Operations that exclude each other take different slots, and run in slot order.

    `filled` tells, for any clique of the graph, how many of the first slots are certain to hold one
    of its operations; those need no big-M term (eq. 2.32).
    """
    on_grid = model.representation is Representation.MOS_FST
    single = model.representation is Representation.SOS
    for clique in model.graph.cliques:
        if on_grid:
            _occupy_grid(model, clique)
            if all(model.operations[v].shortest == model.operations[v].longest for v in clique):
                continue
        elif not single:
            for slot in model.slots:
                model.require(model.in_slot(slot, clique) <= 1)  # eq. 2.17
        _order_clique(model, clique, (filled or {}).get(clique, 0))
    if single:
        for slot in model.slots:
            model.require(model.in_slot(slot, range(len(model.operations))) <= 1)  # eq. 2.16
        for one, other in model.graph.bicliques:
            if one != other:
                _order_biclique(model, one, other)
                _order_biclique(model, other, one)


def keep_pause(model: SlotModel, earlier: Collection[int], later: Collection[int], pause: float) -> None:
    """Any of `later` waits for the pause after any of `earlier` in a lower slot (eq. 2.7, aggregated)."""
    never = model.horizon + pause
    ready: mathopt.LinearTypes = 0.0
    for slot in model.slots[1:]:
        before, ready = ready, model.milp.add_variable(lb=0, ub=never)
        model.require(ready >= before)
        for v in earlier:
            model.require(ready >= model.end[slot - 1][v] + pause * model.assigned[slot - 1][v])
        for v in later:
            model.require(ready <= model.start[slot][v] + never * (1 - model.assigned[slot][v]))


def _with_transitions(
    model: SlotModel, times: list[list[mathopt.LinearBase]], group: Group
) -> list[mathopt.LinearExpression]:
    pauses = [(v, model.operations[v].transition) for v in group if model.operations[v].transition]
    return [
        mathopt.LinearExpression(
            mathopt.fast_sum(times[slot][v] for v in group)
            + mathopt.fast_sum(pause * model.assigned[slot][v] for v, pause in pauses)
        )
        for slot in model.slots
    ]


def _starts(model: SlotModel, group: Group, after: Group, filled: int = 0) -> list[mathopt.LinearExpression]:
    """For each slot the group's start, or if it has none there, a time later than any of `after` ends."""
    never = model.horizon + max(model.operations[v].transition for v in after)
    return [
        mathopt.LinearExpression(
            mathopt.fast_sum(model.start[slot][v] for v in group)
            + (0 if slot < filled else never * (1 - model.in_slot(slot, group)))
        )
        for slot in model.slots
    ]


def _order_clique(model: SlotModel, clique: Group, filled: int) -> None:
    """Eq. 2.19 and 2.20."""
    ends = _with_transitions(model, model.end, clique)
    durations = _with_transitions(model, model.duration, clique)
    starts = _starts(model, clique, clique, filled)
    for first, last in combinations(model.slots, 2):
        model.require(ends[first] + mathopt.fast_sum(durations[first + 1 : last]) <= starts[last])


def _order_biclique(model: SlotModel, earlier: Group, later: Group) -> None:
    """Eq. 2.26."""
    ends = _with_transitions(model, model.end, earlier)
    starts = _starts(model, later, earlier)
    for first, last in combinations(model.slots, 2):
        model.require(ends[first] <= starts[last])


def _occupy_grid(model: SlotModel, clique: Group) -> None:
    """At each time point at most one operation of the clique can be under way (eq. 2.25)."""
    step = model.horizon / len(model.slots)
    spans = {
        v: max(
            1, math.ceil((model.operations[v].shortest + model.operations[v].transition) / step - ROUNDING)
        )
        for v in clique
    }
    for slot in model.slots:
        under_way = (
            model.assigned[begun][v] for v in clique for begun in range(max(0, slot - spans[v] + 1), slot + 1)
        )
        model.require(mathopt.fast_sum(under_way) <= 1)
