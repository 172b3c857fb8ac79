"""The depth-first branch and bound of Bose and Bhattacharya (§5), with changeover costs.

A level of the tree is one unit's choice for one period, so a period's units share their pruning.
"""

import math

import numpy as np

from ullage.solving.kernels import kernel
from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.cascade.conclusion import conclude
from ullage.studies.cascade.greedy import offer_first_plan
from ullage.studies.cascade.nodes import Nodes, advance, copy_node, cutoff, may_run, nodes_with_root
from ullage.studies.cascade.ordering import rank_against_spills, rank_for_liftings
from ullage.studies.cascade.problem import Cascade, CascadeProblem, Floats

_NODES_AT_ONCE = 50_000


def solve(problem: CascadeProblem, options: Options, run: Run) -> None:
    units, streams, periods = problem.shape
    offer_first_plan(problem, run)
    # The paper's spill bound looks no further than the close spill.
    next_date = problem.cascade.next_date.copy()
    next_date[0] = periods + 1
    cascade = problem.cascade._replace(next_date=next_date)
    leaf = units * periods
    path = nodes_with_root(cascade, leaf + 1)
    ranks = np.full((leaf + 1, streams), math.nan)
    bounds = np.zeros(leaf + 1)
    depth, left, refused = 0, options.iterations or math.inf, math.inf
    while depth >= 0 and left > 0 and not run.over:
        allowed = int(min(left, _NODES_AT_ONCE))
        depth, visited = _search(cascade, path, ranks, bounds, depth, allowed, cutoff(run.objective))
        left -= visited
        if depth == leaf:
            choices = path.running[units::units].T.astype(np.int64)
            if run.offer(problem.plan(choices)).violations:
                refused = min(refused, bounds[leaf])
            depth -= 1
    open_levels = [level for level in range(depth + 1) if not np.isinf(ranks[level]).all()]
    conclude(problem, run, float(min([refused, *bounds[open_levels]])))


@kernel
def _search(
    cascade: Cascade, path: Nodes, ranks: Floats, bounds: Floats, depth: int, allowed: int, to_beat: float
) -> tuple[int, int]:
    """Go on from `depth` until a better plan, the end of the tree or the allowed number of nodes.

    The ranks of a level's streams are NaN until it is first entered, and infinite once they are tried.
    """
    units, streams, leaf = path.count.shape[1], path.count.shape[2], len(bounds) - 1
    scratch = np.empty((3, streams))
    visited = 0
    while 0 <= depth < leaf and visited < allowed:
        period, unit = depth // units, depth % units
        if math.isnan(ranks[depth, 0]):
            if path.locked[depth, unit] > 0 or 0 < unit < units - 1:
                for stream in range(streams):
                    ranks[depth, stream] = stream != path.running[depth, unit]
            elif unit == 0:
                rank_against_spills(cascade, path, depth, period, ranks)
            else:
                rank_for_liftings(cascade, path, depth, period, ranks, scratch)
        stream = 0
        for other in range(1, streams):
            if ranks[depth, other] < ranks[depth, stream]:
                stream = other
        if ranks[depth, stream] == math.inf:
            depth -= 1
            continue
        ranks[depth, stream] = math.inf
        if may_run(cascade, path, depth, period, unit, stream):
            visited += 1
            copy_node(path, depth, path, depth + 1)
            bound = advance(cascade, path, depth + 1, period, unit, stream, scratch, False)
            if bound < to_beat:
                depth += 1
                bounds[depth], ranks[depth, 0] = bound, math.nan
    return depth, visited
