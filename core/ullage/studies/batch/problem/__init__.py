"""The orders and the plant as arrays."""

from dataclasses import dataclass

import numpy as np

from ullage.errors import UllageError
from ullage.solving.kernels.arrays import Flags, Floats, Ints
from ullage.solving.study import Inputs
from ullage.studies.batch.availability import Spells, downtime, open_route, pinned_batches
from ullage.studies.batch.data import BatchStudy, Objective
from ullage.studies.batch.drawing import drawing_of

_MOST_SETUPS = 20_000_000


@dataclass(frozen=True)
class BatchProblem:
    objective: Objective
    orders: tuple[str, ...]
    units: tuple[str, ...]
    stage_of: Ints  # [unit]
    linked: Flags  # [unit, unit of the next stage]
    duration: Floats  # [order, unit]; infinite unless the unit is on a whole route of the order
    earliest_start: Floats  # [order, stage]
    latest_end: Floats  # [order, stage]; finite only where it is pinned
    due: Floats  # infinite where there is none
    weight: Floats
    stage_weight: Floats
    family: Ints  # [order]
    setup: Floats  # [unit, family before, family after]
    no_wait: Flags  # [order, stage]: it must go straight on after this stage
    downtime: dict[tuple[int, int], Spells]  # [unit, unit that the order comes from, or itself]


def build(inputs: Inputs[BatchStudy]) -> BatchProblem:
    study, drawing = inputs.study, drawing_of(inputs)
    units = {unit: index for index, unit in enumerate(unit for stage in drawing.stages for unit in stage)}
    stage_of = np.array([drawing.stage_of[unit] for unit in units], dtype=np.int64)
    piped = np.array([[source in drawing.feeders[target] for target in units] for source in units])

    duration = np.full((len(study.orders), len(units)), np.inf)
    earliest_start, latest_end = np.full((2, len(study.orders), len(drawing.stages)), np.inf)
    pinned = pinned_batches(inputs, drawing)
    for index, order in enumerate(study.orders):
        earliest_start[index] = max(order.release, study.frozen_until or 0.0)
        for number, batch in pinned.get(order.id, {}).items():
            earliest_start[index, number], latest_end[index, number] = batch.start, batch.end
        for stage in open_route(drawing, order, pinned.get(order.id, {})):
            for unit in stage:
                duration[index, units[unit]] = order.times[unit]

    stage_weight = np.ones(len(drawing.stages))
    no_wait = np.array([[order.no_wait] * len(drawing.stages) for order in study.orders])
    for row in study.stages:
        if row.number is not None:
            stage_weight[row.number - 1] = row.weight
            no_wait[:, row.number - 1] |= row.no_wait

    family, setup = _setups(inputs, units)
    return BatchProblem(
        objective=study.objective,
        orders=tuple(order.id for order in study.orders),
        units=tuple(units),
        stage_of=stage_of,
        linked=piped & (stage_of[:, None] + 1 == stage_of),
        duration=duration,
        earliest_start=earliest_start,
        latest_end=latest_end,
        due=np.array([np.inf if order.due is None else order.due for order in study.orders], dtype=float),
        weight=np.array([order.weight for order in study.orders], dtype=float),
        stage_weight=stage_weight,
        family=family,
        setup=setup,
        no_wait=no_wait,
        downtime={(units[one], units[other]): out for (one, other), out in downtime(inputs, drawing).items()},
    )


def _setups(inputs: Inputs[BatchStudy], units: dict[str, int]) -> tuple[Ints, Floats]:
    study = inputs.study
    ordered = {order.family for order in study.orders}
    rows = [row for row in study.changeovers if {row.before, row.after} <= ordered]
    named = {family for row in rows for family in (row.before, row.after)}
    # Families that no changeover names all behave alike, and share one number if there are any.
    kinds = dict.fromkeys(order.family if order.family in named else None for order in study.orders)
    number = {kind: index for index, kind in enumerate(kinds)}
    if len(units) * len(number) ** 2 > _MOST_SETUPS:
        raise UllageError(
            f"{len(number):,} families with changeovers are too many. Merge those that are alike."
        )

    setup = np.zeros((len(units), len(number), len(number)))
    for unit in inputs.plant.batch_units:
        if unit.id in units:
            setup[units[unit.id]] = unit.setup
    for row in sorted(rows, key=lambda row: row.unit is not None):
        if row.unit is None or row.unit in units:
            where = slice(None) if row.unit is None else units[row.unit]
            setup[where, number[row.before], number[row.after]] = row.time
    family = [number[order.family if order.family in named else None] for order in study.orders]
    return np.array(family, dtype=np.int64), setup
