"""Bounds on the profit: by linear relaxations, and by spatial branch and bound."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from ortools.math_opt.python import mathopt

from ullage.solving.budget import Budget
from ullage.solving.engines.math_opt import MathAnswer, Solution, solve_math
from ullage.solving.running.run import Run
from ullage.studies.planning.problem.network import Network
from ullage.studies.planning.proof.formulation import Formulation
from ullage.studies.planning.search.causes import shortfalls
from ullage.studies.planning.search.descent import Descent
from ullage.studies.planning.search.multistart import Search, refuse_boundless
from ullage.studies.planning.search.plans import priced_plan
from ullage.studies.planning.search.point import Point, guess

FITTED = "for the yields of the fitted network, sampled over the cut points"
PROOF_GAP = 1e-5
"""A plan this close to the bound counts as optimal: the engine's own tolerances allow no closer."""
_MARGIN = 1e-3


def bound_note(network: Network) -> str:
    return FITTED if network.yields.network else ""


def solve_relaxed(model: mathopt.Model, budget: Budget) -> MathAnswer:
    parameters = mathopt.SolveParameters(lp_algorithm=mathopt.LPAlgorithm.DUAL_SIMPLEX)
    return solve_math(model, budget, engine="glop", parameters=parameters)


def suited_to(network: Network) -> mathopt.SolveParameters:
    """SCIP's settings for any model that holds this network's exact one."""
    parameters = mathopt.SolveParameters()
    if network.conversions.varies:
        # Shifts are tiny beside yields. Dividing by them, presolve has called sound refineries infeasible.
        parameters.gscip.bool_params["presolving/donotaggr"] = True
        parameters.gscip.bool_params["presolving/donotmultaggr"] = True
    return parameters


def solve_exactly(
    formulation: Formulation,
    budget: Budget,
    seed: int,
    on_solution: Callable[[Solution], object] | None = None,
) -> MathAnswer:
    parameters = suited_to(formulation.network)
    parameters.gscip.real_params["numerics/feastol"] = 1e-7
    parameters.gscip.real_params["propagating/obbt/dualfeastol"] = 1e-7
    parameters.gscip.real_params["limits/memory"] = 1200
    if formulation.network.has_switches:
        # Branching on the switches gains far more than tightening the products does.
        parameters.cuts = mathopt.Emphasis.LOW
        parameters.gscip.int_params["propagating/obbt/freq"] = -1
        parameters.gscip.int_params["separating/rlt/freq"] = -1
    if formulation.network.is_linear:
        parameters.heuristics = mathopt.Emphasis.LOW
    return solve_math(
        formulation.model,
        budget,
        seed=seed,
        gap=PROOF_GAP / 4,
        on_solution=on_solution,
        parameters=parameters,
    )


def relax(network: Network, run: Run, budget: Budget, qualities: bool = True) -> Point | None:
    """Report the relaxation's bound, and return its solution as a start. Without qualities it is quick."""
    if not qualities and network.conversions.varies:
        return None
    plain = replace(network, specs=[], needed=np.zeros_like(network.needed))
    formulation = Formulation(network if qualities else plain, budget)
    formulation.model.maximize(formulation.profit)
    answer = solve_relaxed(formulation.model, budget)
    if answer.status == "infeasible":
        _give_up(network, run)
    if answer.status != "optimal" or answer.objective is None:
        return None
    _report(network, run, answer.objective)
    return formulation.point(answer.values, guess(network, np.random.default_rng(run.seed)))


def branch(network: Network, run: Run, search: Search, budget: Budget) -> None:
    """Look only for plans better than the run's best, and make each one found exact by a descent."""
    formulation = Formulation(network, budget)
    is_exact = formulation.make_exact()
    formulation.model.maximize(formulation.profit)
    cutoff = None if run.objective is None else _cutoff(network, run.objective)
    fragile = network.conversions.varies
    if cutoff is not None and fragile:
        # With the best plan left in, an engine that finds nothing gives itself away.
        cutoff -= _MARGIN * max(abs(cutoff), 1e-2)
    if cutoff is not None:
        formulation.model.add_linear_constraint(formulation.profit >= cutoff)

    def polish(values: Solution) -> None:
        point = formulation.point(values, guess(network, search.draw))
        search.improve(point, radius=0.01)
        if is_exact and (run.objective is None or point.profit > _cutoff(network, run.objective)):
            # Where limits leave a sliver, the descent can lose a plan that the replay would accept as it is.
            refuse_boundless(network, point, run)
            run.offer(priced_plan(search.descent, point))

    answer = solve_exactly(formulation, budget, run.seed, polish)
    if answer.values:
        polish(answer.values)
    if answer.status == "infeasible" and fragile:
        if run.objective is None:
            run.explain(shortfalls(Descent(network, run), run.inputs))
    elif answer.status == "infeasible" and cutoff is None:
        _give_up(network, run)
    elif (bound := cutoff if answer.status == "infeasible" else answer.bound) is not None:
        _report(network, run, bound if cutoff is None else max(bound, cutoff))
        if answer.status == "infeasible" or (answer.status == "optimal" and is_exact):
            run.cancel()


def _cutoff(network: Network, objective: float) -> float:
    """The least profit that counts as better."""
    profit = objective / network.money_scale
    return profit + PROOF_GAP / 2 * max(abs(profit), 1e-2)


def _report(network: Network, run: Run, bound: float) -> None:
    run.bound(bound * network.money_scale, bound_note(network))
    gap = math.inf if run.objective is None else bound - run.objective / network.money_scale
    if gap <= PROOF_GAP * max(abs(bound), 1e-2) and not bound_note(network):
        run.prove_optimal()


def _give_up(network: Network, run: Run) -> None:
    if run.objective is None:
        causes = shortfalls(Descent(network, run), run.inputs)
        (run.explain if bound_note(network) else run.prove_infeasible)(causes)
        run.cancel()
