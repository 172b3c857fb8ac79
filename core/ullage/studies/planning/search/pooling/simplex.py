"""A dual simplex that takes and drops rows as it goes, for programs in which few of many rows bind.

It maximises. The variables are the columns, and then the total of each row. All have finite bounds, so moving
those outside the basis to their better bound makes any basis dual feasible. A row whose total is outside the
basis is *tight*. Only the tight rows' part of the inverse is kept, and it is dense. Pricing is by steepest edge
(Forrest and Goldfarb 1992), and the ratio test passes the bounds that it can flip.
"""

from typing import NamedTuple

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats, Ints, Records, records
from ullage.solving.kernels.compiling import called_kernel, inner_kernel

OPTIMAL, UNFINISHED, CUT_OFF, FAILED = range(4)
NONE = -1
FEASIBLE = 1e-10
_ROUNDING = 1e-7
"""A row that no pivot can mend may be out by this much."""
_DUAL_FEASIBLE = 1e-9
_PIVOT = 1e-7
_FIRST_PIVOT = 1e-5
_SHORTEST_EDGE = 1e-4
_ZERO = 1e-13


class Simplex(NamedTuple):
    tally: Records
    gain: Floats
    low: Floats
    high: Floats
    value: Floats
    reduced: Floats
    """The gain from a unit more of each variable outside the basis."""
    is_basic: Flags
    place: Ints
    """Of each variable in `basic`, or else in `tight`. A dropped row has none."""
    basic: Ints
    tight: Ints
    inverse: Floats
    """How each basic variable (second axis) moves with the total of each tight row."""
    edge: Floats
    """The squared length of each basic variable's row of the whole inverse."""
    starts: Ints
    """Of each row in `entries`."""
    entries: Records
    last_entry: Ints
    """Of each column. Each entry names the one before it."""
    shift: Floats
    """What has been added to each row that the basis has yet to follow."""
    pivot_row: Floats
    pivot_column: Floats
    scratch: Floats
    candidates: Ints
    ratios: Floats


def new_simplex(columns: int, rows: int, entries: int) -> Simplex:
    """With room for so many of each."""
    size, counts = columns + rows, ("rows", "basic", "tight", "entries", "pivots")
    return Simplex(
        tally=records(1, [*((name, "i8") for name in counts), ("constant", "f8")]),
        gain=np.zeros(columns),
        low=np.zeros(size),
        high=np.zeros(size),
        value=np.zeros(size),
        reduced=np.zeros(size),
        is_basic=np.zeros(size, np.bool_),
        place=np.zeros(size, np.int64),
        basic=np.zeros(rows, np.int64),
        tight=np.zeros(rows + 1, np.int64),
        inverse=np.zeros((min(rows, columns) + 1, rows)),
        edge=np.zeros(rows),
        starts=np.zeros(rows + 1, np.int64),
        entries=records(entries, [("weight", "f8"), ("column", "u2"), ("row", "u2"), ("before", "i4")]),
        last_entry=np.zeros(columns, np.int64),
        shift=np.zeros(rows),
        pivot_row=np.zeros(size),
        pivot_column=np.zeros(rows),
        scratch=np.zeros(rows),
        candidates=np.zeros(size, np.int64),
        ratios=np.zeros(size),
    )


@inner_kernel
def clear(lp: Simplex) -> None:
    """Forget all rows."""
    tally = lp.tally[0]
    tally.rows = tally.basic = tally.tight = tally.entries = 0
    for column in range(len(lp.gain)):
        lp.last_entry[column], lp.is_basic[column] = NONE, False


@inner_kernel
def has_room(lp: Simplex) -> bool:
    tally = lp.tally[0]
    return bool(tally.rows < len(lp.basic) and tally.entries + len(lp.gain) <= len(lp.entries))


@inner_kernel
def add_entry(lp: Simplex, column: int, weight: float) -> None:
    """To the row that `end_row` will end."""
    tally = lp.tally[0]
    if lp.low[column] == lp.high[column]:
        tally.constant += weight * lp.low[column]
    elif abs(weight) > _ZERO:
        entry = lp.entries[tally.entries]
        entry.weight, entry.column, entry.row, entry.before = (
            weight,
            column,
            tally.rows,
            lp.last_entry[column],
        )
        lp.last_entry[column] = tally.entries
        tally.entries += 1


