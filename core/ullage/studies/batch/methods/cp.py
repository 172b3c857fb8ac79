"""Constraint programming with CP-SAT, from the best plan of the dispatching rules."""

from ullage.errors import UllageError
from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.batch.constraints.model import ShopModel, successions
from ullage.studies.batch.constraints.search import search
from ullage.studies.batch.problem import BatchProblem
from ullage.studies.batch.search.incumbent import Incumbent

_MOST_SUCCESSIONS = 150_000


def solve(problem: BatchProblem, options: Options, run: Run) -> None:
    incumbent = Incumbent(problem, run)
    if successions(incumbent.shop) > _MOST_SUCCESSIONS:
        raise UllageError("There are too many orders with changeovers for the method cp. Use auto.")
    _, timetable = incumbent.dispatch()
    model = ShopModel(incumbent.shop, run)
    if incumbent.cost is not None:
        model.start_from(timetable)
    if options.iterations is None:
        search(model, incumbent, run, run.seed, run.threads)
    else:
        search(model, incumbent, run, run.seed, 1, max_number_of_conflicts=options.iterations)
