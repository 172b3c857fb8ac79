"""MathOpt's linear, mixed-integer and bilinear engines under a budget."""

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, Literal

from ortools.math_opt.python import mathopt
from ortools.util.python import solve_interrupter

from ullage.solving.budget import Budget
from ullage.solving.engines.interrupting import interrupting
from ullage.solving.engines.scip_errors import silence_scip

logger = logging.getLogger(__name__)

Solution = Mapping[mathopt.Variable, float]
Engine = Literal["scip", "glop", "highs"]
_ENGINES = {
    "scip": mathopt.SolverType.GSCIP,
    "glop": mathopt.SolverType.GLOP,
    "highs": mathopt.SolverType.HIGHS,
}


@dataclass(frozen=True)
class MathAnswer:
    """`optimal` means within the gap that was asked for; `bound` is what was really proven."""

    status: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    objective: float | None = None
    bound: float | None = None
    values: Solution = field(default_factory=dict)
    details: mathopt.SolveResult | None = None


def solve_math(
    model: mathopt.Model,
    budget: Budget,
    *,
    engine: Engine = "scip",
    seed: int = 0,
    gap: float = 1e-7,
    hint: Solution | None = None,
    on_solution: Callable[[Solution], object] | None = None,
    parameters: mathopt.SolveParameters | None = None,
) -> MathAnswer:
    """Solve until a proof or the end of the budget.

    Only SCIP calls `on_solution`. HiGHS cannot be interrupted, so give it a budget of under a second.
    """
    if budget.over:
        return MathAnswer("unknown")
    parameters = parameters or mathopt.SolveParameters()
    parameters.time_limit = timedelta(seconds=min(budget.seconds_left, 1e7))
    parameters.random_seed = seed % 2**31
    if engine != "glop":
        parameters.relative_gap_tolerance = gap
    if engine == "scip":
        silence_scip()
        parameters.gscip.bool_params["misc/catchctrlc"] = False
    interrupter = solve_interrupter.SolveInterrupter()
    extras: dict[str, Any] = {}
    errors: list[Exception] = []
    if hint:
        hints = [mathopt.SolutionHint(variable_values=dict(hint))]
        extras["model_params"] = mathopt.ModelSolveParameters(solution_hints=hints)
    if on_solution and engine == "scip":

        def listen(data: mathopt.CallbackData) -> mathopt.CallbackResult:
            try:
                on_solution(data.solution)
            except Exception as error:
                errors.append(error)
            return mathopt.CallbackResult(terminate=bool(errors))

        extras |= {
            "cb": listen,
            "callback_reg": mathopt.CallbackRegistration(events={mathopt.Event.MIP_SOLUTION}),
        }
    try:
        with interrupting(budget, interrupter.interrupt):
            solved = mathopt.solve(
                model, _ENGINES[engine], params=parameters, interrupter=interrupter, **extras
            )
    except (AttributeError, RuntimeError) as error:
        # Numerical trouble in one model need not end a search. MathOpt can raise it as an AttributeError.
        logger.warning("The %s engine gave up: %s", engine, error.__context__ or error)
        return MathAnswer("unknown")
    if errors:
        raise errors[0]
    if solved.termination.reason == mathopt.TerminationReason.INFEASIBLE_OR_UNBOUNDED:
        return _without_optimum(model, budget, engine, parameters)
    return _answer(solved)


def _without_optimum(
    model: mathopt.Model, budget: Budget, engine: Engine, parameters: mathopt.SolveParameters
) -> MathAnswer:
    """Presolve may find that there is no optimum, but not why. Only a model with an objective can be unbounded."""
    if not (any(model.objective.linear_terms()) or any(model.objective.quadratic_terms())):
        return MathAnswer("infeasible")
    aimless = mathopt.Model.from_model_proto(model.export_model())
    aimless.objective.clear()
    status = solve_math(aimless, budget, engine=engine, parameters=parameters).status
    return MathAnswer("unbounded" if status in ("optimal", "feasible") else status)


def _answer(solved: mathopt.SolveResult) -> MathAnswer:
    reason = solved.termination.reason
    if reason == mathopt.TerminationReason.INFEASIBLE:
        return MathAnswer("infeasible", details=solved)
    if reason == mathopt.TerminationReason.UNBOUNDED:
        return MathAnswer("unbounded", details=solved)
    dual = solved.termination.objective_bounds.dual_bound
    bound = dual if math.isfinite(dual) and abs(dual) < 1e19 else None
    if not solved.has_primal_feasible_solution():
        return MathAnswer("unknown", bound=bound, details=solved)
    status: Any = "optimal" if reason == mathopt.TerminationReason.OPTIMAL else "feasible"
    return MathAnswer(status, solved.objective_value(), bound, solved.variable_values(), solved)
