"""The compiled loop of `annealing`.

A draft may lack lines or hold unfit units. Each such fault costs its block's penalty, which rises while the
block stays at fault, so that the search cannot settle on a draft that is nearly right.
"""

from typing import NamedTuple

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats, Ints
from ullage.solving.kernels.compiling import lean_kernel

FREE = -1
_STEPS_PER_REVIEW = 1000
_PENALTY_RISE, _PENALTY_DECAY = 0.2, 0.97


class Tables(NamedTuple):
    """One level, by block, by arrangement (way) and by unit."""

    way_count: Ints
    size: Ints
    in_series: Flags
    unfit: Flags
    candidates: Ints  # the units that fit, then padding
    candidate_count: Ints
    unit_cost: Floats  # by block and unit; negative where the unit is forced
    unjoined: Flags
    climb_cost: Floats


class Draft(NamedTuple):
    way: Ints
    members: Ints
    owner: Ints
    penalty: Floats


@lean_kernel
def anneal(tables: Tables, draft: Draft, temperature: float, steps: int, seed: int) -> None:
    way_count, size, in_series, unfit, candidates, candidate_count, unit_cost, unjoined, climb_cost = tables
    way, members, owner, penalty = draft
    blocks = len(way)

    def appraise(block: int) -> tuple[int, float]:
        """The faults and the cost of a block's units, and of the transfers into it and within it."""
        own, faults, cost = way[block], 0, 0.0
        sent = size[block - 1, way[block - 1]] if block else 0
        first_sender = sent - 1 if block and in_series[block - 1, way[block - 1]] else 0
        for place in range(size[block, own]):
            unit = members[block, place]
            faults += unfit[block, own, unit]
            cost += unit_cost[block, unit]
            inner = place > 0 and in_series[block, own]
            for sender in range(place - 1 if inner else first_sender, place if inner else sent):
                source = members[block if inner else block - 1, sender]
                faults += unjoined[source, unit]
                cost += climb_cost[source, unit]
        return faults, cost + penalty[block] * faults

    def cost_around(block: int, other: int) -> float:
        total, last = 0.0, FREE
        low, high = min(block, other), max(block, other)
        for each in (low, low + 1 if low != FREE else FREE, high, high + 1):
            if last < each < blocks:
                total += appraise(each)[1]
                last = each
        return total

    def trade(mine: int, theirs: int) -> None:
        """Two units change places; either may be free."""
        here, there = owner[mine], owner[theirs]
        for block in (here, there if there != here else FREE):
            for place in range(members.shape[1] if block != FREE else 0):
                unit = members[block, place]
                members[block, place] = theirs if unit == mine else mine if unit == theirs else unit
        owner[mine], owner[theirs] = there, here

    def rearrange(block: int, new_way: int, place: int, unit: int) -> None:
        """Change to a way of the same size, of one more (`unit` comes in at `place`) or of one fewer."""
        old, new = size[block, way[block]], size[block, new_way]
        way[block] = new_way
        if new > old:
            for index in range(old, place, -1):
                members[block, index] = members[block, index - 1]
            members[block, place] = unit
            owner[unit] = block
        elif new < old:
            owner[members[block, place]] = FREE
            for index in range(place, new):
                members[block, index] = members[block, index + 1]
            members[block, new] = FREE

    np.random.seed(seed)
    for step in range(steps):
        if step % _STEPS_PER_REVIEW == 0:
            for block in range(blocks):
                penalty[block] = (
                    1 + (penalty[block] - 1) * _PENALTY_DECAY + _PENALTY_RISE * (appraise(block)[0] > 0)
                )
        block = np.random.randint(blocks)
        old = way[block]
        new = np.random.randint(way_count[block]) if np.random.random() < 0.3 else old
        growth = size[block, new] - size[block, old]
        place = np.random.randint(size[block, old] + (growth > 0))
        mine = members[block, place]
        theirs = candidates[block, new, np.random.randint(candidate_count[block, new])]
        if abs(growth) > 1 or (growth == 1 and owner[theirs] != FREE):
            continue
        other = owner[theirs] if new == old else FREE
        most = cost_around(block, other) - temperature * np.log(1.0 - np.random.random())
        for undoing in (False, True):
            if new == old:
                trade(mine, theirs)
            else:
                rearrange(block, old if undoing else new, place, mine if undoing else theirs)
            if undoing or cost_around(block, other) <= most:
                break
