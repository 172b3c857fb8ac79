"""New, Open, Save and the recent files."""

from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from ullage.errors import UllageError
from ullage.project.files import EXAMPLE_PREFIX, SUFFIX, load, save
from ullage.project.project import Project
from ullage_gui.document import Document
from ullage_gui.messages import Button, ask
from ullage_gui.page import finish_typing

_FILTER = f"Ullage projects (*{SUFFIX});;All files (*)"
_RECENT_KEPT = 8


class Files(QObject):
    recent_changed = Signal()

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self.document, self._window = document, window

    @property
    def recent(self) -> list[Path]:
        kept = QSettings().value("recent", [])
        names = kept if isinstance(kept, list) else [kept]
        return [Path(name) for name in names if isinstance(name, str) and name]

    def _remember(self, path: Path, keep: bool = True) -> None:
        paths = ([path] if keep else []) + [each for each in self.recent if each != path]
        QSettings().setValue("recent", [str(each) for each in paths[:_RECENT_KEPT]])
        self.recent_changed.emit()

    def _folder(self) -> Path:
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
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a project", str(self._folder()), _FILTER)
        if name:
            self.open(name)

    def open(self, source: str) -> bool:
        """Open a file or "example:NAME". If that fails, the present project stays."""
        if not self.may_close():
            return False
        path = None if source.startswith(EXAMPLE_PREFIX) else Path(source).absolute()
        try:
            project = load(source)
        except UllageError as error:
            ask(self._window, "Cannot open the project", str(error))
            if path and not path.exists():
                self._remember(path, keep=False)
            return False
        self.document.open(project, path, source.removeprefix(EXAMPLE_PREFIX))
        if path:
            self._remember(path)
        return True

    def save(self) -> bool:
        return self._save_to(self.document.path) if self.document.path else self.save_as()

    def save_as(self) -> bool:
        dialog = QFileDialog(
            self._window, "Save the project", str(self._folder() / f"{self.document.title}{SUFFIX}"), _FILTER
        )
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(SUFFIX)
        names = dialog.selectedFiles() if dialog.exec() else []
        dialog.deleteLater()
        return bool(names) and self._save_to(Path(names[0]))

    def _save_to(self, path: Path) -> bool:
        finish_typing()
        try:
            save(self.document.project, path)
        except UllageError as error:
            ask(
                self._window,
                "Cannot save the project",
                f"{error}\n\nYour work is still here. Use Save As to put it elsewhere.",
            )
            return False
        self.document.mark_saved(path)
        self._remember(path)
        return True
