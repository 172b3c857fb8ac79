"""The commands of the Scenario menu, and the chooser on the toolbar."""

from functools import partial

from ullage.project import scenarios
from ullage.project.editing import free_name
from ullage.project.model.scenario import BASE_NAME
from ullage_gui.base.commands import SEPARATOR, Command, Entry, choices_of
from ullage_gui.base.fields.editors import Chooser
from ullage_gui.base.messages import ask_text
from ullage_gui.base.workbench import Workbench
from ullage_gui.features.runs.controller import RunController

_NEW = "new"


class ScenarioChooser(Chooser):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self.setMinimumContentsLength(11)
        self.setToolTip("Edits go into this scenario")
        self.activated.connect(self._choose)
        self._document.changed.connect(self._refresh)
        self._refresh()

    def _choose(self, index: int) -> None:
        if self.itemData(index) == _NEW:
            _add(self._bench)
            self._refresh()
        else:
            self._document.choose_scenario(self.itemData(index))

    def _refresh(self) -> None:
        project = self._document.project
        entries = [(BASE_NAME, None), *((each.name, each.id) for each in project.scenarios)]
        self.offer([*entries, ("New scenario…", _NEW)])
        self.setCurrentIndex([id for _, id in entries].index(project.scenario))


def scenario_commands(bench: Workbench, runs: RunController, chooser: ScenarioChooser) -> list[Entry]:
    document = bench.document

    def comparable() -> bool:
        return bool(document.project.scenarios) and document.study is not None

    within = partial(Command, applies=lambda: document.project.scenario is not None)
    adopt = partial(document.edit, "Make it the base case", scenarios.adopt_scenario)
    delete = partial(document.edit, "Delete scenario", scenarios.delete_scenario)
    return [
        Command("new_scenario", "&New Scenario…", partial(_add, bench), "source-branch-plus"),
        within("rename_scenario", "&Rename Scenario…", partial(_rename, bench)),
        within("adopt_scenario", "Make It the &Base Case", adopt),
        within("delete_scenario", "&Delete Scenario", delete),
        SEPARATOR,
        Command(
            "run_all",
            "Run &All Scenarios",
            runs.run_all,
            "playlist-play",
            applies=lambda: comparable() and not runs.running,
        ),
        Command("compare", "&Compare", partial(bench.show_tab, "Compare"), applies=comparable),
        choices_of("scenarios", "&Switch To", chooser),
    ]


def _ask_name(bench: Workbench, title: str, proposed: str) -> str | None:
    return ask_text(bench.window(), title, "Name of the scenario:", proposed)


def _add(bench: Workbench) -> None:
    taken = {scenario.name for scenario in bench.document.project.scenarios}
    if (name := _ask_name(bench, "New scenario", free_name("Scenario", taken))) is not None:
        bench.document.edit("New scenario", lambda project: scenarios.add_scenario(project, name))


def _rename(bench: Workbench) -> None:
    if (name := _ask_name(bench, "Rename scenario", bench.document.project.scenario_name)) is not None:
        bench.document.edit("Rename scenario", lambda project: scenarios.with_scenario(project, name=name))
