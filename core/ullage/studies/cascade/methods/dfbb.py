"""The depth-first branch and bound of Bose and Bhattacharya (§5), with changeover costs.

A level of the tree is one unit's choice for one period, so a period's units share their pruning. The node
order (§5.3) assumes that a new run has stock and ullage for its whole minimum length. Keeping to such runs
can miss the best plan, so here it is a first pass, and a second one covers the whole tree.
"""

import math

from ullage.solving.running.run import Run
from ullage.studies.cascade.constraints.conclusion import conclude
from ullage.studies.cascade.data import BranchOptions
from ullage.studies.cascade.problem import CascadeProblem
from ullage.studies.cascade.search.depth_first import descend
from ullage.studies.cascade.search.greedy import offer_first_plan


def solve(problem: CascadeProblem, options: BranchOptions, run: Run) -> None:
    run.bound(0.0)
    offer_first_plan(problem, run)
    nodes = options.iterations or math.inf
    if options.stocked_first and problem.cascade.min_run > 1:
        nodes, _ = descend(problem, run, nodes, stocked_only=True)
    _, unexplored = descend(problem, run, nodes, stocked_only=False)
    conclude(problem, run, unexplored)