@inner_kernel
def end_row(lp: Simplex, low: float, high: float) -> int:
    """The row's number, or NONE if all its columns are fixed. It counts for nothing until it is taken."""
    tally = lp.tally[0]
    row, constant, tally.constant = tally.rows, tally.constant, 0.0
    if tally.entries == lp.starts[row]:
        return NONE
    least = most = 0.0
    for at in range(lp.starts[row], tally.entries):
        column, weight = lp.entries[at].column, lp.entries[at].weight
        least += min(weight * lp.low[column], weight * lp.high[column])
        most += max(weight * lp.low[column], weight * lp.high[column])
    variable = len(lp.gain) + row
    lp.low[variable] = low - constant if low > -np.inf else min(least, high - constant) - 1.0
    lp.high[variable] = high - constant if high < np.inf else max(most, low - constant) + 1.0
    lp.is_basic[variable], lp.place[variable], lp.starts[row + 1] = True, NONE, tally.entries
    tally.rows += 1
    return int(row)


@called_kernel
def take_row(lp: Simplex, row: int) -> None:
    """Its total joins the basis."""
    tally, slopes, total = lp.tally[0], lp.scratch, 0.0
    tight, place, variable = tally.tight, tally.basic, len(lp.gain) + row
    for each in range(tight):
        slopes[each] = 0.0
    for at in range(lp.starts[row], lp.starts[row + 1]):
        column, weight = lp.entries[at].column, lp.entries[at].weight
        total += weight * lp.value[column]
        if lp.is_basic[column]:
            other = np.uint64(lp.place[column])
            for each in range(tight):
                slopes[each] += weight * lp.inverse[each, other]
    edge = 1.0
    for each in range(tight):
        lp.inverse[each, place] = slopes[each]
        edge += slopes[each] ** 2
    lp.value[variable], lp.reduced[variable], lp.edge[place] = total, 0.0, edge
    lp.place[variable], lp.basic[place] = place, variable
    tally.basic += 1


@inner_kernel
def drop_loose_rows(lp: Simplex, margin: float) -> None:
    """Those that are further than `margin` from their bounds."""
    tally = lp.tally[0]
    for place in range(tally.basic - 1, -1, -1):
        variable = lp.basic[place]
        if (
            variable >= len(lp.gain)
            and lp.low[variable] + margin < lp.value[variable] < lp.high[variable] - margin
        ):
            tally.basic -= 1
            last = tally.basic
            for each in range(tally.tight):
                lp.inverse[each, place] = lp.inverse[each, last]
            lp.basic[place], lp.edge[place], lp.place[lp.basic[last]] = lp.basic[last], lp.edge[last], place
            lp.place[variable] = NONE


@inner_kernel
def _add_multiple(to: Floats, factor: float, of: Floats, length: int) -> None:
    for at in range(length):
        to[at] += factor * of[at]


@inner_kernel
def _follow_row(lp: Simplex, row: int, change: float, moves: Floats) -> None:
    """Add how the basis moves when columns outside it add so much to a row."""
    variable = len(lp.gain) + row
    place = lp.place[variable]
    if not lp.is_basic[variable]:
        _add_multiple(moves, -change, lp.inverse[place], lp.tally[0].basic)
    elif place != NONE:
        moves[place] += change


@called_kernel
def _find_pivot_column(lp: Simplex, variable: int) -> None:
    moves = lp.pivot_column
    for place in range(lp.tally[0].basic):
        moves[place] = 0.0
    if variable >= len(lp.gain):
        _follow_row(lp, variable - len(lp.gain), -1.0, moves)
        return
    at = lp.last_entry[variable]
    while at != NONE:
        entry = lp.entries[at]
        _follow_row(lp, entry.row, entry.weight, moves)
        at = entry.before


@inner_kernel
def _spread_row(lp: Simplex, row: int, factor: float, over: Floats) -> None:
    for at in range(np.uint64(lp.starts[row]), np.uint64(lp.starts[row + 1])):
        entry = lp.entries[at]
        over[entry.column] += factor * entry.weight


