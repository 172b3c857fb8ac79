"""From the drawing and the tables to arrays, and from a schedule back to a plan."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ullage.plant.modes import Mode
from ullage.plant.record import Record
from ullage.solving.kernels.arrays import Flags, Floats, Ints
from ullage.solving.schedules.calendars import limits_by_period
from ullage.solving.schedules.desk import outage_times
from ullage.solving.schedules.fixed_rates import carry, out_by_period
from ullage.solving.schedules.periods import ModeRun, runs_in
from ullage.solving.study import Inputs
from ullage.studies.modes.availability import closures
from ullage.studies.modes.data import ModesPlan, ModesStudy, Spell
from ullage.studies.modes.drawing import Drawing
from ullage.studies.modes.problem.arrays import Arrays, Schedule
from ullage.studies.modes.problem.lines import SharedLines


@dataclass(frozen=True)
class ModesProblem:
    inputs: Inputs[ModesStudy]
    drawing: Drawing
    modes: tuple[Mode, ...]
    arrays: Arrays
    """Without the rows of `lines`."""
    lines: SharedLines
    closing_binds: Flags  # [min or max, store]: the last period's limit is that on the closing stock

    def plan(self, schedule: Schedule) -> ModesPlan:
        runs = (
            ModeRun(unit=unit.id, mode=self.modes[mode].id, start=start, end=end)
            for unit, row in zip(self.drawing.units, schedule.tolist(), strict=True)
            for mode, start, end in runs_in(row)
        )
        return ModesPlan(runs=tuple(runs))

    def schedule(self, plan: ModesPlan) -> Schedule:
        """The schedule nearest to any plan, with whatever is missing or not allowed replaced."""
        rows = {unit.id: number for number, unit in enumerate(self.drawing.units)}
        numbers = {mode.id: number for number, mode in enumerate(self.modes)}
        wishes = np.full((len(rows), self.arrays.periods), -1)
        for run in plan.runs:
            if run.mode in numbers and self.modes[numbers[run.mode]].unit == run.unit:
                wishes[rows[run.unit], max(run.start, 0) : max(run.end, 0)] = numbers[run.mode]
        return self.arrays.nearest(wishes)


def build(inputs: Inputs[ModesStudy]) -> ModesProblem:
    plant, study, drawing = inputs.plant, inputs.study, Drawing(inputs.plant)
    modes = tuple(mode for unit in drawing.units for mode in drawing.modes[unit.id])
    numbers = {mode.id: number for number, mode in enumerate(modes)}
    first_mode = np.cumsum([0, *(len(drawing.modes[unit.id]) for unit in drawing.units)], dtype=np.int64)

    allowed = np.repeat([[drawing.can_run(mode)] for mode in modes], study.periods, axis=1)
    for mode_id, own in closures(inputs, drawing).items():
        for closure in own:
            allowed[numbers[mode_id], closure.times.start : closure.times.stop] = False
    net_output = np.zeros((len(drawing.stores), len(modes)))
    for number, mode in enumerate(modes):
        for flow in drawing.flows(mode) if drawing.can_run(mode) else ():
            net_output[flow.stores[0], number] += flow.amount

    opening = np.array(
        [sum(tank.opening_level for tank in store.tanks) for store in drawing.stores], dtype=float
    )
    store_of = {id: number for number, store in enumerate(drawing.stores) for id in store.ids}
    shipped = np.zeros((len(drawing.stores), study.periods))
    for shipment in study.shipments:
        if shipment.tank and shipment.period <= study.periods:
            shipped[store_of[shipment.tank], shipment.period - 1] += shipment.amount
    (min_level, capacity, holding_cost), closing_binds = _store_terms(drawing, study)

    transfers = [drawing.transfers(mode) for mode in modes]
    out = out_by_period(outage_times(inputs), (line.id for line in plant.lines), study.periods)
    running_cost = _by_period(modes, "running_cost", study.modes_by_period, "mode", study.periods)
    for closed, start, end in runs_in(out) if any(line.cost for line in plant.lines) else ():
        running_cost[:, start:end] += [[carry(own, closed).cost] for own in transfers]

    limit = _by_period(plant.resources, "limit", study.resources_by_period, "resource", study.periods)
    for number, resource in enumerate(plant.resources):
        limit[number] = limits_by_period(study.calendar, resource, limit[number])
    usual_limit = np.array([resource.limit or 1.0 for resource in plant.resources]).reshape(-1, 1)
    use = [[mode.resources.get(resource.id, 0.0) for mode in modes] for resource in plant.resources]
    switch_cost, switch_matrix = _switch_costs(drawing, study, modes, first_mode)
    arrays = Arrays(
        first_mode=first_mode,
        initial_mode=np.array(
            [numbers[unit.initial_mode or drawing.modes[unit.id][0].id] for unit in drawing.units],
            dtype=np.int64,
        ),
        allowed=allowed,
        net_output=net_output,
        idle_stock=opening[:, None] - shipped.cumsum(axis=1),
        min_level=min_level,
        capacity=capacity,
        tolerance=1e-9 * np.abs(np.column_stack([opening, shipped, net_output])).max(axis=1),
        holding_cost=holding_cost,
        running_cost=running_cost,
        switch_cost=switch_cost,
        switch_matrix=switch_matrix,
        resource_use=np.array(use, dtype=float).reshape(-1, len(modes)),
        resource_limit=limit,
        overuse_cost=study.resource_penalty / np.where(limit > 0, limit, usual_limit),
        is_firm=np.zeros(len(limit), dtype=bool),
        is_toll=np.zeros(len(limit), dtype=bool),
        stock_penalty=study.stock_penalty,
        recovery_fraction=study.recovery_fraction,
    )
    return ModesProblem(inputs, drawing, modes, arrays, SharedLines(arrays, transfers, out), closing_binds)


def _by_period(rows: Iterable[Record], name: str, spells: Iterable[Spell], key: str, periods: int) -> Floats:
    """[row, period]: a field of the rows, but for where a spell that refers to them by `key` replaces it."""
    values = {row.id: np.full(periods, float(getattr(row, name))) for row in rows}
    for spell in spells:
        if getattr(spell, name) is not None and getattr(spell, key) in values:
            values[getattr(spell, key)][spell.first_period - 1 : spell.last_period] = getattr(spell, name)
    return np.array(list(values.values())).reshape(-1, periods)


def _store_terms(drawing: Drawing, study: ModesStudy) -> tuple[Floats, Flags]:
    """Min level, capacity and holding cost, each as [store, period], and where a closing stock narrows them."""
    closing_binds = np.zeros((2, len(drawing.stores)), dtype=bool)
    terms = np.zeros((3, len(drawing.stores), study.periods))
    for number, store in enumerate(drawing.stores):
        low, high, holding = (
            _by_period(store.tanks, name, study.tanks_by_period, "tank", study.periods)
            for name in ("min_level", "capacity", "holding_cost")
        )
        weights = np.where(high.any(axis=0), high, 1.0)
        for place, tank in enumerate(store.tanks):
            if tank.min_closing is not None and tank.min_closing > low[place, -1]:
                low[place, -1], closing_binds[0, number] = tank.min_closing, True
            if tank.max_closing is not None and tank.max_closing < high[place, -1]:
                high[place, -1], closing_binds[1, number] = tank.max_closing, True
        terms[:, number] = low.sum(axis=0), high.sum(axis=0), np.average(holding, axis=0, weights=weights)
    return terms, closing_binds


def _switch_costs(
    drawing: Drawing, study: ModesStudy, modes: tuple[Mode, ...], first_mode: Ints
) -> tuple[Floats, Ints]:
    """One matrix for each stretch of periods over which no start-up or changeover cost changes."""
    numbers = {mode.id: number for number, mode in enumerate(modes)}
    spells = [
        *study.changeovers_by_period,
        *(row for row in study.modes_by_period if row.startup_cost is not None),
    ]
    edges = {0, 1} | {row.first_period - 1 for row in spells} | {row.last_period or 0 for row in spells}
    starts = np.array(sorted(edge for edge in edges if edge < study.periods))
    startup = _by_period(modes, "startup_cost", study.modes_by_period, "mode", study.periods)[:, starts].T

    costs = np.zeros((len(starts), len(modes), len(modes)))
    for mode in modes:
        for other, cost in mode.changeover_costs.items():
            costs[:, numbers[mode.id], numbers[other]] = cost
    for row in study.changeovers_by_period:
        if row.mode and row.next_mode:
            covered = (starts >= row.first_period - 1) & (starts < (row.last_period or study.periods))
            costs[covered, numbers[row.mode], numbers[row.next_mode]] = row.cost
    costs += startup[:, None, :]
    costs[:, range(len(modes)), range(len(modes))] = 0.0
    for unit, first in zip(drawing.units, first_mode, strict=False):
        if unit.initial_mode is None:
            # Its first mode stands in as the opening one, from which every mode starts up, itself included.
            costs[0, first] = startup[0]
    return costs, np.searchsorted(starts, np.arange(study.periods), side="right") - 1
