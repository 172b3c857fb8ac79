"""Keeps something computed from the project up to date without holding up the window."""

import logging
import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, Signal

logger = logging.getLogger(__name__)


class Latest(QObject):
    """Runs one job at a time on a thread. Of those asked for meanwhile, only the last is run."""

    ready = Signal(object)
    """The job's value, or the exception that it raised."""
    _done = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._next: Callable[[], object] | None = None
        self.busy = False
        self._done.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def request(self, job: Callable[[], object]) -> None:
        if self.busy:
            self._next = job
            return
        self.busy = True
        threading.Thread(target=self._work, args=(job,), name="ullage-refresh", daemon=True).start()

    def _work(self, job: Callable[[], object]) -> None:
        try:
            value = job()
        except Exception as error:
            logger.exception("A background job failed")
            value = error
        try:
            self._done.emit(value)
        except RuntimeError:
            logger.debug("The view closed before its job ended")

    def _deliver(self, value: object) -> None:
        job, self._next, self.busy = self._next, None, False
        if job:
            self.request(job)
        else:
            self.ready.emit(value)
