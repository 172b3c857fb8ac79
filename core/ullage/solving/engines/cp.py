"""CP-SAT under a budget."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from ortools.sat.python import cp_model

from ullage.errors import UllageError
from ullage.solving.budget import Budget
from ullage.solving.engines.interrupting import interrupting

ValueOf = Callable[[Any], int]
"""Gives the value of a variable or an expression in a solution."""


@dataclass(frozen=True)
class CpAnswer:
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    objective: float | None
    bound: float | None
    value: ValueOf


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[ValueOf], object]) -> None:
        super().__init__()
        self._on_solution = on_solution
        self.error: Exception | None = None

    def on_solution_callback(self) -> None:
        try:
            self._on_solution(self.value)
        except Exception as error:
            self.error = error
            self.stop_search()


def solve_cp(
    model: cp_model.CpModel,
    budget: Budget,
    *,
    workers: int = 1,
    seed: int = 0,
    on_solution: Callable[[ValueOf], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
    **parameters: Any,
) -> CpAnswer:
    """Solve until a proof or the end of the budget. Further keywords are CP-SAT's own parameters."""
    solver = cp_model.CpSolver()
    if budget.over:
        return CpAnswer("unknown", None, None, solver.value)
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    for name, value in parameters.items():
        if isinstance(value, list | tuple):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    if on_bound:
        solver.best_bound_callback = on_bound
    listener = _Listener(on_solution) if on_solution else None
    with interrupting(budget, solver.stop_search):
        status = solver.solve(model, listener)
    if listener and listener.error:
        raise listener.error
    if status == cp_model.MODEL_INVALID:
        raise UllageError(f"The numbers are too large for this method ({model.validate()[:120]}).")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        found: Any = "optimal" if status == cp_model.OPTIMAL else "feasible"
        return CpAnswer(found, solver.objective_value, solver.best_objective_bound, solver.value)
    # A search stopped before its first bound reports 0, so without a solution only `on_bound` is trusted.
    return CpAnswer("infeasible" if status == cp_model.INFEASIBLE else "unknown", None, None, solver.value)
