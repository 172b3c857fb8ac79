"""The real window, offscreen, for the suites that measure it."""

import atexit
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from ullage_gui.base.theme import apply_theme
from ullage_gui.shell.application import collect_garbage_here
from ullage_gui.shell.window import MainWindow


@cache
def scratch_folder() -> Path:
    """It also stands in for the user's settings."""
    folder = Path(tempfile.mkdtemp(prefix="ullage-benchmark-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    homes = ("XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CONFIG_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")
    os.environ.update(dict.fromkeys(homes, str(folder)))
    return folder


@cache
def application() -> QApplication:
    app = QApplication(["ullage"])
    app.setOrganizationName("Ullage benchmarks")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(scratch_folder()))
    apply_theme(dark=False)
    collect_garbage_here(app)
    return app


def wait(seconds: float, until: Callable[[], bool] = lambda: False) -> None:
    """Let the window work. `until` is asked every 5 ms."""
    loop, timer, end = QEventLoop(), QTimer(interval=5), time.perf_counter() + seconds
    timer.timeout.connect(lambda: loop.quit() if until() or time.perf_counter() > end else None)
    timer.start()
    loop.exec()
    timer.stop()


@contextmanager
def open_window() -> Iterator[MainWindow]:
    application()
    window = MainWindow()
    window.resize(1366, 740)
    window.welcome.gallery.hide()
    # A dialog would wait for ever.
    window.runs.failed.disconnect()
    window.runs.failed.connect(lambda message: print(f"A run failed: {message}", file=sys.stderr))
    window.show()
    wait(0.1)
    yield window
    window.document.mark_saved(None)
    window.close()
    window.deleteLater()
    wait(0.1)
