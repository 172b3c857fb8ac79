"""How much of each task is done in each of a few long periods, as if batches were a fluid.

A batch counts in proportion to its progress. So a stock may seem too high by what is in the units, and allowing for
that makes this a relaxation of every plan.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ullage.solving.budget import Budget
from ullage.solving.engines.linear import Terms
from ullage.solving.schedules.desk import joined
from ullage.studies.production.drawing.network import Store
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.problem import TICK, Job, ProductionProblem, distinct
from ullage.studies.production.timetable.balances import Balances
from ullage.studies.production.timetable.lead_times import earliest_starts, times_to_finish
from ullage.studies.production.timetable.program import Program, times

_MOST_CELLS = 4000
"""Tasks × periods."""


@dataclass(frozen=True)
class Guide:
    edges: Sequence[float]
    amounts: Mapping[Operation, Sequence[float]]
    """In each period."""
    short: Mapping[str, float]
    """What never goes of each shipment."""


class Totals:
    def __init__(
        self, problem: ProductionProblem, budget: Budget, relaxed: bool, elastic: bool = False
    ) -> None:
        """If not `relaxed`, it is a guide and no bound: it keeps the limits as they are, and works late."""
        self.problem, self.program, self._relaxed = problem, Program(), relaxed
        self.edges = _edges(problem)
        self.moments = range(1, 2 * len(self.edges) - 2, 2)
        self.balances = Balances(problem, self.program, self, elastic)
        self.balances.holding = not relaxed
        self.amounts: dict[Operation, list[int]] = {}
        self._end: int | None = None
        """The column of the makespan, if that is what it minimises."""
        self._work: dict[str, Terms] = defaultdict(list)
        self._loads: dict[tuple[str, int], Terms] = defaultdict(list)
        """Of each unit and resource in each period."""
        for operation in problem.operations:
            budget.check()
            self.amounts[operation] = [self._add(operation, period) for period in range(len(self.edges) - 1)]
        for job in problem.under_way:
            self._add_fixed(job, begun=True)
        for job in problem.pinned:
            self._add_fixed(job, begun=False)
        self._keep_within_capacity()
        self.balances.close(leeway=self._leeway() if relaxed else None)
        if elastic:
            self.balances.give_least()
        elif problem.makespan:
            self.program.clear_gains()
            self._end = self.program.column(
                max((job.end for job in (*problem.pinned, *problem.under_way)), default=0.0), gain=-1.0
            )
            for work in self._work.values():
                self.program.row([*work, (self._end, -1.0)], high=0.0)
        if not relaxed:
            self._prefer_little_and_late()

    def moment(self, time: float) -> int:
        return 2 * min(max(bisect_left(self.edges, time - TICK), 1), len(self.edges) - 1) - 1

    def length(self, moment: int) -> Terms:
        return [(self.program.one, self.edges[moment // 2 + 1] - self.edges[moment // 2])]

    def time(self, moment: int) -> float:
        return self.edges[moment // 2 + (not self._relaxed)]

    def is_open(self, out: Sequence[tuple[float, float]], moment: int) -> bool:
        return True

    def _add(self, operation: Operation, period: int) -> int:
        program, moment = self.program, 2 * period + 1
        amount = program.column(gain=-operation.amount_cost - operation.batch_cost / operation.most)
        work = [(amount, operation.duration(operation.most) / operation.most)]
        if operation.continuous:
            work = [(program.column(gain=-operation.running_cost), 1.0)]
            program.row([(amount, 1.0), *times(work, -operation.most)], high=0.0)
            program.row([(amount, 1.0), *times(work, -operation.least)], low=0.0)
        self._work[operation.unit] += work
        self._loads[operation.unit, period] += work
        for resource, use in operation.uses.items():
            self._loads[resource, period] += times(work, use)
        for resource, use in operation.uses_per_amount.items():
            self._loads[resource, period].append((amount, use * operation.duration(operation.least)))
        for shares, giving in ((operation.takes, False), (operation.gives, True)):
            for material, share in shares.items():
                self.balances.move(operation.unit, material, [(amount, share)], moment, giving)
        return amount

    def _add_fixed(self, job: Job, begun: bool) -> None:
        operation, start, end, amount = job
        program, one = self.program, self.program.one
        if not begun:
            cost = (
                operation.batch_cost + operation.amount_cost * amount + operation.running_cost * (end - start)
            )
            program.add_gain(one, -cost)
        self._work[operation.unit].append((one, end - max(start, 0.0)))
        inside = {period: _overlap([(start, end)], *span) for period, span in enumerate(pairwise(self.edges))}
        inside = {period: time for period, time in inside.items() if time}
        for period, time in inside.items():
            for resource in operation.resources:
                use = (
                    operation.uses.get(resource, 0.0) + operation.uses_per_amount.get(resource, 0.0) * amount
                )
                self._loads[resource, period].append((one, use * time))
        moves = [(material, share, start, False) for material, share in operation.takes.items() if not begun]
        moves += [
            (material, share, min(start + operation.ready_after.get(material, math.inf), end), True)
            for material, share in operation.gives.items()
        ]
        for material, share, time, giving in moves:
            parts = {self.moment(time): 1.0} if time >= -TICK else {}
            if operation.continuous:
                parts = {2 * period + 1: own / (end - start) for period, own in inside.items()}
            for moment, part in parts.items():
                self.balances.move(operation.unit, material, [(one, share * amount * part)], moment, giving)

    def _open_time(self, unit: str, start: float, end: float) -> float:
        return end - start - _overlap(self._blocked[unit], start, end)

    def _keep_within_capacity(self) -> None:
        problem, drawing = self.problem, self.problem.drawing
        heads, tails = earliest_starts(problem), {} if self._relaxed else times_to_finish(problem)
        taken = {
            unit: [(0.0, max(problem.frozen, drawing.openings[unit].end)), *drawing.out.get(unit, ())]
            for unit in drawing.units
        }
        for unit, operations in problem.on_unit.items():
            taken[unit].append((0.0, min((heads[each] for each in operations), default=0.0)))
            if operations and not self._relaxed:
                taken[unit].append(
                    (problem.horizon - min(tails[each] for each in operations), problem.horizon)
                )
        for job in problem.pinned:
            taken[job.operation.unit].append((job.start, job.end))
        self._blocked = {unit: joined(spells) for unit, spells in taken.items()}
        for (id, period), load in self._loads.items():
            start, end = self.edges[period : period + 2]
            if id in drawing.limits:
                steps = pairwise([*drawing.limits[id], (problem.horizon, 0.0)])
                there = sum(
                    limit * _overlap([(first, last)], start, end) for (first, limit), (last, _) in steps
                )
                fixed = sum(weight for column, weight in load if column == self.program.one)
                self.program.row(load, high=max(there, fixed))
            else:
                self.program.row(load, high=self._open_time(id, start, end))

    def _leeway(self) -> dict[Store, tuple[float, float]]:
        network = self.problem.network
        below: dict[Store, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        above: dict[Store, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for each in (operation for operation in self.problem.operations if not operation.continuous):
            held: dict[Store, float] = defaultdict(float)
            for shares, links in ((each.takes, network.into), (each.gives, network.out_of)):
                for material, share in shares.items():
                    for store in {link.store for link in links[each.unit, material]}:
                        held[store] += share * each.most
                        above[store][each.unit] = max(above[store][each.unit], held[store])
                        if links is network.out_of and material in each.ready_after:
                            below[store][each.unit] = max(below[store][each.unit], share * each.most)
        return {store: (sum(below[store].values()), sum(own.values())) for store, own in above.items()}

    def _prefer_little_and_late(self) -> None:
        program, problem = self.program, self.problem
        work = {each: (each.duration(each.most) or 1.0) / each.most for each in self.amounts}
        usual = sum(work.values()) / max(len(work), 1)
        prices = [abs(gain) for gain in program.gains[1:]]
        small = 1e-5 * (usual if problem.makespan else max(prices, default=0.0) or 1.0)
        for operation, amounts in self.amounts.items():
            for amount, end in zip(amounts, self.edges[1:], strict=True):
                program.add_gain(amount, -small * work[operation] / usual * (2 - end / problem.horizon))

    def guide(self, values: Sequence[float]) -> Guide:
        amounts = {operation: [values[column] for column in own] for operation, own in self.amounts.items()}
        return Guide(
            self.edges, amounts, {id: values[column] for id, column in self.balances.missing.items()}
        )

    def count_whole_batches(self) -> None:
        """Tightens the relaxation, and makes it a mixed-integer one."""
        problem, program = self.problem, self.program
        for unit, operations in problem.on_unit.items():
            if not operations or operations[0].continuous:
                continue
            gap = min(problem.changeover(one.task, other)[0] for one in operations for other in operations)
            work: Terms = []
            changing: Terms = [(program.one, -gap)]
            for each in operations:
                count, total = (
                    program.whole_column(math.inf),
                    [(amount, 1.0) for amount in self.amounts[each]],
                )
                program.row([*total, (count, -each.most)], high=0.0)
                program.row([*total, (count, -each.least)], low=0.0)
                if not problem.makespan:
                    program.earn([(count, -1.0), *times(total, 1 / each.most)], each.batch_cost)
                work += [(count, each.time), *times(total, each.time_per_amount)]
                changing.append((count, gap))
            program.row(work, high=self._open_time(unit, 0.0, problem.horizon) + TICK)
            end = (program.one, -problem.horizon) if self._end is None else (self._end, -1.0)
            program.row([*work, *changing, end], high=TICK)


def _edges(problem: ProductionProblem) -> list[float]:
    drawing, horizon = problem.drawing, problem.horizon
    due = [*(row.time for row, _ in drawing.shipments), *(row.time for row, _ in drawing.deliveries)]
    due += [job.start for job in problem.pinned if job.start > problem.frozen]
    inner = distinct(time for time in due if TICK < time < horizon - TICK)
    most = min(max(_MOST_CELLS // max(len(problem.operations), 1), 4), 60)
    if len(inner) >= most:
        inner = distinct(inner[len(inner) * number // most] for number in range(1, most))
    return [0.0, *inner, horizon]


def _overlap(spells: Iterable[tuple[float, float]], start: float, end: float) -> float:
    return sum(max(min(end, last) - max(start, first), 0.0) for first, last in spells)
