"""Successive linear programming from good starts, on every core. It claims no bound."""

from functools import partial

from ullage.solving.running.run import Run
from ullage.studies.planning.data import LocalOptions
from ullage.studies.planning.problem.network import SMALL, Network
from ullage.studies.planning.proof.bounding import solve_relaxed
from ullage.studies.planning.proof.formulation import Formulation
from ullage.studies.planning.search.causes import shortfalls
from ullage.studies.planning.search.descent import Descent
from ullage.studies.planning.search.multistart import search_for
from ullage.studies.planning.search.point import guess


def solve(network: Network, options: LocalOptions, run: Run) -> None:
    def work(worker: int) -> None:
        search = search_for(run, network, run, worker)
        search.begin()
        if worker == 0 and network.path_count <= SMALL:
            relaxed = Formulation(network, run)
            relaxed.model.maximize(relaxed.profit)
            if values := solve_relaxed(relaxed.model, run).values:
                search.improve(relaxed.point(values, guess(network, search.draw)))
        search.explore(options.iterations, options.patience)

    run.in_parallel(*(partial(work, worker) for worker in range(run.threads)))
    if run.objective is None and not run.over:
        run.explain(shortfalls(Descent(network, run), run.inputs))
