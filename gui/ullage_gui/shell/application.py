"""Starts Qt and shows the window."""

import gc
import logging
import os
import signal
import sys
import threading
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer, QtMsgType, Signal, qInstallMessageHandler
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from ullage.errors import UllageError
from ullage.project.files import load
from ullage_gui.base.theme import follow_colours
from ullage_gui.features.project_files.unexpected import ErrorReporter
from ullage_gui.shell.window import MainWindow
from ullage_resources import ROOT

logger = logging.getLogger(__name__)

_NO_SCREEN = (
    "The window cannot open: the display does not answer, or one of Qt's system libraries is missing. "
    'The page "Installing" of the manual lists them.'
)


class Application(QApplication):
    file_requested = Signal(str)
    """On macOS a file that is double-clicked, or dropped on the Dock, comes as an event and not as an argument."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self.file_requested.emit(event.file())
            return True
        return super().event(event)


def collect_garbage_here(app: QApplication) -> None:
    """Collect only on the window's thread: a collection on a worker could destroy Qt objects there."""

    def collect() -> None:
        young, _, old = gc.get_count()
        # Both young generations at once: left to pile up, the plans of a long run make for a long pause.
        if young > 2000:
            gc.collect(2 if old > 300 else 1)

    gc.disable()
    gc.freeze()
    timer = QTimer(app, interval=200)
    timer.timeout.connect(collect)
    timer.start()


def _load_charts() -> None:
    import ullage_gui.features.charts.analysis
    import ullage_gui.features.desk.schedule  # noqa: F401

    gc.freeze()


def settle_in(window: MainWindow) -> None:
    """Once the window is up, load in the background what the first run would otherwise wait for."""
    # A background thread that works in Python would otherwise keep the window waiting 5 ms at every turn.
    sys.setswitchinterval(0.0005)
    loader = threading.Thread(target=_load_charts, name="ullage-loader", daemon=True)
    # Qt would hold the bound method only weakly.
    QTimer.singleShot(200, window, lambda: loader.start())
    window.runs.rehearsal.enable()


def _stand_apart_from_python() -> None:
    """Windows' taskbar would show the window as one of Python's, with Python's icon."""
    if sys.platform == "win32" and not getattr(sys, "frozen", False):
        import ctypes

        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("Ullage.Ullage")


def _start_qt() -> Application:
    """Qt aborts if it cannot reach the screen, and its own words go only to the log."""

    def explain(kind: QtMsgType, _: object, text: str) -> None:
        logger.warning("Qt: %s", text)
        if kind == QtMsgType.QtFatalMsg:
            print(_NO_SCREEN, file=sys.stderr, flush=True)
            os._exit(2)

    earlier = qInstallMessageHandler(explain)
    try:
        return Application(["ullage"])
    finally:
        qInstallMessageHandler(earlier)


def open_window(source: str | None) -> int:
    # Started from a file manager there is no terminal to print a refusal on, so then the window does it.
    has_terminal = sys.stderr is not None and not os.environ.get("ULLAGE_NO_TERMINAL")
    project = load(source) if source and has_terminal else None
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise UllageError("There is no display to open the window on. See ullage --help for the commands.")
    _stand_apart_from_python()
    app = _start_qt()
    app.setApplicationName("Ullage")
    app.setOrganizationName("Ullage")
    # Wayland finds the icon through the desktop entry.
    app.setDesktopFileName("ullage")
    app.setWindowIcon(QIcon(str(ROOT / "icon.svg")))
    follow_colours()
    app.styleHints().colorSchemeChanged.connect(follow_colours)
    window = MainWindow()

    sys.excepthook = ErrorReporter(window.files, window).report
    signal.signal(signal.SIGINT, lambda *_: window.close())
    if source and project:
        window.files.show(project, source)
    window.show()
    if source and not project:
        window.files.open(source)

    def open_another(file: str) -> None:
        if Path(file) != window.document.path:
            window.files.open(file)

    # Queued, since opening may ask a question.
    app.file_requested.connect(open_another, Qt.ConnectionType.QueuedConnection)
    QTimer.singleShot(0, window.files.offer_recovery)
    collect_garbage_here(app)
    settle_in(window)
    return app.exec()
