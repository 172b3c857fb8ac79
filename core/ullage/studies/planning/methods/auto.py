"""A plan at once by local search, then a bound, and a proof where the network is small enough."""

from functools import partial

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.planning.problem.network import SMALL, Network
from ullage.studies.planning.proof.bounding import branch, relax
from ullage.studies.planning.search.multistart import Search, search_for
from ullage.studies.planning.search.pooling import is_large_pooling

_FIRST_STARTS = 12
_POOLING_ROUNDS = 3


def solve(network: Network, options: Options, run: Run) -> None:
    def prove() -> None:
        search = search_for(run, network, run)
        prepare = _prepare_switches if network.has_switches else _prepare
        if prepare(network, options, run, search):
            run.say("Branching towards a proof")
            branch(network, run, search, run if run.threads > 1 else run.part(0.6 * run.seconds_left))
        search.explore(options.iterations)

    def explore(worker: int) -> None:
        search_for(run, network, run, worker).explore(options.iterations)

    run.in_parallel(prove, *(partial(explore, worker) for worker in range(1, run.threads)))


def _prepare(network: Network, options: Options, run: Run, search: Search) -> bool:
    """First plans and the relaxation's bound. Returns whether to branch."""
    search.begin()
    relax(network, run, run, qualities=False)
    small = network.path_count <= SMALL
    if is_large_pooling(network):
        search.explore(_POOLING_ROUNDS)
    elif (small or run.threads == 1) and not network.is_linear:
        search.explore(1)
    start = relax(network, run, run.part(run.seconds_left * (0.6 if run.threads > 1 else 0.3)))
    if start and small:
        search.improve(start)
    branches = small and options.iterations is None
    if branches and not network.is_linear:
        search.explore(_FIRST_STARTS)
    return branches


def _prepare_switches(network: Network, options: Options, run: Run, search: Search) -> bool:
    """Each start is a mixed-integer program, so branching does not wait for any if another core makes them."""
    relax(network, run, run.part(0.3 * run.seconds_left))
    if run.threads == 1 and not network.is_linear:
        search.explore(2)
    return options.iterations is None
