"""The five neighbourhoods of the tabu search, and when each is used (Persson et al. 2004, section 4.1)."""

from ullage.solving.kernels.arrays import Records
from ullage.solving.kernels.compiling import inner_kernel
from ullage.solving.kernels.dice import Dice, roll
from ullage.studies.modes.pricing.ledger import Ledger

EARLIER_OR_LATER, MOVE, SWITCH, ADD, REMOVE = range(5)
NEIGHBOUR = [(name, "i8") for name in ("kind", "unit", "start", "middle", "end", "mode", "then")]
"""A unit runs `mode` from `start` up to `middle`, and `then` up to `end`."""
_PERIODICITIES = (1, 43, 41, 49, 45)  # table 2


@inner_kernel
def periodicity(state: Records, kind: int) -> int:
    """The first schedule has no start-ups, so at first they are added often."""
    return 3 if kind == ADD and state.iteration <= 3 * state.standard_length else _PERIODICITIES[kind]


@inner_kernel
def list_neighbours(ledger: Ledger, state: Records, memory: Records, found: Records, dice: Dice) -> int:
    """List this iteration's candidates, but for those on a neighbourhood's own tabu list, and count them."""
    used, forced = 0, False
    for kind in range(MOVE, REMOVE + 1):
        every = periodicity(state, kind)
        forced |= state.iteration % every == 0
        if state.iteration % every == 0 or (every > 3 and state.iteration % (every // 2) == 0):
            used |= 1 << kind
    if not (forced and state.forced):
        used |= 1 << EARLIER_OR_LATER

    count, slots, now = 0, ledger.slots, state.iteration
    for unit in range(len(ledger.units)):
        about = ledger.units[unit]
        for run in range(about.runs if unit != state.locked_unit else 0):
            start, end, mode = (
                slots[unit, run].run_start,
                slots[unit, run + 1].run_start,
                slots[unit, run].run_mode,
            )
            before = slots[unit, run - 1].run_mode if run else about.initial_mode
            after = slots[unit, run + 1].run_mode if run + 1 < about.runs else -1
            started = mode != before
            if started and used >> EARLIER_OR_LATER & 1:
                # Two start-ups of a unit may not fall in one period.
                if run and (
                    start - slots[unit, run - 1].run_start > 1 or (run == 1 and before == about.initial_mode)
                ):
                    count = _list(found, count, (EARLIER_OR_LATER, unit, start - 1, start, start), mode, mode)
                if end - start > 1:
                    count = _list(
                        found, count, (EARLIER_OR_LATER, unit, start, start + 1, start + 1), before, before
                    )
            if started and used >> SWITCH & 1 and after >= 0 and memory[mode, 0].later < now:
                last = slots[unit, run + 2].run_start
                if after != before and (run + 2 == about.runs or slots[unit, run + 2].run_mode != mode):
                    count = _list(found, count, (SWITCH, unit, start, start + last - end, last), after, mode)
            if started and used >> REMOVE & 1:
                count = _list(found, count, (REMOVE, unit, start, end, end), before, before)
            for other in range(about.first_mode, about.first_mode + about.modes):
                if other == mode or other == after:  # noqa: SIM109
                    continue
                movable = started and used >> MOVE & 1 and other != before and memory[other, start].move < now
                if movable and not (state.reduced and roll(dice, 2)):
                    count = _list(found, count, (MOVE, unit, start, end, end), other, other)
                if used >> ADD & 1 and memory[other, 0].add < now:
                    for period in range(start + started, end):
                        if not (state.reduced and roll(dice, 4)):
                            count = _list(found, count, (ADD, unit, period, end, end), other, other)
    return count


@inner_kernel
def _list(found: Records, count: int, where: tuple[int, int, int, int, int], mode: int, then: int) -> int:
    neighbour = found[count]
    neighbour.kind, neighbour.unit, neighbour.start, neighbour.middle, neighbour.end = where
    neighbour.mode, neighbour.then = mode, then
    return count + 1
