"""The whole model at once: slots, mixing equations, pools and the link (Mouret 2010, §6.2.3)."""

import math
from itertools import product

from ullage.errors import UllageError
from ullage.slots import Representation
from ullage.solving.engines.math_opt import Solution, solve_math
from ullage.solving.running.run import Run
from ullage.studies.crude.slots.search import fewest_slots
from ullage.studies.planning.proof.bounding import suited_to
from ullage.studies.planning.search.point import guess
from ullage.studies.refinery.data import SlotCount
from ullage.studies.refinery.decomposition.bounding import Totals
from ullage.studies.refinery.decomposition.in_turn import MOST_SLOTS, plan_alone
from ullage.studies.refinery.decomposition.sides import PlanSide, ScheduleSide
from ullage.studies.refinery.problem import Refinery
from ullage.studies.refinery.search.incumbent import Incumbent

_IDLE_COUNTS = 2


def solve(refinery: Refinery, options: SlotCount, run: Run) -> None:
    if refinery.by_batch:
        raise UllageError(
            "The method full-space links feeds by blend only. Use another, or link them by blend."
        )
    incumbent, idle = Incumbent(refinery, run), 0
    if not Totals(incumbent, run).relax(run):
        return
    plan_alone(incumbent, run.part(run.seconds_left / 10))
    fewest = fewest_slots(refinery.site, Representation.MOS)
    for slots in [options.slots] if options.slots else range(fewest, MOST_SLOTS):
        before = incumbent.worth
        seconds = run.seconds_left * (0.95 if options.slots else 0.4)
        solved = _attempt(incumbent, slots, seconds, options.iterations)
        idle = (
            idle + (solved or bool(options.iterations))
            if incumbent.best and incumbent.worth - before <= 1e-5 * abs(before) < math.inf
            else 0
        )
        if idle >= _IDLE_COUNTS:
            return


def _attempt(incumbent: Incumbent, slots: int, seconds: float, nodes: int | None) -> bool:
    """Whether the model was solved to the end."""
    refinery, run = incumbent.refinery, incumbent.run
    run.say(f"Solving the whole model with {slots} priority slots")
    side, solver = ScheduleSide(refinery, slots, run), incumbent.solver(run)
    for slot, operation in product(side.slots.slots, range(len(side.slots.listed))):
        for equation in side.slots.mixing_equations(slot, operation):
            side.model.add_quadratic_constraint(equation)
    plan = PlanSide(refinery, run, side.model)
    plan.make_exact()
    plan.tie_to(side.feeds)
    side.model.maximize(plan.worth - side.cost)

    def polish(values: Solution) -> None:
        """The engine's tolerances are wider than the replay's."""
        point = plan.point(values, guess(refinery.network, solver.markets.draw))
        incumbent.offer(solver.on_sequence(side.steps(values), point))

    parameters = suited_to(refinery.network)
    parameters.node_limit = nodes
    answer = solve_math(
        side.model, run.part(seconds), seed=run.seed, gap=1e-5, on_solution=polish, parameters=parameters
    )
    bound = None if answer.bound is None else answer.bound * refinery.site.scale.objective
    if bound is not None:
        incumbent.bound(bound, slots)
    incumbent.note_iteration(slots, bound)
    return answer.status == "optimal"
