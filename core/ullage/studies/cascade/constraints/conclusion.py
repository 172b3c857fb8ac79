"""What follows when a search has ended."""

import math

from ullage.solving.running.run import Run
from ullage.studies.cascade.problem import CascadeProblem


def conclude(problem: CascadeProblem, run: Run, unexplored: float) -> None:
    """No plan that the search passed over costs less than `unexplored`."""
    if (best := run.objective) is not None:
        run.bound(min(unexplored, best))
    elif unexplored < math.inf:
        run.bound(unexplored)
    else:
        # Loading OR-Tools takes longer than most searches.
        from ullage.studies.cascade.constraints.causes import prove_infeasible

        prove_infeasible(problem, run)