@inner_kernel
def _find_pivot_row(lp: Simplex, place: int) -> None:
    columns, tally = len(lp.gain), lp.tally[0]
    for variable in range(columns + tally.rows):
        lp.pivot_row[variable] = 0.0
    if lp.basic[place] >= columns:
        _spread_row(lp, lp.basic[place] - columns, 1.0, lp.pivot_row)
    for each in range(tally.tight):
        slope = lp.inverse[each, place]
        if abs(slope) > _ZERO:
            lp.pivot_row[lp.tight[each]] = slope
            _spread_row(lp, lp.tight[each] - columns, -slope, lp.pivot_row)


@called_kernel
def _exchange(lp: Simplex, place: int, entering: int) -> None:
    """Put the variable of the pivot column into the basis."""
    columns, tally = len(lp.gain), lp.tally[0]
    size, moves, overlap, leaving = tally.basic, lp.pivot_column, lp.scratch, lp.basic[place]
    pivot = moves[place]
    length = 1.0 if leaving >= columns else 0.0
    for at in range(size):
        overlap[at] = 0.0
    for each in range(tally.tight):
        slopes, slope = lp.inverse[each], lp.inverse[each, place]
        if abs(slope) > _ZERO:
            length += slope * slope
            factor = -slope / pivot
            for at in range(size):
                before = slopes[at]
                overlap[at] += slope * before
                slopes[at] = before + factor * moves[at]
            slopes[place] = factor
    for at in range(size):
        moves[at] /= pivot
        lp.edge[at] = max(lp.edge[at] + moves[at] * (moves[at] * length - 2 * overlap[at]), _SHORTEST_EDGE)
    moves[place], lp.edge[place] = 1 / pivot, max(length / pivot**2, _SHORTEST_EDGE)
    if entering >= columns:
        tally.tight -= 1
        freed, last = lp.place[entering], lp.tight[tally.tight]
        lp.tight[freed], lp.place[last] = last, freed
        _copy(lp.inverse[freed], lp.inverse[tally.tight], size)
    if leaving >= columns:
        _copy(lp.inverse[tally.tight], moves, size)
        lp.tight[tally.tight], lp.place[leaving] = leaving, tally.tight
        tally.tight += 1
    lp.is_basic[leaving], lp.is_basic[entering] = False, True
    lp.basic[place], lp.place[entering] = entering, place


@inner_kernel
def _copy(to: Floats, of: Floats, length: int) -> None:
    for at in range(length):
        to[at] = of[at]


@called_kernel
def _move(lp: Simplex, variable: int, to: float) -> None:
    """Move a variable outside the basis. The basis follows in `_follow_moves`."""
    change, lp.value[variable] = to - lp.value[variable], to
    if variable >= len(lp.gain):
        lp.shift[variable - len(lp.gain)] -= change
        return
    at = lp.last_entry[variable]
    while at != NONE:
        entry = lp.entries[at]
        lp.shift[entry.row] += change * entry.weight
        at = entry.before


@called_kernel
def _follow_moves(lp: Simplex) -> None:
    tally, moves = lp.tally[0], lp.scratch
    for place in range(tally.basic):
        moves[place] = 0.0
    for row in range(tally.rows):
        if lp.shift[row] != 0.0:
            _follow_row(lp, row, lp.shift[row], moves)
            lp.shift[row] = 0.0
    for place in range(tally.basic):
        lp.value[lp.basic[place]] += moves[place]


@called_kernel
def start_from(lp: Simplex, wanted: Flags) -> None:
    """Make the rows taken so far tight, with the `wanted` columns in the basis, as far as they are independent."""
    columns, tally = len(lp.gain), lp.tally[0]
    size = tally.basic
    for column in range(columns):
        if wanted[column] and lp.low[column] < lp.high[column]:
            _find_pivot_column(lp, column)
            best, largest = NONE, _FIRST_PIVOT
            for place in range(size):
                if lp.basic[place] >= columns and abs(lp.pivot_column[place]) > largest:
                    best, largest = place, abs(lp.pivot_column[place])
            if best != NONE:
                _exchange(lp, best, column)
    for place in range(size):
        lp.scratch[place] = lp.gain[lp.basic[place]] if lp.basic[place] < columns else 0.0
    for variable in range(columns + tally.rows):
        lp.reduced[variable], lp.value[variable] = lp.gain[variable] if variable < columns else 0.0, 0.0
    for each in range(tally.tight):
        dual, slopes = 0.0, lp.inverse[each]
        for place in range(size):
            dual += slopes[place] * lp.scratch[place]
        lp.reduced[lp.tight[each]] = dual
        _spread_row(lp, lp.tight[each] - columns, -dual, lp.reduced)
    for variable in range(columns + tally.rows):
        if not lp.is_basic[variable]:
            # A tie leaves a column at its least, and a row at its most.
            rises = lp.reduced[variable] > (_DUAL_FEASIBLE if variable < columns else -_DUAL_FEASIBLE)
            to = lp.high[variable] if rises else lp.low[variable]
            if to != 0.0:
                _move(lp, variable, to)
    _follow_moves(lp)


