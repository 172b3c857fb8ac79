"""A sweep or a test of risk at work on a thread of its own."""

import logging
import threading
from typing import Any

from ullage.errors import UllageError
from ullage.sweeps.findings import Findings, risk_findings, sweep_findings
from ullage.sweeps.risk import Risk
from ullage.sweeps.sweep import Sweep

logger = logging.getLogger(__name__)


class Inquiry:
    """It touches nothing of Qt: the page looks in on it with a timer."""

    def __init__(self, question: Sweep | Risk, cluster: str) -> None:
        self.question = question
        self.count = len(question.values) if isinstance(question, Sweep) else question.count
        self.done: list[Any] = []
        self.failure = ""
        self.stop = threading.Event()
        self._thread = threading.Thread(
            target=self._work, args=(cluster,), name="ullage-what-if", daemon=True
        )
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def findings(self) -> Findings:
        question, done = self.question, list(self.done)
        return (
            sweep_findings(question, done) if isinstance(question, Sweep) else risk_findings(question, done)
        )

    def _work(self, cluster: str) -> None:
        question = self.question
        try:
            for item in (
                question.run(self.stop, cluster=cluster) if isinstance(question, Sweep) else question.run()
            ):
                self.done.append(item)
                if self.stop.is_set():
                    break
        except UllageError as error:
            self.failure = str(error)
        except Exception as error:
            logger.exception("The what-if failed")
            self.failure = f"It failed ({type(error).__name__}: {error})."
