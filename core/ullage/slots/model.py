"""The variables and general constraints of the four time representations (Mouret 2010, §2.4)."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from ortools.math_opt.python import mathopt

from ullage.slots.graph import ExclusionGraph
from ullage.solving.budget import Budget

ROUNDING = 1e-9


class Representation(StrEnum):
    MOS = "mos"
    MOS_SST = "mos-sst"
    MOS_FST = "mos-fst"
    SOS = "sos"


@dataclass(frozen=True)
class Operation:
    """Limits on every execution of something that can be scheduled."""

    earliest_start: float = 0.0
    latest_end: float = math.inf
    shortest: float = 0.0
    longest: float = math.inf
    transition: float = 0.0
    """The pause after it, before any operation that it excludes may start."""


@dataclass(frozen=True)
class Execution:
    slot: int
    operation: int
    start: float
    end: float


class SlotModel:
    """A MathOpt model in which operations are assigned to ordered slots.

    `assigned`, `start`, `duration` and `end` are indexed `[slot][operation]`, and the times are zero
    where the operation is not assigned. `keep_apart` adds the non-overlapping constraints.
    """

    def __init__(
        self,
        operations: Sequence[Operation],
        graph: ExclusionGraph,
        horizon: float,
        slots: int,
        representation: Representation = Representation.MOS,
        budget: Budget | None = None,
    ) -> None:
        self.operations = operations
        self.graph = graph
        self.horizon = horizon
        self.slots = range(slots)
        self.representation = representation
        self.milp = mathopt.Model()
        self._budget = budget or Budget()
        self.assigned: list[list[mathopt.Variable]] = [[] for _ in self.slots]
        self.start: list[list[mathopt.LinearBase]] = [[] for _ in self.slots]
        self.duration: list[list[mathopt.LinearBase]] = [[] for _ in self.slots]
        self.end: list[list[mathopt.LinearBase]] = [[] for _ in self.slots]
        for slot in self.slots:
            for operation in operations:
                self._add_execution(slot, operation)
        if representation is Representation.MOS_SST:
            self._synchronise_starts()

    def require(self, constraint: mathopt.BoundedLinearTypes | bool) -> None:
        """Add a constraint, or raise `OutOfTime` if the budget is over."""
        self._budget.check()
        self.milp.add_linear_constraint(constraint)

    def in_slot(self, slot: int, operations: Iterable[int]) -> mathopt.LinearSum:
        """How many of the operations the slot holds."""
        return mathopt.fast_sum(self.assigned[slot][operation] for operation in operations)

    def count(self, operations: Collection[int]) -> mathopt.LinearSum:
        return self._total(self.assigned, operations)

    def total_start(self, operations: Collection[int]) -> mathopt.LinearSum:
        return self._total(self.start, operations)

    def total_duration(self, operations: Collection[int]) -> mathopt.LinearSum:
        return self._total(self.duration, operations)

    def total_end(self, operations: Collection[int]) -> mathopt.LinearSum:
        return self._total(self.end, operations)

    def limit_count(self, operations: Collection[int], least: float, most: float) -> None:
        """Bound the number of executions (eq. 2.3)."""
        self.require((least <= self.count(operations)) <= most)

    def precede(self, first: Collection[int], then: Collection[int]) -> None:
        """Of two sets that are each executed once, one ends before the other starts (eq. 2.10)."""
        self.require(self.total_end(first) <= self.total_start(then))

    def precede_in_slots(self, first: Collection[int], then: Collection[int]) -> None:
        """Of two sets that are each executed once, one takes an earlier slot (eq. 2.22)."""
        for slot in self.slots:
            done = mathopt.fast_sum(self.in_slot(earlier, first) for earlier in range(slot))
            self.require(done >= mathopt.fast_sum(self.in_slot(upto, then) for upto in range(slot + 1)))

    def use_every_slot(self) -> None:
        """Leave out what a model with fewer slots has covered (eq. 2.27)."""
        for slot in self.slots:
            self.require(self.in_slot(slot, range(len(self.operations))) >= 1)

    def take_earliest_slots(self) -> None:
        """An operation is in a later slot only if the slot before excludes it (eq. 3.12; MOS only)."""
        for slot in self.slots[1:]:
            for operation, excluded in enumerate(self.graph.excluded):
                self.require(self.assigned[slot][operation] <= self.in_slot(slot - 1, sorted(excluded)))

    def departures_from(self, sequence: Iterable[Execution]) -> mathopt.LinearSum:
        """The number of assignments that differ from the sequence's; at least 1 cuts it off."""
        taken = {(execution.slot, execution.operation) for execution in sequence}
        return mathopt.fast_sum(
            1 - assigned if (slot, operation) in taken else assigned
            for slot in self.slots
            for operation, assigned in enumerate(self.assigned[slot])
        )

    def executions(self, values: Mapping[mathopt.Variable, float]) -> list[Execution]:
        """The sequence of a solution, in slot order."""
        return [
            Execution(
                slot,
                operation,
                mathopt.evaluate_expression(self.start[slot][operation], values),
                mathopt.evaluate_expression(self.end[slot][operation], values),
            )
            for slot in self.slots
            for operation, assigned in enumerate(self.assigned[slot])
            if values[assigned] > 0.5
        ]

    def _total(
        self, table: Sequence[Sequence[mathopt.LinearBase]], operations: Collection[int]
    ) -> mathopt.LinearSum:
        return mathopt.fast_sum(row[operation] for row in table for operation in operations)

    def _add_execution(self, slot: int, operation: Operation) -> None:
        """Eq. 2.1, 2.2 and 2.15, with no variable for a time that the assignment settles."""
        self._budget.check()
        assigned = self.milp.add_binary_variable()
        latest = min(operation.latest_end, self.horizon)
        on_grid = self.representation is Representation.MOS_FST
        earliest = slot * self.horizon / len(self.slots) if on_grid else operation.earliest_start
        if not operation.earliest_start - ROUNDING <= earliest <= latest - operation.shortest + ROUNDING:
            assigned.upper_bound = 0

        start: mathopt.LinearBase = earliest * assigned
        if not on_grid:
            start = self.milp.add_variable(lb=0, ub=self.horizon)
            if earliest > 0:
                self.require(start >= earliest * assigned)
        duration: mathopt.LinearBase = operation.shortest * assigned
        varies = operation.longest != operation.shortest
        if varies:
            duration = self.milp.add_variable(lb=0, ub=self.horizon)
            if operation.shortest > 0:
                self.require(duration >= operation.shortest * assigned)
            if operation.longest < latest - earliest:
                self.require(duration <= operation.longest * assigned)
        if varies or not on_grid:
            self.require(start + duration <= latest * assigned)

        self.assigned[slot].append(assigned)
        self.start[slot].append(start)
        self.duration[slot].append(duration)
        self.end[slot].append(start + duration)

    def _synchronise_starts(self) -> None:
        """All operations of a slot start at its time point (eq. 2.12 and 2.21)."""
        points = [self.milp.add_variable(lb=0, ub=self.horizon) for _ in self.slots]
        for slot, point in enumerate(points):
            if slot:
                self.require(points[slot - 1] <= point)
            for clique in self.graph.cliques:
                start = mathopt.fast_sum(self.start[slot][operation] for operation in clique)
                self.require(start <= point)
                self.require(start >= point - self.horizon * (1 - self.in_slot(slot, clique)))
