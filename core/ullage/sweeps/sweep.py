"""Solves a study again for each of several values of one number."""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from ullage.errors import UllageError
from ullage.plant.measures import figure
from ullage.project.files import project_bytes
from ullage.project.model import Project
from ullage.solving.running.run import core_count
from ullage.solving.study import Study
from ullage.studies import study_kind
from ullage.sweeps.cluster import solve_on_cluster
from ullage.sweeps.points import Job, Point
from ullage.sweeps.processes import solve_locally
from ullage.sweeps.quantities import Change, Quantity, with_changes

MOST_POINTS = 1000
MOST_WORKERS = 60  # Windows can wait on no more pipes


def spaced(first: float, last: float, count: int) -> list[float]:
    """Evenly, both ends included, and without the binary noise that would show in a table."""
    if not 2 <= count <= MOST_POINTS:
        raise UllageError(f"A sweep takes from 2 to {MOST_POINTS:,} steps, not {count:,}.")
    between = (first * (1 - step / (count - 1)) + last * step / (count - 1) for step in range(1, count - 1))
    noise = 1e-14 * max(abs(first), abs(last))
    return [first, *(float(f"{value:.13g}") if abs(value) > noise else 0.0 for value in between), last]


@dataclass(frozen=True)
class Sweep:
    """Each run has the settings in `study.run`. A sweep that could not be carried out is refused as it is made."""

    project: Project
    study: Study
    quantity: Quantity
    change: Change
    values: Sequence[float]

    def __post_init__(self) -> None:
        study_kind(self.study.kind).method(self.study.run.method)
        if not 1 <= len(self.values) <= MOST_POINTS or not all(map(math.isfinite, self.values)):
            raise UllageError(f"A sweep takes from 1 to {MOST_POINTS:,} values, all of them finite.")
        if self.change != "value" and not self.quantity.values(self.project):
            raise UllageError(
                f"{self.quantity.title} is empty, so there is nothing to change. Set values instead."
            )
        whole = self.quantity.column.kind == "whole" and self.change != "percent"
        values = sorted({float(round(value)) if whole else value for value in self.values})
        object.__setattr__(self, "values", values)
        for value in (values[0], values[-1]):
            self.project_at(value)

    def project_at(self, value: float, threads: int | None = None) -> Project:
        """Only what one run needs."""
        run = self.study.run
        # Only the best plan of each run is kept, so no time goes on ranking the others.
        study = self.study.but(
            run=run.but(threads=run.threads or threads, options=run.options | {"ranking_seconds": 0})
        )
        project = replace(self.project, studies=(study,), results=(), scenarios=(), scenario=None, base=None)
        rows = (project.rows[id] for id in self.quantity.subject.rows)
        try:
            return with_changes(
                project, {row.id: self.quantity.changed(row, self.change, value) for row in rows}
            )
        except UllageError as error:
            raise UllageError(f"The sweep cannot reach {figure(value)}. {error}") from None

    def run(self, stop: threading.Event, workers: int | None = None, cluster: str = "") -> Iterator[Point]:
        """Yields each point as it ends, so that whatever goes wrong later, the caller has it."""
        if workers is not None and not 1 <= workers <= MOST_WORKERS:
            raise UllageError(f"A sweep takes from 1 to {MOST_WORKERS} workers, not {workers}.")
        count = min(
            workers or max(1, core_count() // (self.study.run.threads or 1)), len(self.values), MOST_WORKERS
        )
        threads = 1 if cluster else max(1, core_count() // count)
        jobs = (Job(value, project_bytes(self.project_at(value, threads))) for value in self.values)
        ended = 0
        with closing(
            solve_on_cluster(jobs, cluster, stop) if cluster else solve_locally(jobs, count, stop)
        ) as points:
            for point in points:
                ended += 1
                yield point
        if ended < len(self.values) and not stop.is_set():
            raise UllageError(
                "The sweep's processes could not be started. Close other programs and try again."
            )
