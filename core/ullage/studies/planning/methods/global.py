"""Spatial branch and bound on the exact model, to a proof (Mouret 2010, §6.6.5)."""

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.planning.problem.network import SMALL, Network
from ullage.studies.planning.proof.bounding import branch, relax
from ullage.studies.planning.search.multistart import search_for


def solve(network: Network, options: Options, run: Run) -> None:
    search = search_for(run, network, run)
    relax(network, run, run, qualities=False)
    search.begin()
    search.explore(1)
    if (start := relax(network, run, run)) and network.path_count <= SMALL:
        search.improve(start)
    run.say("Branching towards a proof")
    branch(network, run, search, run)
