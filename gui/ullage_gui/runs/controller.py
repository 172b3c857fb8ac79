"""Starts and stops the run, and brings its results to the document."""

import logging
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from ullage.errors import UllageError
from ullage.project.scenario import BASE_NAME
from ullage.project.solving import solve
from ullage.solving.result import Result
from ullage_gui.document import Document
from ullage_gui.page import finish_typing

logger = logging.getLogger(__name__)


class RunController(QObject):
    state_changed = Signal()
    first_plan = Signal()
    """The run has something to look at: a plan, or the reason why there is none."""
    failed = Signal(str)
    _improved = Signal(object, object)
    _ended = Signal(object, object)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self.live: Result | None = None
        self.waiting: list[Callable[..., Result]] = []
        self._stop: threading.Event | None = None
        self._thread: threading.Thread | None = None
        self._improved.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        document.opened.connect(self.abandon)
        # A method that builds its model in Python would otherwise keep the window waiting 5 ms at every turn.
        sys.setswitchinterval(0.0005)

    @property
    def running(self) -> bool:
        return self._stop is not None

    def start(self) -> None:
        self._enqueue([{}])

    def resolve(self, few_changes: bool) -> None:
        self._enqueue([{"start": self.document.result, "few_changes": few_changes}])

    def run_all(self) -> None:
        """The base case and every scenario, one after another."""
        self._enqueue(
            [
                {"scenario": name}
                for name in (BASE_NAME, *(each.id for each in self.document.project.scenarios))
            ]
        )

    def _enqueue(self, requests: list[dict[str, Any]]) -> None:
        finish_typing()
        study = self.document.study
        if study is not None and not self.running:
            self.waiting = [partial(solve, self.document.project, study.id, **each) for each in requests]
            self._start_next()

    def _start_next(self) -> None:
        if self.waiting:
            self._stop = threading.Event()
            arguments = (self.waiting.pop(0), self._stop)
            self._thread = threading.Thread(target=self._work, args=arguments, name="ullage-run", daemon=True)
            self._thread.start()
        self.state_changed.emit()

    def stop(self) -> None:
        self.waiting = []
        if self._stop:
            self._stop.set()

    def abandon(self) -> None:
        """End the run and forget it, because its project is closing."""
        self.stop()
        self._stop = self.live = None
        if self._thread:
            self._thread.join(2.0)
        self.state_changed.emit()

    def _work(self, job: Callable[..., Result], stop: threading.Event) -> None:
        shown: Result | None = None

        def prepared(result: Result) -> Result:
            """The report is made here, off the window's thread, and only once for each plan."""
            nonlocal shown
            if shown is not None and shown.plan is result.plan:
                vars(result)["report"] = shown.report
            result.report  # noqa: B018
            shown = result
            return result

        outcome: Result | str
        try:
            outcome = prepared(
                job(
                    stop=stop,
                    watch=lambda result: self._improved.emit(stop, prepared(result)),
                )
            )
        except UllageError as error:
            outcome = str(error)
        except Exception as error:
            logger.exception("The run failed")
            outcome = f"The run failed ({type(error).__name__}: {error})."
        self._ended.emit(stop, outcome)

    def _show(self, run: threading.Event, result: Result) -> None:
        if run is not self._stop:
            return
        had_plan = self.live is not None and self.live.plan is not None
        self.live = result
        self.document.show_live(result)
        self.state_changed.emit()
        if result.plan is not None and not had_plan:
            self.first_plan.emit()

    def _finish(self, run: threading.Event, outcome: Result | str) -> None:
        if run is not self._stop:
            return
        had_plan = self.live is not None and self.live.plan is not None
        self._stop = self.live = None
        if isinstance(outcome, str):
            self.document.show_live(None)
            self.failed.emit(outcome)
        else:
            self.document.keep_result(outcome)
            if outcome.log.ending == "failed":
                self.failed.emit(outcome.log.activity)
            if not had_plan:
                self.first_plan.emit()
        self._start_next()
