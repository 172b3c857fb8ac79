"""Bounds on a model's variables that follow from its linear rows once some variables are fixed."""

from collections.abc import Mapping

import numpy as np
from ortools.math_opt.python import mathopt

from ullage.studies.crude.problem.site import Limits

_PASSES = 60
_SAFETY = 1e-7


def propagate(
    model: mathopt.Model, fixed: Mapping[mathopt.Variable, float]
) -> dict[mathopt.Variable, Limits]:
    """Interval propagation. Rows with an unbounded variable are passed over."""
    exported, variables = model.export_model(), list(model.variables())
    matrix, constraints = exported.linear_constraint_matrix, exported.linear_constraints
    rows = np.searchsorted(constraints.ids, matrix.row_ids)
    columns = np.searchsorted(exported.variables.ids, matrix.column_ids)
    weights = np.array(matrix.coefficients)
    low = np.array([fixed.get(variable, variable.lower_bound) for variable in variables], dtype=float)
    high = np.array([fixed.get(variable, variable.upper_bound) for variable in variables], dtype=float)
    bounded = ~np.isin(rows, rows[~np.isfinite(high - low)[columns]])
    rows, columns, weights = rows[bounded], columns[bounded], weights[bounded]
    sides = ((weights, np.array(constraints.upper_bounds)), (-weights, -np.array(constraints.lower_bounds)))
    for _ in range(_PASSES):
        width = (high - low)[columns].sum()
        for weight, limit in sides:
            rising = weight > 0
            least_at = np.where(rising, low[columns], high[columns])
            room = limit - np.bincount(rows, weight * least_at, len(limit))
            reach = least_at + (np.maximum(room[rows], 0.0) + _SAFETY) / weight
            np.minimum.at(high, columns[rising], reach[rising])
            np.maximum.at(low, columns[~rising], reach[~rising])
        if width - (high - low)[columns].sum() < 1e-4:
            break
    return {
        variable: Limits(*bounds)
        for variable, *bounds in zip(variables, low.tolist(), high.tolist(), strict=True)
    }
