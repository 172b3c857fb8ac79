"""Starts in which each pool serves one product (after Dey and Gupte 2015).

Where specifications are tight, a product can be made only from certain groups of pools, which no descent
stumbles on. So each small group is valued for each product by itself, and the best disjoint groups are chosen.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from ortools.math_opt.python import mathopt
from scipy import sparse

from ullage.solving.budget import Budget
from ullage.solving.engines.math_opt import solve_math
from ullage.solving.engines.sparse import SparseProgram, solve_sparse
from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.problem.network import NOWHERE, Network
from ullage.studies.planning.search.point import Point, evaluate, guess

_LARGEST_GROUP = 4
_MOST_GROUPS = 3000

Group = tuple[int, ...]
"""Columns from different pools to one product."""


class Dedication:
    def __init__(self, network: Network, budget: Budget, draw: np.random.Generator) -> None:
        self._network, self._budget, self._draw = network, budget, draw
        self._limits = network.limit_matrix.tocsc()
        plain = np.array([column.kind == "flow" for column in network.columns]) & (network.ceiling > 0)
        self._bought = plain & (network.source == NOWHERE)
        pools = [node for node in network.splitters if self._bought[network.inlets[node]].all()]
        serving = plain & np.isin(network.source, pools)
        products = [node for node in np.flatnonzero(~network.is_mixer) if serving[network.inlets[node]].any()]
        self._worth: dict[Group, float] = {}
        for node in products:
            inlets = network.inlets[node]
            self._survey(int(node), inlets[serving[inlets]].tolist(), _MOST_GROUPS // len(products))

    def start(self, noise: float) -> Point | None:
        """The best choice of groups when their worths are off by about `noise`."""
        network, model = self._network, mathopt.Model()
        chosen = {group: model.add_binary_variable() for group in self._worth}
        users = defaultdict(list)
        for group, variable in chosen.items():
            for node in (network.target[group[0]], *network.source[list(group)]):
                users[node].append(variable)
        for variables in users.values():
            model.add_linear_constraint(mathopt.fast_sum(variables) <= 1)
        worths = np.array(list(self._worth.values())) * self._draw.lognormal(0.0, noise, len(chosen))
        model.maximize(mathopt.fast_sum(map(mathopt.LinearTerm, chosen.values(), worths.tolist())))
        parameters = mathopt.SolveParameters(
            node_limit=20, cuts=mathopt.Emphasis.OFF, presolve=mathopt.Emphasis.OFF
        )
        values = solve_math(model, self._budget, gap=0.005, parameters=parameters).values if chosen else {}
        if not values:
            return None
        fresh = guess(network, self._draw)
        shares = fresh.shares.copy()
        for column in (column for group, used in chosen.items() if values[used] > 0.5 for column in group):
            outlets = network.outlets[network.source[column]]
            shares[outlets] = outlets == column
        return evaluate(network, network.floor, fresh.positions, shares, fresh.mixes)

    def _survey(self, node: int, columns: list[int], most: int) -> None:
        """Value the product's groups, the smallest first."""
        network = self._network
        direct = [(column, column) for column in network.inlets[node] if self._bought[column]]
        paths = direct + [(inlet, last) for last in columns for inlet in network.inlets[network.source[last]]]
        firsts, lasts = np.array(paths).T
        pooled = firsts != lasts
        gain = network.gain[firsts] + pooled * network.gain[lasts]
        weights = network.spec_weights[network.spec_nodes == node]
        excess = weights[:, :1] + weights[:, 1:] @ network.given[firsts].T
        limits = self._limits[:, firsts].toarray() + pooled * self._limits[:, lasts].toarray()
        matrix, highs = np.vstack([excess, limits]), np.append(np.zeros(len(excess)), network.limit_high)
        hopeless: list[Floats] = []
        worth: dict[Group, float] = {}
        groups = (self._groups(columns, size) for size in range(_LARGEST_GROUP + 1))
        for group in itertools.chain.from_iterable(groups):
            used = ~pooled | np.isin(lasts, group)
            if most == 0 or self._budget.over:
                return
            if not used.any() or any(lacks[used].all() for lacks in hopeless):
                continue
            most -= 1
            rows = np.flatnonzero((np.arange(len(matrix)) < len(excess)) | matrix[:, used].any(axis=1))
            reach = np.minimum(network.ceiling[firsts[used]], 1e3)
            block, lows = sparse.coo_array(matrix[rows][:, used]), np.full(len(rows), -math.inf)
            answer = solve_sparse(
                SparseProgram(gain[used], 0 * reach, reach, block, lows, highs[rows]), self._budget
            )
            if answer is None:
                continue
            if answer.objective < 1e-9:
                # At these prices of quality no path of the group pays, nor any group that has only such paths.
                hopeless.append(gain - answer.duals[: len(excess)] @ excess < 1e-7)
            worth[group] = gained = answer.objective
            smaller = (worth.get(group[:at] + group[at + 1 :], 0.0) for at in range(len(group)))
            if group and gained > 1.01 * max(smaller) + 1e-9:
                self._worth[group] = gained - worth.get((), 0.0)

    def _groups(self, columns: list[int], size: int) -> list[Group]:
        if math.comb(len(columns), size) > _MOST_GROUPS:
            return [
                tuple(sorted(self._draw.choice(columns, size, replace=False))) for _ in range(_MOST_GROUPS)
            ]
        groups = list(itertools.combinations(columns, size))
        return [groups[number] for number in self._draw.permutation(len(groups))]
