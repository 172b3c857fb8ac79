"""Simulated annealing on sets of matches.

It keeps one match fewer than its best network and swaps matches until all heat is placed again. What is
dropped is a lightly loaded match; what is added is the one that promises to place the most heat.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ullage.solving.kernels.arrays import Flags, Floats, Ints
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel
from ullage.studies.heat.search.flow import (
    Network,
    Whole,
    explore,
    link,
    place_all,
    place_heat,
    settle,
    spread,
    unlink,
    unplaced,
)

SIZE, BEST_SIZE, STALLED = range(3)
"""The places in `Walk.counts`. BEST_SIZE is -1 until a first network is complete."""
LONGEST_MOVE = 2

_NOISE = 0.5
_CHAIN_CHANCE = 0.3
_ANY_SHORTAGE = 0.005
_ISLAND_COST = 0.01
_WEIGHT_STEP = 0.05
_LEAST_WEIGHT = 0.3


class Walk(NamedTuple):
    allowed: Flags
    required: Flags
    surplus: Ints  # [zone, stream]
    typical_duty: float
    counts: Ints
    best: Flags  # [hot, cold]
    weights: Floats  # [zone]: grows while it is short, to drive the shortage elsewhere
    random: NDArray[np.uint64]
    swaps: Ints  # the move under way: hot and cold dropped, hot and cold added
    offers: Ints  # the rest is scratch
    most: Ints
    reach: Ints
    luck: Floats
    marks: Ints


@inner_kernel
def _draw(state: NDArray[np.uint64]) -> float:
    """A uniform number in [0, 1), by xorshift."""
    bits = state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    state[0] = bits
    return float(bits >> np.uint64(11)) / 2.0**53


@inner_kernel
def _survey(net: Network, walk: Walk) -> int:
    """Place what can be placed, and note what each stream could give or take in zones that stay short."""
    gives, takes, short = walk.offers[0], walk.offers[1], 0
    for zone in range(len(net.zones) - 1):
        visits = place_heat(net, zone) if unplaced(net, zone) > net.tolerance else 0
        if unplaced(net, zone) <= net.tolerance:
            continue
        spread(net, zone, np.bool_(False), visits, gives)
        spread(net, zone, np.bool_(True), explore(net, zone, np.bool_(True)), takes)
        first, last = net.zones[zone], net.zones[zone + 1] - 1
        for hot in range(net.hot_count):
            walk.reach[short, hot] = first + net.reach[0, hot]
            walk.most[short, hot] = gives[hot, last] if walk.reach[short, hot] <= last else 0
        for cold in range(net.hot_count, len(net.degree)):
            walk.reach[short, cold] = last - net.reach[1, cold]
            walk.most[short, cold] = takes[cold, first] if walk.reach[short, cold] >= first else 0
        short += 1
    return short


@inner_kernel
def _best_addition(net: Network, walk: Walk, dropped: Whole) -> tuple[int, int]:
    """The match, other than those just dropped, that would place the most heat, give or take; or -1s."""
    short = _survey(net, walk)
    gives, takes, most, reach, luck = walk.offers[0], walk.offers[1], walk.most, walk.reach, walk.luck
    noise = _NOISE * _draw(walk.random)
    for stream in range(len(luck)):
        luck[stream] = 1.0 - noise * _draw(walk.random)
    best, best_hot, best_cold = 0.0, -1, -1
    for hot in range(net.hot_count):
        ceiling = 0
        for zone in range(short):
            ceiling += most[zone, hot]
        if ceiling * luck[hot] <= best:
            continue
        for cold in range(net.hot_count, len(luck)):
            weight, ceiling = luck[hot] * luck[cold], 0
            for zone in range(short):
                ceiling += min(most[zone, hot], most[zone, cold])
            if ceiling * weight <= best or not walk.allowed[hot, cold]:
                continue
            for swap in range(dropped):
                if walk.swaps[swap, 0] == hot and walk.swaps[swap, 1] == cold:
                    weight = 0.0
            total = 0
            for zone in range(short):
                top, bottom = reach[zone, hot], reach[zone, cold]
                if top <= bottom:
                    gain = min(takes[cold, top], gives[hot, bottom])
                    # Unsigned, so that the compiler need not allow for negative indices and can vectorise.
                    for t in range(np.uint64(top), np.uint64(bottom)):
                        gain = min(gain, gives[hot, t] + takes[cold, t + np.uint64(1)])
                    total += gain
            if total * weight > best:
                best, best_hot, best_cold = total * weight, hot, cold
    return best_hot, best_cold


@inner_kernel
def _first_step(net: Network, walk: Walk) -> tuple[int, int]:
    """When no one match helps: one that takes unplaced heat further, in the zone surveyed last; or -1s."""
    zone = len(net.zones) - 2
    while unplaced(net, zone) <= net.tolerance:
        zone -= 1
    best, best_hot, best_cold = 0.0, -1, -1
    for hot in range(net.hot_count):
        for cold in range(net.hot_count, len(net.degree)):
            if (
                walk.allowed[hot, cold]
                and walk.surplus[zone, cold]
                and net.reach[0, hot] < net.reach[0, cold]
            ):
                promise = (net.reach[0, cold] - net.reach[0, hot]) * (1.0 + _draw(walk.random))
                if promise > best:
                    best, best_hot, best_cold = promise, hot, cold
    return best_hot, best_cold


@inner_kernel
def _energy(net: Network, walk: Walk) -> float:
    """How far the network is from placing all heat: 0 if it does."""
    energy, stack, seen = 0.0, walk.marks[0], walk.marks[1]
    for zone in range(len(net.zones) - 1):
        left = unplaced(net, zone)
        if left <= net.tolerance:
            continue
        energy += walk.weights[zone] * math.sqrt(left / walk.typical_duty + _ANY_SHORTAGE)
        # An island that nearly balances looks close, but needs another match however small its error.
        for stream in range(len(seen)):
            seen[stream] = walk.surplus[zone, stream] == 0
        islands = 0
        for root in range(len(seen)):
            if seen[root]:
                continue
            seen[root], stack[0], height, surplus = 1, root, 1, 0
            while height:
                height -= 1
                stream = stack[height]
                surplus += walk.surplus[zone, stream]
                for place in range(net.degree[stream]):
                    partner = net.partners[stream, place]
                    if not seen[partner]:
                        seen[partner], stack[height] = 1, partner
                        height += 1
            islands += abs(surplus) > net.tolerance
        energy += _ISLAND_COST * max(islands - 1, 0)
    return energy


@inner_kernel
def _light_match(net: Network, walk: Walk, near: Whole, draws: Whole) -> tuple[int, int]:
    """The least loaded of a few random matches that may go, close to a stream if one is given; or -1s."""
    lightest, best_hot, best_cold = np.inf, -1, -1
    for _ in range(draws):
        if near < 0:
            stream, place = 0, int(_draw(walk.random) * walk.counts[SIZE])
            while place >= net.degree[stream]:
                stream, place = stream + 1, place - net.degree[stream]
            partner = net.partners[stream, place]
        else:
            stream = partner = int(near)
            for _ in range(1 + int(_draw(walk.random) * 3)):
                stream, partner = (
                    partner,
                    net.partners[partner, int(_draw(walk.random) * net.degree[partner])],
                )
        hot, cold, load = min(stream, partner), max(stream, partner), 0.0
        for column in range(net.zones[-1], net.rows.shape[1]):
            load += net.rows[net.row_of[hot, cold], column]
        if load < lightest and not walk.required[hot, cold]:
            lightest, best_hot, best_cold = load, hot, cold
    return best_hot, best_cold


@inner_kernel
def _swap(net: Network, walk: Walk, limit: float) -> None:
    """Swap a match, and perhaps one beside it. Undo both unless the energy ends within the limit."""
    swaps, made, near, kept = walk.swaps, np.int64(0), np.int64(-1), False
    while not kept and made < LONGEST_MOVE and (made == 0 or _draw(walk.random) < _CHAIN_CHANCE):
        hot, cold = _light_match(net, walk, near, np.int64(3))
        if hot < 0:
            break
        unlink(net, hot, cold)
        swaps[made, 0], swaps[made, 1] = hot, cold
        new_hot, new_cold = _best_addition(net, walk, made + 1)
        if new_hot < 0:
            new_hot = int(_draw(walk.random) * net.hot_count)
            new_cold = net.hot_count + int(_draw(walk.random) * (len(net.degree) - net.hot_count))
        if walk.allowed[new_hot, new_cold] and not net.row_of[new_hot, new_cold]:
            hot, cold = new_hot, new_cold
        link(net, hot, cold)
        swaps[made, 2], swaps[made, 3] = hot, cold
        made += 1
        place_all(net)
        kept = _energy(net, walk) <= limit
        near = np.int64(hot if _draw(walk.random) < 0.5 else cold)
    if not kept:
        for swap in range(made - 1, -1, -1):
            unlink(net, swaps[swap, 2], swaps[swap, 3])
            link(net, swaps[swap, 0], swaps[swap, 1])
    settle(net, kept)


@lean_kernel
def anneal(net: Network, walk: Walk, moves: int, temperature: float) -> bool:
    """Add matches until all heat is placed, then look for fewer. False means that it cannot go on."""
    counts = walk.counts
    for _ in range(moves):
        counts[STALLED] += 1
        if counts[STALLED] % 20 == 0:
            for zone in range(len(walk.weights)):
                weight = walk.weights[zone] + _WEIGHT_STEP * (unplaced(net, zone) > net.tolerance)
                walk.weights[zone] = weight - (weight - _LEAST_WEIGHT) * _WEIGHT_STEP / 3
        energy = _energy(net, walk)
        if energy > 0.0 and counts[BEST_SIZE] >= 0:
            if counts[SIZE] == 0:
                return False
            _swap(net, walk, energy - temperature * math.log(1.0 - _draw(walk.random)))
            continue
        if energy > 0.0:
            hot, cold = _best_addition(net, walk, np.int64(0))
            if hot < 0:
                hot, cold = _first_step(net, walk)
            if hot < 0 or net.spare_rows[0] == 0:
                return False
            link(net, hot, cold)
            counts[SIZE] += 1
            counts[STALLED] = 0
        else:
            counts[BEST_SIZE], counts[STALLED] = counts[SIZE], 0
            for hot in range(net.hot_count):
                for cold in range(net.hot_count, len(net.degree)):
                    walk.best[hot, cold] = net.row_of[hot, cold] > 0
            hot, cold = _light_match(net, walk, np.int64(-1), 4 * counts[SIZE])
            if hot < 0:
                return False
            unlink(net, hot, cold)
            counts[SIZE] -= 1
        place_all(net)
        settle(net, np.bool_(True))
    return True
