"""The whole study as one CP-SAT model."""

import math
from typing import Any

from ullage.errors import UllageError
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.cp_engine import solve_cp
from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.cascade.conclusion import conclude
from ullage.studies.cascade.model import CascadeModel, tank_limits
from ullage.studies.cascade.problem import LARGEST_MODEL, CascadeProblem

_PROOF_TOLERANCE = 1e-6


def solve(problem: CascadeProblem, options: Options, run: Run) -> None:
    if math.prod(problem.shape) > LARGEST_MODEL:
        raise UllageError("The study is too large for the method exact. Use auto, or shorten the horizon.")
    if options.iterations:
        improve(problem, run, run, 1, max_number_of_conflicts=options.iterations)
    else:
        improve(problem, run, run, run.threads)


def improve(problem: CascadeProblem, run: Run, budget: Budget, workers: int, **parameters: Any) -> bool:
    """Search among the plans that beat the run's best, if it has one. Returns whether it got to the end."""
    try:
        model = CascadeModel(problem, budget, problem.shape[2], tank_limits(problem))
        rounding = model.minimise_cost()
    except OutOfTime:
        return False
    excluded = math.inf
    if (best := run.objective) is not None:
        slack = min(2 * rounding, _PROOF_TOLERANCE * best / 2)
        highest = math.ceil((best * (1 - 1e-9) - slack) * model.ticks) - 1
        model.cp.add(model.cost <= highest)
        excluded = (highest + 1) / model.ticks
    answer = solve_cp(
        model.cp,
        budget,
        workers=workers,
        seed=run.seed,
        on_solution=lambda value: run.offer(problem.plan(model.choices(value))),
        on_bound=lambda bound: run.bound(min(max(bound, 0.0) / model.ticks, excluded)),
        linearization_level=2,
        **parameters,
    )
    if answer.status == "unknown":
        return False
    finished = answer.status != "feasible"
    bound = min(excluded, math.inf if answer.bound is None else answer.bound / model.ticks)
    if finished and (best := run.objective) and bound >= best * (1 - _PROOF_TOLERANCE):
        run.prove_optimal()
    else:
        conclude(problem, run, bound)
    return finished
