"""Gets the solver of the study on show ready while the user is still drawing."""

import logging
import threading
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer, Signal

from ullage.errors import UllageError
from ullage_gui.base.document import Document
from ullage_gui.features.runs import jobs

logger = logging.getLogger(__name__)


class Rehearsal(QObject):
    """It does nothing until it is enabled, and gives way to a real run."""

    changed = Signal()
    _heard = Signal(object, bool)
    _done = Signal(object, str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.compiling = False
        self.ready: set[str] = set()
        """The kinds of study that have been rehearsed."""
        self._stop: threading.Event | None = None
        self._giving_way = False
        # Not at once, so that the project appears first.
        self._soon = QTimer(self, singleShot=True, interval=300)
        self._heard.connect(self._hear)
        self._done.connect(self._finish)

    def enable(self) -> None:
        self._soon.timeout.connect(self._begin)
        self._document.changed.connect(self._soon.start)
        self._soon.start()

    def give_way(self, to_a_run: bool) -> None:
        if to_a_run:
            self.end()
        self._giving_way = to_a_run
        self._soon.start()

    def end(self) -> None:
        if self._stop:
            self._stop.set()
            self._hear(self._stop, False)
        self._stop, self._giving_way = None, False

    def _begin(self) -> None:
        study = self._document.study
        if study and study.kind not in self.ready and not (self._stop or self._giving_way):
            self._stop = threading.Event()
            arguments = (study.kind, self._stop)
            threading.Thread(target=self._work, args=arguments, name="ullage-rehearsal", daemon=True).start()

    def _work(self, kind: str, stop: threading.Event) -> None:
        # A signal fails if the window has closed meanwhile.
        with suppress(RuntimeError):
            try:
                jobs.rehearse(kind, stop, lambda compiling: self._heard.emit(stop, compiling))
            except UllageError:
                logger.exception("The rehearsal failed")
            self._done.emit(stop, kind)

    def _hear(self, stop: threading.Event, compiling: bool) -> None:
        if stop is self._stop and compiling != self.compiling:
            self.compiling = compiling
            self.changed.emit()

    def _finish(self, stop: threading.Event, kind: str) -> None:
        if stop is self._stop:
            self.ready.add(kind)
            self.end()
            self._soon.start()
