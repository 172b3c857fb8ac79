"""The state-task network on a time grid (Kondili, Pantelides and Sargent 1993), or on movable instants."""

from contextlib import suppress
from itertools import count

from ullage.errors import UllageError
from ullage.solving.budget import OutOfTime
from ullage.solving.running.run import Run
from ullage.studies.production.data import MilpOptions
from ullage.studies.production.problem import ProductionProblem
from ullage.studies.production.search.incumbent import Incumbent
from ullage.studies.production.search.repair import mends_start_plan
from ullage.studies.production.search.whole import on_grid, on_instants, step_for
from ullage.studies.production.timetable.frames import slots_on_grid

_MOST_SLOTS = 50_000
_POINTS = 48
"""Of a grid that cannot be exact, unless the tasks are shorter than that allows."""
_PATIENCE = 2


def solve(problem: ProductionProblem, options: MilpOptions, run: Run) -> None:
    incumbent = Incumbent(problem, run)
    if run.few_changes and mends_start_plan(incumbent):
        return
    with suppress(OutOfTime):
        if options.instants:
            on_instants(incumbent, run, options.instants, options.iterations)
        elif problem.depends_on_size and not options.step:
            _add_instants(incumbent, options.iterations, run)
        else:
            on_grid(incumbent, run, _step(problem, options), options.iterations)
    incumbent.tidy(quickly=options.iterations is None)


def _step(problem: ProductionProblem, options: MilpOptions) -> float:
    common = problem.common_step
    if (
        options.step is None
        and common
        and problem.fits_grid
        and slots_on_grid(problem, common) <= _MOST_SLOTS
    ):
        return common
    shortest = min(
        (each.duration(each.most) for each in problem.operations if not each.continuous),
        default=problem.horizon,
    )
    step = options.step or step_for(problem, problem.horizon, max(_POINTS, problem.horizon / shortest))
    if max(slots_on_grid(problem, step), problem.horizon / step) > _MOST_SLOTS:
        raise UllageError(
            "The grid has too many points for the method milp. Give a longer grid step, or use auto."
        )
    return step


def _add_instants(incumbent: Incumbent, nodes: int | None, run: Run) -> None:
    """Until a few more have gained nothing, once there is something to gain on."""
    gains: list[float] = []
    for instants in count(3):
        run.say(f"Solving with {instants} instants")
        if not on_instants(incumbent, run, instants, nodes) or instants >= 200:
            return
        gains += [incumbent.gain] * bool(incumbent.jobs and run.best)
        if len(gains) > _PATIENCE and gains[-1] <= gains[-1 - _PATIENCE] + 1e-7 * abs(gains[-1]):
            return