@inner_kernel
def objective(lp: Simplex) -> float:
    """It only falls, so it bounds the optimum."""
    total = 0.0
    for column in range(len(lp.gain)):
        total += lp.gain[column] * lp.value[column]
    return total


@inner_kernel
def _leaving_place(lp: Simplex) -> int:
    best, steepest = NONE, 0.0
    for place in range(lp.tally[0].basic):
        variable = lp.basic[place]
        excess = max(lp.low[variable] - lp.value[variable], lp.value[variable] - lp.high[variable])
        if excess > FEASIBLE and excess * excess > steepest * lp.edge[place]:
            best, steepest = place, excess * excess / lp.edge[place]
    return best


@inner_kernel
def _entering(lp: Simplex, needed: float) -> int:
    """The variable that moves the leaving one by the rest of `needed`, after the cheaper ones are flipped."""
    found, sign = 0, 1.0 if needed > 0 else -1.0
    for variable in range(len(lp.gain) + lp.tally[0].rows):
        slope = sign * lp.pivot_row[variable]
        if abs(slope) > _PIVOT and not lp.is_basic[variable]:
            end = lp.high[variable] if slope > 0 else lp.low[variable]
            if end != lp.value[variable]:
                lp.candidates[found], lp.ratios[found] = variable, -lp.reduced[variable] / slope
                found += 1
    left = abs(needed)
    while found:
        # Of near ties the largest pivot is the safest (Harris 1973).
        reach, best, largest = np.inf, 0, 0.0
        for at in range(found):
            if lp.ratios[at] < reach:
                reach = min(reach, lp.ratios[at] + _DUAL_FEASIBLE / abs(lp.pivot_row[lp.candidates[at]]))
        for at in range(found):
            if lp.ratios[at] <= reach and abs(lp.pivot_row[lp.candidates[at]]) > largest:
                best, largest = at, abs(lp.pivot_row[lp.candidates[at]])
        variable = lp.candidates[best]
        low, high = lp.low[variable], lp.high[variable]
        left -= largest * (high - low)
        if left <= FEASIBLE:
            return int(variable)
        _move(lp, variable, high if lp.value[variable] == low else low)
        found -= 1
        lp.candidates[best], lp.ratios[best] = lp.candidates[found], lp.ratios[found]
    return NONE


@called_kernel
def optimise(lp: Simplex, most_pivots: int) -> int:
    """Pivot until the rows taken are kept. It fails if they cannot be, or if rounding has spoilt the inverse."""
    tally = lp.tally[0]
    for _ in range(most_pivots):
        place = _leaving_place(lp)
        if place == NONE:
            return OPTIMAL
        leaving = lp.basic[place]
        bound = min(max(lp.value[leaving], lp.low[leaving]), lp.high[leaving])
        _find_pivot_row(lp, place)
        entering = _entering(lp, bound - lp.value[leaving])
        _follow_moves(lp)
        if entering == NONE:
            if abs(bound - lp.value[leaving]) > _ROUNDING:
                return FAILED
            lp.value[leaving] = bound
            continue
        _find_pivot_column(lp, entering)
        pivot = lp.pivot_column[place]
        if not abs(pivot - lp.pivot_row[entering]) < 1e-3 * abs(pivot):
            return FAILED
        step, price = (bound - lp.value[leaving]) / pivot, lp.reduced[entering] / pivot
        for at in range(tally.basic):
            lp.value[lp.basic[at]] += step * lp.pivot_column[at]
        lp.value[entering] += step
        _add_multiple(lp.reduced, -price, lp.pivot_row, len(lp.gain) + tally.rows)
        lp.value[leaving], lp.reduced[leaving] = bound, price
        _exchange(lp, place, entering)
        tally.pivots += 1
    return UNFINISHED
