"""The plan on its own, and then the schedule that comes nearest to it (Mouret 2010, §6.7)."""

import math

from ortools.math_opt.python.mathopt import fast_sum

from ullage.slots import Representation
from ullage.solving.budget import Budget
from ullage.studies.crude.slots.search import fewest_slots
from ullage.studies.planning.search.multistart import Search, refuse_boundless
from ullage.studies.planning.search.plans import to_plan
from ullage.studies.planning.search.point import Point
from ullage.studies.refinery.decomposition.sides import ScheduleSide
from ullage.studies.refinery.search.incumbent import Incumbent
from ullage.studies.refinery.search.joint import Joint

MOST_SLOTS = 30
_STARTS = 30
_MOST_TRIES = 3
"""How many sequences may fail the exact model before a slot is added."""


def plan_alone(incumbent: Incumbent, budget: Budget) -> Point | None:
    """The best plan found for crude that can be had in any blend at any time."""
    network = incumbent.refinery.network
    search = Search(network, budget, incumbent.run.seed)
    search.begin()
    search.explore(4 * _STARTS, _STARTS)
    if search.best:
        refuse_boundless(network, search.best, incumbent.run)
        incumbent.note(alone=to_plan(network, search.best))
    return search.best


def schedule_after(
    incumbent: Incumbent, point: Point, budget: Budget, slots: int | None = None, offering: bool = False
) -> int | None:
    """Find the sequence whose feeds come nearest to the plan's, and solve the exact model on it.

    Slots are added until one more brings the feeds no nearer. Returns how many gave the best plan.
    """
    refinery, run = incumbent.refinery, incumbent.run
    unit = refinery.network.amount_scale / refinery.site.scale.amount
    wanted = {link: unit * point.amounts[columns].sum() for link, columns in refinery.planned_feeds.items()}
    solver, nearest, best_slots = incumbent.solver(budget), math.inf, None
    best: Joint | None = None
    for number in [slots] if slots else range(fewest_slots(refinery.site, Representation.MOS), MOST_SLOTS):
        if offering:
            run.say(f"Scheduling the plan with {number} priority slots")
        side = ScheduleSide(refinery, number, budget)
        misses = {link: side.model.add_variable(lb=0.0) for link in wanted}
        for link, miss in misses.items():
            for sign in (1.0, -1.0):
                side.model.add_linear_constraint(miss >= sign * (side.feeds[link] - float(wanted[link])))
        side.model.minimize(fast_sum(misses.values()))
        joint, share = None, budget.part(budget.seconds_left * (0.9 if slots else 0.6))
        for _ in range(_MOST_TRIES):
            answer = side.solve(share, run.seed, 1e-3)
            if answer.objective is None:
                break
            if best and answer.objective > 0.998 * nearest - 1e-6:
                return best_slots
            joint = solver.on_sequence(side.steps(answer.values), point)
            if joint and joint.sound:
                nearest = answer.objective
                break
            side.slots.require(side.slots.departures_from(side.slots.executions(answer.values)) >= 1)
        if joint and joint.sound and (best is None or joint.worth > best.worth):
            best, best_slots = joint, number
            incumbent.note(sequential=incumbent.outcome(joint))
        if offering and joint:
            incumbent.offer(best)
            incumbent.note_iteration(number)
    return best_slots
