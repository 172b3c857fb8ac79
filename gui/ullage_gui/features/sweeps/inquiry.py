"""A sweep or a test of risk at work. The work is done in other processes, so nothing here may import Qt."""

import logging
import threading
import time
from dataclasses import dataclass, replace
from functools import partial

from ullage.errors import UllageError
from ullage.sweeps.findings import Findings, risk_findings, sweep_findings
from ullage.sweeps.points import Point
from ullage.sweeps.risk import Risk, Sample
from ullage.sweeps.sweep import Sweep
from ullage_gui.features.runs.process import Caller, call

logger = logging.getLogger(__name__)

_NEWS_SECONDS = 0.4
_ROWS_MEANWHILE = 100


@dataclass(frozen=True)
class Progress:
    done: int
    findings: Findings


class Inquiry:
    """A thread waits for the processes, and the page looks in on it with a timer."""

    def __init__(self, question: Sweep | Risk, cluster: str) -> None:
        self.question = question
        self.count = len(question.values) if isinstance(question, Sweep) else question.count
        self.progress: Progress | None = None
        self.failure = ""
        self.stop = threading.Event()
        self._thread = threading.Thread(
            target=self._work, args=(cluster,), name="ullage-what-if", daemon=True
        )
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def _hear(self, progress: Progress) -> None:
        self.progress = progress

    def _work(self, cluster: str) -> None:
        try:
            if isinstance(self.question, Sweep):
                self._sweep(self.question, cluster)
            else:
                self._hear(call(partial(_sample, self.question), self.stop, self._hear))
        except UllageError as error:
            self.failure = str(error)
        except Exception as error:
            logger.exception("The what-if failed")
            self.failure = f"It failed ({type(error).__name__}: {error})."

    def _sweep(self, sweep: Sweep, cluster: str) -> None:
        points: list[Point] = []
        for point in sweep.run(self.stop, cluster=cluster):
            points.append(point)
            self._hear(Progress(len(points), sweep_findings(sweep, points)))


def _sample(risk: Risk, caller: Caller) -> Progress:
    samples: list[Sample] = []
    told = time.monotonic()
    for sample in risk.run():
        samples.append(sample)
        if caller.stop.is_set():
            break
        if time.monotonic() - told > _NEWS_SECONDS:
            findings = risk_findings(risk, samples)
            first_rows = [replace(table, rows=table.rows[:_ROWS_MEANWHILE]) for table in findings.tables]
            caller.tell(Progress(len(samples), replace(findings, tables=first_rows)))
            told = time.monotonic()
    return Progress(len(samples), risk_findings(risk, samples))
