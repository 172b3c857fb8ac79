"""Finds how large each amount can be and which traits matter, and scales a network to figures near 1."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats
from ullage.studies.planning.problem.conversions import Conversions, only
from ullage.studies.planning.problem.network import NOWHERE, Network, Spec
from ullage.studies.planning.problem.ranges import node_ranges, ratio_ranges, read_ranges, sampled_positions

_FAR_ABOVE = 1e3


def scaled(network: Network, prices: Sequence[float]) -> Network:
    """`prices` are those of the supplies and the products."""
    network = _folded(replace(network, ranges=node_ranges(network)))
    network = _with_needs(
        replace(network, specs=[each for spec in network.specs if (each := _sized(network, spec))])
    )
    ceiling, switches = _ceilings(network), network.switches
    amount, price = _typical_amount(network, ceiling), _highest_price(network, prices)
    return replace(
        network,
        gain=network.gain / price,
        floor=network.floor / amount,
        ceiling=ceiling / amount,
        capacity=network.capacity / amount,
        limit_low=network.limit_low / amount,
        limit_high=network.limit_high / amount,
        switches=switches._replace(
            least=switches.least / amount,
            most=np.minimum(switches.most, switches.carried @ ceiling) / amount,
            cost=switches.cost / (amount * price),
        ),
        amount_scale=amount,
        price_scale=price,
    )


def _sized(network: Network, spec: Spec) -> Spec | None:
    """None for one that nothing can break."""
    read = np.flatnonzero(spec.weights[1:])
    ends = spec.weights[1 + read] * np.array(network.ranges.of_traits)[:, spec.node, read]
    best, worst = spec.weights[0] + ends.min(axis=0).sum(), spec.weights[0] + ends.max(axis=0).sum()
    if worst <= 1e-12 * np.abs(spec.weights[0]):
        return None
    size, limit = (
        float(max(worst, -best)),
        float(np.abs(np.delete(spec.weights, 1 + network.traits.number[spec.property])).max()),
    )
    # A limit far below what can reach it, as on sulphur, is judged by its own size.
    size = min(size, max(20 * limit, size / 100)) if size < math.inf else 20 * limit or 1.0
    return spec._replace(weights=spec.weights / size, size=size)


def _folded(network: Network) -> Network:
    """A shift or a pass that reads a value which cannot vary is a constant."""
    ties, shifts, passes = network.conversions.ties, network.conversions.shifts, network.conversions.passes
    low, high = network.ranges.of_values(shifts.node, shifts.property)
    fixed = np.isclose(low, high, rtol=1e-12, atol=0.0)
    base = ties.base + np.bincount(shifts.tie[fixed], (shifts.slope * low)[fixed], len(ties.base))
    low, high = read_ranges(network, network.ranges.lowest, network.ranges.highest)
    steady, values = np.isclose(low, high, rtol=1e-12, atol=0.0), network.conversions.values.copy()
    values[passes.tie, passes.property] = passes.offset + passes.factor * np.where(steady, low, np.nan)
    given = network.given.copy()
    given[ties.column] = network.traits.of_values(values)
    conversions = Conversions(
        network.traits,
        ties._replace(base=base),
        only(shifts, ~fixed),
        only(passes, ~steady),
        values,
    )
    return replace(network, conversions=conversions, given=given)


def _with_needs(network: Network) -> Network:
    """Pass what specifications and shifts read upstream, and drop the passes that nothing reads."""
    traits, conversions = network.traits, network.conversions
    shifts, passes = conversions.shifts, conversions.passes
    needed = network.needed.copy()
    for spec in network.specs:
        needed[spec.node] |= spec.weights[1:] != 0
    needed[shifts.node[:, None], traits.inputs(shifts.property)] = True
    sets = np.eye(traits.count, dtype=bool)[passes.property]
    sets[:, len(traits.size) :] = passes.property[:, None] == traits.densities
    while True:
        count = needed.sum()
        read = (needed[network.target[conversions.ties.column[passes.tie]]] & sets).any(axis=1)
        needed[passes.node[read, None], traits.inputs(passes.property[read])] = True
        for node in reversed(range(len(needed))):
            targets = network.target[network.outlets[node]]
            needed[node] |= needed[targets[targets != NOWHERE]].any(axis=0)
        if needed.sum() == count or not (len(passes.tie) or network.has_loops):
            break
    kept = replace(conversions, passes=only(passes, read))
    return replace(network, needed=needed, conversions=kept)


def _typical_amount(network: Network, ceiling: Floats) -> float:
    """Limits far above the others stand for "no limit". As the scale, they would drown the real ones."""
    traces = np.isin(np.arange(len(ceiling)), network.conversions.ties.column)
    sizes = ceiling[np.isfinite(ceiling) & (ceiling > 0) & ~traces]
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


def _ceilings(network: Network) -> Floats:
    """Pass the limits downstream, upstream and downstream again, and through units for as long as that gains."""
    ceiling, legs, ties = network.ceiling.copy(), network.legs, network.conversions.ties
    entries = network.limit_matrix.tocoo()
    plain = (np.bincount(entries.row, entries.data < 0, len(network.limits)) == 0)[entries.row]
    plain &= entries.data > 0
    np.minimum.at(ceiling, entries.col[plain], network.limit_high[entries.row[plain]] / entries.data[plain])
    tied = np.array([limit.kind == "ways" for limit in network.limits], dtype=bool)[entries.row]
    ways, routed = tied & (entries.data > 0), tied & (entries.data < 0)

    def pass_across(summed: Flags, capped: Flags) -> None:
        totals = np.bincount(entries.row[summed], ceiling[entries.col[summed]], len(network.limits))
        np.minimum.at(ceiling, entries.col[capped], totals[entries.row[capped]])

    pass_across(ways, routed)
    # The margin covers what sampling may miss of a fitted network.
    richest = 1.01 * network.leg_content(sampled_positions(network))[..., 0].max(axis=0)
    (least, most), mixers = ratio_ranges(network), np.flatnonzero(network.is_mixer)
    for _ in range(12 if len(least) else 1):
        before = ceiling.copy()
        made = np.bincount(legs.stream, _times(ceiling[legs.feed], richest), len(ceiling))
        ceiling[legs.stream] = np.minimum(ceiling[legs.stream], made[legs.stream])
        ceiling[ties.column] = np.minimum(ceiling[ties.column], _times(ceiling[ties.level], most))
        np.minimum.at(ceiling, ties.level[least > 0], ceiling[ties.column[least > 0]] / least[least > 0])
        for node in (*mixers, *reversed(mixers), *mixers):
            inlets, outlets = network.inlets[node], network.outlets[node]
            through = min(ceiling[inlets].sum(), ceiling[outlets].sum(), network.capacity[node])
            ceiling[inlets] = np.minimum(ceiling[inlets], through)
            ceiling[outlets] = np.minimum(ceiling[outlets], through)
        if (ceiling >= 0.9 * before).all():
            break
    pass_across(routed, ways)
    return np.maximum(ceiling, network.floor)


def _times(amounts: Floats, ratios: Floats) -> Floats:
    """Nothing times no limit is nothing."""
    return np.where(ratios > 0, amounts, 0.0) * np.where(amounts > 0, ratios, 0.0)
