"""Starts and stops the run, and brings its results to the document."""

import logging
import threading
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ullage.errors import UllageError
from ullage.project.model.scenario import BASE_NAME
from ullage.project.solving import request_for
from ullage.solving.result import Result
from ullage.solving.running.runner import Request
from ullage_gui.base.document import Document
from ullage_gui.base.page import finish_typing
from ullage_gui.features.runs import jobs
from ullage_gui.features.runs.rehearsal import Rehearsal

logger = logging.getLogger(__name__)

_BREATH_MILLISECONDS = 15


class RunController(QObject):
    state_changed = Signal()
    """A run has started or ended."""
    started = Signal()
    progressed = Signal()
    first_plan = Signal()
    """The run has something to look at: a plan, or the reason why there is none."""
    failed = Signal(str)
    _improved = Signal()
    _ended = Signal(object, object)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self.rehearsal = Rehearsal(document, self)
        self.live: Result | None = None
        self.waiting: list[Request] = []
        self._stop: threading.Event | None = None
        self._announced = False
        self._latest: tuple[threading.Event, Result] | None = None
        # Unpacking a large plan holds up the window, so it gets a breath before it must draw one too.
        self._breath = QTimer(self, singleShot=True, interval=_BREATH_MILLISECONDS)
        self._breath.timeout.connect(self._show_latest)
        self._improved.connect(self._breath.start, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._finish_soon, Qt.ConnectionType.QueuedConnection)
        self.state_changed.connect(self.progressed)
        document.opened.connect(self.abandon)

    @property
    def running(self) -> bool:
        return self._stop is not None

    def start(self) -> None:
        self._enqueue([{}])

    def resolve(self, few_changes: bool) -> None:
        self._enqueue([{"start": self.document.result, "few_changes": few_changes}])

    def run_all(self) -> None:
        """The base case and every scenario, one after another."""
        names = (BASE_NAME, *(each.id for each in self.document.project.scenarios))
        self._enqueue([{"scenario": name} for name in names])

    def _enqueue(self, wishes: list[dict[str, Any]]) -> None:
        finish_typing()
        study = self.document.study
        if study is None or self.running:
            return
        try:
            self.waiting = [request_for(self.document.project, study.id, **each) for each in wishes]
        except UllageError as error:
            self.failed.emit(str(error))
        self._start_next()

    def _start_next(self) -> None:
        if self.waiting:
            self._stop, self._announced = threading.Event(), False
            arguments = (self.waiting.pop(0), self._stop)
            threading.Thread(target=self._work, args=arguments, name="ullage-run", daemon=True).start()
            self.started.emit()
        self.rehearsal.give_way(self.running)
        self.state_changed.emit()

    def stop(self) -> None:
        self.waiting = []
        if self._stop:
            self._stop.set()

    def abandon(self) -> None:
        """End the run and forget it, because its project is closing."""
        self.stop()
        self._stop = self.live = None
        self.rehearsal.end()
        self.state_changed.emit()

    def _work(self, request: Request, stop: threading.Event) -> None:
        def watch(result: Result) -> None:
            if stop is self._stop:
                self._latest = stop, result
                self._improved.emit()

        outcome: Result | str
        try:
            outcome = jobs.run(request, stop, watch)
        except UllageError as error:
            outcome = str(error)
        except Exception as error:
            logger.exception("The run failed")
            outcome = f"The run failed ({type(error).__name__}: {error})."
        if stop is self._stop:
            self._ended.emit(stop, outcome)

    def _show_latest(self) -> None:
        """A window that has fallen behind skips to the newest state."""
        latest = self._latest
        if latest is None or latest[0] is not self._stop or latest[1] is self.live:
            return
        if latest[1].plan is not None and not self._announced:
            # First, so that the tab which is being left is not drawn anew for nothing.
            self._announce()
            self._breath.start()
            return
        self.live = latest[1]
        self.document.show_live(self.live)
        self.progressed.emit()

    def _announce(self) -> None:
        self._announced = True
        self.first_plan.emit()

    def _finish_soon(self, run: threading.Event, outcome: Result | str) -> None:
        """The last plan is drawn as those before it were, a step at a time."""
        is_new = isinstance(outcome, Result) and outcome.plan is not (self.live and self.live.plan)
        if isinstance(outcome, Result) and is_new and run is self._stop:
            self._latest = run, outcome
            self._breath.start()
        QTimer.singleShot(
            _BREATH_MILLISECONDS * (9 if is_new else 1), self, lambda: self._finish(run, outcome)
        )

    def _finish(self, run: threading.Event, outcome: Result | str) -> None:
        if run is not self._stop:
            return
        self._stop = self.live = self._latest = None
        if isinstance(outcome, str):
            self.document.show_live(None)
            self.failed.emit(outcome)
        else:
            self.document.keep_result(outcome)
            if outcome.log.ending == "failed":
                self.failed.emit(outcome.log.activity)
            if not self._announced:
                self._announce()
        self._start_next()
