"""Starts and stops the run, and brings its results to the document."""

import logging
import threading
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal

from ullage.errors import UllageError
from ullage.project.model import Project
from ullage.project.model.scenario import BASE_NAME
from ullage.project.solving import request_for
from ullage.solving.result import Result
from ullage.solving.running.runner import Request
from ullage_gui.base.document import Document
from ullage_gui.base.pace import Pace
from ullage_gui.base.page import finish_typing
from ullage_gui.features.runs import jobs
from ullage_gui.features.runs.rehearsal import Rehearsal

logger = logging.getLogger(__name__)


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
        self.waiting: list[Request] = []
        self._stop: threading.Event | None = None
        self._announced = False
        self._latest: tuple[threading.Event, Result] | None = None
        self._pace = Pace(self, self._show_latest)
        self._improved.connect(self._pace.show_soon, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._finish_soon, Qt.ConnectionType.QueuedConnection)
        self.state_changed.connect(self.progressed)
        document.opened.connect(self.abandon)

    @property
    def running(self) -> bool:
        return self._stop is not None

    def start(self) -> None:
        self._enqueue([request_for])

    def resolve(self, few_changes: bool) -> None:
        self._enqueue([partial(request_for, start=self.document.result, few_changes=few_changes)])

    def run_all(self) -> None:
        """The base case and every scenario, one after another."""
        names = (BASE_NAME, *(each.id for each in self.document.project.scenarios))
        self._enqueue([partial(request_for, scenario=name) for name in names])

    def _enqueue(self, requests: Sequence[Callable[[Project, str], Request]]) -> None:
        finish_typing()
        study = self.document.study
        if study is None or self.running:
            return
        try:
            self.waiting = [make(self.document.project, study.id) for make in requests]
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
        self._stop = None
        if self.document.is_running:
            self.document.show_live(None)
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
        if latest is None or latest[0] is not self._stop or latest[1] is self.document.live:
            return
        if latest[1].plan is not None and not self._announced:
            # First, so that the tab which is being left is not drawn anew for nothing.
            self._announce()
            self._pace.show_soon()
            return
        self.document.show_live(latest[1])
        self.progressed.emit()

    def _announce(self) -> None:
        self._announced = True
        self.first_plan.emit()

    def _finish_soon(self, run: threading.Event, outcome: Result | str) -> None:
        live, is_new = self.document.live, False
        if isinstance(outcome, Result) and outcome.plan is not (live and live.plan) and run is self._stop:
            self._latest, is_new = (run, outcome), True
        self._pace.end_soon(lambda: self._finish(run, outcome), with_new_plan=is_new)

    def _finish(self, run: threading.Event, outcome: Result | str) -> None:
        if run is not self._stop:
            return
        self._stop = self._latest = None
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
