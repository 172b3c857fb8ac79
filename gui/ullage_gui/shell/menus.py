"""Where each list of commands stands: in the menu bar, and in the context menus."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QObject, QPoint
from PySide6.QtWidgets import QMenuBar

from ullage_gui.base.commands import SEPARATOR, Command, Entry, choices_of
from ullage_gui.base.tabs import EDITING, ZOOMING
from ullage_gui.base.workbench import Workbench, on_current_tab
from ullage_gui.features.data.commands import ON_ROWS
from ullage_gui.features.desk.commands import PlanCommands
from ullage_gui.features.exporting.commands import export_menu
from ullage_gui.features.flowsheet.commands import ARRANGING, equipment_menu
from ullage_gui.features.importing.commands import import_commands
from ullage_gui.features.problems import ProblemsPanel, problem_commands
from ullage_gui.features.project_files.commands import file_commands
from ullage_gui.features.project_files.files import Files
from ullage_gui.features.runs.commands import run_commands
from ullage_gui.features.runs.controller import RunController
from ullage_gui.features.runs.time_limit import TimeLimit
from ullage_gui.features.scenarios.commands import ScenarioChooser, scenario_commands
from ullage_gui.shell.actions import Actions
from ullage_gui.shell.commands import (
    buttons_menu,
    dark_command,
    study_commands,
    turning_commands,
    undo_commands,
)
from ullage_gui.shell.help import Help
from ullage_gui.shell.toolbar import Finder, StudyChooser, Toolbar
from ullage_gui.shell.workspace import Workspace


@dataclass(frozen=True)
class WindowCommands:
    """Those of the main window itself."""

    leaving: Sequence[Entry]
    panels: Sequence[Entry]
    settings: Command


class Menus(QObject):
    def __init__(
        self,
        bench: Workbench,
        bar: QMenuBar,
        own: WindowCommands,
        workspace: Workspace,
        files: Files,
        runs: RunController,
        problems: ProblemsPanel,
    ) -> None:
        super().__init__(bench.window())
        document = bench.document
        self.finder, self.time_limit = Finder(bench), TimeLimit(document, runs)
        self.study_chooser, self.scenario_chooser = StudyChooser(document), ScenarioChooser(bench)
        self.help, self._plan = Help(bench), PlanCommands(bench, runs)
        self._edits = editing, on_rows, arranging = [
            on_current_tab(bench, each) for each in (EDITING, ON_ROWS, ARRANGING)
        ]
        contents: dict[str, Sequence[Entry]] = {
            "&File": _separated(
                file_commands(files), [*import_commands(bench), export_menu(bench)], own.leaving
            ),
            "&Edit": _separated(
                undo_commands(document.history),
                editing,
                [equipment_menu(document, workspace.add_equipment), *on_rows],
                self.finder.commands(),
            ),
            "&Arrange": arranging,
            "&View": _separated(
                turning_commands(bench, workspace),
                on_current_tab(bench, ZOOMING),
                own.panels,
                [dark_command()],
            ),
            "&Study": _separated(
                [*run_commands(runs), *problem_commands(bench, problems), buttons_menu(bench)],
                [
                    choices_of("studies", "S&witch To", self.study_chooser),
                    own.settings,
                    *study_commands(document),
                ],
            ),
            "&Plan": self._plan.entries(),
            "S&cenario": scenario_commands(bench, runs, self.scenario_chooser),
            "&Help": self.help.entries(),
        }
        self._actions = Actions(bench)
        self.actions, self.submenus = self._actions.by_name, self._actions.submenus
        self.menus = {title: bar.addMenu(title) for title in contents}
        for title, entries in contents.items():
            self._actions.add(self.menus[title], entries)
        self.toolbar = Toolbar(
            self.actions, self.study_chooser, self.scenario_chooser, self.time_limit, self.finder
        )
        for signal in (
            document.changed,
            runs.state_changed,
            workspace.currentChanged,
            document.result_changed,
            document.history.indexChanged,
        ):
            signal.connect(self.refresh)
        workspace.menu_requested.connect(self._offer_edits)
        document.task_menu_requested.connect(self._offer_plan)

    def refresh(self) -> None:
        self._actions.refresh()

    def _offer_edits(self, at: QPoint) -> None:
        self._actions.pop_up(
            at, _separated(*([each for each in group if each.applies()] for group in self._edits))
        )

    def _offer_plan(self, at: QPoint, lane: str | None, time: float) -> None:
        self._actions.pop_up(at, self._plan.entries_at(lane, time))


def _separated(*groups: Sequence[Entry]) -> list[Entry]:
    entries: list[Entry] = []
    for group in groups:
        entries += [*group, SEPARATOR]
    return entries[:-1]
