"""The whole study as one CP-SAT model."""

import math
from typing import Any

from ortools.sat.python import cp_model

from ullage.errors import UllageError
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.cp_engine import solve_cp
from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.cascade.conclusion import conclude
from ullage.studies.cascade.greedy import offer_first_plan
from ullage.studies.cascade.model import CascadeModel, tank_limits
from ullage.studies.cascade.objective import Objective
from ullage.studies.cascade.problem import LARGEST_MODEL, CascadeProblem

_PROOF_TOLERANCE = 1e-6
"""Where costs had to be rounded, a proof is to within this share."""


def solve(problem: CascadeProblem, options: Options, run: Run) -> None:
    if math.prod(problem.shape) > LARGEST_MODEL:
        raise UllageError("The study is too large for the method exact. Use auto, or shorten the horizon.")
    run.bound(0.0)
    offer_first_plan(problem, run)
    workers = 1 if options.iterations else run.threads
    limits = {"max_number_of_conflicts": options.iterations} if options.iterations else {}
    # If rounding leaves a gap, the better plan that was found allows another round with finer ticks.
    while not run.over:
        before = run.objective
        if not improve(problem, run, run, workers, **limits) or run.objective == before:
            break


def improve(problem: CascadeProblem, run: Run, budget: Budget, workers: int, **parameters: Any) -> bool:
    """Search among the plans that beat the run's best, if it has one. Returns whether it got to the end."""
    best = run.objective
    try:
        model = CascadeModel(problem, budget, problem.shape[2], tank_limits(problem))
        cost = Objective(model, ceiling=best or math.inf)
    except OutOfTime:
        return False
    tolerance = 1e-9 if cost.is_exact else _PROOF_TOLERANCE
    excluded = math.inf if best is None else cost.keep_below(best * (1 - tolerance))
    answer = solve_cp(
        model.cp,
        budget,
        workers=workers,
        seed=run.seed,
        on_solution=lambda value: run.offer(problem.plan(model.choices(value))),
        on_bound=lambda ticks: run.bound(min(cost.money(ticks), excluded)),
        **_search_settings(problem, workers),
        **parameters,
    )
    if answer.status == "unknown":
        return False
    finished = answer.status != "feasible"
    bound = excluded if answer.bound is None else min(excluded, cost.money(answer.bound))
    if finished and (best := run.objective) and bound >= best * (1 - tolerance):
        run.prove_optimal()
    else:
        conclude(problem, run, bound)
    return finished


def _search_settings(problem: CascadeProblem, workers: int) -> dict[str, Any]:
    """Small plants are proven soonest without the linear relaxation. Large ones need it for any bound."""
    searches = ["quick_restart_no_lp", "max_lp"][:: 1 if problem.is_small else -1]
    if workers > 1:
        return {"subsolvers": [*searches, "no_lp", "default_lp", "quick_restart"]}
    if problem.is_small:
        return {"linearization_level": 0, "search_branching": cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH}
    return {"linearization_level": 2}
