"""The Plan menu."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtWidgets import QMenu

from ullage_gui.features.desk.edits import Desk

if TYPE_CHECKING:
    from ullage_gui.shell.menus import Menus


class PlanMenu(QObject):
    def __init__(self, menus: "Menus", menu: QMenu) -> None:
        super().__init__(menus)
        self._menus, self._window = menus, menus.window
        desk = self._desk = Desk(menus.document)
        self._with_plan = [
            menus.add(menu, "resolve", "Re-&solve from This Plan", self._resolve, "refresh", "Ctrl+F5")
        ]
        self._few = menus.add(menu, "few_changes", "Prefer &Few Changes", lambda: None)
        self._few.setCheckable(True)
        self._with_plan.append(
            menus.add(menu, "recheck", "&Check Against the Present Data", desk.recheck, key="F6")
        )
        menu.addSeparator()
        self._adding = menu.addMenu("&Add Task at the Cursor")
        self._adding.aboutToShow.connect(self._offer_tasks)
        self._on_tasks = [
            menus.add(menu, "pin", "&Pin or Unpin Task", desk.toggle_pin, "pin-outline", "Ctrl+K"),
            menus.add(menu, "split", "Sp&lit Task at the Cursor", desk.split, "arrow-split-vertical"),
            menus.add(menu, "delete_task", "&Delete Task", desk.delete, "trash-can-outline"),
        ]
        menu.addSeparator()
        self._on_time = [
            menus.add(menu, "freeze", "Free&ze Before the Cursor", desk.freeze, "snowflake"),
            menus.add(menu, "unpin_all", "&Unfreeze and Unpin All", desk.unpin_all),
            menus.add(
                menu, "roll_forward", "&Roll Forward to the Cursor", desk.roll_forward, "skip-next-outline"
            ),
        ]
        menu.addSeparator()
        self._empty = menus.add(menu, "empty_plan", "Start an &Empty Plan", self._start_empty)
        menus.document.task_menu_requested.connect(self._context_menu)

    def _resolve(self) -> None:
        self._window.runs.resolve(few_changes=self._few.isChecked())

    def _start_empty(self) -> None:
        self._desk.start_empty()
        self._window.workspace.show_result()

    def _offer_tasks(self) -> None:
        self._desk.fill_add_menu(self._adding, self._desk.document.cursor)

    def _context_menu(self, at: QPoint, lane: str | None, time: float) -> None:
        menu = QMenu(self._window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._desk.fill_add_menu(menu.addMenu("Add Task"), time, lane)
        menu.addActions(self._on_tasks if self._desk.chosen else [])
        menu.addSeparator()
        menu.addActions([*self._on_time, self._with_plan[0]])
        menu.popup(at)

    def refresh(self) -> None:
        result = self._desk.document.result
        idle = self._desk.study is not None and not self._window.runs.running
        for action in (*self._with_plan, *self._on_tasks, *self._on_time):
            action.setEnabled(idle and result is not None and result.plan is not None)
        for action in (self._few, self._empty, self._adding.menuAction(), self._menus.actions["unpin_all"]):
            action.setEnabled(idle)
