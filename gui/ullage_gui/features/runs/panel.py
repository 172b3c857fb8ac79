"""The list of runs: the one in progress, and the kept results."""

from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout

from ullage.solving.result import Result
from ullage.solving.running.run import COMPILING
from ullage.solving.wording.summary import gap_text, headline, objective_text
from ullage_gui.base.document import Document
from ullage_gui.base.page import Page, plain_label, tooltip
from ullage_gui.base.summary import status_look
from ullage_gui.base.theme import icon
from ullage_gui.features.runs.controller import RunController

_STATES = {
    "optimal": "Optimal",
    "feasible": "Feasible",
    "violated": "Breaks limits",
    "infeasible": "Impossible",
    "unknown": "No plan",
}


class RunsPanel(Page):
    def __init__(self, document: Document, runs: RunController) -> None:
        super().__init__(document)
        self._runs = runs
        self._listed: list[Result] = []
        self.tree = QTreeWidget()
        self.tree.setHeaderLabels(["Run", "Best", "Bound", "Gap", "Time"])
        self.tree.setRootIsDecorated(False)
        self.tree.setFrameShape(QFrame.Shape.NoFrame)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.itemClicked.connect(self._choose)
        self.notice = plain_label(faint=True, wrap=True)
        self.notice.setMargin(4)
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.tree, 1)
        column.addWidget(self.notice, 1)
        runs.rehearsal.changed.connect(self.invalidate)
        runs.progressed.connect(self.invalidate)

    def sizeHint(self) -> QSize:
        return QSize(520, 70)

    def refresh(self) -> None:
        project, live = self.document.project, self.document.live
        kept = [
            each
            for each in reversed(project.results)
            if each.inputs.study.id in project.rows and each.scenario == project.scenario
        ]
        self._listed = [live, *kept] if live else kept
        preparing = self._runs.rehearsal.compiling
        idle = "Starting the solver…" if self._runs.running else "No runs yet. Press Run (F5) to make a plan."
        self.notice.setText(f"{COMPILING}…" if preparing else idle)
        self.notice.setVisible(preparing or not self._listed)
        self.tree.setVisible(bool(self._listed))
        while self.tree.topLevelItemCount() > len(self._listed):
            self.tree.takeTopLevelItem(0)
        for number, result in enumerate(self._listed):
            item = self.tree.topLevelItem(number) or QTreeWidgetItem(self.tree)
            log = result.log
            state = {"running": "Running", "failed": "Failed"}.get(log.ending) or _STATES[result.status]
            state = "Preparing (first use)" if log.activity == COMPILING else state
            name = f"{result.inputs.study.name}, " if len(project.studies) > 1 else ""
            stale = "" if project.is_current(result) else ", out of date"
            if result.scenario != project.scenario:
                stale = f", {replace(project, scenario=result.scenario).scenario_name}"
            stale += f", {len(self._runs.waiting)} to follow" if result is live and self._runs.waiting else ""
            texts = (
                f"{state} ({name}{log.method}{stale})",
                objective_text(result, result.objective),
                objective_text(result, result.bound),
                gap_text(result),
                f"{log.seconds:.1f} s",
            )
            for column, text in enumerate(texts):
                item.setText(column, text)
            item.setIcon(0, icon(*status_look(result)))
            item.setToolTip(0, tooltip(f"{headline(result)}\n{log.activity}".strip()))
            item.setToolTip(2, tooltip(log.bound_note))
            item.setSelected(result is self.document.result)

    def _choose(self, item: QTreeWidgetItem) -> None:
        self.document.choose_result(self._listed[self.tree.indexOfTopLevelItem(item)])
