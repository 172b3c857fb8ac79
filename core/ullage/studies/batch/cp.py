"""Constraint programming with CP-SAT, from the best plan of the dispatching rules."""

import math
from typing import Any

from ullage.errors import UllageError
from ullage.solving.budget import Budget
from ullage.solving.cp_engine import solve_cp
from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.batch.cp_model import ShopModel, successions
from ullage.studies.batch.findings import Findings
from ullage.studies.batch.problem import BatchProblem

_MOST_SUCCESSIONS = 150_000


def solve(problem: BatchProblem, options: Options, run: Run) -> None:
    findings = Findings(problem, run)
    if successions(findings.shop) > _MOST_SUCCESSIONS:
        raise UllageError("There are too many orders with changeovers for the method cp. Use auto.")
    _, timetable = findings.dispatch()
    model = ShopModel(findings.shop, run)
    if findings.cost is not None:
        model.start_from(timetable)
    if options.iterations is None:
        search(model, findings, run, run.seed, run.threads)
    else:
        search(model, findings, run, run.seed, 1, max_number_of_conflicts=options.iterations)


def search(
    model: ShopModel, findings: Findings, budget: Budget, seed: int, workers: int, **limits: Any
) -> bool:
    """Report the model's plans and bounds. Returns whether it was solved to the end."""
    ceiling = model.ceiling

    def bound(objective: float) -> None:
        findings.bound(min(ceiling, model.cost(objective)))

    # Only the fullest linear relaxation has the cuts on end times that give these models useful bounds.
    strategy: dict[str, Any] = (
        {"linearization_level": 2} if workers == 1 else {"extra_subsolvers": ["max_lp"]}
    )
    answer = solve_cp(
        model.model,
        budget,
        workers=workers,
        seed=seed,
        on_solution=lambda value: findings.offer(model.timetable(value)),
        on_bound=bound,
        **strategy,
        **limits,
    )
    if answer.bound is not None:
        bound(answer.bound)
    elif answer.status == "infeasible" and math.isfinite(ceiling):
        findings.bound(ceiling)
    elif answer.status == "infeasible":
        findings.prove_infeasible()
    return answer.status in ("optimal", "infeasible")
