"""The depth-first branch and bound of Bose and Bhattacharya (§5), a slice of its tree at a time."""

import math

import numpy as np

from ullage.solving.kernels.arrays import Floats
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel
from ullage.solving.kernels.slices import Work
from ullage.solving.running.run import Run
from ullage.studies.cascade.problem import NO_STREAM, Cascade, CascadeProblem
from ullage.studies.cascade.search.nodes import (
    Nodes,
    advance,
    copy_node,
    cutoff,
    may_run,
    new_scratch,
    nodes_with_root,
)
from ullage.studies.cascade.search.ordering import rank_against_spills, rank_for_liftings

_NODES_AT_ONCE = 50_000


def descend(problem: CascadeProblem, run: Run, nodes: float, stocked_only: bool) -> tuple[float, float]:
    """Returns how many of the nodes are left, and a bound on the part of the tree that was not reached."""
    units, streams, periods = problem.shape
    # The paper's spill bound looks no further than the close spill.
    next_date = problem.cascade.next_date.copy()
    next_date[0] = periods + 1
    cascade = problem.cascade._replace(next_date=next_date)
    leaf = units * periods
    path = nodes_with_root(cascade, leaf + 1)
    ranks = np.full((leaf + 1, streams), math.nan)
    bounds = np.zeros(leaf + 1)
    scratch = new_scratch(cascade)
    depth, refused, work = 0, math.inf, Work(run, nodes)
    for allowed in work.slices(_NODES_AT_ONCE):
        to_beat = cutoff(run.objective)
        depth, visited = _search(cascade, path, ranks, bounds, depth, allowed, to_beat, stocked_only, scratch)
        work.done += visited
        if depth == leaf:
            verdict = run.offer(problem.plan(path.running[units::units].T.astype(np.int64)))
            if verdict.violations:
                refused = min(refused, bounds[leaf])
            depth -= 1
        if depth < 0:
            break
    open_levels = [level for level in range(depth + 1) if not np.isinf(ranks[level]).all()]
    return work.left, float(min([refused, *bounds[open_levels]]))


@lean_kernel
def _search(
    cascade: Cascade,
    path: Nodes,
    ranks: Floats,
    bounds: Floats,
    depth: int,
    allowed: int,
    to_beat: float,
    stocked_only: bool,
    scratch: Floats,
) -> tuple[int, int]:
    """Go on from `depth` until a better plan, the end of the tree or the allowed number of nodes.

    The ranks of a level's streams are NaN until it is first entered, and infinite once they are tried.
    """
    units, streams, leaf = path.counts.shape[1], path.counts.shape[2], len(bounds) - 1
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
        if cascade.allowed[unit, period, NO_STREAM] and stream == 0:
            stream = NO_STREAM
        elif stocked_only and not _is_stocked(cascade, path, depth, period, unit, stream):
            continue
        if may_run(cascade, path, depth, period, unit, stream):
            visited += 1
            copy_node(path, depth, path, depth + 1)
            bound = advance(cascade, path, depth + 1, period, unit, stream, scratch, False)
            if bound < to_beat:
                depth += 1
                bounds[depth], ranks[depth, 0] = bound, math.nan
    return depth, visited


@inner_kernel
def _is_stocked(cascade: Cascade, path: Nodes, node: int, period: int, unit: int, stream: int) -> bool:
    """Whether the tanks between units already have the stock and the ullage for all of a new run."""
    if stream == path.running[node, unit]:
        return True
    count = path.counts
    needed = count[node, unit, stream] + min(cascade.min_run, cascade.stop_at[unit, period] - period)
    if unit > 0:
        # What the unit before has just been given to run has not arrived yet.
        filled = count[node, unit - 1, stream] - (path.running[node, unit - 1] == stream)
        if needed > cascade.most_drawn[unit - 1, stream, filled]:
            return False
    return (
        unit == count.shape[1] - 1
        or needed <= cascade.most_filled[unit, stream, count[node, unit + 1, stream]]
    )
