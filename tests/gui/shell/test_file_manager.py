"""Ullage as a file manager starts it."""

import os
import subprocess
import sys

import ullage

# The real start-up. The refusal is read and dismissed, and then a file arrives as it does on macOS.
STARTED_ON_A_BROKEN_FILE = """
import sys
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication
from ullage_gui.shell import application, window

def look(self):
    app = QApplication.instance()
    if box := app.activeModalWidget():
        print(box.text())
        box.close()
    elif self.document.path:
        print(self.document.title)
        app.quit()
    else:
        app.sendEvent(app, QFileOpenEvent(sys.argv[2]))

def show(self, show=window.MainWindow.show):
    show(self)
    QTimer(self, interval=20, timeout=lambda: look(self)).start()

QSettings.setDefaultFormat(QSettings.Format.IniFormat)
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[1] + ".settings")
window.MainWindow.show = show
application.settle_in = lambda _: None
application.open_window(sys.argv[1])
"""


def test_the_window_gives_the_refusal_and_then_opens_what_the_finder_sends(tmp_path):
    broken, sound = tmp_path / "broken.ullage", tmp_path / "Week 12.ullage"
    broken.write_text("{")
    ullage.save(ullage.load("example:crude-1"), sound)
    home = {f"XDG_{name}_HOME": str(tmp_path) for name in ("CONFIG", "STATE", "CACHE")}
    home["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = str(tmp_path)
    said = subprocess.check_output(
        [sys.executable, "-c", STARTED_ON_A_BROKEN_FILE, broken, sound],
        env={**os.environ, **home, "ULLAGE_NO_TERMINAL": "1"},
        text=True,
        timeout=120,
    )
    assert "broken.ullage" in said.splitlines()[0]
    assert said.splitlines()[-1] == "Week 12"
