"""A project that windows on several computers open."""

import os
import stat
import sys
import time

import pytest
from PySide6.QtCore import QSysInfo
from PySide6.QtWidgets import QMessageBox

import ullage
from table_cases import farm
from ullage.project.files.disk import backup_path
from ullage_gui.features.project_files.claim import RENEWAL_SECONDS, STALE_SECONDS, Claim, Holder

THEIR_LOCK = "4711\nullage-window\nCONTROL-ROOM-2\nanother-machine\n\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "share").mkdir()
    ullage.save(farm(), tmp_path / "share" / "plant.ullage")
    return tmp_path / "share" / "plant.ullage"


def _lock(path):
    return path.with_name(".plant.ullage.lock")


def _age(file, seconds):
    os.utime(file, (time.time() - seconds,) * 2)


def _opened_elsewhere(path, note=f"nightshift\n{THEIR_LOCK}"):
    _lock(path).write_bytes(THEIR_LOCK.encode())
    path.with_name(".plant.ullage.user").write_bytes(note.encode())


def test_the_other_user_and_computer_are_named(user, path):
    _opened_elsewhere(path)
    user.open(path)
    assert "another window, by nightshift on CONTROL-ROOM-2." in user.window.banner.label.text()
    said = user.answer(QMessageBox.StandardButton.Cancel)
    assert not user.window.files.save()
    assert "by nightshift on CONTROL-ROOM-2." in said[0]
    user.window.close_project()
    assert len(list(path.parent.iterdir())) == 3


@pytest.mark.parametrize("note", ["", "dayshift\n12\nullage\nOFFICE-1\n"])
def test_a_note_that_is_not_of_this_lock_names_nobody(path, note):
    _opened_elsewhere(path, note)
    assert Claim(path).renew().window == "another window, on CONTROL-ROOM-2"


def test_the_lock_of_a_computer_that_crashed_goes_stale(path):
    _opened_elsewhere(path)
    claim = Claim(path)
    _age(_lock(path), STALE_SECONDS / 2)
    assert claim.renew()
    _age(_lock(path), STALE_SECONDS + 60)
    assert claim.renew() is None
    claim.release()
    assert list(path.parent.iterdir()) == [path]


def test_a_living_window_keeps_its_lock_whatever_the_clocks_say(path, monkeypatch):
    monkeypatch.setenv("LOGNAME", "Zoë")
    claim = Claim(path)
    claim.renew()
    _age(_lock(path), 10 * STALE_SECONDS)
    holder = Claim(path).renew()
    assert holder == Holder("Zoë", holder.computer)
    assert holder.computer.lower() == QSysInfo.machineHostName().lower()[: len(holder.computer)] != ""
    claim.release()


def test_an_open_window_renews_its_lock(user, path):
    user.open(path)
    renewal = user.window.files.renewal
    assert renewal.isActive()
    assert renewal.interval() == 1000 * RENEWAL_SECONDS < 1000 * STALE_SECONDS / 3
    _age(_lock(path), 10**6)
    renewal.start(10)
    user.qtbot.waitUntil(lambda: time.time() - _lock(path).stat().st_mtime < 10**5, timeout=60_000)
    renewal.stop()


@pytest.mark.skipif(sys.platform == "win32", reason="There a lock that is held cannot be deleted.")
def test_a_window_that_slept_finds_that_another_has_taken_over(path):
    claim = Claim(path)
    claim.renew()
    _lock(path).unlink()
    _opened_elsewhere(path)
    assert claim.renew() == Holder("nightshift", "CONTROL-ROOM-2")
    _lock(path).unlink()
    assert claim.renew() is None
    assert Claim(path).renew().user != "nightshift"
    claim.release()


def test_the_lock_is_hidden_and_a_colleague_can_clear_it(path):
    path.chmod(0o666)
    claim = Claim(path)
    claim.renew()
    beside = [each.stat() for each in path.parent.glob(".*")]
    claim.release()
    assert [stat.S_IMODE(each.st_mode) for each in beside] == [0o666, 0o666]
    if sys.platform == "win32":
        assert all(each.st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN for each in beside)


def test_the_window_says_when_only_the_backup_failed(user, path, held):
    ullage.save(farm(), path)
    user.open(path)
    user.document.set_fields(user.row("T1").id, capacity=77)
    with held(backup_path(path)):
        user.press("Ctrl+S")
    assert "plant.ullage.bak was not renewed" in user.window.banner.label.text()
    assert (user.document.modified, ullage.load(path)) == (False, user.project)
