"""A first schedule for a horizon of any length, built a window at a time."""

from ullage.studies.modes.problem.arrays import Arrays, Schedule
from ullage.studies.modes.search.annealing import Annealer, Recipe
from ullage.studies.modes.search.windows import open_window

LONGEST_WINDOW = 72
"""A horizon up to this long is annealed whole."""
WIDTH, STRIDE = 60, 20

_EAGER = Recipe(hottest=0.4, coldest=0.25, lowest_price=0.3, rise=1.5, fall=0.98)
_CAREFUL = Recipe(hottest=0.35, coldest=0.08, lowest_price=0.2, rise=1.3, fall=0.97)
_REPAIR_MOVES = 2500  # for each unit and period


def first_schedule(
    annealer: Annealer, arrays: Arrays, start: Schedule, *, soft: bool, care: int, patience: int
) -> tuple[Schedule, bool]:
    """The schedule as far as it got, and whether that is to the end.

    Each window gets `care` moves for each unit and period. Unless the model is soft, it must also keep the
    limits: failing that it is widened backwards and tried again, `patience` times.
    """
    schedule = start.copy()
    end = arrays.periods if arrays.periods <= LONGEST_WINDOW else WIDTH
    first, failures = 0, 0
    while not annealer.work.over:
        window = open_window(arrays, schedule, first, end, soft=soft)
        part = schedule[:, first:end]
        done = soft
        if care and not failures:
            found = annealer.anneal(window, part, _CAREFUL, care * part.size, soft=soft)
            part[:], done = found.schedule, soft or not found.breaks_limits
        if not done:
            moves = _REPAIR_MOVES * part.size * (1 + failures) // 2
            found = annealer.anneal(window, part, _EAGER, moves, soft=False, hasty=True)
            part[:], done = found.schedule, not found.breaks_limits
        if done and end == arrays.periods:
            return schedule, True
        if done:
            end, failures = min(end + STRIDE, arrays.periods), 0
            first = max(end - WIDTH, 0)
        elif failures == patience:
            break
        else:
            first, failures = max(first - STRIDE, 0), failures + 1
    return schedule, False
