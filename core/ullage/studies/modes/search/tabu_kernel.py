"""The iterations of the tabu search of Persson et al. (2004), section 4."""

from ullage.solving.kernels.arrays import Ints, Records
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel
from ullage.solving.kernels.dice import Dice, chance, roll
from ullage.studies.modes.pricing.changes import EVERY_STORE, audit, copy_schedule, price, withdraw
from ullage.studies.modes.pricing.ledger import FORBIDDEN, Ledger
from ullage.studies.modes.problem.arrays import Schedule
from ullage.studies.modes.search.neighbourhoods import ADD, MOVE, REMOVE, SWITCH, list_neighbours, periodicity

STATE = [
    *((feature, "?") for feature in ("forced", "reduced", "locked", "dynamic_penalty", "varying_length")),
    ("penalty_gain", "f8"),  # alpha 2
    ("standard_length", "f8"),  # of the tabu list
    ("length", "f8"),
    ("penalty", "f8"),
    ("iteration", "i8"),
    ("locked_unit", "i8"),
    ("evaluations", "i8"),
    ("neighbours", "i8"),  # these four let an iteration be left and resumed
    ("scanned", "i8"),
    ("chosen", "i8"),
    ("chosen_extra", "f8"),
    ("best_score", "f8"),  # of the soft model
    ("best_cost", "f8"),  # among schedules that keep the limits
]
MEMORY = [
    ("start", "i8"),  # [mode, period]: the iteration up to which it may not be started there again
    ("move", "i8"),  # [mode, period]: nor be moved back there
    ("later", "i8"),  # [mode, 0]: nor be switched to later
    ("add", "i8"),  # [mode, 0]: nor be added again
]
_SMOOTHING = 0.99  # alpha 1


@lean_kernel
def iterate(
    ledger: Ledger, states: Records, memory: Records, neighbours: Records, dice: Dice, best: Ints, until: int
) -> None:
    """Search until so many evaluations are made in all. `best` holds the best soft and hard schedules."""
    state, slots = states[0], ledger.slots
    while state.evaluations < until:
        if state.scanned == state.neighbours:
            if state.chosen >= 0:
                _make(ledger, state, memory, neighbours[state.chosen], dice)
            _adjust(ledger, state, dice)
            audit(ledger, EVERY_STORE)
            _note_best(ledger, state, best[0], best[1])
            state.neighbours = list_neighbours(ledger, state, memory, neighbours, dice)
            state.scanned, state.chosen, state.chosen_extra = 0, -1, FORBIDDEN / 2
            if state.neighbours == 0:
                state.evaluations += 1  # or a plant with no choices would never finish
            continue
        neighbour = neighbours[state.scanned]
        change = _try(ledger, neighbour)
        tabu = False
        for period in range(neighbour.start, min(neighbour.end + 1, memory.shape[1])):
            old, new = _starts(ledger, neighbour.unit, period)
            tabu |= new >= 0 and new != old and memory[new, period].start >= state.iteration
        if neighbour.kind == REMOVE or not tabu:
            extra = price(ledger, change, state.chosen_extra)
            if extra < state.chosen_extra:
                state.chosen, state.chosen_extra = state.scanned, extra
            state.evaluations += 1
        elif state.scanned + 1 == state.neighbours and state.chosen < 0:
            state.evaluations += 1
        withdraw(slots, change)
        state.scanned += 1


@inner_kernel
def _try(ledger: Ledger, neighbour: Records) -> tuple[int, int, int, int]:
    """A run passes over pins and outages, which the paper does not have, and leaves them as they are."""
    for period in range(neighbour.start, neighbour.end):
        mode = neighbour.mode if period < neighbour.middle else neighbour.then
        if ledger.period_cost[mode, period] < FORBIDDEN:
            ledger.slots[neighbour.unit, period].trial = mode
    return neighbour.unit, neighbour.unit + 1, neighbour.start, neighbour.end


@inner_kernel
def _starts(ledger: Ledger, unit: int, period: int) -> tuple[int, int]:
    """The mode that starts up in this period, in the schedule and in the trial; -1 if none does."""
    slot, initial = ledger.slots[unit, period], ledger.units[unit].initial_mode
    was = ledger.slots[unit, period - 1].mode if period else initial
    now = ledger.slots[unit, period - 1].trial if period else initial
    return slot.mode if slot.mode != was else -1, slot.trial if slot.trial != now else -1


@inner_kernel
def _make(ledger: Ledger, state: Records, memory: Records, neighbour: Records, dice: Dice) -> None:
    """Put the chosen neighbour in `trial`, and forbid the ways back (section 4.3)."""
    replaced = ledger.slots[neighbour.unit, neighbour.start].mode
    _try(ledger, neighbour)
    tenure = int(state.length * (0.5 + 1.5 * chance(dice)) + 0.5)
    for period in range(neighbour.start, min(neighbour.end + 1, memory.shape[1])):
        old, new = _starts(ledger, neighbour.unit, period)
        if old >= 0 and old != new:
            memory[old, period].start = state.iteration + tenure
    until = state.iteration + 4 * periodicity(state, neighbour.kind)
    if neighbour.kind == MOVE:
        memory[replaced, neighbour.start].move = until
    elif neighbour.kind == SWITCH:
        memory[neighbour.mode, 0].later = until
    elif neighbour.kind == ADD:
        memory[neighbour.mode, 0].add = until


@inner_kernel
def _adjust(ledger: Ledger, state: Records, dice: Dice) -> None:
    """Set the penalty, the length of the list and the locked unit for the next iteration."""
    state.iteration += 1
    if state.dynamic_penalty and state.iteration > 1:
        outside = 0.0
        for store in range(len(ledger.stores)):
            outside += ledger.stores[store].outside
        state.penalty = _SMOOTHING * state.penalty + (1 - _SMOOTHING) * state.penalty_gain * outside
        for store in range(len(ledger.stocks)):
            for period in range(ledger.stocks.shape[1]):
                ledger.stocks[store, period].price = state.penalty
    totals = ledger.totals[0]
    totals.may_gain = False
    for store in range(len(ledger.stocks)):
        totals.may_gain |= state.penalty < totals.recovery * ledger.stocks[store, 0].holding
    standard = state.standard_length
    since = state.iteration - int(3 * standard)
    if state.varying_length and since >= 0 and since % 20 == 0:
        state.length = state.length + 1 if since and state.length < 1.5 * standard else 0.25 * standard
    units = len(ledger.units)
    if state.locked and units > 1 and (state.iteration - 1) % int(standard) == 0:
        state.locked_unit = roll(dice, units + 1)


@inner_kernel
def _note_best(ledger: Ledger, state: Records, best_soft: Schedule, best_hard: Schedule) -> None:
    totals = ledger.totals[0]
    if totals.score < state.best_score:
        state.best_score = totals.score
        copy_schedule(ledger.slots, best_soft)
    if totals.breaches == 0 and totals.cost < state.best_cost:
        state.best_cost = totals.cost
        copy_schedule(ledger.slots, best_hard)
