"""Solves the priority-slot models for one number of slots after another (Mouret 2010, §2.6)."""

import math
from collections.abc import Iterator
from itertools import takewhile

import numpy as np
from ortools.math_opt.python import mathopt

from ullage.errors import UllageError
from ullage.plant.problems import Problem
from ullage.slots import (
    Attempt,
    Representation,
    SlotModel,
    additive,
    direct,
    multiplicative,
    search_slots,
    within_slots,
)
from ullage.solving.engines.math_opt import Solution, solve_math
from ullage.solving.phrases import counted
from ullage.solving.running.run import Run
from ullage.studies.batch.data import SlotOptions
from ullage.studies.batch.problem import BatchProblem
from ullage.studies.batch.problem.shop import horizon_of, merit_of, other_clock
from ullage.studies.batch.search.bounds import least_cost
from ullage.studies.batch.search.dispatch import dispatches
from ullage.studies.batch.search.incumbent import Incumbent, plan_of
from ullage.studies.batch.search.retiming import earliest_timetable
from ullage.studies.batch.slots.model import (
    Operations,
    add_rules,
    exclusions,
    read_timetable,
    slot_operations,
)

_THESIS_SEARCH = {Representation.MOS_FST: "multiplicative", Representation.SOS: "direct"}
_COARSEST_GRID = 15
_MOST_OPERATIONS = 2500
_MOST_COEFFICIENTS = 6e6
_TOLERANCE = 1e-6


def solve_with_slots(
    representation: Representation, problem: BatchProblem, options: SlotOptions, run: Run
) -> None:
    if np.isfinite(problem.duration).sum() > _MOST_OPERATIONS:
        raise UllageError(f"There are too many orders for the method {representation}. Use auto.")
    if problem.downtime or np.isfinite(problem.latest_end).any():
        raise UllageError(f"The method {representation} cannot work around outages or pins. Use auto or cp.")
    _SlotSearch(representation, problem, options, run).solve()


