"""Compiled simulated annealing on a queue of steps and a unit for each step.

Steps are started in queue order, each as soon as its order and its unit are free. The queue is cut into
blocks that remember the state of the units and their share of the cost. A move is therefore timed only
from its first block, and only until its effect has died out.

Data comes as a few arrays of records, which compile in half the time of many plain arrays.
"""

import math
from typing import Any

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats, Ints, Records
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel
from ullage.solving.kernels.dice import Dice, fraction

BLOCK = 64
_NEAR = 60  # in a long queue, most moves go no farther than this many places
_PATIENCE = 2  # blocks past a move after which one that only gets worse is given up


# What never changes about a step. `first` and `final` are the steps that open and close its order.
STEP = np.dtype(
    [(name, "i8") for name in ("order", "first", "final", "family", "tied", "feeder", "choice_count")]
    + [(name, "f8") for name in ("release", "cutoff", "due", "tardiness_cost", "start_cost")],
    align=True,
)
# `queued` is the step at this place of the queue. The other fields belong to the step of this number.
STATE = np.dtype([("queued", "i8"), ("place", "i8"), ("unit", "i8"), ("end", "f8")], align=True)
SPELL = np.dtype([(name, "f8") for name in ("opens", "closes", "start", "end")], align=True)
SHARE = np.dtype([(name, "f8") for name in ("cost", "guide", "overrun", "span")], align=True)
NOW, TRIAL = 0, 1


@inner_kernel
def _any_unit(steps: Records, choices: Ints, step: int, dice: Dice) -> int:
    unit: int = choices[step, int(fraction(dice) * steps[step].choice_count)]
    return unit


@inner_kernel
def _trade_units(
    steps: Records, duration: Floats, linked: Flags, trial: Records, step: int, two: int, high: int
) -> int:
    """Two units trade their work up to the place `high`, so that runs of orders stay together."""
    one, low = trial[step].unit, trial[step].place
    for at in range(low, high + 1):
        moved = trial[at].queued
        new = one + two - trial[moved].unit
        if (
            ((new == one) | (new == two))
            and duration[steps[moved].order, new] < np.inf
            and (moved == steps[moved].first or linked[trial[moved - 1].unit, new])
            and (moved == steps[moved].final or linked[new, trial[moved + 1].unit])
        ):
            trial[moved].unit = new
            while moved > steps[moved].first and (steps[moved].tied or steps[moved - 1].feeder == moved):
                moved -= 1
            low = min(low, trial[moved].place)
    return int(low)


@inner_kernel
def _move_order(
    steps: Records, choices: Ints, duration: Floats, trial: Records, step: int, partner: int, dice: Dice
) -> tuple[int, int]:
    """In a run of stages, an order swaps with another or moves next to it, mostly onto its unit."""
    extent, swap, behind = fraction(dice), fraction(dice) < 0.5, fraction(dice) < 0.5
    follow = (fraction(dice) < 0.75) & (step != partner)
    first = steps[step].first if extent < 0.4 else step
    final = steps[step].final if 0.2 < extent < 0.6 else step
    low, high = trial[first].place, trial[final].place
    for mine in range(first, final + 1):
        theirs = mine + partner - step
        one, two = trial[mine].unit, trial[theirs].unit
        if follow and duration[steps[mine].order, two] < np.inf:
            trial[mine].unit = two
            if swap:
                suits = duration[steps[theirs].order, one] < np.inf
                trial[theirs].unit = one if suits else _any_unit(steps, choices, theirs, dice)
        elif mine == theirs or not swap:
            trial[mine].unit = _any_unit(steps, choices, mine, dice)
        here, there = trial[mine].place, trial[theirs].place
        low, high = min(low, there), max(high, there)
        if swap:
            trial[here].queued, trial[theirs].place = theirs, here
        elif here != there:
            way = 1 if there > here else -1
            there -= way * behind
            for at in range(here, there, way):
                trial[at].queued = trial[at + way].queued
                trial[trial[at].queued].place = at
        trial[there].queued, trial[mine].place = mine, there
    return low, high


