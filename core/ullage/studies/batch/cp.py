"""Constraint programming with CP-SAT, from the best plan of the dispatching rules."""

import math
from typing import Any

from ullage.errors import UllageError
from ullage.solving.budget import Budget
from ullage.solving.engines.cp import solve_cp
from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.batch.cp_model import ShopModel, successions
from ullage.studies.batch.incumbent import Incumbent
from ullage.studies.batch.problem import BatchProblem

_MOST_SUCCESSIONS = 150_000


def solve(problem: BatchProblem, options: Options, run: Run) -> None:
    incumbent = Incumbent(problem, run)
    if successions(incumbent.shop) > _MOST_SUCCESSIONS:
        raise UllageError("There are too many orders with changeovers for the method cp. Use auto.")
    _, timetable = incumbent.dispatch()
    model = ShopModel(incumbent.shop, run)
    if incumbent.cost is not None:
        model.start_from(timetable)
    if options.iterations is None:
        search(model, incumbent, run, run.seed, run.threads)
    else:
        search(model, incumbent, run, run.seed, 1, max_number_of_conflicts=options.iterations)


def search(
    model: ShopModel, incumbent: Incumbent, budget: Budget, seed: int, workers: int, **limits: Any
) -> bool:
    """Report the model's plans and bounds. Returns whether it was solved to the end."""
    ceiling = model.ceiling

    def bound(objective: float) -> None:
        incumbent.bound(min(ceiling, model.cost(objective)))

    # Only the fullest linear relaxation has the cuts on end times that give these models useful bounds.
    strategy: dict[str, Any] = (
        {"linearization_level": 2} if workers == 1 else {"extra_subsolvers": ["max_lp"]}
    )
    answer = solve_cp(
        model.model,
        budget,
        workers=workers,
        seed=seed,
        on_solution=lambda value: incumbent.offer(model.timetable(value)),
        on_bound=bound,
        **strategy,
        **limits,
    )
    if answer.bound is not None:
        bound(answer.bound)
    elif answer.status == "infeasible" and math.isfinite(ceiling):
        incumbent.bound(ceiling)
    elif answer.status == "infeasible":
        incumbent.prove_infeasible()
    return answer.status in ("optimal", "infeasible")
