"""Asking where to write, and showing that the writing is under way."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from ullage_gui.base.messages import Button, ask


def choose_output(parent: QWidget, title: str, stem: Path, formats: Mapping[str, str]) -> Path | None:
    """A path that ends in one of the suffixes of `formats`, which describes each. None if the user cancels."""
    suffixes = {f"{about} (*{suffix})": suffix for suffix, about in formats.items()}
    dialog = QFileDialog(parent, title, f"{stem}{next(iter(formats))}", ";;".join(suffixes))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(next(iter(formats)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes.get(chosen, "")))
    names = dialog.selectedFiles() if dialog.exec() else []
    suffix = suffixes.get(dialog.selectedNameFilter(), next(iter(formats)))
    dialog.deleteLater()
    if not names or Path(names[0]).suffix.lower() in formats:
        return Path(names[0]) if names else None
    # The dialog takes the end of "week 1.2" for a suffix, and so has asked about another file.
    path = Path(names[0] + suffix)
    question = f"{path.name} already exists. Replace it?"
    return (
        path
        if not path.exists() or ask(parent, title, question, Button.Yes | Button.No) == Button.Yes
        else None
    )


@contextmanager
def busy() -> Iterator[None]:
    QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QGuiApplication.restoreOverrideCursor()