class _SlotSearch:
    def __init__(
        self, representation: Representation, problem: BatchProblem, options: SlotOptions, run: Run
    ) -> None:
        self.representation, self.problem, self.options, self.run = representation, problem, options, run
        self.incumbent = Incumbent(problem, run)
        self.operations = Operations(problem, self._horizon() or 1.0)
        self.graph = exclusions(self.operations)
        self.maximise = problem.objective == "earliness"
        self.on_grid = representation is Representation.MOS_FST
        usual = "direct" if options.slots else _THESIS_SEARCH.get(representation, "additive")
        self.search = usual if options.search == "automatic" else options.search
        self.enough = self._enough_slots()
        self.first = (
            options.slots or (self.enough if self.search == "direct" else None) or self._fewest_slots()
        )

    def solve(self) -> None:
        if not self._fits(self.first):
            raise UllageError(
                f"With {self.first:,} slots, the method {self.representation} is too large. Use auto."
            )
        self.incumbent.bound(least_cost(self.incumbent.shop))
        patience = self.options.patience or math.inf
        loses_nothing = self.representation is Representation.MOS or self.operations.setups_obey_triangle()
        for found in search_slots(
            self._attempt,
            self._counts(),
            maximise=self.maximise,
            budget=self.run,
            patience=patience,
        ):
            covers_all = loses_nothing and self.enough is not None and found.slots >= self.enough
            note = "" if covers_all else self._assumption(found.slots, loses_nothing)
            objective = self.run.objective
            if found.bound is None and covers_all:
                self.incumbent.prove_infeasible()
            elif found.bound is None:
                self.run.explain([Problem(f"No plan exists {note}. One may still exist: use auto.")])
            elif (
                covers_all
                and objective is not None
                and math.isclose(objective, found.bound, rel_tol=_TOLERANCE)
            ):
                self.run.prove_optimal()
            else:
                self.run.bound(found.bound, note)

    def _horizon(self) -> float:
        """The latest due date, as in the thesis, or for the other objectives a time that is surely enough."""
        if self.problem.objective == "earliness":
            return float(self.problem.due.max())
        shop = self.incumbent.shop
        if self.problem.objective == "tardiness" or self.representation is Representation.MOS_FST:
            return horizon_of(shop)
        merits = (merit_of(shop, timetable) for _, timetable in dispatches(shop))
        return min((makespan for overrun, makespan in merits if not overrun), default=horizon_of(shop))

    def _fewest_slots(self) -> int:
        operations = self.operations
        if self.on_grid:
            typical = np.mean(
                [operations.time[list(choices)].min() for choices in operations.of_step.values()]
            )
            doublings = math.log2(operations.horizon / _COARSEST_GRID / typical) if typical else 0
            grids = [_COARSEST_GRID * 2**power for power in range(max(0, round(doublings)) + 1)]
            return max(filter(self._fits, grids), default=_COARSEST_GRID)
        if self.representation is Representation.SOS:
            return len(operations.of_step)
        narrowest = np.bincount(self.problem.stage_of[list(operations.on_unit)]).min()
        busiest = math.ceil(len(self.problem.orders) / narrowest)
        return busiest if self.representation is Representation.MOS else max(busiest, operations.stages)

    def _enough_slots(self) -> int | None:
        """So many hold every plan. No grid does."""
        if self.representation is Representation.MOS:
            return max(1, *map(self.operations.most_on, self.operations.on_unit))
        return None if self.on_grid else len(self.operations.of_step)

    def _counts(self) -> Iterator[int]:
        if self.search == "direct":
            return direct(self.first)
        last = math.inf if self.enough is None else max(self.enough, self.first)
        if self.search == "additive":
            return takewhile(self._fits, additive(self.first, last))
        return takewhile(self._fits, (int(min(n, last)) for n in multiplicative(self.first, 2 * last - 1)))

    def _fits(self, slots: int) -> bool:
        """Whether the model's coefficients, roughly counted, fit in memory."""
        operations = self.operations
        if self.on_grid:
            busy = operations.time + np.array(
                [operations.least_setup[unit] for unit in operations.unit.tolist()]
            )
            coefficients = slots * (slots * busy.sum() / operations.horizon + 30 * len(busy))
        else:
            coefficients = len(operations.time) * slots**3 / 6
        pauses = 10 * slots * len(operations.time) * (self.problem.setup.shape[1] - 1)
        return bool(coefficients + pauses <= _MOST_COEFFICIENTS)

    def _assumption(self, slots: int, loses_nothing: bool) -> str:
        note = f"on a grid of {slots} start times" if self.on_grid else within_slots(slots)
        return note if loses_nothing else f"{note}, and set-ups kept between all orders of a unit"

    def _attempt(self, slots: int, cutoff: float | None) -> Attempt:
        run, operations = self.run, self.operations
        run.say(f"Solving with {counted(slots, 'priority slot')}")
        model = SlotModel(
            slot_operations(operations),
            self.graph,
            operations.horizon,
            slots,
            self.representation,
            run,
        )
        add_rules(model, operations)
        if self.search == "additive" and slots > self.first and not self.on_grid:
            model.use_every_slot()
        if cutoff is not None:  # a row, since MathOpt cannot read the outcome of SCIP's own cutoff
            objective = model.milp.objective.as_linear_expression()
            model.require(objective >= cutoff if self.maximise else objective <= cutoff)
        answer = solve_math(
            model.milp,
            run,
            seed=run.seed,
            parameters=mathopt.SolveParameters(node_limit=self.options.iterations),
            on_solution=lambda values: self._offer(model, values),
        )
        if answer.values:
            self._offer(model, answer.values)
        unknown = math.inf if self.maximise else -math.inf
        if answer.status == "infeasible":
            return Attempt(None, None)
        return Attempt(answer.objective, unknown if answer.bound is None else answer.bound)

    def _offer(self, model: SlotModel, values: Solution) -> None:
        """Shared start times are part of their methods. In the others only the sequences count."""
        timetable = read_timetable(model, self.operations, values)
        synchronised = self.representation in (Representation.MOS_SST, Representation.MOS_FST)
        if not synchronised or self.run.offer(plan_of(self.problem, timetable)).violations:
            self.incumbent.offer(
                earliest_timetable(self.incumbent.shop, other_clock(self.problem, timetable))
            )
