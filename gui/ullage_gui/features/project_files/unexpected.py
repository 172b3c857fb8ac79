"""An error that nothing caught: it is logged, and the user is offered a way to save."""

import logging
import traceback
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from ullage.cli.process import log_path
from ullage_gui.base.messages import Button, ask
from ullage_gui.features.project_files.files import Files


class ErrorReporter(QObject):
    """`report` is a `sys.excepthook`."""

    _raised = Signal(str)

    def __init__(self, files: Files, window: QWidget) -> None:
        super().__init__(window)
        self._files, self._window = files, window
        self._seen: set[tuple[object, ...]] = set()
        self._is_showing = False
        # Queued: the error may have come from another thread, or from the middle of painting.
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logging.getLogger(__name__).error("Unexpected error", exc_info=(kind, error, trace))
        steps = traceback.extract_tb(trace)
        place = (kind, *((step.filename, step.lineno) for step in steps))
        # An error in painting comes again as soon as its dialog uncovers the window.
        if place not in self._seen or not any(
            "paint" in step.name.lower() or "draw" in step.name for step in steps
        ):
            self._seen.add(place)
            self._raised.emit(f"{kind.__name__}: {error}"[:300])

    def _show(self, what: str) -> None:
        if self._is_showing:
            return
        self._is_showing = True
        try:
            self._files.recovery.keep_now()
            text = (
                f"Something went wrong ({what}).\n\nYour project is still open. To be safe, save it now, "
                f"perhaps under another name.\n\nThe details are in {log_path()}."
            )
            if ask(self._window, "Unexpected error", text, Button.Save | Button.Close) == Button.Save:
                self._files.save_as(" (rescued)")
        finally:
            self._is_showing = False