@inner_kernel
def _mend_order(
    steps: Records, choices: Ints, linked: Flags, trial: Records, step: int, dice: Dice
) -> tuple[int, int]:
    """Give a moved order its stages in turn and a route along the lines, working outwards from `step`.

    Returns the first and last place that this touches. That includes a step that leads a no-wait run, and one
    whose outages depend on the unit after it.
    """
    first, final = steps[step].first, steps[step].final
    low, high = trial[step].place, trial[step].place
    for settling in range(first + 1, final + 1):
        for moved in range(settling, first, -1):
            here, there = trial[moved].place, trial[moved - 1].place
            if here > there:
                break
            trial[here].queued, trial[moved - 1].place = moved - 1, here
            trial[there].queued, trial[moved].place = moved, there
            low, high = min(low, here), max(high, there)
    for moved in range(step + 1, final + 1):
        while not linked[trial[moved - 1].unit, trial[moved].unit]:
            trial[moved].unit = _any_unit(steps, choices, moved, dice)
            high = max(high, trial[moved].place)
    for moved in range(step, first, -1):
        while not linked[trial[moved - 1].unit, trial[moved].unit]:
            trial[moved - 1].unit = _any_unit(steps, choices, moved - 1, dice)
            low = min(low, trial[moved - 1].place)
    for moved in range(final, first, -1):
        if steps[moved].tied or steps[moved - 1].feeder == moved:
            low = min(low, trial[moved - 1].place)
    return low, high


@inner_kernel
def _time_block(
    steps: Records,
    duration: Floats,
    setup: Floats,
    calendar: Ints,
    spells: Records,
    trial: Records,
    latest: Ints,
    share: Any,
    block: int,
) -> int:
    """Time the block's steps. Returns the last place of a step whose order is now ready at another time."""
    cost, guide, overrun, span, felt_until = 0.0, 0.0, 0.0, 0.0, block
    for at in range(block * BLOCK, min(len(steps), (block + 1) * BLOCK)):
        leader = trial[at].queued
        job = steps[leader]
        if job.tied:
            continue  # it was timed with the step that leads its no-wait run
        clock = job.release if leader == job.first else trial[leader - 1].end
        offset, beyond, was = 0.0, leader, 0.0
        while beyond == leader or (beyond <= job.final and steps[beyond].tied):
            unit = trial[beyond].unit
            before, time, ready = latest[unit], duration[job.order, unit], steps[beyond].release
            if before >= 0:
                ready = max(ready, trial[before].end + setup[unit, steps[before].family, job.family])
            was, clock = clock, max(clock, ready - offset)
            if len(spells) > 1:
                spell = calendar[unit, trial[steps[beyond].feeder].unit]
                while spells[spell].closes <= clock + offset:
                    spell += 1
                if clock + offset + time > spells[spell].opens:
                    clock = spells[spell].end - offset
                if clock != was:  # the run's earlier steps move too, perhaps into an outage
                    offset, beyond = 0.0, leader
                    continue
            offset += time
            beyond += 1
        for step in range(leader, beyond):
            cost += steps[step].start_cost * clock
            clock += duration[job.order, trial[step].unit]
            guide += clock
            overrun += max(0.0, clock - steps[step].cutoff)
            was, trial[step].end, latest[trial[step].unit] = trial[step].end, clock, step
        if beyond > job.final:
            span = max(span, clock)
            cost += job.tardiness_cost * max(0.0, clock - job.due)
        elif clock != was or steps[beyond].feeder < beyond:
            felt_until = max(felt_until, trial[beyond].place)
    share.cost, share.guide, share.overrun, share.span = cost, guide, overrun, span
    return felt_until


@inner_kernel
def _copy_places(steps: Records, source: Records, target: Records, first: int, beyond: int) -> None:
    for at in range(first, min(len(steps), beyond)):
        step = source[at].queued
        target[at].queued, target[step].place, target[step].unit = step, at, source[step].unit
        target[step].end = source[step].end
        while step < steps[step].final and steps[step + 1].tied:
            step += 1
            target[step].end = source[step].end


