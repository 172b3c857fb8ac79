"""The toolbar, and its controls that are more than buttons."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, QStringListModel, Qt
from PySide6.QtGui import QAction, QFocusEvent
from PySide6.QtWidgets import (
    QCompleter,
    QLineEdit,
    QSizePolicy,
    QToolBar,
    QToolButton,
    QWidget,
)

from ullage.plant.record import Named
from ullage_gui.base.commands import Command, Key
from ullage_gui.base.document import Document
from ullage_gui.base.fields.editors import Chooser
from ullage_gui.base.workbench import Workbench


class Toolbar(QToolBar):
    def __init__(
        self,
        actions: Mapping[str, QAction],
        study_chooser: QWidget,
        scenario_chooser: QWidget,
        time_limit: QWidget,
        finder: QWidget,
    ) -> None:
        super().__init__("Toolbar")
        self.setObjectName("toolbar")
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        for group in (("new", "open", "save"), ("undo", "redo")):
            self.addActions([actions[name] for name in group])
            self.addSeparator()
        self.addWidget(study_chooser)
        self.addAction(actions["settings"])
        self.addWidget(scenario_chooser)
        for name in ("run", "stop"):
            self.addAction(actions[name])
            button = self.widgetForAction(actions[name])
            assert isinstance(button, QToolButton)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        time_limit.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.addWidget(time_limit)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self.addActions([actions[name] for name in ("lay_out", "zoom_out", "zoom_in", "fit")])
        self.addWidget(finder)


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


class Finder(QLineEdit):
    """Finds any row by name. Enter again goes to the next match."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self.document = bench, bench.document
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

    def commands(self) -> list[Command]:
        return [
            Command("find", "&Find by Name", self._start, "magnify", Key.Find, lambda: self._bench.shows_tabs)
        ]

    def _start(self) -> None:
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
