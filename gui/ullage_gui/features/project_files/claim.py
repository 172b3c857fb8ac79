"""Tells other windows, on this computer or another, that a project file is open here."""

import getpass
import os
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile

from ullage.project.files.permissions import copy_permissions, hide

RENEWAL_SECONDS = 60
STALE_SECONDS = 600
"""Without a renewal. Even then a lock stays if the file system says that its process still has it open."""


@dataclass(frozen=True)
class Holder:
    """Either may be unknown, and is then empty."""

    user: str
    computer: str

    @property
    def window(self) -> str:
        whose = " ".join(
            filter(None, (self.user and f"by {self.user}", self.computer and f"on {self.computer}"))
        )
        return f"another window{whose and f', {whose}'}"


class Claim:
    """A lock beside the file, so that other computers see it too. Any thread may use it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = Path(os.path.realpath(path))
        self._lock_path = self._file.with_name(f".{self._file.name}.lock")
        # Qt's lock does not name the user, and on Windows nothing can be added to it.
        self._note = self._lock_path.with_suffix(".user")
        self._lock = self._new_lock()
        self._signature: list[str] = []
        self._released = False
        self._turn = threading.Lock()

    def renew(self) -> Holder | None:
        """Take the lock, or show that this window still lives. If another has it, that one is named."""
        with self._turn:
            if self._released:
                return None
            if self._is_ours():
                with suppress(OSError):
                    os.utime(self._lock_path)
                return None
            # One that went stale while this computer slept may now be another's, which unlocking would delete.
            trial = self._new_lock()
            if not trial.tryLock(0):
                return self._holder() if trial.error() == QLockFile.LockError.LockFailedError else None
            trial.unlock()
            self._lock.unlock()
            if self._lock.tryLock(0):
                self._sign()
            return None

    def release(self) -> None:
        with self._turn:
            if self._is_ours():
                with suppress(OSError):
                    self._note.unlink()
            self._lock.unlock()
            self._released = True

    def _new_lock(self) -> QLockFile:
        lock = QLockFile(str(self._lock_path))
        lock.setStaleLockTime(1000 * STALE_SECONDS)
        return lock

    def _is_ours(self) -> bool:
        return self._lock.isLocked() and _lines(self._lock_path) == self._signature

    def _sign(self) -> None:
        self._signature = _lines(self._lock_path)
        with suppress(OSError):
            # Windows does not write over a hidden file.
            self._note.unlink(missing_ok=True)
            with self._note.open("x", encoding="utf-8", errors="replace") as note:
                note.write("\n".join([_user(), *self._signature]))
        for path in (self._lock_path, self._note):
            hide(path)
            # Whoever may save the project must be able to clear a stale lock.
            if os.access(self._file, os.W_OK):
                copy_permissions(self._file, path)

    def _holder(self) -> Holder:
        lock, note = _lines(self._lock_path), _lines(self._note)
        # The lock's lines are the process, the program and the computer. A note repeats those of its own lock.
        return Holder(user=note[0] if lock and note[1:] == lock else "", computer="".join(lock[2:3]))


def _lines(path: Path) -> list[str]:
    try:
        with path.open(encoding="utf-8", errors="replace") as file:
            return [line[:80] for line in file.read(1000).strip("\n").split("\n")]
    except OSError:
        return []


def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "an unknown user"