@lean_kernel
def anneal(
    steps: Records,
    choices: Ints,
    duration: Floats,
    linked: Flags,
    setup: Floats,
    calendar: Ints,  # [unit, unit of the feeder]: the first of its spells
    spells: Records,  # each list ends with one that never opens
    states: Records,  # now, on trial and the best
    last: Ints,  # [NOW | TRIAL, block, unit]: its latest step before the block, or -1; a last row is scratch
    shares: Records,  # [NOW | TRIAL, block]
    tally: Records,  # the price of each share, then the totals of the best
    dice: Dice,
    moves: int,
    temperature: float,
) -> None:
    """Time the trial as it is given, accept it, and try that many moves on it."""
    now, trial, price, record = states[NOW], states[TRIAL], tally[0], tally[1]
    count, blocks, units, latest = len(steps), shares.shape[1], last.shape[2], last[TRIAL, -1]
    energy = np.inf
    for attempt in range(moves + 1):
        step = int(fraction(dice) * count)
        kind, place = fraction(dice), trial[step].place
        if attempt == 0:
            low, high = 0, count - 1
        elif kind < 0.06:
            high = min(count - 1, place + int(fraction(dice) * 4 * _NEAR))
            low = _trade_units(
                steps, duration, linked, trial, step, _any_unit(steps, choices, step, dice), high
            )
        else:
            reach = 0 if kind < 0.12 else count if kind < 0.24 else _NEAR
            nearest, farthest = max(0, place - reach), min(count, place + reach)
            other = trial[nearest + int(fraction(dice) * (farthest - nearest))].queued
            partner = steps[other].first + step - steps[step].first
            low, high = _move_order(steps, choices, duration, trial, step, partner, dice)
            for moved in (step, partner):
                earliest, final = _mend_order(steps, choices, linked, trial, moved, dice)
                low, high = min(low, earliest), max(high, final)

        allowance = -temperature * math.log(1.0 - fraction(dice))
        opening = block = low // BLOCK
        felt_until, change, hopeless = high, 0.0, False
        for unit in range(units):
            latest[unit] = last[NOW, block, unit]
        while block < blocks:
            new, old = shares[TRIAL, block], shares[NOW, block]
            felt_until = max(
                felt_until, _time_block(steps, duration, setup, calendar, spells, trial, latest, new, block)
            )
            worse = new.cost - old.cost + price.guide * (new.guide - old.guide)
            worse += price.overrun * (new.overrun - old.overrun)
            change += worse
            block += 1
            hopeless = (block > high // BLOCK + _PATIENCE) & (worse > 0) & (change > allowance)
            settled = block * BLOCK > felt_until
            for unit in range(units):
                before = last[TRIAL, block, unit] = latest[unit]
                if before != last[NOW, block, unit] or (before >= 0 and trial[before].end != now[before].end):
                    settled = False
            if settled or hopeless:
                break

        cost, guide, overrun, span = 0.0, 0.0, 0.0, 0.0
        for counted in range(blocks):
            share = shares[TRIAL if opening <= counted < block else NOW, counted]
            cost, guide, overrun = cost + share.cost, guide + share.guide, overrun + share.overrun
            span = max(span, share.span)
        cost += price.span * span
        proposed = cost + price.guide * guide + price.overrun * overrun
        if hopeless or proposed > energy + allowance:
            _copy_places(steps, now, trial, opening * BLOCK, block * BLOCK)
            continue
        energy = proposed
        _copy_places(steps, trial, now, opening * BLOCK, block * BLOCK)
        for counted in range(opening, block):
            shares[NOW, counted] = shares[TRIAL, counted]
            for unit in range(units):
                last[NOW, counted + 1, unit] = last[TRIAL, counted + 1, unit]
        if overrun < record.overrun or (overrun == record.overrun and cost < record.cost * (1 - 1e-12)):
            record.overrun, record.cost = overrun, cost
            for step in range(count):
                states[-1, step] = now[step]
