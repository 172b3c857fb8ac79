"""The commands of the Plan menu, and of the Gantt chart's own."""

from functools import partial

from ullage_gui.base.commands import SEPARATOR, Command, Entry, Submenu
from ullage_gui.base.workbench import Workbench
from ullage_gui.features.desk.edits import Desk
from ullage_gui.features.runs.controller import RunController


class PlanCommands:
    def __init__(self, bench: Workbench, runs: RunController) -> None:
        self._bench, self._runs = bench, runs
        self._few_changes = False
        desk = self._desk = Desk(bench.document)
        with_plan = partial(Command, applies=self._has_plan)
        self._resolve = with_plan(
            "resolve",
            "Re-&solve from This Plan",
            lambda: runs.resolve(self._few_changes),
            "refresh",
            ("Ctrl+F5",),
        )
        self._on_tasks = [
            with_plan("pin", "&Pin or Unpin Task", desk.toggle_pin, "pin-outline", ("Ctrl+K",)),
            with_plan("split", "Sp&lit Task at the Cursor", desk.split, "arrow-split-vertical"),
            with_plan("delete_task", "&Delete Task", desk.delete, "trash-can-outline"),
        ]
        self._on_time = [
            with_plan("freeze", "Free&ze Before the Cursor", desk.freeze, "snowflake"),
            Command("unpin_all", "&Unfreeze and Unpin All", desk.unpin_all, applies=self._is_idle),
            with_plan("roll_forward", "&Roll Forward to the Cursor", desk.roll_forward, "skip-next-outline"),
        ]

    def entries(self) -> list[Entry]:
        desk = self._desk
        return [
            self._resolve,
            Command(
                "few_changes",
                "Prefer &Few Changes",
                self._toggle_few_changes,
                applies=self._is_idle,
                checked=lambda: self._few_changes,
            ),
            Command(
                "recheck",
                "&Check Against the Present Data",
                desk.recheck,
                keys=("F6",),
                applies=self._has_plan,
            ),
            SEPARATOR,
            Submenu(
                "add_task",
                "&Add Task at the Cursor",
                fill=lambda menu: desk.fill_add_menu(menu, desk.document.cursor),
                applies=self._is_idle,
            ),
            *self._on_tasks,
            SEPARATOR,
            *self._on_time,
            SEPARATOR,
            Command("empty_plan", "Start an &Empty Plan", self._start_empty, applies=self._is_idle),
        ]

    def entries_at(self, lane: str | None, time: float) -> list[Entry]:
        """For a right click on the Gantt chart."""
        return [
            Submenu(
                "add_task_here", "Add Task", fill=lambda menu: self._desk.fill_add_menu(menu, time, lane)
            ),
            *(self._on_tasks if self._desk.chosen else ()),
            SEPARATOR,
            *self._on_time,
            self._resolve,
        ]

    def _is_idle(self) -> bool:
        return self._desk.study is not None and not self._runs.running

    def _has_plan(self) -> bool:
        result = self._desk.document.result
        return self._is_idle() and result is not None and result.plan is not None

    def _toggle_few_changes(self) -> None:
        self._few_changes = not self._few_changes

    def _start_empty(self) -> None:
        self._desk.start_empty()
        self._bench.show_result()
