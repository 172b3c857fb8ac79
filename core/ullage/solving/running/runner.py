"""Runs a method on its own thread and watches over it."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from ullage.errors import UllageError
from ullage.plant.problems import Problem
from ullage.solving.budget import Budget, OutOfTime, clock
from ullage.solving.checks import find_problems
from ullage.solving.parts import Parts, plan_of_tasks
from ullage.solving.result import Result
from ullage.solving.running.few_changes import mend
from ullage.solving.running.run import Run
from ullage.solving.schedules.desk import Placement
from ullage.solving.study import Inputs, Options, Study, StudyKind

logger = logging.getLogger(__name__)

_GRACE_SECONDS = 0.6
_SHORTEST_WAIT, _LONGEST_WAIT = 0.1, 1.5
_QUIET_WAIT = 0.4
"""How much longer a watcher waits when nothing has changed."""
_THREAD_NAME = "ullage-method"

Solve = Callable[[Any, Any, Run], None]
"""A method: it takes what the study's `build` returned, and its own options."""


@dataclass(frozen=True)
class Request:
    """All that a run needs. It can be sent to another process."""

    kind: StudyKind
    inputs: Inputs[Study]
    options: Options
    scenario: str | None = None
    start: Sequence[Placement] | None = None
    few_changes: bool = False
    method: Solve | None = None
    """In place of the one that the run settings name: a benchmark's plain model."""


def run_study(
    request: Request, stop: threading.Event | None = None, watch: Callable[[Result], None] | None = None
) -> Result:
    """Solve as the study's run settings say. `watch` is called on this thread, up to ten times a second.

    A method that is deep in a compiler or an engine when its time ends is left to finish by itself, so
    that Stop always answers within a second.
    """
    stop = stop or threading.Event()
    leash = Budget()
    run = Run(request.kind, request.inputs, leash)
    failures: list[str] = []
    worker = threading.Thread(target=_work, args=(run, request, failures), name=_THREAD_NAME, daemon=True)
    worker.start()
    seen, next_call_at, give_up_at = (-1, False), 0.0, None
    try:
        while worker.is_alive():
            worker.join(0.02)
            now = time.monotonic()
            if stop.is_set():
                leash.cancel()
            if run.over:
                give_up_at = give_up_at or now + _GRACE_SECONDS
                if now > give_up_at:
                    break
            elif watch and now > next_call_at + (
                _QUIET_WAIT if seen == (run.changes, clock.compiling > 0) else 0.0
            ):
                seen = run.changes, clock.compiling > 0
                watch(run.result().belonging_to(request.scenario))
                # A slow watcher is called less often, so that it takes no more than a tenth of the time.
                next_call_at = now + min(max(10 * (time.monotonic() - now), _SHORTEST_WAIT), _LONGEST_WAIT)
        timed_out = run.elapsed >= 0.99 * request.inputs.study.run.time_limit
    finally:
        leash.cancel()
    return _concluded(run, failures, stop.is_set(), timed_out).belonging_to(request.scenario)


def _concluded(run: Run, failures: Sequence[str], stopped: bool, timed_out: bool) -> Result:
    if failures:
        run.explain([Problem(failures[0])])
        return run.result("failed", failures[0])
    if run.result().log.proof == "optimal":
        return run.result("finished")
    ending = "stopped" if stopped else "time limit" if timed_out else "finished"
    if run.best is None and not run.result().log.causes:
        run.explain([Problem(_NO_PLAN[ending])])
    return run.result(ending)


_NO_PLAN = {
    "stopped": "The run was stopped before it found a plan.",
    "time limit": "No plan was found in the time. One may still exist: allow more time.",
    "finished": "This method found no plan. One may still exist: try another method, or ease the limits.",
}


def methods_at_work() -> list[threading.Thread]:
    """The threads of methods that have not returned yet."""
    return [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME]


def _method(kind: StudyKind, name: str) -> Solve:
    solve: Solve = import_module(f"{kind.package}.methods.{name.replace('-', '_')}").solve
    return solve


def _work(run: Run, request: Request, failures: list[str]) -> None:
    def solve(attempt: Run) -> None:
        with clock.paused():
            method = request.method or _method(attempt.kind, attempt.inputs.study.run.method)
            build = Parts(attempt.kind).problem.build
        method(build(attempt.inputs), request.options, attempt)

    try:
        blocking = [problem for problem in find_problems(run.kind, run.inputs) if problem.blocks]
        if any(problem.severity == "incomplete" for problem in blocking):
            run.explain(blocking)
        elif blocking:
            run.prove_infeasible(blocking)
        elif request.start is None:
            solve(run)
        else:
            run.start_plan = plan_of_tasks(run.kind, run.inputs, request.start)
            run.offer(run.start_plan)
            run.few_changes = request.few_changes
            if request.few_changes and not run.kind.mends_plans:
                mend(run, solve)
            else:
                solve(run)
    except OutOfTime:
        pass
    except UllageError as error:
        failures.append(str(error))
    except MemoryError:
        failures.append("The computer ran out of memory. Try a shorter horizon or another method.")
    except Exception as error:
        logger.exception("The method failed")
        failures.append(f"The solver failed ({type(error).__name__}: {error}). Try another method.")
