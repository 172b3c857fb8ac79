"""Finds a design of any quality, or proves that there is none."""

from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.engines.cp import solve_cp
from ullage.studies.allocation.levels.ladder import all_choices
from ullage.studies.allocation.levels.model import LEAN_SEARCH, LevelModel
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design


def find_design(problem: AllocationProblem, budget: Budget, seed: int = 0) -> Design | None:
    budget.check()
    choices = all_choices(problem)
    if choices is None:
        return None
    model = LevelModel(problem, choices, len(problem.units), budget)
    model.follow_lines()
    answer = solve_cp(model.cp, budget, seed=seed, permute_variable_randomly=True, **LEAN_SEARCH)
    if answer.status == "unknown":
        raise OutOfTime
    return None if answer.status == "infeasible" else model.design(answer.value)
