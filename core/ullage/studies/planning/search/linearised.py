"""The linear program that approximates the plan near a point, by distributive recursion.

Each mixer has a *drift* for each trait: the trait's amount less what its present mix would give. Whatever
draws on the mixer takes its present share of the drift along. This is exact if the mix or the shares stay as
they are, and unlike a change of the mix itself it is still defined when the mixer is empty.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ullage.solving.engines.sparse import SparseProgram
from ullage.solving.kernels.arrays import Floats, Indices
from ullage.studies.planning.problem.network import NOWHERE, Network
from ullage.studies.planning.search.point import EMPTY, Point, evaluate

BOUNDLESS = 1e6
"""Stands in for a missing ceiling."""
UNWANTED = 10.0
"""A gift is refused where it would cost more than this."""
_LARGEST_SHARE = 1e4
_MOST_TURNS = 10
_NUDGE = 1e-6


class Linearised:
    """Columns: amounts, cut points, drifts, gifts, the fixed costs, slacks.
    Rows: limits, specifications, drifts, yields, ties, balances, switches.

    A *gift* is a little more of a node's mix, for nothing. It is given only to learn what that is worth.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        legs, ties, count = network.legs, network.conversions.ties, len(network.columns)
        self._streams, stream_of_leg = np.unique(legs.stream, return_inverse=True)
        self._drifting, self._drift_trait = np.nonzero(network.varies & network.is_mixer[:, None])
        drifts, mixers, switches = (
            len(self._drifting),
            int(network.is_mixer.sum()),
            len(network.switches.least),
        )
        self.position_columns = count + np.arange(network.is_free.size).reshape(network.is_free.shape)
        first_drift = count + network.is_free.size
        self._gifts = slice(first_drift + drifts, first_drift + drifts + mixers)
        self._shut = np.flatnonzero(np.isin(network.target, network.shut) & (network.floor == 0)).tolist()
        self._most = np.maximum(np.where(np.isinf(network.ceiling), 0.0, 2 * network.ceiling), BOUNDLESS)
        self._most = np.minimum(self._most, _circulation(network))
        self.first_spec = len(network.limits)
        first_yield = self.first_spec + len(network.specs) + drifts
        self._yield_rows = first_yield + stream_of_leg
        self._tie_rows = first_yield + len(self._streams) + np.arange(len(ties.column))
        first_balance = first_yield + len(self._streams) + len(ties.column)
        self.balance_rows = first_balance + np.cumsum(network.is_mixer) - 1
        """Of each node that is a mixer."""
        self._switch_rows = first_balance + mixers + np.arange(switches)
        self._drift_column = np.full(network.needed.shape, NOWHERE)
        self._drift_column[self._drifting, self._drift_trait] = first_drift + np.arange(drifts)
        self._pair_forms()

        limits, carried = network.limit_matrix.tocoo(), network.switches.carried.tocoo()
        arriving = np.flatnonzero(np.append(network.is_mixer, False)[network.target])
        leaving = np.flatnonzero(network.source != NOWHERE)
        specs, yields = self.first_spec + np.arange(len(network.specs)), np.unique(self._yield_rows)
        stocks = np.flatnonzero([limit.kind == "stock" for limit in network.limits])
        lows = np.flatnonzero(network.limit_low > 0)
        shifted = self._tie_rows[np.unique(network.conversions.shifts.tie)]
        both_ways = np.concatenate([yields, shifted, self._switch_rows])
        eased = np.concatenate([lows, stocks, specs, both_ways, both_ways])
        self._first_slack, self._eased_limits = self._gifts.stop + 1, len(lows) + len(stocks)
        self._shape = (first_balance + mixers + switches, self._first_slack + len(eased))
        sizes = [len(lows), len(stocks) + len(specs) + len(both_ways), len(both_ways)]
        self._fixed = [
            (limits.row, limits.col, limits.data),
            (first_yield - drifts + np.arange(drifts), first_drift + np.arange(drifts), -np.ones(drifts)),
            (yields, self._streams, -np.ones(len(yields))),
            (self._tie_rows, ties.column, -np.ones(len(ties.column))),
            (self.balance_rows[network.target[arriving]], arriving, np.ones(len(arriving))),
            (self.balance_rows[network.source[leaving]], leaving, -np.ones(len(leaving))),
            (first_balance + np.arange(mixers), self._gifts.start + np.arange(mixers), np.ones(mixers)),
            (self._switch_rows[carried.row], carried.col, carried.data),
            (eased, self._first_slack + np.arange(len(eased)), np.repeat([1.0, -1.0, 1.0], sizes)),
        ]
        self._row_low, self._row_high = np.zeros(self._shape[0]), np.zeros(self._shape[0])
        self._row_low[: self.first_spec] = network.limit_low
        self._row_high[: self.first_spec] = network.limit_high
        self._row_low[specs] = -math.inf

    def _pair_forms(self) -> None:
        """A form is a weighted sum of a node's content: first the specifications, then the drifts."""
        network, conversions = self.network, self.network.conversions
        form_nodes = np.concatenate([network.spec_nodes, self._drifting])
        self._weights = np.vstack(
            [network.spec_weights, np.eye(1 + network.traits.count)[1 + self._drift_trait]]
        )
        self._forms, self._inlets = _pairs(form_nodes, network.target)
        self._leg_forms, self._form_legs = _pairs(form_nodes, network.target[network.legs.stream])
        made = conversions.ties.column[conversions.passes.tie]
        self._pass_forms, self._form_passes = _pairs(form_nodes, network.target[made])
        sources = network.source[self._inlets]
        drifts = (sources != NOWHERE)[:, None] & (self._drift_column[sources] != NOWHERE)
        self._carriers, traits = np.nonzero((self._weights[self._forms, 1:] != 0) & drifts)
        self._carried_weights = self._weights[self._forms[self._carriers], 1 + traits]
        self._carried_columns = self._drift_column[sources[self._carriers], traits]

    def program(
        self,
        point: Point,
        radius: float,
        penalty: float,
        give: float = 1.0,
        closed: Sequence[int] = (),
        gift: float = 0.0,
    ) -> SparseProgram:
        """No amount or cut point moves further than `radius`, and the `closed` columns carry nothing.

        `give` cheapens the breach of a limit on an amount. Switches that have not been chosen are left out.
        """
        network, count, width = self.network, len(point.amounts), self._shape[1]
        gain, low, high = np.zeros(width), np.zeros(width), np.full(width, math.inf)
        gain[:count], gain[self._first_slack :] = network.gain, -penalty
        gain[self._first_slack :][: self._eased_limits] *= give
        low[count : self._gifts.start] = -math.inf
        gain[self._gifts], high[self._gifts] = UNWANTED * bool(gift), gift
        reach = radius * np.maximum(point.amounts, np.clip(network.ceiling, 1e-3, 1.0))
        high[:count] = np.where(
            network.floor > 0, network.floor, np.minimum(point.amounts + reach, self._most)
        )
        low[:count] = np.clip(point.amounts - reach, network.floor, np.maximum(high[:count], network.floor))
        barred = [*self._shut, *closed]
        low[barred] = high[barred] = 0.0
        low[self.position_columns] = -np.minimum(point.positions, radius) * network.is_free
        high[self.position_columns] = np.minimum(1 - point.positions, radius) * network.is_free
        row_low, row_high, fixed_costs = self._row_low.copy(), self._row_high.copy(), self._gifts.stop
        low[fixed_costs] = high[fixed_costs] = 1.0
        row_high[self._switch_rows] = math.inf
        if point.on is not None:
            gain[fixed_costs] = -network.switches.cost @ point.on
            row_low[self._switch_rows[point.on]] = network.switches.least[point.on]
            row_high[self._switch_rows[~point.on]] = 0.0
        entries = (*self._fixed, *self._entries(point))
        rows, columns, weights = map(np.concatenate, zip(*entries, strict=True))
        matrix = sparse.coo_array((weights, (rows, columns)), shape=self._shape)
        return SparseProgram(gain, low, high, matrix, row_low, row_high)

    def advance(self, point: Point, values: Floats) -> Point:
        positions = np.clip(point.positions + values[self.position_columns], 0.0, 1.0)
        amounts = values[: len(point.amounts)]
        return evaluate(self.network, amounts, positions, point.shares, point.mixes, point.on)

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
        conversions = self._conversion_entries(point, weights, traits)
        direct = weights[self._forms, 0] + np.einsum(
            "ij,ij->i", weights[self._forms, 1:], traits[self._inlets]
        )
        carried = self._carried_weights * point.shares[self._inlets[self._carriers]]
        entries = [
            *conversions,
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

    def _conversion_entries(
        self, point: Point, weights: Floats, traits: Floats
    ) -> list[tuple[Indices, Indices, Floats]]:
        """A feed's drift shifts the yields, and the products take their shares of it. Sets the products' `traits`."""
        conversions, inputs = self.network.conversions, self.network.traits.inputs
        ties, shifts, passes = conversions.ties, conversions.shifts, conversions.passes
        ratios, slopes = conversions.ratios(point.mixes)
        entries = [(self._tie_rows, ties.level, ratios)]

        def add(rows: Indices, nodes: Indices, properties: Indices, figures: Floats) -> None:
            columns = self._drift_column[nodes[:, None], inputs(properties)]
            kept = (columns != NOWHERE) & (figures != 0)
            entries.append((rows[np.nonzero(kept)[0]], columns[kept], figures[kept]))

        if len(shifts.tie):
            add(self._tie_rows[shifts.tie], shifts.node, shifts.property, slopes)
        if len(passes.tie):
            fed = point.contents[passes.node, 0]
            traits[conversions.passed_columns], (effect, reading) = conversions.passed(
                point.mixes, point.contents[:, 0]
            )
            shares = np.minimum(
                point.amounts[ties.column[passes.tie]] / np.maximum(fed, EMPTY), _LARGEST_SHARE
            )
            own = passes.node == self.network.source[ties.level[passes.tie]]
            shares = np.where(fed > EMPTY, shares, ratios[passes.tie] * own)
            each = self._form_passes
            weighed = np.einsum("ij,ij->i", weights[self._pass_forms, 1:], effect[each]) * shares[each]
            rows = self.first_spec + self._pass_forms
            add(rows, passes.node[each], passes.property[each], weighed[:, None] * reading[each])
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


def _circulation(network: Network) -> Floats:
    """The most for each column that runs round a ring of pools. Stirring them ever harder gains ever less, and in
    the end would drown the real flows in rounding.
    """
    source, target, ties = network.source.copy(), network.target.copy(), network.conversions.ties
    # A pool with fixed qualities passes its flow on by a tie.
    passing = np.array([network.columns[level].kind == "link" for level in ties.level], dtype=bool) & (
        ties.base == 1
    )
    source[ties.column[passing]] = source[ties.level[passing]]
    inner, count = np.flatnonzero((source != NOWHERE) & (target != NOWHERE)), len(network.nodes)
    most = np.full(len(network.columns), math.inf)
    if (source[inner] >= target[inner]).any():
        graph = sparse.csr_array((np.ones(len(inner)), (source[inner], target[inner])), shape=(count, count))
        ring = np.append(connected_components(graph, connection="strong")[1], count)
        within = (ring[source] == ring[target]) & (target != NOWHERE)
        fresh = np.bincount(ring[target[~within]], network.ceiling[~within], count + 1)
        most[within] = _MOST_TURNS * fresh[ring[target[within]]] + 2 * network.limit_low.max(initial=0.0)
    return most


def _pairs(left: Indices, right: Indices) -> tuple[Indices, Indices]:
    """Every pair of places at which the two hold the same node."""
    order = np.argsort(right, kind="stable")
    firsts, lasts = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    partners = [order[first:last] for first, last in zip(firsts, lasts, strict=True)]
    return np.repeat(np.arange(len(left)), lasts - firsts), np.concatenate([order[:0], *partners])
