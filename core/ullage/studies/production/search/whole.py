"""The whole problem as one model: on a grid, or on movable instants."""

import math
from collections.abc import Sequence

from ullage.solving.budget import Budget
from ullage.solving.phrases import counted
from ullage.studies.production.problem import Job, ProductionProblem, distinct
from ullage.studies.production.search.bounds import rule_out
from ullage.studies.production.search.incumbent import Incumbent
from ullage.studies.production.timetable.frames import (
    Frame,
    fixed_frame,
    grid_times,
    movable_frame,
    spread_instants,
)
from ullage.studies.production.timetable.model import Timetable
from ullage.studies.production.timetable.program import Outcome

_SECONDS_TO_ANSWER = 0.1
"""The engine stops this much early, so that its bound is still heard."""


def solve_frame(
    incumbent: Incumbent,
    frame: Frame,
    budget: Budget,
    start: Sequence[Job] | None = None,
    nodes: int | None = None,
    live: bool = False,
) -> Outcome:
    """With `live`, each solution is offered as it is found."""
    model = Timetable(frame, budget)
    outcome = model.program.solve(
        budget.part(budget.seconds_left - _SECONDS_TO_ANSWER * live),
        seed=incumbent.run.seed,
        hint=None if start is None else model.hint(start),
        nodes=nodes,
        on_solution=(lambda values: incumbent.offer(model.jobs(values))) if live else None,
    )
    if outcome.values:
        exact = model.settled(outcome.values, incumbent.run) if model.program.whole else outcome.values
        incumbent.offer(model.jobs(exact))
    return outcome


def on_grid(incumbent: Incumbent, budget: Budget, step: float, nodes: int | None = None) -> bool:
    """Returns whether the grid has no more to give."""
    problem, start = incumbent.problem, incumbent.jobs if incumbent.run.best else None
    common = problem.common_step or math.nan
    is_fine = (
        problem.fits_grid and abs(common / step - round(common / step)) < 1e-9 and step <= common * (1 + 1e-9)
    )
    starts = distinct(
        [
            *grid_times(problem.frozen, problem.horizon, step),
            *(t for t in problem.anchors if t >= problem.frozen),
        ]
    )
    frame = fixed_frame(problem, budget, starts, problem.operations, freed=start or ())
    outcome = solve_frame(incumbent, frame, budget, start, nodes, live=True)
    spacing = problem.drawing.inputs.measures.quantity(step, "{time}")
    finished = outcome.status in ("optimal", "infeasible")
    if not is_fine or problem.rounding_may_ship:
        incumbent.bound(outcome.bound, f"for a grid of {spacing}")
        if not (is_fine and finished):
            return finished
        outcome = Timetable(frame, budget, must_ship=False).program.solve(budget, nodes=nodes)
    incumbent.bound(outcome.bound)
    if outcome.status == "infeasible":
        elastic = Timetable(frame, budget, elastic=True, must_ship=False)
        nearest = elastic.program.solve(budget.part(budget.seconds_left / 2), nodes=nodes)
        rule_out(incumbent, elastic.balances.breaches(nearest.values) if nearest.status == "optimal" else ())
    return finished


def on_instants(incumbent: Incumbent, budget: Budget, count: int, nodes: int | None = None) -> bool:
    """`count` instants, with those at the two ends and without the others that are fixed."""
    problem = incumbent.problem
    extra = spread_instants(problem, count - 2)
    frame = movable_frame(problem, budget, (0.0, problem.horizon), extra, problem.operations)
    outcome = solve_frame(incumbent, frame, budget, nodes=nodes, live=True)
    if not has_costs_over_time(problem):
        incumbent.bound(outcome.bound, f"for {counted(count, 'instant')}")
    return outcome.status in ("optimal", "infeasible")


def has_costs_over_time(problem: ProductionProblem) -> bool:
    """On movable instants those are only estimated."""
    holding = any(store.holding_cost for store in problem.network.stores)
    return not problem.makespan and (holding or any(row.late_cost for row, _ in problem.drawing.shipments))


def step_for(problem: ProductionProblem, length: float, most_points: float) -> float:
    """A multiple of the common step, if there is one, that puts no more than so many points in a length of time."""
    common, least = problem.common_step, length / most_points
    if common is None:
        return least
    if least > common or not (problem.flows_steadily or problem.depends_on_size):
        return common * math.ceil(least / common - 1e-9)
    return common / 2 ** math.floor(math.log2(common / least))
