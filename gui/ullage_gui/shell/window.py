"""The main window: it puts the parts together."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSettings, QSize, Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from ullage.plant.problems import Problem
from ullage.project.examples import examples
from ullage.project.model import Project
from ullage_gui.base.commands import Command, ReadyAction
from ullage_gui.base.document import Document
from ullage_gui.base.messages import Banner, ask
from ullage_gui.base.tabs import TabPage
from ullage_gui.features.inspector.panel import Inspector
from ullage_gui.features.problems import ProblemsPanel
from ullage_gui.features.project_files.files import Files
from ullage_gui.features.runs.controller import RunController
from ullage_gui.features.runs.panel import RunsPanel
from ullage_gui.shell.commands import add_study
from ullage_gui.shell.dock import Dock
from ullage_gui.shell.menus import Menus, WindowCommands
from ullage_gui.shell.welcome import WelcomePage, study_gallery
from ullage_gui.shell.workspace import Workspace


class MainWindow(QMainWindow):
    """To the features it is a `Workbench`."""

    def __init__(self) -> None:
        super().__init__()
        self.has_project = False
        self.document = Document(self)
        self.files = Files(self.document, self)
        self.runs = RunController(self.document, self)
        shipped = examples()
        self.welcome, self.study_gallery = WelcomePage(shipped), study_gallery(shipped)
        self.workspace = Workspace(self.document)
        self.inspector = Inspector(self.document)
        self.problems = ProblemsPanel(self.document)
        self.runs_panel = RunsPanel(self.document, self.runs)
        self._pages = QStackedWidget()
        for page in (self.welcome, self.study_gallery, self.workspace):
            self._pages.addWidget(page)
        self.setCentralWidget(self._pages)
        self.banner = Banner(self._pages)
        self.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
        self.docks = [
            self._dock("Inspector", self.inspector, Qt.DockWidgetArea.RightDockWidgetArea),
            self._dock("Problems", self.problems, Qt.DockWidgetArea.BottomDockWidgetArea),
            self._dock("Runs", self.runs_panel, Qt.DockWidgetArea.BottomDockWidgetArea),
        ]
        self.menus = Menus(
            self, self.menuBar(), self._commands(), self.workspace, self.files, self.runs, self.problems
        )
        self.addToolBar(self.menus.toolbar)
        self._connect()
        # The title bar comes on top of this, and must fit on the screen too.
        self.resize(QSize(1340, 740).boundedTo(self.screen().availableSize() - QSize(0, 28)))
        self._working_layout = self._first_layout = self.saveState()
        self._restore_layout()
        self._show_page()
        self._list_recent()
        self._retitle()

    def _dock(self, title: str, content: QWidget, area: Qt.DockWidgetArea) -> Dock:
        dock = Dock(title, content)
        self.addDockWidget(area, dock)
        return dock

    def _connect(self) -> None:
        document = self.document
        document.opened.connect(self._opened)
        document.changed.connect(self._show_page)
        document.saved_state_changed.connect(self._retitle)
        document.changed.connect(self.banner.hide)
        document.refused.connect(self.banner.say)
        self.runs.started.connect(self.workspace.prepare_for_result)
        self.runs.first_plan.connect(self.workspace.show_result)
        self.runs.failed.connect(self._report_failure)
        self.problems.problems_changed.connect(self._count_problems)
        self.problems.settings_wanted.connect(self.show_settings)
        self.files.recent_changed.connect(self._list_recent)
        self.welcome.new_button.clicked.connect(self.files.new)
        self.welcome.open_button.clicked.connect(self.files.choose_and_open)
        self.welcome.tutorial_button.clicked.connect(self.menus.actions["tutorial"].trigger)
        self.welcome.open_requested.connect(self.files.open)
        self.study_gallery.chosen.connect(self._add_study)

    def _commands(self) -> WindowCommands:
        def shows_tabs() -> bool:
            return self.shows_tabs

        return WindowCommands(
            leaving=[
                Command("close", "&Close", self.close_project, keys=("Ctrl+W",)),
                Command("quit", "&Quit", self.close, keys=("Ctrl+Q",), needs_project=False),
            ],
            panels=[
                *(ReadyAction(dock.toggleViewAction(), shows_tabs) for dock in self.docks),
                Command("reset_layout", "&Reset Panels", self.reset_layout, applies=shows_tabs),
            ],
            settings=Command(
                "settings",
                "Study Se&ttings and Units",
                self.show_settings,
                "tune-variant",
                ("Ctrl+,",),
                shows_tabs,
            ),
        )

    @property
    def shows_tabs(self) -> bool:
        return self._pages.currentWidget() is self.workspace

    @property
    def current_page(self) -> TabPage:
        return self.workspace.current_page()

    @property
    def folder(self) -> Path:
        return self.files.folder

    def show_tab(self, title: str) -> None:
        self.workspace.show_page(title)

    def show_result(self) -> None:
        self.workspace.show_result()

    def say(self, text: str) -> None:
        self.banner.say(text)

    def _add_study(self, kind: str) -> None:
        add_study(self.document, kind)

    def show_settings(self) -> None:
        self.document.select([])
        self.docks[0].show()

    def close_project(self) -> None:
        if self.files.may_close():
            self.document.open(Project())
            self.has_project = False
            self._show_page()
            self._retitle()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self.menus.refresh()
            self._list_recent()

    def reset_layout(self) -> None:
        self.restoreState(self._first_layout)
        for dock in self.docks:
            dock.show()
        side, *foot = self.docks
        self.resizeDocks([side], [side.sizeHint().width()], Qt.Orientation.Horizontal)
        self.resizeDocks(foot, [dock.sizeHint().height() for dock in foot], Qt.Orientation.Vertical)

    def _opened(self) -> None:
        self.has_project = True
        self.workspace.setCurrentIndex(0)
        self._retitle()

    def _show_page(self) -> None:
        project = self.document.project
        blank = not project.studies and not project.plant.rows
        page = self.welcome if not self.has_project else self.study_gallery if blank else self.workspace
        if page is self._pages.currentWidget() and self.isVisible():
            return
        if self.shows_tabs:
            self._working_layout = self.saveState()
        self._pages.setCurrentWidget(page)
        if page is self.workspace:
            self.restoreState(self._working_layout)
            self.workspace.flowsheet.view.setFocus()
        else:
            for dock in self.docks:
                dock.hide()
        self.menus.toolbar.setVisible(page is self.workspace)
        self.menus.refresh()

    def _retitle(self) -> None:
        # Qt reads [*] as the place for the modified marker, and a doubled one as plain text.
        name = self.document.title.replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – Ullage" if self.has_project else "Ullage[*]")
        self.setWindowModified(self.document.modified)

    def _list_recent(self) -> None:
        self.welcome.list_recent(self.files.recent)

    def _count_problems(self, problems: list[Problem]) -> None:
        self.docks[1].setWindowTitle(f"Problems ({len(problems)})" if problems else "Problems")
        self.workspace.flowsheet.mark_problems(problems)

    def _report_failure(self, message: str) -> None:
        ask(self, "The run failed", message)

    def _restore_layout(self) -> None:
        settings = QSettings()
        if isinstance(geometry := settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        if isinstance(layout := settings.value("layout"), QByteArray) and self.restoreState(layout):
            self._working_layout = layout

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_close():
            event.ignore()
            return
        self.runs.abandon()
        self.menus.help.close_manual()
        QSettings().setValue("layout", self.saveState() if self.shows_tabs else self._working_layout)
        QSettings().setValue("geometry", self.saveGeometry())
        event.accept()
