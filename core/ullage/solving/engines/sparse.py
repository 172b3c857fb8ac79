"""Large linear programs given as arrays, with dual values, and a warm start for a series of like ones."""

import logging
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver
from ortools.math_opt.python import mathopt
from ortools.util.python import solve_interrupter
from scipy import sparse

from ullage.solving.budget import Budget
from ullage.solving.engines.interrupting import interrupting
from ullage.solving.engines.math_opt import solve_math
from ullage.solving.kernels.arrays import Floats

logger = logging.getLogger(__name__)


_NEGLIGIBLE = 1e-11
_QUICK_ENTRIES = 5000
"""A program with fewer entries ends before anyone could want to stop it."""


@dataclass(frozen=True)
class SparseProgram:
    """Maximise gain·x with low ≤ x ≤ high and row_low ≤ matrix·x ≤ row_high."""

    gain: Floats
    low: Floats
    high: Floats
    matrix: sparse.coo_array
    row_low: Floats
    row_high: Floats


@dataclass(frozen=True)
class SparseAnswer:
    objective: float
    values: Floats
    duals: Floats
    """What the objective gains as each row's binding side rises by one."""
    basis: Any


def solve_sparse(program: SparseProgram, budget: Budget, basis: Any = None) -> SparseAnswer | None:
    """The optimum, or None if there is none or the budget ends. `basis` is from a program of equal shape."""
    if budget.over:
        return None
    model = _model(program)
    parameters = parameters_pb2.SolveParametersProto()
    parameters.time_limit.FromTimedelta(timedelta(seconds=min(budget.seconds_left, 1e7)))
    start = model_parameters_pb2.ModelSolveParametersProto()
    if basis is not None:
        start.initial_basis.CopyFrom(basis)
        parameters.glop.use_preprocessing = False
    interrupter = solve_interrupter.SolveInterrupter()
    quick = program.matrix.nnz < _QUICK_ENTRIES
    try:
        with nullcontext() if quick else interrupting(budget, interrupter.interrupt):
            solved = solver.solve(
                model,
                parameters_pb2.SOLVER_TYPE_GLOP,
                parameters_pb2.SolverInitializerProto(),
                parameters,
                start,
                None,
                callback_pb2.CallbackRegistrationProto(),
                None,
                interrupter.pybind_interrupter,
            )
    except Exception as error:  # The binding's error class is not public.
        logger.warning("The linear engine gave up: %s", error)
        solved = None
    if solved is None or solved.termination.reason != result_pb2.TERMINATION_REASON_OPTIMAL:
        return None if basis is None else solve_sparse(program, budget)
    solution = solved.solutions[0]
    return SparseAnswer(
        solution.primal_solution.objective_value,
        np.array(solution.primal_solution.variable_values.values),
        np.array(solution.dual_solution.dual_values.values),
        solution.basis if solution.HasField("basis") else None,
    )


def solve_mixed(program: SparseProgram, whole: Iterable[int], budget: Budget, nodes: int) -> Floats | None:
    """The best values found within so many nodes, with the columns `whole` at whole numbers."""
    stated = _model(program)
    for column in whole:
        stated.variables.integers[column] = True
    model = mathopt.Model.from_model_proto(stated)
    parameters = mathopt.SolveParameters(node_limit=nodes, cuts=mathopt.Emphasis.LOW)
    values = solve_math(model, budget, gap=1e-5, parameters=parameters).values
    return np.array([values[variable] for variable in model.variables()]) if values else None


def _model(program: SparseProgram) -> Any:
    model = model_pb2.ModelProto()
    height, width = program.matrix.shape
    model.variables.ids.extend(range(width))
    model.variables.lower_bounds.extend(program.low.tolist())
    model.variables.upper_bounds.extend(program.high.tolist())
    model.variables.integers.extend([False] * width)
    model.objective.maximize = True
    model.objective.linear_coefficients.ids.extend(range(width))
    model.objective.linear_coefficients.values.extend(program.gain.tolist())
    model.linear_constraints.ids.extend(range(height))
    model.linear_constraints.lower_bounds.extend(program.row_low.tolist())
    model.linear_constraints.upper_bounds.extend(program.row_high.tolist())
    entries = program.matrix.tocsr().tocoo()
    kept = np.abs(entries.data) > _NEGLIGIBLE
    model.linear_constraint_matrix.row_ids.extend(entries.row[kept].tolist())
    model.linear_constraint_matrix.column_ids.extend(entries.col[kept].tolist())
    model.linear_constraint_matrix.coefficients.extend(entries.data[kept].tolist())
    return model
