"""New, Open, Save, the recent files, and the care that nothing is lost or written over."""

import os
from pathlib import Path

from PySide6.QtCore import QEvent, QLockFile, QObject, QSettings, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from ullage.errors import UllageError
from ullage.project.files import EXAMPLE_PREFIX, SUFFIX, load, save
from ullage.project.files.disk import fingerprint
from ullage.project.model import Project
from ullage_gui.base.document import Document
from ullage_gui.base.file_dialogs import busy, choose_output
from ullage_gui.base.messages import Button, ask
from ullage_gui.base.page import finish_typing
from ullage_gui.features.project_files.recovery import Copy, Recovery, abandoned_copies, process_lock

_FILTER = f"Ullage projects (*{SUFFIX});;All files (*)"
_RECENT_KEPT = 8


class Files(QObject):
    recent_changed = Signal()

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self.document, self._window = document, window
        self.recovery = Recovery(document, self)
        self._claim: QLockFile | None = None
        self._claimed: Path | None = None
        document.saved_state_changed.connect(self._claim_file)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # The system hides a window to minimise it; Qt does so when it has closed.
        if event.type() == QEvent.Type.Hide and not event.spontaneous():
            self.recovery.discard()
            self._release_file()
        return False

    @property
    def recent(self) -> list[Path]:
        kept = QSettings().value("recent", [])
        names = kept if isinstance(kept, list) else [kept]
        return [Path(name) for name in names if isinstance(name, str) and name]

    def _remember(self, path: Path, keep: bool = True) -> None:
        paths = ([path] if keep else []) + [each for each in self.recent if each != path]
        QSettings().setValue("recent", [str(each) for each in paths[:_RECENT_KEPT]])
        self.recent_changed.emit()

    @property
    def folder(self) -> Path:
        return next((path.parent for path in (self.document.path, *self.recent) if path), Path.home())

    def may_close(self) -> bool:
        """Offer to save any changes. False means that the user wants to stay."""
        finish_typing()
        if not self.document.modified:
            return True
        question = f"Save the changes to {self.document.title}?"
        answer = ask(self._window, "Unsaved changes", question, Button.Save | Button.Discard | Button.Cancel)
        return answer == Button.Discard or (answer == Button.Save and self.save())

    def new(self) -> None:
        if self.may_close():
            self.document.open(Project())

    def choose_and_open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a project", str(self.folder), _FILTER)
        if name:
            self.open(name)

    def open(self, source: str) -> bool:
        """Open a file or "example:NAME". If that fails, the present project stays."""
        if not self.may_close():
            return False
        path = _path_of(source)
        mark = fingerprint(path) if path else None
        try:
            with busy():
                project = load(source)
        except UllageError as error:
            ask(self._window, "Cannot open the project", str(error))
            if path and not path.exists():
                self._remember(path, keep=False)
            return False
        self.show(project, source, mark)
        return True

    def show(self, project: Project, source: str, mark: str | None = None) -> None:
        """Take on a project that has been loaded. `mark` is the fingerprint of its file."""
        path = _path_of(source)
        self.recovery.fingerprint = mark or (fingerprint(path) if path else None)
        self.document.open(project, path, source.removeprefix(EXAMPLE_PREFIX))
        if path:
            self._remember(path)
            if self._is_open_elsewhere(path):
                self.document.refused.emit(f"{path.name} is open in another window too.")

    def offer_recovery(self) -> None:
        """Ask about the work that a crash has left. What is not settled now is offered at the next start."""
        copies = abandoned_copies()
        taken = next((copy for copy in copies if self._recover(copy)), None)
        for copy in copies:
            if copy is not taken:
                copy.lock.unlock()

    def _recover(self, copy: Copy) -> bool:
        origin, when = copy.origin, copy.written
        question = (
            f'Ullage did not close properly, but your unsaved work on "{origin.title}" was kept as it stood at '
            f"{when:%H:%M} on {when:%A} {when.day} {when:%B}. Open it?"
        )
        answer = ask(
            self._window, "Recover your work", question, Button.Open | Button.Discard | Button.Cancel
        )
        if answer == Button.Discard:
            copy.delete()
        if answer != Button.Open or not self.may_close():
            return False
        try:
            project = load(copy.file)
        except UllageError as error:
            ask(self._window, "Cannot recover the work", str(error))
            return False
        self.document.open(project, origin.path, origin.title)
        self.recovery.fingerprint = origin.fingerprint
        self.recovery.adopt(copy)
        self.document.mark_modified()
        return True

    def save(self) -> bool:
        return self._save_to(self.document.path) if self.document.path else self.save_as()

    def save_as(self, remark: str = "") -> bool:
        """`remark` is added to the name that is proposed."""
        stem = self.folder / f"{self.document.title}{remark}"
        path = choose_output(self._window, "Save the project", stem, {SUFFIX: "Ullage projects"})
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        finish_typing()
        if danger := self._danger(path):
            question = f"{danger} Write over it?\n\nChoose No to save your work under another name."
            answer = ask(
                self._window, "Write over the file?", question, Button.Yes | Button.No | Button.Cancel
            )
            if answer != Button.Yes:
                return answer == Button.No and self.save_as(" (my version)")
        try:
            with busy():
                save(self.document.project, path)
        except UllageError as error:
            advice = "Your work is still here. Use Save As to put it elsewhere."
            ask(self._window, "Cannot save the project", f"{error}\n\n{advice}")
            return False
        self.recovery.fingerprint = fingerprint(path)
        self.document.mark_saved(path)
        self._remember(path)
        return True

    def _danger(self, path: Path) -> str | None:
        """Whose work might be lost by writing here."""
        if path == self.document.path and fingerprint(path) not in (None, self.recovery.fingerprint):
            return f"{path.name} has been changed by someone else since you opened or saved it."
        return f"{path.name} is open in another window." if self._is_open_elsewhere(path) else None

    def _is_open_elsewhere(self, path: Path) -> bool:
        lock = self._claim if self._claim and path == self._claimed else _lock_for(path)
        if lock.isLocked() or lock.tryLock(0):
            if lock is not self._claim:
                lock.unlock()
            return False
        return lock.error() == QLockFile.LockError.LockFailedError

    def _claim_file(self) -> None:
        path = self.document.path
        if path != self._claimed:
            self._release_file()
        if path and not self._claimed:
            self._claim, self._claimed = _lock_for(path), path
            self._claim.tryLock(0)

    def _release_file(self) -> None:
        if self._claim:
            self._claim.unlock()
        self._claim = self._claimed = None


def _path_of(source: str) -> Path | None:
    return None if source.startswith(EXAMPLE_PREFIX) else Path(source).absolute()


def _lock_for(path: Path) -> QLockFile:
    """Beside the file, so that windows on other computers see it too."""
    real = Path(os.path.realpath(path))
    return process_lock(real.with_name(f".{real.name}.lock"))
