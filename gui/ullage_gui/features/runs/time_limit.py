"""The time limit on the toolbar."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QProgressBar

from ullage.plant.columns import column
from ullage.project.text.grid import whole_column
from ullage.solving.running.run import COMPILING
from ullage.solving.study import RunSettings
from ullage_gui.base.document import Document
from ullage_gui.base.fields.editors import Binding, TextEditor
from ullage_gui.base.fields.subjects import run_subject
from ullage_gui.base.page import Page, plain_label
from ullage_gui.features.runs.controller import RunController


class TimeLimit(Page):
    """The time limit, and how much of it the run has used."""

    def __init__(self, document: Document, runs: RunController) -> None:
        super().__init__(document)
        self._runs = runs
        self.editor: TextEditor | None = None
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(80, 8)
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(8, 0, 4, 0)
        for widget in (plain_label("for up to", faint=True), plain_label("s", faint=True), self.progress):
            self._row.addWidget(widget)
        runs.progressed.connect(self.invalidate)

    def refresh(self) -> None:
        study, live = self.document.study, self.document.live
        self.progress.setVisible(self._runs.running)
        # The run's clock stands still during compiling. With no maximum the bar keeps moving.
        self.progress.setMaximum(0 if live and live.log.activity == COMPILING else 1000)
        self.progress.setValue(
            min(1000, round(1000 * live.log.seconds / live.inputs.study.run.time_limit)) if live else 0
        )
        self.setEnabled(study is not None)
        if study is not None and (
            self.editor is None or self.editor.binding.subject.key != ("run", study.id)
        ):
            if self.editor:
                self.editor.hide()
                self.editor.deleteLater()
            cell = whole_column(self.document.project, column(RunSettings, "time_limit"))
            self.editor = TextEditor(Binding(self.document, run_subject(study), cell))
            self.editor.binding.fault_changed.connect(self._complain)
            self.editor.setFixedWidth(52)
            self.editor.setAlignment(Qt.AlignmentFlag.AlignRight)
            self.editor.setToolTip(cell.column.help)
            self._row.insertWidget(1, self.editor)
        if self.editor:
            self.editor.refresh()

    def _complain(self, fault: str) -> None:
        if fault:
            self.document.refused.emit(fault)
