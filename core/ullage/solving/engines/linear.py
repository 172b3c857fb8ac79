"""GLOP for searches that solve thousands of small linear programs, for which MathOpt is too slow to build."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from ortools.linear_solver.python import model_builder_helper as engine
from ortools.math_opt.python import mathopt
from scipy.sparse import csr_matrix

from ullage.solving.budget import Budget
from ullage.solving.engines.interrupting import interrupting

Terms = list[tuple[int, float]]
"""Columns and their weights."""

_ROUNDING = 1e-9
_WATCHED_ENTRIES = 10_000
"""A smaller program is solved before a stop could be noticed."""


@dataclass(frozen=True)
class LinearAnswer:
    objective: float
    values: list[float]
    duals: list[float]


class LinearProgram:
    """Columns and rows are known by the numbers that `column` and `row` return."""

    def __init__(self) -> None:
        self._refused_within: Budget | None = None
        """The budget of the last solve, if that found that there is no optimum."""
        self._lows: list[float] = []
        self._highs: list[float] = []
        self._gains: list[float] = []
        self._row_lows: list[float] = []
        self._row_highs: list[float] = []
        self._row_ends = [0]
        self._entries: list[tuple[int, float]] = []

    def column(self, low: float = 0.0, high: float = math.inf, gain: float = 0.0) -> int:
        self._lows.append(low)
        self._highs.append(high)
        self._gains.append(gain)
        return len(self._gains) - 1

    def narrow(self, column: int, low: float = -math.inf, high: float = math.inf) -> None:
        self._lows[column] = max(low, self._lows[column])
        self._highs[column] = min(high, self._highs[column])

    def add_gain(self, column: int, gain: float) -> None:
        self._gains[column] += gain

    @property
    def gains(self) -> tuple[float, ...]:
        return tuple(self._gains)

    def clear_gains(self) -> None:
        self._gains = [0.0] * len(self._gains)

    def row(self, terms: Iterable[tuple[int, float]], low: float = -math.inf, high: float = math.inf) -> int:
        """Terms are (column, weight); a column may come more than once."""
        self._entries.extend(terms)
        self._row_ends.append(len(self._entries))
        self._row_lows.append(low)
        self._row_highs.append(high)
        return len(self._row_lows) - 1

    def maximise(self, budget: Budget, presolve: bool = True, dual: bool = True) -> LinearAnswer | None:
        """The optimum, or None if there is none or the budget ran out. `dual` chooses the simplex method."""
        status, solver = self._solve(self._gains, budget, presolve, dual)
        refused = status in (engine.SolveStatus.INFEASIBLE, engine.SolveStatus.UNBOUNDED)
        self._refused_within = budget if refused else None
        if status != engine.SolveStatus.OPTIMAL:
            return None
        return LinearAnswer(
            solver.objective_value(), solver.variable_values().tolist(), solver.dual_values().tolist()
        )

    @property
    def proven_infeasible(self) -> bool:
        """Whether `maximise` found nothing because no values keep the rows.

        GLOP mixes up infeasible and unbounded programs, so this asks again without the gains.
        """
        if self._refused_within is None:
            return False
        status, _ = self._solve([0.0] * len(self._gains), self._refused_within, presolve=True, dual=False)
        return status == engine.SolveStatus.INFEASIBLE

    def _solve(
        self, gains: list[float], budget: Budget, presolve: bool, dual: bool
    ) -> tuple[engine.SolveStatus, engine.ModelSolverHelper]:
        lows, highs = np.array(self._lows), np.array(self._highs)
        solver = engine.ModelSolverHelper("glop")
        if (lows > highs + _ROUNDING).any():
            return engine.SolveStatus.INFEASIBLE, solver
        if budget.over:
            return engine.SolveStatus.NOT_SOLVED, solver
        model = engine.ModelBuilderHelper()
        model.fill_model_from_sparse_data(
            np.minimum(lows, highs),
            highs,
            np.array(gains),
            np.array(self._row_lows),
            np.array(self._row_highs),
            self._matrix(),
        )
        model.set_maximize(True)
        solver.set_solver_specific_parameters(
            f"use_dual_simplex: {int(dual)} use_preprocessing: {int(presolve)}"
        )
        if len(self._entries) < _WATCHED_ENTRIES:
            solver.set_time_limit_in_seconds(min(budget.seconds_left, 5.0))
            solver.solve(model)
        else:
            with interrupting(budget, solver.interrupt_solve):
                solver.solve(model)
        return solver.status(), solver

    def add_to(self, model: mathopt.Model) -> list[mathopt.Variable]:
        """Copy the columns and rows, but not the gains, into a model that may go on to be more than linear."""
        columns = [
            model.add_variable(lb=low, ub=high) for low, high in zip(self._lows, self._highs, strict=True)
        ]
        rows = [
            model.add_linear_constraint(lb=low, ub=high)
            for low, high in zip(self._row_lows, self._row_highs, strict=True)
        ]
        entries = self._matrix().tocoo()
        for row, column, weight in zip(entries.row, entries.col, entries.data.tolist(), strict=True):
            rows[row].set_coefficient(columns[column], weight)
        return columns

    def _matrix(self) -> csr_matrix:
        columns, weights = zip(*self._entries, strict=True) if self._entries else ((), ())
        matrix = csr_matrix(
            (np.array(weights, dtype=float), np.array(columns, dtype=np.int32), self._row_ends),
            shape=(len(self._row_lows), len(self._gains)),
        )
        matrix.sum_duplicates()
        # What is left when two equal figures cancel would wreck the engine's scaling.
        matrix.data[np.abs(matrix.data) < _ROUNDING] = 0.0
        matrix.eliminate_zeros()
        return matrix
