import gc
import os
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from driving import Driver
from ullage_gui.base.page import finish_typing
from ullage_gui.base.theme import apply_theme
from ullage_gui.shell.window import MainWindow


def _our_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("ullage-")]


def pytest_runtest_logstart():
    """As in the application: a collection on a worker thread could destroy Qt objects."""
    gc.disable()


def pytest_runtest_logfinish():
    """Only now has pytest let go of the fixtures. What is left of them must not wait for a solver's thread."""
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()


@pytest.fixture(scope="session", autouse=True)
def fonts(qapp):
    """On Windows, Qt's offscreen platform finds no fonts, and would draw boxes. Wine has only the second family."""
    if sys.platform != "win32" or qapp.platformName() != "offscreen":
        return
    import winreg

    with winreg.OpenKey(
        winreg.HKEY_LOCAL_MACHINE, r"Software\Microsoft\Windows NT\CurrentVersion\Fonts"
    ) as key:
        files = [str(winreg.EnumValue(key, index)[1]) for index in range(winreg.QueryInfoKey(key)[1])]
    wanted = ("segoeui", "segoeuib", "seguisym", "dejavusans", "dejavusans-bold")
    for file in files:
        if Path(file).stem.lower() in wanted:
            QFontDatabase.addApplicationFont(str(Path(os.environ["SYSTEMROOT"], "Fonts", file)))
    qapp.setFont(QFont(["Segoe UI", "DejaVu Sans"], 9))


@pytest.fixture
def user(qtbot, tmp_path, monkeypatch):
    """The real window at 1366×768, with settings of its own, and someone to drive it."""
    for folder in ("XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        monkeypatch.setenv(folder, str(tmp_path / "home"))
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    QApplication.setOrganizationName("Ullage tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings"))
    apply_theme(dark=False)
    window = MainWindow()
    window.resize(1366, 740)
    window.show()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow, timeout=30_000)
    yield Driver(qtbot, window)
    window.runs.abandon()
    finish_typing()
    window.document.mark_saved(None)
    window.close()
    qtbot.waitUntil(lambda: not _our_threads(), timeout=120_000)
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.clipboard().clear()
