"""The least and the most of each trait and each property that each node can hold (Mouret 2010, §6.6.5)."""

import itertools
import math

import numpy as np

from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.problem.network import Network, Ranges

_NETWORK_SAMPLES = 2000
_PATIENCE = 40
"""A range that still grows after this many trips round the recycles is taken to have no end."""


def sampled_positions(network: Network) -> Floats:
    """Positions of the cut points at which each leg's yield and traits take their extremes.

    A cut depends on two cut points, and is a ratio of linear terms between the corners of an assay, so these
    corners are enough. A fitted network can only be sampled.
    """
    free = network.is_free
    if network.yields.network is not None and free.any():
        drawn = np.random.default_rng(0).uniform(-0.2, 1.2, (_NETWORK_SAMPLES, 1, free.shape[1]))
        return np.broadcast_to(drawn.clip(0.0, 1.0), (_NETWORK_SAMPLES, *free.shape))
    corners = {
        (setting, point): corner_positions(network, setting, point) for setting, point in np.argwhere(free)
    }
    most = max(map(len, corners.values()), default=1)
    samples = np.zeros((most**2, *free.shape))
    for number, picks in enumerate(itertools.product(range(most), repeat=2)):
        for (setting, point), positions in corners.items():
            samples[number, setting, point] = positions[min(picks[point % 2], len(positions) - 1)]
    return samples


def corner_positions(network: Network, setting: int, point: int) -> Floats:
    lowest, highest = network.settings[setting].lowest[point], network.settings[setting].highest[point]
    return (network.yields.corners(lowest, highest) - lowest) / (highest - lowest)


def node_ranges(network: Network) -> Ranges:
    """Each row holds the traits and then the values, first negated, so that both ends are greatest figures."""
    traits = network.traits

    def both_ends(figures: Floats) -> Floats:
        figures = np.concatenate([figures, traits.values(figures)], axis=-1)
        return np.concatenate([-figures, figures], axis=-1)

    content = network.leg_content(sampled_positions(network))
    flowing = content[..., :1] > 1e-12
    legs = np.where(
        flowing, both_ends(content[..., 1:] / np.where(flowing, content[..., :1], 1.0)), -math.inf
    )
    columns = both_ends(network.given)
    passed = network.conversions.passed_columns
    columns[network.legs.stream] = columns[passed] = columns[network.source >= 0] = -math.inf
    np.maximum.at(columns, network.legs.stream, legs.max(axis=0))
    nodes = np.full((len(network.is_mixer), columns.shape[1]), -math.inf)
    for trip in itertools.count():
        before = nodes.copy()
        if len(passed):
            columns[passed] = np.hstack(passed_ranges(network, *_ends(nodes))) * np.repeat(
                [-1, 1], nodes.shape[1] // 2
            )
        for node, (inlets, outlets) in enumerate(zip(network.inlets, network.outlets, strict=True)):
            columns[outlets] = nodes[node] = np.maximum(
                nodes[node], columns[inlets].max(axis=0, initial=-math.inf)
            )
        if not (len(passed) or network.has_loops) or (nodes == before).all():
            break
        if trip >= _PATIENCE:
            nodes[(nodes > before) & (before > -math.inf)] = math.inf
    return Ranges(*_ends(np.where(nodes == -math.inf, 0.0, nodes)), traits.count)


def _ends(nodes: Floats) -> tuple[Floats, Floats]:
    half = nodes.shape[1] // 2
    return -nodes[:, :half], nodes[:, half:]


def read_ranges(network: Network, lowest: Floats, highest: Floats) -> tuple[Floats, Floats]:
    """Of the value that each pass reads, given the nodes' ranges."""
    passes, at = network.conversions.passes, network.traits.count + network.conversions.passes.property
    return np.fmin(lowest[passes.node, at], passes.idle), np.fmax(highest[passes.node, at], passes.idle)


@np.errstate(all="ignore")
def passed_ranges(network: Network, lowest: Floats, highest: Floats) -> tuple[Floats, Floats]:
    """Of the traits and values of each passed column. One whose feed nothing has reached yet has none."""
    conversions, traits = network.conversions, network.traits
    passes, (ties, rows) = conversions.passes, np.unique(conversions.passes.tie, return_inverse=True)
    low, high = read_ranges(network, lowest, highest)
    unreached = np.bincount(rows, low > high, len(ties)) > 0
    values = np.stack([conversions.values[ties]] * 2)
    values[:, rows, passes.property] = np.sort(passes.offset + passes.factor * np.array([low, high]), axis=0)
    densities = values[..., traits.densities]
    weights = np.sort(1 / np.maximum(densities, 0.0) if traits.in_mass else densities, axis=0)
    figures = np.concatenate([traits.indices(values) / traits.size, weights], axis=-1)
    weighed = np.flatnonzero(traits.weight >= 0)
    corners = _known(figures[:, None, :, weighed] * figures[None, :, :, traits.weight[weighed]])
    figures[..., weighed] = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    low, high = _known(np.concatenate([figures, values], axis=-1))
    low[unreached], high[unreached] = math.inf, -math.inf
    return low, high


def ratio_ranges(network: Network) -> tuple[Floats, Floats]:
    """Of each tie."""
    shifts, base = network.conversions.shifts, network.conversions.ties.base
    ends = np.sort(shifts.slope * np.array(network.ranges.of_values(shifts.node, shifts.property)), axis=0)
    low, high = (base + np.bincount(shifts.tie, end, len(base)) for end in ends)
    return np.maximum(low, 0.0), np.maximum(high, 0.0)


def _known(figures: Floats) -> Floats:
    return np.where(np.isnan(figures), 0.0, figures)
