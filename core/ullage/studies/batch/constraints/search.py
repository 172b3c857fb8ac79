"""Passes what CP-SAT finds and proves on to the incumbent."""

import math
from typing import Any

from ullage.solving.budget import Budget
from ullage.solving.engines.cp import solve_cp
from ullage.studies.batch.constraints.model import ShopModel
from ullage.studies.batch.search.incumbent import Incumbent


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
