"""A plan at once by local search, then a bound, and a proof where the network is small enough."""

from functools import partial

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.planning.problem.network import SMALL, Network
from ullage.studies.planning.proof.bounding import branch, relax
from ullage.studies.planning.search.multistart import search_for

_FIRST_STARTS = 12


def solve(network: Network, options: Options, run: Run) -> None:
    def prove() -> None:
        search = search_for(run, network, run)
        if run.threads == 1 or not network.has_switches:
            search.begin()
        relax(network, run, run, qualities=False)
        small = network.path_count <= SMALL or network.has_switches
        if (small or run.threads == 1) and not network.is_linear:
            search.explore(1)
        start = relax(network, run, run.part(run.seconds_left * (0.6 if run.threads > 1 else 0.3)))
        if start and small:
            search.improve(start)
        if small and options.iterations is None:
            search.explore(0 if network.is_linear else _FIRST_STARTS)
            run.say("Branching towards a proof")
            branch(network, run, search, run if run.threads > 1 else run.part(0.6 * run.seconds_left))
        search.explore(options.iterations)

    def explore(worker: int) -> None:
        search_for(run, network, run, worker).explore(options.iterations)

    run.in_parallel(prove, *(partial(explore, worker) for worker in range(1, run.threads)))
