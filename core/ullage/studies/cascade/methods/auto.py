"""The default method: ever wider sweeps, with annealing between them and CP-SAT beside them."""

from collections.abc import Callable
from functools import partial

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.cascade.portfolio import (
    Lane,
    keep_proving,
    keep_searching,
)
from ullage.studies.cascade.problem import CascadeProblem
from ullage.studies.cascade.search.greedy import offer_first_plan


def solve(problem: CascadeProblem, options: Options, run: Run) -> None:
    run.bound(0.0)
    offer_first_plan(problem, run)
    search = Lane(problem, run, lane=0)
    if options.iterations:
        # How lanes interleave is a matter of timing, so a repeatable run has only one.
        search.work_left = options.iterations
        while search.work_left > 0:
            search.step()
        return
    # This settles most small plants, and gives CP-SAT a tight value to beat on the rest.
    search.sweep()
    search.step()
    run.say("Improving the plan and its bound")
    provers = min(run.threads // 2, 8)
    jobs: list[Callable[[], None]] = [partial(keep_searching, search, with_proofs=not provers)]
    if provers:
        jobs.append(partial(keep_proving, Lane(problem, run, lane=1), provers))
    jobs += [Lane(problem, run, lane).keep_annealing for lane in range(1 + provers, run.threads)]
    run.in_parallel(*jobs)
