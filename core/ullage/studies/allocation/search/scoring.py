"""The one function through which `tabu` and `descent` see a design: built in, or the user's simulator."""

import math
from collections.abc import Callable
from functools import lru_cache
from numbers import Real

from ullage.errors import UllageError
from ullage.solving.running.run import Run
from ullage.studies.allocation.data import ScoringFunction
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, Rank, floors_climbed, rank, units_used
from ullage.studies.allocation.shortlist import Shortlist

Scorer = Callable[[Design], Rank]

# Worse than any workable design, yet a search can walk through it.
UNWORKABLE = Rank(-1.0, 0, 0)
_REMEMBERED_DESIGNS = 50_000


def scorer(
    problem: AllocationProblem, function: ScoringFunction | None, shortlist: Shortlist, run: Run
) -> Scorer:
    """Every design that is scored goes to the shortlist. A simulator is slow, so scores are remembered."""

    @lru_cache(_REMEMBERED_DESIGNS)
    def score(design: Design) -> Rank:
        run.check()
        found = rank(problem, design) if function is None else _simulate(problem, design, function, run)
        if found is not UNWORKABLE:
            shortlist.add(design, found)
        return found

    return score


def _simulate(problem: AllocationProblem, design: Design, function: ScoringFunction, run: Run) -> Rank:
    rows = [
        {
            "block": block.name,
            "layout": group.layout,
            "units": [run.inputs.name(problem.units[unit]) for unit in group.units],
        }
        for block, group in zip(problem.blocks, design, strict=True)
    ]
    try:
        throughput = function(rows)
    except Exception as error:
        raise UllageError(f"The scoring function failed ({type(error).__name__}: {error}).") from error
    if throughput is None:
        return UNWORKABLE
    if not isinstance(throughput, Real) or not 0 <= float(throughput) < math.inf:
        raise UllageError(
            f"The scoring function returned {throughput!r}. It must return a throughput of 0 or more, "
            "or None for a design that does not work."
        )
    return Rank(float(throughput), units_used(design), floors_climbed(problem, design))
