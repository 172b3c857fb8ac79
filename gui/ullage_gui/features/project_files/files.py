"""New, Open, Save, the recent files, and the care that nothing is lost or written over."""

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QSettings, QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from ullage.errors import UllageError
from ullage.project.files import EXAMPLE_PREFIX, SUFFIX, load, save_with_remark
from ullage.project.files.disk import fingerprint
from ullage.project.model import Project
from ullage_gui.base.background import Latest
from ullage_gui.base.document import Document
from ullage_gui.base.file_dialogs import busy, choose_output
from ullage_gui.base.messages import Button, ask
from ullage_gui.base.page import finish_typing
from ullage_gui.features.project_files.claim import RENEWAL_SECONDS, Claim, Holder
from ullage_gui.features.project_files.recovery import Copy, Recovery, abandoned_copies

_FILTER = f"Ullage projects (*{SUFFIX});;All files (*)"
_RECENT_KEPT = 8


class Files(QObject):
    recent_changed = Signal()

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self.document, self._window = document, window
        self.recovery = Recovery(document, self)
        self._claim: Claim | None = None
        # On a thread, since a share that has gone away is slow to say so.
        self._renewer = Latest(self)
        self.renewal = QTimer(self, interval=1000 * RENEWAL_SECONDS)
        self.renewal.timeout.connect(self._renew_claim)
        self.renewal.start()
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
            if holder := self._other_holder(path):
                self.document.refused.emit(f"{path.name} is also open in {holder.window}.")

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
                remark = save_with_remark(self.document.project, path)
        except UllageError as error:
            advice = "Your work is still here. Use Save As to put it elsewhere."
            ask(self._window, "Cannot save the project", f"{error}\n\n{advice}")
            return False
        self.recovery.fingerprint = fingerprint(path)
        self.document.mark_saved(path)
        self._remember(path)
        if remark:
            self.document.refused.emit(remark)
        return True

    def _danger(self, path: Path) -> str | None:
        """Whose work might be lost by writing here."""
        if path == self.document.path and fingerprint(path) not in (None, self.recovery.fingerprint):
            return f"{path.name} has been changed by someone else since you opened or saved it."
        holder = self._other_holder(path)
        return f"{path.name} is open in {holder.window}." if holder else None

    def _other_holder(self, path: Path) -> Holder | None:
        if self._claim and path == self._claim.path:
            return self._claim.renew()
        trial = Claim(path)
        holder = trial.renew()
        trial.release()
        return holder

    def _claim_file(self) -> None:
        path = self.document.path
        if self._claim and path != self._claim.path:
            self._release_file()
        if path and not self._claim:
            self._claim = Claim(path)
            self._claim.renew()

    def _renew_claim(self) -> None:
        if self._claim:
            self._renewer.request(self._claim.renew)

    def _release_file(self) -> None:
        if self._claim:
            self._claim.release()
        self._claim = None


def _path_of(source: str) -> Path | None:
    return None if source.startswith(EXAMPLE_PREFIX) else Path(source).absolute()
