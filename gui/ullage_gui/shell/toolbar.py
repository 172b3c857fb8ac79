"""The toolbar, and its controls that are more than buttons."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, QStringListModel, Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import (
    QCompleter,
    QHBoxLayout,
    QLineEdit,
    QProgressBar,
    QSizePolicy,
    QToolBar,
    QToolButton,
    QWidget,
)

from ullage.plant.columns import column
from ullage.plant.record import Named
from ullage.project.text.grid import whole_column
from ullage.solving.running.run import COMPILING
from ullage.solving.study import RunSettings
from ullage_gui.base.document import Document
from ullage_gui.base.fields.editors import Binding, Chooser, TextEditor
from ullage_gui.base.fields.subjects import run_subject
from ullage_gui.base.page import Page, plain_label
from ullage_gui.features.runs.controller import RunController

if TYPE_CHECKING:
    from ullage_gui.shell.menus import Menus


class Toolbar(QToolBar):
    def __init__(self, menus: "Menus") -> None:
        super().__init__("Toolbar")
        self.setObjectName("toolbar")
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        actions = menus.actions
        for group in (("new", "open", "save"), ("undo", "redo")):
            self.addActions([actions[name] for name in group])
            self.addSeparator()
        self.addWidget(menus.study_chooser)
        self.addAction(actions["settings"])
        self.addWidget(menus.scenarios.chooser)
        for name in ("run", "stop"):
            self.addAction(actions[name])
            button = self.widgetForAction(actions[name])
            assert isinstance(button, QToolButton)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        menus.time_limit.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.addWidget(menus.time_limit)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self.addActions([actions[name] for name in ("lay_out", "zoom_out", "zoom_in", "fit")])
        self.addWidget(menus.finder)


class StudyChooser(Chooser):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.setMinimumContentsLength(14)
        self.setPlaceholderText("No study")
        self.setToolTip("The study to edit and run")
        self.activated.connect(self._choose)
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        study = self.document.study
        self.offer([(each.name, each.id) for each in self.document.project.studies])
        self.setCurrentIndex(self.findData(study.id) if study else -1)

    def _choose(self, index: int) -> None:
        self.document.select([])
        self.document.choose_study(self.itemData(index))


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
        study, live = self.document.study, self._runs.live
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


class Finder(QLineEdit):
    """Finds any row by name. Enter again goes to the next match."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._names = QStringListModel(self)
        completer = QCompleter(self._names, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.activated.connect(self._find)
        self.setCompleter(completer)
        self.setPlaceholderText("Find by name")
        self.setClearButtonEnabled(True)
        self.setFixedWidth(150)
        self.returnPressed.connect(self._find)

    def start(self) -> None:
        self.setFocus()
        self.selectAll()

    def _named(self) -> list[Named]:
        project, study = self.document.project, self.document.study
        rows = (
            *project.plant.equipment.values(),
            *project.plant.rows.values(),
            *(study.rows.values() if study else ()),
        )
        return list({row.id: row for row in rows if isinstance(row, Named)}.values())

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._names.setStringList(sorted({row.name for row in self._named()}))
        super().focusInEvent(event)

    def _find(self) -> None:
        wanted = self.text().strip().casefold()
        if not wanted:
            return
        rows = self._named()
        ids = [row.id for row in rows if row.name.casefold() == wanted] or [
            row.id for row in rows if wanted in row.name.casefold()
        ]
        if not ids:
            self.document.refused.emit(f'Nothing is called "{self.text().strip()}".')
            return
        after = next((number + 1 for number, id in enumerate(ids) if id in self.document.selection), 0)
        self.document.select([ids[after % len(ids)]])
        self.document.reveal_requested.emit(ids[after % len(ids)])
