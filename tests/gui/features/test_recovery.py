"""Nothing typed is lost: to a kill, a failed save, another window or an error."""

import subprocess
import sys

import pytest
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QMessageBox

import ullage
from table_cases import example, farm, named
from ullage_gui.features.project_files.recovery import DELAY_SECONDS, abandoned_copies, recovery_folder
from ullage_gui.features.project_files.unexpected import ErrorReporter
from ullage_gui.shell.window import MainWindow

Button = QMessageBox.StandardButton

# The real start-up, and then an edit every fifth of a second, which must not put the copy off.
EDITING_FOR_EVER = """
from PySide6.QtCore import QTimer
from ullage_gui.shell import application, window

def start_editing(self, show=window.MainWindow.show):
    show(self)
    tank = self.document.project.plant.tanks[0]
    capacities = iter(range(5000, 10**6))
    edit = lambda: self.document.set_fields(tank.id, capacity=next(capacities))
    QTimer(self, interval=200, timeout=edit).start()

window.MainWindow.show = start_editing
application.open_window("example:crude-1")
"""


@pytest.fixture
def edited(user, tmp_path):
    """The file of a project that is open and has an unsaved edit."""
    ullage.save(farm(), tmp_path / "plant.ullage")
    user.open(tmp_path / "plant.ullage")
    user.document.set_fields(user.row("T1").id, capacity=77)
    return tmp_path / "plant.ullage"


def _copies():
    return list(recovery_folder().glob("*.ullage"))


def _keep_copy(user):
    user.window.files.recovery.keep_now()
    user.qtbot.waitUntil(lambda: bool(_copies()), timeout=60_000)


def test_untitled_work_comes_back_after_a_kill(user, tmp_path, monkeypatch):
    assert DELAY_SECONDS < 10
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    (tmp_path / "Ullage").mkdir()
    (tmp_path / "Ullage" / "Ullage.conf").write_bytes(
        b"[General\n\xff\0recent=@Variant(\\0\ngeometry=@ByteArray(x)"
    )
    with subprocess.Popen([sys.executable, "-c", EDITING_FOR_EVER]) as process:
        try:
            user.qtbot.waitUntil(lambda: bool(_copies()) or process.poll() is not None, timeout=120_000)
            assert abandoned_copies() == []
        finally:
            process.kill()
    user.answer(Button.Cancel)
    user.window.files.offer_recovery()
    said = user.answer(Button.Open)
    user.window.files.offer_recovery()
    assert "crude-1" in said[0]
    assert user.project.plant.tanks[0].capacity >= 5000
    assert user.project.studies == example("crude-1").studies
    assert (user.document.modified, user.document.path, len(_copies())) == (True, None, 1)


@pytest.mark.parametrize("keys", ["Ctrl+S", "Ctrl+Z", "Ctrl+W", "Ctrl+Q"])
def test_the_copy_goes_once_the_work_is_saved_or_given_up(user, edited, keys):
    _keep_copy(user)
    if keys in ("Ctrl+W", "Ctrl+Q"):
        user.answer(Button.Discard)
    user.press(keys)
    assert _copies() == []


def test_a_damaged_copy_is_a_message(user):
    recovery_folder().mkdir(parents=True)
    (recovery_folder() / "old.ullage").write_text("{")
    said = user.answer(Button.Open, Button.Ok)
    user.window.files.offer_recovery()
    assert "is damaged" in said[1]
    user.answer(Button.Discard)
    user.window.files.offer_recovery()
    assert _copies() == []


def test_a_file_that_changed_on_disk_is_not_written_over_unasked(user, edited, tmp_path):
    ullage.save(ullage.Project(notes="Theirs"), edited)
    said = user.answer(Button.Cancel)
    user.press("Ctrl+S")
    assert "changed by someone else" in said[0]
    assert user.document.modified
    user.answer(Button.No, tmp_path / "mine.ullage")
    user.press("Ctrl+S")
    assert (ullage.load(edited).notes, named(ullage.load(tmp_path / "mine.ullage"), "T1").capacity) == (
        "Theirs",
        77,
    )


def test_a_file_that_is_open_in_another_window(user, edited):
    other = MainWindow()
    other.show()
    other.files.open(str(edited))
    assert "open in another window" in other.banner.label.text()
    said = user.answer(Button.Yes)
    assert other.files.save()
    assert "is open in another window" in said[0]
    user.answer(Button.Discard)
    user.window.close_project()
    assert other.files.save()
    other.close()
    user.qtbot.waitUntil(lambda: not other.problems.checker.busy, timeout=60_000)
    other.deleteLater()
    assert not list(edited.parent.glob(".*.lock"))


def test_a_failed_save_keeps_the_window_and_the_work(user, edited):
    edited.unlink()
    edited.mkdir()
    said = user.answer(Button.Save, Button.Ok)
    user.press("Ctrl+Q")
    assert "Your work is still here" in said[1]
    assert (user.window.isVisible(), user.document.modified, user.row("T1").capacity) == (True, True, 77)


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_logged_and_offers_to_save(user, edited, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(sys, "excepthook", ErrorReporter(user.window.files, user.window).report)
    said = user.answer(Button.Save, tmp_path / "rescued.ullage")
    QTimer.singleShot(0, lambda: 1 / 0)
    user.qtbot.waitUntil(lambda: not user.document.modified, timeout=60_000)
    assert "ZeroDivisionError" in said[0]
    assert "Traceback" in caplog.text
    assert named(ullage.load(tmp_path / "rescued.ullage"), "T1").capacity == 77


def test_odd_settings_do_not_block_a_window(user):
    for key, value in (("recent", [5, "", "gone\0.ullage"]), ("geometry", "x"), ("layout", 7)):
        QSettings().setValue(key, value)
    other = MainWindow()
    assert len(other.files.recent) == 1
    other.deleteLater()
