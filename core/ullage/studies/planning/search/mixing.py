"""The mix in every node, for given amounts."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.problem.conversions import EMPTY
from ullage.studies.planning.problem.network import NOWHERE, Network

_NEWTON_STEPS = 12
_PULL = 1e-10
"""Towards the guess, which is all that decides the mix of what only circulates."""


def mix(network: Network, amounts: Floats, traits: Floats, mixes: Floats) -> tuple[Floats, float]:
    """Fills in the `traits` of the columns that draw on nodes or units, and the `mixes` of the nodes that are not
    empty. Returns each node's content, and how far a recycle's qualities are from settling.
    """
    if network.has_loops or len(network.conversions.passes.tie):
        return _solve(network, amounts, traits, mixes)
    contents = np.zeros((len(mixes), 1 + network.traits.count))
    for node, (inlets, outlets) in enumerate(zip(network.inlets, network.outlets, strict=True)):
        arriving = amounts[inlets]
        contents[node, 0] = total = arriving.sum()
        contents[node, 1:] = held = arriving @ traits[inlets]
        if total > EMPTY:
            mixes[node] = held / total
        traits[outlets] = mixes[node]
    return contents, 0.0


def _solve(network: Network, amounts: Floats, traits: Floats, mixes: Floats) -> tuple[Floats, float]:
    """By Newton's method on the traits that vary, which is exact in one step unless an index or a density bends."""
    conversions, varies = network.conversions, network.varies
    arriving, drawn = np.flatnonzero(network.target != NOWHERE), network.source != NOWHERE
    targets, shape = network.target[arriving], (len(mixes), len(amounts))
    throughputs = np.bincount(targets, amounts[arriving], len(mixes)).astype(float)
    # An empty node with one inlet has that inlet's mix. Any other keeps its guess.
    alone = np.bincount(targets, minlength=len(mixes)) == 1
    weights, full = np.zeros(len(amounts)), throughputs > EMPTY
    weights[arriving] = np.where(
        full[targets], amounts[arriving] / np.maximum(throughputs[targets], EMPTY), alone[targets]
    )
    averaging = sparse.csr_array((weights[arriving], (targets, arriving)), shape=shape)
    decided = (full | alone)[:, None] & varies
    unknown = np.cumsum(varies).reshape(varies.shape) - 1
    inner = np.flatnonzero(drawn & (weights > 0))
    links, trait = np.nonzero(varies[network.target[inner]] & varies[network.source[inner]])
    links = inner[links]
    plain = (unknown[network.target[links], trait], unknown[network.source[links], trait], -weights[links])
    diagonal = np.arange(int(varies.sum()))
    passes, (lowest, highest) = conversions.passes, network.ranges.of_traits
    made, inputs = conversions.ties.column[passes.tie], network.traits.inputs(passes.property)
    joined = varies[network.target[made]][:, :, None] & varies[passes.node[:, None], inputs][:, None, :]
    for step in range(_NEWTON_STEPS + 1):
        traits[drawn] = mixes[network.source[drawn]]
        traits[conversions.passed_columns], slopes = conversions.passed(mixes, throughputs)
        missed = np.where(decided, averaging @ traits - mixes, 0.0)
        if step == _NEWTON_STEPS or (np.abs(missed) <= 1e-13 * (1 + np.abs(mixes))).all():
            break
        effects = weights[made, None, None] * slopes.effect[:, :, None] * slopes.reading[:, None, :] * joined
        each, changed, read = np.nonzero(effects)
        through_units = (
            unknown[network.target[made[each]], changed],
            unknown[passes.node[each], inputs[each, read]],
            -effects[each, changed, read],
        )
        entries = zip(
            plain, through_units, (diagonal, diagonal, np.full(len(diagonal), 1 + _PULL)), strict=True
        )
        rows, columns, slope = map(np.concatenate, entries)
        try:
            mixes[varies] += splu(sparse.csc_array((slope, (rows, columns)))).solve(missed[varies])
        except RuntimeError:
            break
        np.clip(mixes, lowest, highest, out=mixes, where=varies)
    held = sparse.csr_array((amounts[arriving], (targets, arriving)), shape=shape) @ traits
    return np.column_stack([throughputs, held]), float(
        throughputs @ (np.abs(missed) / (1 + np.abs(mixes))).sum(axis=1)
    )
