"""Keeps a copy of unsaved work, and finds the copies that a crash or a kill has left."""

import json
import threading
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

import platformdirs
from PySide6.QtCore import QLockFile, QObject, QTimer

from ullage.errors import UllageError
from ullage.plant.record import Model, new_id
from ullage.project.files import SUFFIX, project_bytes
from ullage.project.files.disk import delete, write_safely
from ullage.project.model import Project
from ullage_gui.base.background import Latest
from ullage_gui.base.document import Document

DELAY_SECONDS = 3
"""From an edit to its copy. Further edits do not put it off."""


def recovery_folder() -> Path:
    return platformdirs.user_state_path("Ullage", appauthor=False) / "recovery"


class Origin(Model):
    """Where a project came from."""

    title: str = "Untitled"
    path: Path | None = None
    fingerprint: str | None = None
    """Of the file as it was when last opened or saved."""


@dataclass(frozen=True)
class Copy:
    """A project file, with a note of its origin beside it and a lock for the window that looks after it."""

    file: Path
    lock: QLockFile

    @property
    def origin(self) -> Origin:
        try:
            return Origin(**json.loads(self.file.with_suffix(".json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return Origin()

    @property
    def written(self) -> datetime:
        return datetime.fromtimestamp(self.file.stat().st_mtime)

    def write(self, project: Project, origin: Origin) -> None:
        write_safely(self.file.with_suffix(".json"), json.dumps(dict(origin), default=str).encode())
        write_safely(self.file, project_bytes(project))

    def delete(self) -> None:
        for path in (self.file, self.file.with_suffix(".json")):
            delete(path)
        self.lock.unlock()


def _copy_at(file: Path) -> Copy:
    lock = QLockFile(str(file.with_suffix(".lock")))
    # It holds for as long as its process lives, however long that is.
    lock.setStaleLockTime(0)
    return Copy(file, lock)


def abandoned_copies() -> list[Copy]:
    """The latest first. Each is now locked, so that no other window offers it too."""
    try:
        copies = [_copy_at(file) for file in recovery_folder().glob(f"*{SUFFIX}")]
        return sorted((each for each in copies if each.lock.tryLock(0)), key=lambda each: each.written)[::-1]
    except OSError:
        return []


class Recovery(QObject):
    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.fingerprint: str | None = None
        self._document = document
        self._copy = _copy_at(recovery_folder() / f"{new_id()}{SUFFIX}")
        self._wanted: Project | None = None
        self._writing = threading.Lock()
        self._has_warned = False
        self._writer = Latest(self)
        self._writer.ready.connect(self._written)
        self._timer = QTimer(self, singleShot=True, interval=1000 * DELAY_SECONDS)
        self._timer.timeout.connect(self._keep_if_due)
        self._edited = False
        document.history.indexChanged.connect(self._note_edit)
        for signal in (document.changed, document.saved_state_changed):
            signal.connect(self._follow)

    def adopt(self, copy: Copy) -> None:
        """Look after a recovered copy, so that there is no moment without one."""
        self.discard()
        self._copy = copy

    def _note_edit(self) -> None:
        self._edited = True

    def _keep_if_due(self) -> None:
        """Writing slows the window, so during a run it is done for what was typed, but not for earlier results."""
        if self._document.is_running and not self._edited:
            self._timer.start()
        else:
            self.keep_now()

    def keep_now(self) -> None:
        document, self._edited = self._document, False
        if document.modified:
            self._wanted = document.project
            origin = Origin(title=document.title, path=document.path, fingerprint=self.fingerprint)
            self._writer.request(partial(self._write, document.project, origin))

    def discard(self) -> None:
        self._edited = False
        self._timer.stop()
        self._wanted = None
        with self._writing:
            self._copy.delete()

    def _follow(self) -> None:
        if not self._document.modified:
            self.discard()
        elif not self._timer.isActive():
            self._timer.start()

    def _write(self, project: Project, origin: Origin) -> None:
        with self._writing:
            # The work may have been saved or thrown away while this waited.
            if self._wanted is not None:
                self._copy.file.parent.mkdir(parents=True, exist_ok=True)
                if not self._copy.lock.isLocked():
                    self._copy.lock.tryLock(0)
                self._copy.write(project, origin)

    def _written(self, failure: object) -> None:
        if isinstance(failure, OSError | UllageError) and not self._has_warned:
            self._document.refused.emit(
                f"No copy of your work can be kept in case of a crash, so save often. {failure}"
            )
        self._has_warned = failure is not None
