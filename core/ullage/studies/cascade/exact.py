"""The whole study as one CP-SAT model."""

import math
from itertools import count
from typing import Any

from ortools.sat.python import cp_model

from ullage.errors import UllageError
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.engines.cp import solve_cp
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
    if options.iterations:
        improve(problem, run, run, 1, finding=True, max_number_of_conflicts=options.iterations)
        return
    # A proof is quick only with a tight value to beat, so finding and proving take turns, ever longer.
    for turn in count():
        before, effort = run.objective, 2.0 ** (turn // 2)
        finished = improve(
            problem, run, run, run.threads, finding=turn % 2 == 0, max_deterministic_time=effort
        )
        # If rounding leaves a gap, a better plan allows another turn with finer ticks.
        if run.over or (finished and run.objective == before):
            return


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
