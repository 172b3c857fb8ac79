"""The Scenario menu, and the chooser on the toolbar."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from ullage.project import scenarios
from ullage.project.editing import free_name
from ullage.project.model.scenario import BASE_NAME
from ullage_gui.base.fields.editors import Chooser
from ullage_gui.base.messages import ask_text

if TYPE_CHECKING:
    from ullage_gui.shell.menus import Menus

_NEW = "new"


class ScenarioMenu(QObject):
    def __init__(self, menus: "Menus", menu: QMenu) -> None:
        super().__init__(menus)
        self._window, self._document = menus.window, menus.document
        self.chooser = Chooser()
        self.chooser.setMinimumContentsLength(11)
        self.chooser.setToolTip("Edits go into this scenario")
        self.chooser.activated.connect(self._choose)
        menus.add(menu, "new_scenario", "&New Scenario…", self._add, "source-branch-plus")
        self._within = [
            menus.add(menu, "rename_scenario", "&Rename Scenario…", self._rename),
            menus.add(menu, "adopt_scenario", "Make It the &Base Case", self._adopt),
            menus.add(menu, "delete_scenario", "&Delete Scenario", self._delete),
        ]
        menu.addSeparator()
        self._run_all = menus.add(
            menu, "run_all", "Run &All Scenarios", self._window.runs.run_all, "playlist-play"
        )
        self._compare = menus.add(
            menu, "compare", "&Compare", lambda: self._window.workspace.show_page("Compare")
        )

    def _ask_name(self, title: str, proposed: str) -> str | None:
        return ask_text(self._window, title, "Name of the scenario:", proposed)

    def _add(self) -> None:
        taken = {scenario.name for scenario in self._document.project.scenarios}
        if (name := self._ask_name("New scenario", free_name("Scenario", taken))) is not None:
            self._document.edit("New scenario", lambda project: scenarios.add_scenario(project, name))
        self.refresh()

    def _rename(self) -> None:
        if (name := self._ask_name("Rename scenario", self._document.project.scenario_name)) is not None:
            self._document.edit(
                "Rename scenario", lambda project: scenarios.with_scenario(project, name=name)
            )

    def _adopt(self) -> None:
        self._document.edit("Make it the base case", scenarios.adopt_scenario)

    def _delete(self) -> None:
        self._document.edit("Delete scenario", scenarios.delete_scenario)

    def _choose(self, index: int) -> None:
        if self.chooser.itemData(index) == _NEW:
            self._add()
        else:
            self._document.choose_scenario(self.chooser.itemData(index))

    def refresh(self) -> None:
        project = self._document.project
        entries = [(BASE_NAME, None), *((each.name, each.id) for each in project.scenarios)]
        self.chooser.offer([*entries, ("New scenario…", _NEW)])
        self.chooser.setCurrentIndex([id for _, id in entries].index(project.scenario))
        for action in self._within:
            action.setEnabled(project.scenario is not None)
        comparable = bool(project.scenarios) and self._document.study is not None
        self._run_all.setEnabled(comparable and not self._window.runs.running)
        self._compare.setEnabled(comparable)
