"""The batch plant's rules on priority slots (Mouret 2010, §2.7 and §2.8).

An operation is an order on a unit. The operations of a unit form an isolated clique.
"""

from collections.abc import Mapping
from itertools import pairwise, product

import numpy as np
from ortools.math_opt.python import mathopt

from ullage.slots import ExclusionGraph, Operation, Representation, SlotModel, keep_apart, keep_pause
from ullage.solving.kernels.arrays import Floats, Ints
from ullage.studies.batch.problem import BatchProblem
from ullage.studies.batch.problem.shop import Timetable

Group = tuple[int, ...]


class Operations:
    """What all models of one problem share, whatever their number of slots."""

    def __init__(self, problem: BatchProblem, horizon: float) -> None:
        self.problem, self.horizon = problem, horizon
        self.stages = len(problem.stage_weight)
        self.order, self.unit = np.nonzero(np.isfinite(problem.duration))
        self.step = self.order * self.stages + problem.stage_of[self.unit]
        self.time = problem.duration[self.order, self.unit]
        self.family = problem.family[self.order]
        self.on_unit = _groups(self.unit)
        self.of_step = _groups(self.step)
        self.least_setup = {unit: float(self.setups(unit).min()) for unit in self.on_unit}

    def setups(self, unit: int) -> Floats:
        """Between the families that the unit can take."""
        families = np.unique(self.family[list(self.on_unit[unit])])
        return self.problem.setup[unit][np.ix_(families, families)]

    def most_on(self, unit: int) -> int:
        """As many of its shortest operations as fit in the horizon."""
        setup = self.least_setup[unit]
        filled = (np.sort(self.time[list(self.on_unit[unit])]) + setup).cumsum()
        return int((filled <= (self.horizon + setup) * (1 + 1e-9)).sum())

    def fewest_on(self, unit: int, slots: int) -> int:
        """The orders that only it can take, or those that the rest of its stage has no room for."""
        stage_of = self.problem.stage_of
        others = [other for other in self.on_unit if other != unit and stage_of[other] == stage_of[unit]]
        captive = sum(len(self.of_step[self.step[v]]) == 1 for v in self.on_unit[unit])
        return max(
            captive, len(self.problem.orders) - sum(min(slots, self.most_on(other)) for other in others)
        )

    def setups_obey_triangle(self) -> bool:
        """Whether no order between two others shortens their set-up. Eq. 2.7 loses plans otherwise."""
        for unit, operations in self.on_unit.items():
            setups, shortest = self.setups(unit), self.time[list(operations)].min()
            if any((setups > setups[:, [via]] + shortest + setups[via]).any() for via in range(len(setups))):
                return False
        return True


def _groups(keys: Ints) -> dict[int, Group]:
    return {key: tuple(np.flatnonzero(keys == key).tolist()) for key in np.unique(keys).tolist()}


def slot_operations(operations: Operations) -> list[Operation]:
    problem = operations.problem
    return [
        Operation(
            earliest_start=float(problem.earliest_start[order, 0]),
            latest_end=np.inf if problem.objective == "tardiness" else float(problem.due[order]),
            shortest=time,
            longest=time,
            transition=operations.least_setup[unit],
        )
        for order, unit, time in zip(
            operations.order.tolist(), operations.unit.tolist(), operations.time.tolist(), strict=True
        )
    ]


def exclusions(operations: Operations) -> ExclusionGraph:
    return ExclusionGraph.from_resources(len(operations.time), operations.on_unit.values())


def add_rules(model: SlotModel, operations: Operations) -> None:
    _pass_through_stages(model, operations)
    _share_units(model, operations)
    for unit in operations.on_unit:
        _change_over(model, operations, unit)
    _set_objective(model, operations)


def read_timetable(
    model: SlotModel, operations: Operations, values: Mapping[mathopt.Variable, float]
) -> Timetable:
    executions = sorted(model.executions(values), key=lambda each: operations.step[each.operation])
    units = operations.unit[[each.operation for each in executions]]
    return Timetable(units, np.array([each.start for each in executions]))


def _pass_through_stages(model: SlotModel, operations: Operations) -> None:
    problem, unit = operations.problem, operations.unit
    for step, choices in operations.of_step.items():
        model.limit_count(choices, 1, 1)
        order, stage = divmod(step, operations.stages)
        if stage == 0:
            continue
        before = operations.of_step[step - 1]
        model.precede(before, choices)
        if model.representation in (Representation.MOS_SST, Representation.SOS):
            model.precede_in_slots(before, choices)
        if problem.no_wait[order, stage - 1]:
            model.require(model.total_start(choices) <= model.total_end(before))
        for source in before:
            reached = [v for v in choices if problem.linked[unit[source], unit[v]]]
            if len(reached) < len(choices):
                model.require(model.count([source]) <= model.count(reached))


def _share_units(model: SlotModel, operations: Operations) -> None:
    """Eq. 2.28, and for `mos` eq. 2.29 to 2.32: each unit fills its first slots and no others."""
    filled = {}
    for unit, clique in operations.on_unit.items():
        fewest, most = operations.fewest_on(unit, len(model.slots)), operations.most_on(unit)
        model.require(model.count(clique) >= fewest)
        model.require(model.count(clique) <= most)
        if model.representation is not Representation.MOS:
            continue
        filled[clique] = fewest
        for slot in model.slots:
            if slot < fewest:
                model.require(model.in_slot(slot, clique) == 1)
            elif slot >= most:
                model.require(model.in_slot(slot, clique) == 0)
            elif slot:
                model.require(model.in_slot(slot, clique) <= model.in_slot(slot - 1, clique))
    keep_apart(model, filled)


def _change_over(model: SlotModel, operations: Operations, unit: int) -> None:
    """Eq. 2.7, for the set-ups that are longer than the unit's least."""
    members: dict[int, list[int]] = {}
    for v in operations.on_unit[unit]:
        members.setdefault(operations.family.item(v), []).append(v)
    for before, after in product(members, repeat=2):
        pause = operations.problem.setup.item(unit, before, after)
        if pause <= operations.least_setup[unit]:
            continue
        if model.representation is not Representation.MOS:
            keep_pause(model, members[before], members[after], pause)
            continue
        # No slot of the unit is skipped, so orders that follow each other are in neighbouring slots.
        for slot, following in pairwise(model.slots):
            end = mathopt.fast_sum(model.end[slot][v] for v in members[before])
            start = mathopt.fast_sum(model.start[following][v] for v in members[after])
            absent = 1 - model.in_slot(following, members[after])
            model.require(
                end + pause * model.in_slot(slot, members[before]) <= start + (model.horizon + pause) * absent
            )


def _set_objective(model: SlotModel, operations: Operations) -> None:
    problem, milp, stages = operations.problem, model.milp, operations.stages
    ends = [model.total_end(choices) for choices in operations.of_step.values()]
    finishes = ends[stages - 1 :: stages]
    if problem.objective == "earliness":
        weights = np.outer(problem.weight, problem.stage_weight).ravel().tolist()
        milp.maximize(mathopt.fast_sum(weight * end for weight, end in zip(weights, ends, strict=True)))
    elif problem.objective == "makespan":
        makespan = milp.add_variable(lb=0)
        for finish in finishes:
            model.require(finish <= makespan)
        milp.minimize(makespan)
    else:
        costs = []
        for finish, due, weight in zip(finishes, problem.due.tolist(), problem.weight.tolist(), strict=True):
            if due < model.horizon:
                late = milp.add_variable(lb=0)
                model.require(finish - due <= late)
                costs.append(weight * late)
        milp.minimize(mathopt.fast_sum(costs))
