"""Chooses which lines are on, by a mixed-integer form of the linear program at a point."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import sparse

from ullage.solving.budget import Budget
from ullage.solving.engines.sparse import SparseProgram, solve_mixed
from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.problem.network import Switches
from ullage.studies.planning.search.linearised import Linearised
from ullage.studies.planning.search.point import Point

_NODES = 100
_PLENTY = 1e3
"""Stands in for the most that a switch lets through, where nothing limits that."""


def switched(
    linearised: Linearised,
    point: Point,
    program: SparseProgram,
    budget: Budget,
    kept: Mapping[int, bool] = {},
) -> Point | None:
    """`program` is that of the point with its switches not chosen. Those in `kept` are not chosen anew."""
    switches, width = linearised.network.switches, len(program.gain)
    low, high = np.zeros(len(switches.least)), np.ones(len(switches.least))
    low[list(kept)] = high[list(kept)] = list(kept.values())
    rows, row_low, row_high = _rows(switches, width)
    mixed = SparseProgram(
        np.append(program.gain, -switches.cost),
        np.append(program.low, low),
        np.append(program.high, high),
        sparse.vstack(
            [sparse.hstack([program.matrix, sparse.coo_array((len(program.row_low), len(low)))]), rows]
        ),
        np.append(program.row_low, row_low),
        np.append(program.row_high, row_high),
    )
    values = solve_mixed(mixed, range(width, len(mixed.gain)), budget, _NODES)
    return None if values is None else linearised.advance(replace(point, on=values[width:] > 0.5), values)


def _rows(switches: Switches, width: int) -> tuple[sparse.coo_array, Floats, Floats]:
    count, carried = len(switches.least), switches.carried.copy()
    carried.resize((count, width))
    most = np.where(np.isfinite(switches.most), switches.most, np.maximum(switches.least, 1.0) * _PLENTY)
    blocks = [
        [carried, sparse.diags_array(-most)],
        [-carried, sparse.diags_array(switches.least)],
        [sparse.coo_array((len(switches.allowed), width)), switches.logic],
    ]
    highs = np.append(np.zeros(2 * count), switches.allowed)
    return sparse.block_array(blocks, format="coo"), np.full(len(highs), -math.inf), highs
