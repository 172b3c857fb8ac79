"""One run of a sweep, as it is sent to a worker and as it comes back."""

import json
import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module

from ullage.errors import UllageError
from ullage.project.format import project_from_data
from ullage.project.solving import solve
from ullage.solving.result import Result

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    """`project` is the text of a project file, whose one study holds the settings of the run."""

    value: float
    project: bytes


@dataclass(frozen=True)
class Point:
    """`status` is that of a result, or "failed". `note` says why there is no plan, or what the plan breaks."""

    value: float
    status: str
    objective: float | None = None
    bound: float | None = None
    seconds: float | None = None
    note: str = ""
    breakdown: dict[str, float] = field(default_factory=dict)

    @property
    def keeps_rules(self) -> bool:
        return self.status in ("optimal", "feasible")


def solve_job(job: Job, abandoned: Callable[[], bool] | None = None) -> Point:
    """Never raises: a run that fails is a point too."""
    stop = threading.Event()

    def watch(_: Result) -> None:
        if abandoned and abandoned():
            stop.set()

    try:
        # Some methods load these only after their first plan, which would cost a worker's first run its time.
        for module in ("engines.cp", "engines.math_opt", "kernels.compiling"):
            import_module(f"ullage.solving.{module}")
        project = project_from_data(json.loads(job.project))
        result = solve(project, stop=stop, watch=watch)
        verdict, log = result.verdict, result.log
        findings = verdict.violations if verdict else log.causes
        return Point(
            value=job.value,
            status="failed" if log.ending == "failed" and verdict is None else result.status,
            objective=result.objective,
            bound=result.log.proven_bound,
            seconds=round(log.seconds, 2),
            note=log.activity if log.ending == "failed" else findings[0].message if findings else "",
            breakdown={key: float(value) for key, value in verdict.breakdown.items()} if verdict else {},
        )
    except UllageError as error:
        return Point(job.value, "failed", note=str(error))
    except Exception as error:
        logger.exception("A run of a sweep failed")
        return Point(job.value, "failed", note=f"The run failed ({type(error).__name__}: {error}).")
