"""Starts Qt and shows the window."""

import gc
import logging
import os
import signal
import sys
from types import TracebackType

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from ullage.cli.process import log_path
from ullage.errors import UllageError
from ullage.project.files import load
from ullage_gui.messages import ask
from ullage_gui.theme import apply_theme, system_is_dark
from ullage_gui.window import MainWindow
from ullage_resources import ROOT

logger = logging.getLogger(__name__)


def collect_garbage_here(app: QApplication) -> None:
    """Collect only on the window's thread: a collection on a worker could destroy Qt objects there."""

    def collect() -> None:
        young, middle, old = gc.get_count()
        if young > 2000:
            gc.collect(2 if old > 30 else 1 if middle > 10 else 0)

    gc.disable()
    gc.freeze()
    timer = QTimer(app, interval=200)
    timer.timeout.connect(collect)
    timer.start()


def open_window(source: str | None) -> int:
    if source:
        load(source)
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise UllageError("There is no display to open the window on. See ullage --help for the commands.")
    app = QApplication(["ullage"])
    app.setApplicationName("Ullage")
    app.setOrganizationName("Ullage")
    app.setWindowIcon(QIcon(str(ROOT / "icon.svg")))
    chosen = QSettings().value("colours")
    apply_theme(chosen == "dark" if chosen in ("light", "dark") else system_is_dark())
    # A method that builds its model in Python would otherwise keep the window waiting 5 ms at every turn.
    sys.setswitchinterval(0.0005)
    window = MainWindow()

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logger.error("Unexpected error", exc_info=(kind, error, trace))
        if QApplication.activeModalWidget() is None:
            text = (
                f"Something went wrong ({kind.__name__}: {error}). Your project is still open: save it now."
            )
            ask(window, "Unexpected error", f"{text}\n\nThe details are in {log_path()}.")

    sys.excepthook = report
    signal.signal(signal.SIGINT, lambda *_: window.close())
    if source:
        window.files.open(source)
    window.show()
    collect_garbage_here(app)
    return app.exec()
