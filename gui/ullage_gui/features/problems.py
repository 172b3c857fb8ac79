"""The live list of problems, each of which leads to its culprit."""

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from ullage.plant.problems import Problem
from ullage.project.model import STUDIES
from ullage.project.solving import check
from ullage_gui.base.background import Latest
from ullage_gui.base.commands import Command
from ullage_gui.base.document import Document
from ullage_gui.base.theme import icon, theme
from ullage_gui.base.workbench import Workbench

_MOST_LISTED = 300


class ProblemsPanel(QWidget):
    problems_changed = Signal(object)
    settings_wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.problems: list[Problem] = []
        self._found: list[Problem] = []
        self._checked: object = ()
        self.checker = Latest(self)
        self.checker.ready.connect(self._take)
        self.listing = QListWidget()
        self.listing.setFrameShape(QFrame.Shape.NoFrame)
        self.listing.setWordWrap(True)
        self.listing.setSpacing(1)
        self.listing.setIconSize(QSize(16, 16))
        self.listing.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.listing.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.listing.itemClicked.connect(self._go_to)
        self.listing.itemActivated.connect(self._go_to)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.listing)
        document.changed.connect(self._check)
        document.result_changed.connect(self._list)

    def sizeHint(self) -> QSize:
        return QSize(520, 70)

    def _check(self) -> None:
        project, study = self.document.project, self.document.study
        if self.document.inputs != self._checked:
            self._checked = self.document.inputs
            self.checker.request(lambda: check(project, study.id if study else None))

    def _take(self, found: list[Problem] | Exception) -> None:
        failed = Problem(f"The project could not be checked ({type(found).__name__}).", severity="warning")
        self._found = found if isinstance(found, list) else [failed]
        self._list()

    def _of_result(self) -> list[Problem]:
        result = self.document.result
        if result is None or result.log.ending == "running" or not self.document.project.is_current(result):
            return []
        violations = result.verdict.violations if result.verdict else ()
        return [*result.log.causes, *(Problem(each.message, each.about, "warning") for each in violations)]

    def _list(self) -> None:
        problems = list(dict.fromkeys([*self._found, *self._of_result()]))
        if problems != self.problems or not self.listing.count():
            self.problems = problems
            self._fill()
            self.problems_changed.emit(problems)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._fill()

    def _fill(self) -> None:
        problems = self.problems
        self.listing.clear()
        for problem in problems[:_MOST_LISTED]:
            look = ("close-circle", theme().error) if problem.blocks else ("alert", theme().warning)
            self.listing.addItem(QListWidgetItem(icon(*look), problem.message))
        if len(problems) > _MOST_LISTED:
            self.listing.addItem(f"…and {len(problems) - _MOST_LISTED:,} more.")
        if not problems:
            self.listing.addItem(QListWidgetItem(icon("check-circle", theme().good), "No problems found."))

    def go_to_next(self) -> None:
        """While this panel is closed, the problem is shown in a banner."""
        if not self.problems:
            self.document.refused.emit("No problems found.")
            return
        row = (self.listing.currentRow() + 1) % min(len(self.problems), _MOST_LISTED)
        self.listing.setCurrentRow(row)
        self._go_to(self.listing.item(row))
        if not self.isVisible():
            self.document.refused.emit(self.problems[row].message)

    def _go_to(self, item: QListWidgetItem) -> None:
        row = self.listing.row(item)
        if row < min(len(self.problems), _MOST_LISTED):
            culprits = [id for id in self.problems[row].about if id in self.document.project.rows]
            self.document.select(culprits[:1])
            if culprits and self.document.project.address_of[culprits[0]] == STUDIES:
                self.settings_wanted.emit()
            elif culprits:
                self.document.reveal_requested.emit(culprits[0])


def problem_commands(bench: Workbench, panel: ProblemsPanel) -> list[Command]:
    return [
        Command(
            "next_problem",
            "Go to &Next Problem",
            panel.go_to_next,
            keys=("F8",),
            applies=lambda: bench.shows_tabs,
        )
    ]
