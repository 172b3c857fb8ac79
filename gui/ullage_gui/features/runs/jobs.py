"""What the window has done in the solver's process. Nothing here may import Qt."""

import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ullage.plant.problems import Problem
from ullage.plant.record import Model
from ullage.project.examples import largest_example
from ullage.project.files import load
from ullage.project.solving import solve
from ullage.solving.budget import clock
from ullage.solving.parts import Parts
from ullage.solving.reports.report import Report
from ullage.solving.result import Result, RunLog
from ullage.solving.running.runner import Request, methods_at_work, run_study
from ullage.solving.schedules.desk import Placement
from ullage.solving.study import Inputs, Study, StudyKind
from ullage.solving.study.verdict import Verdict
from ullage_gui.features.runs.process import Caller, ProcessLostError, call

_REHEARSAL_SECONDS = 1.0


@dataclass(frozen=True)
class _News:
    """How a run stands. The plan, and all that is worked out from it, travels only when it has changed."""

    log: RunLog
    plan: Model | None = None
    verdict: Verdict | None = None
    report: Report | None = None
    tasks: list[Placement] | None = None


def run(request: Request, stop: threading.Event, watch: Callable[[Result], None]) -> Result:
    """As `run_study`. If the process is lost, the last plan that it told of is kept."""
    settings = request.inputs.study.run
    log = RunLog(method=settings.method, seed=settings.seed, seconds=0, ending="running")
    result = Result(request.kind, request.inputs, log, None, request.scenario)

    def updated(news: _News) -> Result:
        nonlocal result
        result = result.with_log(news.log)
        if news.plan is not None:
            result = replace(result, plan=news.plan).carrying(
                verdict=news.verdict, report=news.report, tasks=news.tasks
            )
        return result

    try:
        return updated(call(partial(_run, request), stop, lambda news: watch(updated(news))))
    except ProcessLostError as error:
        if stop.is_set():
            return result.with_log(result.log.but(ending="stopped", activity=""))
        causes = (Problem(str(error)),) if result.plan is None else ()
        return result.with_log(result.log.but(ending="failed", activity=str(error), causes=causes))


def _run(request: Request, caller: Caller) -> _News:
    told: Model | None = None

    def news(result: Result) -> _News:
        nonlocal told
        if result.plan is told:
            return _News(result.log)
        told = result.plan
        return _News(result.log, result.plan, result.verdict, result.report, result.tasks)

    return news(run_study(request, caller.stop, lambda result: caller.tell(news(result))))


def rehearse(kind: str, stop: threading.Event, compiling: Callable[[bool], None]) -> None:
    """Load a study's solver, and compile it if this is its first use, by solving an example for a moment."""
    call(partial(_rehearse, kind), stop, compiling)


def _rehearse(kind: str, caller: Caller) -> None:
    def watch(_: object = None) -> None:
        # It never says False, so that the notice does not flicker between one kernel and the next.
        if clock.compiling:
            caller.tell(True)

    # A small example may be proven before all of the search has been used.
    project = load(largest_example(kind))
    # A pass in which the method loads a library may spend all its time on that, and never reach the kernels.
    loaded = 0
    while loaded < len(sys.modules) and not caller.stop.is_set():
        loaded, earlier = len(sys.modules), set(methods_at_work())
        result = solve(project, time_limit=_REHEARSAL_SECONDS, threads=1, stop=caller.stop, watch=watch)
        result.report, result.tasks  # noqa: B018 - these have libraries to load too
        while set(methods_at_work()) - earlier and not caller.stop.wait(0.1):
            watch()


def preview(kind: StudyKind, inputs: Inputs[Study]) -> Report:
    """What a study shows before it is run."""
    return call(partial(_preview, kind, inputs))


def _preview(kind: StudyKind, inputs: Inputs[Study], _: Caller) -> Report:
    return Parts(kind).preview.preview(inputs)
