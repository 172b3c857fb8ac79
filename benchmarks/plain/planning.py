"""The pq-formulation on SCIP: the method `global` without its local search before and during the solve."""

import numpy as np

from ullage.solving.engines.math_opt import Solution
from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.planning.problem.network import Network
from ullage.studies.planning.proof.bounding import PROOF_GAP, bound_note, solve_exactly
from ullage.studies.planning.proof.formulation import Formulation
from ullage.studies.planning.search.plans import to_plan
from ullage.studies.planning.search.point import guess


def solve(network: Network, options: Options, run: Run) -> None:
    formulation = Formulation(network, run)
    formulation.make_exact()
    formulation.model.maximize(formulation.profit)
    unused_mixers = guess(network, np.random.default_rng(run.seed))

    def offer(values: Solution) -> None:
        run.offer(to_plan(network, formulation.point(values, unused_mixers)))

    answer = solve_exactly(formulation, run, run.seed, offer)
    if answer.values:
        offer(answer.values)
    if answer.bound is not None and run.objective is not None and not bound_note(network):
        gap = answer.bound - run.objective / network.money_scale
        if gap <= PROOF_GAP * max(abs(answer.bound), 1e-2):
            run.prove_optimal()
