"""The model of the method `exact` on CP-SAT as it comes: no greedy start, no cutoff and no tuned search."""

import math

from ullage.solving.engines.cp import solve_cp
from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.cascade.constraints.model import CascadeModel, tank_limits
from ullage.studies.cascade.constraints.objective import Objective
from ullage.studies.cascade.problem import CascadeProblem


def solve(problem: CascadeProblem, options: Options, run: Run) -> None:
    model = CascadeModel(problem, run, problem.shape[2], tank_limits(problem))
    cost = Objective(model, ceiling=math.inf)
    answer = solve_cp(
        model.cp,
        run,
        workers=run.threads,
        seed=run.seed,
        on_solution=lambda value: run.offer(problem.plan(model.choices(value))),
    )
    if answer.bound is not None:
        run.bound(cost.money(answer.bound))
