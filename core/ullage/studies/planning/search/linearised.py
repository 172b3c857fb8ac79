"""The linear program that approximates the plan near a point, by distributive recursion.

Each mixer has a *drift* for each trait: the trait's amount less what its present mix would give. Whatever
draws on the mixer takes its present share of the drift along. This is exact if the mix or the shares stay as
they are, and unlike a change of the mix itself it is still defined when the mixer is empty.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ullage.solving.engines.sparse import SparseProgram
from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.problem.network import NOWHERE, Indices, Network
from ullage.studies.planning.search.point import Point, evaluate

BOUNDLESS = 1e6
"""Stands in for a missing ceiling."""
_NUDGE = 1e-6


class Linearised:
    """Columns: amounts, cut points, drifts, slacks. Rows: limits, specifications, drifts, yields, balances."""

    def __init__(self, network: Network) -> None:
        self.network = network
        legs, count = network.legs, len(network.columns)
        self._streams, stream_of_leg = np.unique(legs.stream, return_inverse=True)
        self._drifting, self._drift_trait = np.nonzero(network.needed & network.is_mixer[:, None])
        drifts = len(self._drifting)
        self.position_columns = count + np.arange(network.is_free.size).reshape(network.is_free.shape)
        first_drift = count + network.is_free.size
        self._shut = np.flatnonzero(np.isin(network.target, network.shut) & (network.floor == 0)).tolist()
        self._most = np.maximum(np.where(np.isinf(network.ceiling), 0.0, 2 * network.ceiling), BOUNDLESS)
        self.first_spec = len(network.limits)
        first_yield = self.first_spec + len(network.specs) + drifts
        first_balance = first_yield + len(self._streams)
        self._yield_rows = first_yield + stream_of_leg

        # A form is a weighted sum of a node's content: first the specifications, then the drifts.
        form_nodes = np.concatenate([network.spec_nodes, self._drifting])
        self._weights = np.vstack(
            [network.spec_weights, np.eye(1 + network.traits.count)[1 + self._drift_trait]]
        )
        self._forms, self._inlets = _pairs(form_nodes, network.target)
        self._leg_forms, self._form_legs = _pairs(form_nodes, network.target[legs.stream])
        drift_column = np.zeros(network.needed.shape, dtype=np.intp)
        drift_column[self._drifting, self._drift_trait] = first_drift + np.arange(drifts)
        sources = network.source[self._inlets]
        self._carriers, traits = np.nonzero(
            (self._weights[self._forms, 1:] != 0) & (sources != NOWHERE)[:, None]
        )
        self._carried_weights = self._weights[self._forms[self._carriers], 1 + traits]
        self._carried_columns = drift_column[sources[self._carriers], traits]

        limits = network.limit_matrix.tocoo()
        balance_row = first_balance + np.cumsum(network.is_mixer) - 1
        arriving = np.flatnonzero(np.append(network.is_mixer, False)[network.target])
        leaving = np.flatnonzero(network.source != NOWHERE)
        specs, yields = self.first_spec + np.arange(len(network.specs)), np.arange(first_yield, first_balance)
        stocks = np.flatnonzero([limit.kind == "stock" for limit in network.limits])
        lows = np.flatnonzero(network.limit_low > 0)
        eased = np.concatenate([lows, stocks, specs, yields, yields])
        self._first_slack, self._eased_limits = first_drift + drifts, len(lows) + len(stocks)
        self._shape = (first_balance + int(network.is_mixer.sum()), self._first_slack + len(eased))
        signs = np.repeat([1.0, -1.0, 1.0], [len(lows), len(stocks) + len(specs) + len(yields), len(yields)])
        self._fixed = [
            (limits.row, limits.col, limits.data),
            (first_yield - drifts + np.arange(drifts), first_drift + np.arange(drifts), -np.ones(drifts)),
            (yields, self._streams, -np.ones(len(yields))),
            (balance_row[network.target[arriving]], arriving, np.ones(len(arriving))),
            (balance_row[network.source[leaving]], leaving, -np.ones(len(leaving))),
            (eased, self._first_slack + np.arange(len(eased)), signs),
        ]
        self._row_low, self._row_high = np.zeros(self._shape[0]), np.zeros(self._shape[0])
        self._row_low[: self.first_spec], self._row_high[: self.first_spec] = (
            network.limit_low,
            network.limit_high,
        )
        self._row_low[specs] = -math.inf

    def program(
        self, point: Point, radius: float, penalty: float, give: float = 1.0, closed: Sequence[int] = ()
    ) -> SparseProgram:
        """No amount or cut point moves further than `radius`, and the `closed` columns carry nothing.

        `give` cheapens the breach of a limit on an amount.
        """
        network, count = self.network, len(point.amounts)
        gain, low, high = (
            np.zeros(self._shape[1]),
            np.zeros(self._shape[1]),
            np.full(self._shape[1], math.inf),
        )
        gain[:count], gain[self._first_slack :] = network.gain, -penalty
        gain[self._first_slack :][: self._eased_limits] *= give
        low[count : self._first_slack] = -math.inf
        reach = radius * np.maximum(point.amounts, np.clip(network.ceiling, 1e-3, 1.0))
        high[:count] = np.where(
            network.floor > 0, network.floor, np.minimum(point.amounts + reach, self._most)
        )
        low[:count] = np.clip(point.amounts - reach, network.floor, np.maximum(high[:count], network.floor))
        barred = [*self._shut, *closed]
        low[barred] = high[barred] = 0.0
        low[self.position_columns] = -np.minimum(point.positions, radius) * network.is_free
        high[self.position_columns] = np.minimum(1 - point.positions, radius) * network.is_free
        rows, columns, weights = map(np.concatenate, zip(*self._fixed, *self._entries(point), strict=True))
        matrix = sparse.coo_array((weights, (rows, columns)), shape=self._shape)
        return SparseProgram(gain, low, high, matrix, self._row_low, self._row_high)

    def advance(self, point: Point, values: Floats) -> Point:
        positions = np.clip(point.positions + values[self.position_columns], 0.0, 1.0)
        return evaluate(self.network, values[: len(point.amounts)], positions, point.shares, point.mixes)

    def slack(self, values: Floats) -> float:
        """How far the program's own solution breaks its rules."""
        return float(values[self._first_slack : self._shape[1]].sum())

    def off_specification(self, values: Floats) -> Floats:
        """The part of that slack at each node."""
        slacks = values[self._first_slack + self._eased_limits :][: len(self.network.specs)]
        return np.bincount(self.network.spec_nodes, slacks, len(self.network.is_mixer)).astype(float)

    def _entries(self, point: Point) -> list[tuple[Indices, Indices, Floats]]:
        network, legs = self.network, self.network.legs
        weights = self._weights.copy()
        weights[len(network.specs) :, 0] = -point.mixes[self._drifting, self._drift_trait]
        traits = network.given.copy()
        drawn = network.source != NOWHERE
        traits[drawn] = point.mixes[network.source[drawn]]
        direct = weights[self._forms, 0] + np.einsum(
            "ij,ij->i", weights[self._forms, 1:], traits[self._inlets]
        )
        carried = self._carried_weights * point.shares[self._inlets[self._carriers]]
        entries = [
            (self.first_spec + self._forms, self._inlets, direct),
            (self.first_spec + self._forms[self._carriers], self._carried_columns, carried),
        ]
        changes = [(legs.feed, point.legs)]
        for number in np.flatnonzero(network.is_free.any(axis=0)).tolist():
            slopes = self._slopes(point, number) * point.amounts[legs.feed, None]
            changes.append((self.position_columns[legs.setting, number], slopes))
        for columns, content in changes:
            weighed = np.einsum("ij,ij->i", weights[self._leg_forms, 1:], content[self._form_legs, 1:])
            entries.append((self._yield_rows, columns, content[:, 0]))
            entries.append((self.first_spec + self._leg_forms, columns[self._form_legs], weighed))
        return entries

    def _slopes(self, point: Point, number: int) -> Floats:
        """How each leg's content changes with one cut point, looking towards the middle of its range."""
        nudged = point.positions.copy()
        nudges = np.where(nudged[:, number] < 0.5, _NUDGE, -_NUDGE)
        nudged[:, number] += nudges
        slopes: Floats = (self.network.leg_content(nudged) - point.legs) / nudges[
            self.network.legs.setting, None
        ]
        return slopes


def _pairs(left: Indices, right: Indices) -> tuple[Indices, Indices]:
    """Every pair of places at which the two hold the same node."""
    order = np.argsort(right, kind="stable")
    firsts, lasts = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    partners = [order[first:last] for first, last in zip(firsts, lasts, strict=True)]
    return np.repeat(np.arange(len(left)), lasts - firsts), np.concatenate([order[:0], *partners])
