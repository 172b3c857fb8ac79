"""Says why no plan exists, in the plant's words."""

import threading

from ullage.plant.problems import Problem
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.cp_engine import solve_cp
from ullage.solving.run import Run
from ullage.studies.cascade.drawing import listed
from ullage.studies.cascade.model import CascadeModel, TankLimit, tank_limits
from ullage.studies.cascade.problem import LARGEST_MODEL, CascadeProblem

_SECONDS_TO_EXPLAIN = 10.0
_first_to_prove = threading.Lock()


def prove_infeasible(problem: CascadeProblem, run: Run) -> None:
    """Record that no plan exists, say why and end the run. A lane that comes second just ends."""
    with _first_to_prove:
        if run.result().log.proof:
            raise OutOfTime
        run.prove_infeasible([_cause(problem, problem.shape[2], tank_limits(problem))])
    try:
        _explain(problem, run)
    finally:
        run.cancel()


def _explain(problem: CascadeProblem, run: Run) -> None:
    """Narrow the conflict down to its first period and to the tanks that it needs. Each step is proven."""
    periods, limits = problem.shape[2], tank_limits(problem)
    run.say("Looking for the reason why no plan exists")
    budget = run.part(_SECONDS_TO_EXPLAIN)
    possible = 0
    while possible + 1 < periods and not budget.over:
        trial = min(2 * possible + 1, (possible + periods) // 2)
        if _is_impossible(problem, budget, trial, limits):
            periods = trial
            run.explain([_cause(problem, periods, limits)])
        else:
            possible = trial
    for limit in reversed(limits):
        rest = [other for other in limits if other != limit]
        if _is_impossible(problem, budget, periods, rest):
            limits = rest
            run.explain([_cause(problem, periods, limits)])


def _is_impossible(problem: CascadeProblem, budget: Budget, periods: int, limits: list[TankLimit]) -> bool:
    if budget.over or problem.feed.size * periods > LARGEST_MODEL:
        return False
    model = CascadeModel(problem, budget, periods, limits)
    return solve_cp(model.cp, budget, max_deterministic_time=0.5).status == "infeasible"


def _cause(problem: CascadeProblem, periods: int, limits: list[TankLimit]) -> Problem:
    drawing = problem.drawing
    tanks = {
        side: [drawing.streams[each.stream].tanks[each.stage] for each in limits if each.side == side]
        for side in ("dry", "full")
    }
    positions = sorted({limit.stage - (limit.side == "full") for limit in limits})
    units = [drawing.units[position] for position in positions]
    faults, remedies = [], []
    if tanks["dry"]:
        faults.append(f"{listed(tanks['dry'], 'or')} runs dry")
        remedies.append("more opening stock or arrivals")
    if tanks["full"]:
        faults.append(f"{listed(tanks['full'], 'or')} overflows")
        remedies.append("more ullage or earlier liftings")
    if problem.cascade.min_run > 1 and periods > 1:
        remedies.append("a shorter min run")
    when = problem.inputs.measures.moment(periods)
    return Problem(
        f"{listed(units)} cannot keep running until {when}: whichever streams are chosen, "
        f"{', or '.join(faults)}. Try {', '.join(remedies)}, or lower feed rates.",
        tuple(dict.fromkeys(row.id for row in (*units, *tanks["dry"], *tanks["full"]))),
        "impossible",
    )
