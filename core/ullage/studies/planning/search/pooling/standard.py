"""Recognises a standard pooling network, and puts it into the arrays that the kernels read."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ullage.solving.kernels.arrays import Flags, Floats, Ints
from ullage.studies.planning.problem.network import NOWHERE, Network

_MOST_COLUMNS = 3000
"""The simplex keeps a dense inverse, which beyond this is slower than a general engine."""


class Rows(NamedTuple):
    """A sparse matrix, row by row."""

    starts: Ints
    columns: Ints
    weights: Floats


class Pooling(NamedTuple):
    """Columns and nodes are numbered as in the network.

    The rules are the linear rows, and then the products' specifications. A *slack* lets rules be broken at a
    price. Each product has one for all its specifications, and so has each row that a plan of nothing breaks.
    """

    gain: Floats
    ceiling: Floats
    source: Ints
    target: Ints
    content: Floats
    """Of a unit of each column that comes from a supply."""
    pools: Ints
    inlets: Rows
    linear: Rows
    """Limits, the pools' balances and the pools' specifications."""
    specs: Rows
    """The weights of each specification on its product's content."""
    low: Floats
    high: Floats
    slack: Ints
    """Of each rule, or NOWHERE. A product's has the number of its node."""
    slack_count: int
    is_due: Flags
    """The nodes that must receive something."""


def is_standard(network: Network) -> bool:
    """Whether every column is a limited flow with no on/off rule, and only supplies feed the pools."""
    pooled = network.source != NOWHERE
    return bool(
        len(network.columns) <= _MOST_COLUMNS
        and all(column.kind == "flow" for column in network.columns)
        and not (network.has_switches or len(network.conversions.ties.column))
        and (network.target != NOWHERE).all()
        and not network.is_mixer[network.target[pooled]].any()
        and np.isfinite(network.ceiling).all()
        and _ceilings(network)[pooled].any()
        and (network.limit_high >= 0).all()
    )


def standard_form(network: Network) -> Pooling:
    """Of a network that `is_standard`."""
    ceiling = _ceilings(network)
    limits = _limits_in_reach(network, ceiling)
    nodes = np.arange(len(network.is_mixer))[:, None]
    arriving, leaving = 1.0 * (network.target == nodes), 1.0 * (network.source == nodes)
    content = np.column_stack([np.ones(len(ceiling)), network.given])
    at_pool = network.is_mixer[network.spec_nodes]
    balances = (arriving - leaving)[network.is_mixer]
    pool_specs = (network.spec_weights[at_pool] @ content.T) * arriving[network.spec_nodes[at_pool]]
    linear = sparse.vstack(
        [network.limit_matrix[limits], sparse.csr_array(np.vstack([balances, pool_specs]))]
    )
    low = np.concatenate([network.limit_low[limits], np.zeros(len(balances)), np.full(len(at_pool), -np.inf)])
    high = np.concatenate([network.limit_high[limits], np.zeros(len(balances) + len(at_pool))])
    due = np.flatnonzero(low > 0)
    slack = np.concatenate([np.full(linear.shape[0], NOWHERE), network.spec_nodes[~at_pool]])
    slack[due] = len(nodes) + np.arange(len(due))
    is_due = np.zeros(len(nodes), dtype=bool)
    for row in due:
        served = np.unique(network.target[linear[[row]].indices])
        is_due[served] |= len(served) == 1
    return Pooling(
        gain=np.array(network.gain),
        ceiling=ceiling,
        source=network.source.astype(np.int64),
        target=network.target.astype(np.int64),
        content=content,
        pools=np.flatnonzero(network.is_mixer).astype(np.int64),
        inlets=_rows(arriving * (ceiling > 0)),
        linear=_rows(linear),
        specs=_rows(network.spec_weights[~at_pool]),
        low=low,
        high=high,
        slack=slack.astype(np.int64),
        slack_count=len(nodes) + len(due),
        is_due=is_due,
    )


def _ceilings(network: Network) -> Floats:
    shut = np.isin(network.target, network.shut) | np.isin(network.source, network.shut)
    return np.where(shut, 0.0, network.ceiling)


def _limits_in_reach(network: Network, ceiling: Floats) -> Ints:
    """Those that say more than the ceilings do."""
    most, least = (side(0) @ ceiling for side in (network.limit_matrix.maximum, network.limit_matrix.minimum))
    return np.flatnonzero((most > network.limit_high) | (least < network.limit_low))


def _rows(matrix: Floats | sparse.sparray) -> Rows:
    rows = sparse.csr_array(matrix)
    return Rows(rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data.astype(np.float64))
