"""A file that others use too: virus scanners, other programs, and colleagues in a shared folder."""

import os
import stat
import struct
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

import ullage
from table_cases import farm
from ullage.project.files.disk import backup_path, fingerprint
from ullage.project.files.permissions import hide

FIRST, SECOND, THIRD = (ullage.Project(notes=notes) for notes in "123")
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="It is for Windows.")


@pytest.fixture
def path(tmp_path):
    for project in (FIRST, SECOND):
        ullage.save(project, tmp_path / "plant.ullage")
    return tmp_path / "plant.ullage"


def _versions(path):
    assert sorted(each.name for each in path.parent.iterdir()) == ["plant.ullage", "plant.ullage.bak"]
    return ullage.load(path), ullage.load(backup_path(path))


@pytest.mark.parametrize("name", ["plant.ullage", "plant.ullage.bak"])
def test_a_save_waits_for_a_reader(path, name, held, monkeypatch):
    with ExitStack() as reader:
        reader.enter_context(held(path.with_name(name), patience=60))
        pauses = []
        monkeypatch.setattr(time, "sleep", lambda _: pauses.append(0) or len(pauses) < 3 or reader.close())
        ullage.save(THIRD, path)
    assert (len(pauses), *_versions(path)) == (3, THIRD, SECOND)


def test_a_file_that_stays_held_keeps_its_backup(path, held):
    with held(path), pytest.raises(ullage.UllageError, match=r"plant\.ullage could not .* another program"):
        ullage.save(THIRD, path)
    assert _versions(path) == (SECOND, FIRST)


def test_a_backup_that_stays_held_is_named_and_the_work_is_saved(path, held):
    with (
        held(backup_path(path)),
        pytest.warns(UserWarning, match=r"backup plant\.ullage\.bak was not renewed"),
    ):
        ullage.save(THIRD, path)
    assert _versions(path) == (THIRD, FIRST)


def test_an_export_onto_an_open_workbook_says_why_it_failed(tmp_path, held):
    ullage.export_workbook(farm(), tmp_path / "all.xlsx")
    with held(tmp_path / "all.xlsx"), pytest.raises(ullage.UllageError, match="open in another program"):
        ullage.export_workbook(farm(), tmp_path / "all.xlsx")


@pytest.mark.parametrize("read", [ullage.load, fingerprint])
def test_reading_waits_for_a_scanner_that_shares_with_nobody(path, read, monkeypatch):
    expected, refusals, really_open = read(path), [PermissionError(13, "Permission denied")] * 2, Path.open

    def opened(*arguments):
        if refusals:
            raise refusals.pop()
        return really_open(*arguments)

    monkeypatch.setattr(Path, "open", opened)
    assert (read(path), refusals) == (expected, [])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has access lists instead.")
def test_a_save_keeps_the_group_and_the_mode(path):
    others = {4242} if os.geteuid() == 0 else set(os.getgroups()) - {path.stat().st_gid}
    if not others:
        pytest.skip("This user is in only one group.")
    os.chown(path, -1, min(others))
    path.chmod(0o660)
    ullage.save(THIRD, path)
    for each in (path, backup_path(path)):
        assert (each.stat().st_gid, stat.S_IMODE(each.stat().st_mode)) == (min(others), 0o660)


@pytest.mark.skipif(sys.platform != "linux", reason="It is for Linux.")
def test_a_save_keeps_what_one_colleague_was_granted(path):
    owner, colleague, group, mask, others = (1, 6, -1), (2, 6, 4242), (4, 4, -1), (16, 6, -1), (32, 0, -1)
    entries = (struct.pack("<HHi", *entry) for entry in (owner, colleague, group, mask, others))
    granted = struct.pack("<I", 2) + b"".join(entries)
    try:
        os.setxattr(path, "system.posix_acl_access", granted)
    except OSError:
        pytest.skip("This disk has no access lists.")
    ullage.save(THIRD, path)
    assert os.getxattr(path, "system.posix_acl_access") == granted


@on_windows
def test_a_save_keeps_what_everyone_was_granted(path):
    import ctypes

    security, access_list = ctypes.windll.advapi32, 4

    def granted():
        descriptor, text = ctypes.create_string_buffer(4096), ctypes.c_wchar_p()
        assert security.GetFileSecurityW(
            str(path), access_list, descriptor, 4096, ctypes.byref(ctypes.c_ulong())
        )
        security.ConvertSecurityDescriptorToStringSecurityDescriptorW(
            descriptor, 1, access_list, ctypes.byref(text), None
        )
        return text.value.partition("(")[2]

    usual, wider = granted(), ctypes.c_void_p()
    security.ConvertStringSecurityDescriptorToSecurityDescriptorW(
        "D:P(A;;FA;;;WD)", 1, ctypes.byref(wider), None
    )
    assert security.SetFileSecurityW(str(path), access_list, wider)
    before = granted()
    ullage.save(THIRD, path)
    assert granted() == before != usual


@on_windows
def test_hiding_needs_no_dot(path):
    hide(path)
    assert path.stat().st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN
