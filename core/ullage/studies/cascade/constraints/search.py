"""Asks CP-SAT for a plan that beats the best, or for the proof that there is none."""

import math
from typing import Any

from ortools.sat.python import cp_model

from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.engines.cp import solve_cp
from ullage.solving.running.run import Run
from ullage.studies.cascade.constraints.conclusion import conclude
from ullage.studies.cascade.constraints.model import CascadeModel, tank_limits
from ullage.studies.cascade.constraints.objective import Objective
from ullage.studies.cascade.problem import CascadeProblem

_PROOF_TOLERANCE = 1e-6
"""Where costs had to be rounded, a proof is to within this share."""


def improve(
    problem: CascadeProblem, run: Run, budget: Budget, workers: int, finding: bool = False, **parameters: Any
) -> bool:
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
        **_search_settings(workers, finding),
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


def _search_settings(workers: int, finding: bool) -> dict[str, Any]:
    """Quick restarts find plans soonest. The linear relaxation gives the bounds."""
    if workers > 1:
        searches = ["quick_restart_no_lp", "max_lp"] if finding else ["max_lp", "no_lp"]
        return {"subsolvers": [*searches, "default_lp", "quick_restart"]}
    if finding:
        return {"linearization_level": 0, "search_branching": cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH}
    return {"linearization_level": 2}
