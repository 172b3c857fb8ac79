"""Finds how large each amount and each trait can be, and scales a network to figures near 1."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats
from ullage.studies.planning.problem.network import NOWHERE, Network

_NETWORK_SAMPLES = 2000
_FAR_ABOVE = 1e3


def scaled(network: Network, prices: Sequence[float]) -> Network:
    """`prices` are those of the supplies and the products."""
    ceiling = _ceilings(network)
    amount, price = _typical_amount(network, ceiling), _highest_price(network, prices)
    lowest, highest = trait_ranges(network)
    specs, needed = [], network.needed.copy()
    for spec in network.specs:
        ends = spec.weights[1:] * np.array([lowest[spec.node], highest[spec.node]])
        best, worst = spec.weights[0] + ends.min(axis=0).sum(), spec.weights[0] + ends.max(axis=0).sum()
        if worst > 1e-12 * np.abs(spec.weights[0]):
            size = float(max(worst, -best))
            specs.append(spec._replace(weights=spec.weights / size, size=size))
            needed[spec.node] |= spec.weights[1:] != 0
    for node in reversed(range(len(needed))):
        targets = network.target[network.outlets[node]]
        needed[node] |= needed[targets[targets != NOWHERE]].any(axis=0)
    return replace(
        network,
        gain=network.gain / price,
        floor=network.floor / amount,
        ceiling=ceiling / amount,
        capacity=network.capacity / amount,
        needed=needed,
        limit_low=network.limit_low / amount,
        limit_high=network.limit_high / amount,
        specs=specs,
        amount_scale=amount,
        price_scale=price,
    )


def _typical_amount(network: Network, ceiling: Floats) -> float:
    """Limits far above the others stand for "no limit". As the scale, they would drown the real ones."""
    sizes = ceiling[np.isfinite(ceiling) & (ceiling > 0)]
    due = float(network.limit_low.max(initial=0.0))
    if not len(sizes):
        return due or 1.0
    real = sizes[sizes <= _FAR_ABOVE * np.quantile(np.unique(sizes), 0.1, method="lower")]
    return max(float(np.quantile(real, 0.35)), due / _FAR_ABOVE)


def _highest_price(network: Network, prices: Sequence[float]) -> float:
    """Likewise, a price far above the others stands for "as a last resort"."""
    gains = np.abs(network.gain)
    stated = [abs(price) for price in prices if price] or gains[gains > 0].tolist() or [1.0]
    real = gains[gains <= _FAR_ABOVE * np.quantile(np.unique(stated), 0.25, method="lower")]
    return float(real.max(initial=0.0)) or float(gains.max(initial=0.0)) or 1.0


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


def trait_ranges(network: Network) -> tuple[Floats, Floats]:
    """The least and the most of each trait that each node can hold (Mouret 2010, §6.6.5)."""
    content = network.leg_content(sampled_positions(network))
    flowing = content[..., :1] > 1e-12
    traits = content[..., 1:] / np.where(flowing, content[..., :1], 1.0)
    ranges = []
    for sign in (-1.0, 1.0):
        columns = sign * network.given
        columns[network.legs.stream] = -math.inf
        np.maximum.at(columns, network.legs.stream, np.where(flowing, sign * traits, -math.inf).max(axis=0))
        nodes = np.zeros(network.needed.shape)
        for node, (inlets, outlets) in enumerate(zip(network.inlets, network.outlets, strict=True)):
            columns[outlets] = nodes[node] = columns[inlets].max(axis=0, initial=-math.inf)
        ranges.append(sign * np.where(np.isfinite(nodes), nodes, 0.0))
    return ranges[0], ranges[1]


def _ceilings(network: Network) -> Floats:
    """Pass the limits downstream, upstream and downstream again."""
    ceiling, legs = network.ceiling.copy(), network.legs
    entries = network.limit_matrix.tocoo()
    plain = np.array([limit.kind not in ("share", "ways") for limit in network.limits], dtype=bool)[
        entries.row
    ]
    np.minimum.at(ceiling, entries.col[plain], network.limit_high[entries.row[plain]])
    tied = np.array([limit.kind == "ways" for limit in network.limits], dtype=bool)[entries.row]
    ways, routed = tied & (entries.data > 0), tied & (entries.data < 0)

    def pass_across(summed: Flags, capped: Flags) -> None:
        totals = np.bincount(entries.row[summed], ceiling[entries.col[summed]], len(network.limits))
        np.minimum.at(ceiling, entries.col[capped], totals[entries.row[capped]])

    pass_across(ways, routed)
    # The margin covers what sampling may miss of a fitted network.
    richest = 1.01 * network.leg_content(sampled_positions(network))[..., 0].max(axis=0)
    made = np.zeros(len(ceiling))
    np.add.at(made, legs.stream, np.where(richest > 0, ceiling[legs.feed], 0.0) * richest)
    ceiling[legs.stream] = np.minimum(ceiling[legs.stream], made[legs.stream])
    mixers = np.flatnonzero(network.is_mixer)
    for node in (*mixers, *reversed(mixers), *mixers):
        inlets, outlets = network.inlets[node], network.outlets[node]
        most = min(ceiling[inlets].sum(), ceiling[outlets].sum(), network.capacity[node])
        ceiling[inlets], ceiling[outlets] = (
            np.minimum(ceiling[inlets], most),
            np.minimum(ceiling[outlets], most),
        )
    pass_across(routed, ways)
    return np.maximum(ceiling, network.floor)
