"""The editor of the project's notes."""

from dataclasses import replace

from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit

from ullage_gui.base.document import Document


class NotesEditor(QPlainTextEdit):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setAccessibleName("Notes")
        self.setPlaceholderText("Where the data came from, and what was assumed. Reports print these notes.")
        self.setTabChangesFocus(True)
        self.setFixedHeight(7 * self.fontMetrics().lineSpacing() + 10)

    def refresh(self) -> None:
        if not self.document().isModified() and self.toPlainText() != self._document.project.notes:
            self.setPlainText(self._document.project.notes)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if self.document().isModified():
            self.document().setModified(False)
            self._document.apply("Change notes", replace(self._document.project, notes=self.toPlainText()))
