"""The commands that belong to no one feature: undo, the tabs, the colours and the list of studies."""

from functools import partial

from PySide6.QtGui import QUndoStack
from PySide6.QtWidgets import QAbstractButton, QMenu

from ullage.project import editing
from ullage.project.scenarios import in_scenario
from ullage.studies import KIND_NAMES, study_kind
from ullage_gui.base.commands import Command, Entry, Key, Submenu
from ullage_gui.base.document import Document
from ullage_gui.base.page import caption
from ullage_gui.base.theme import DARK, choose_colours, theme
from ullage_gui.base.workbench import Workbench
from ullage_gui.features.flowsheet.palette import Palette
from ullage_gui.shell.workspace import Workspace

_MOST_TABS = 9


def undo_commands(history: QUndoStack) -> list[Command]:
    return [
        Command(
            "undo",
            lambda: f"&Undo {caption(history.undoText())}".strip(),
            history.undo,
            "undo",
            Key.Undo,
            history.canUndo,
        ),
        Command(
            "redo",
            lambda: f"&Redo {caption(history.redoText())}".strip(),
            history.redo,
            "redo",
            ("Ctrl+Y", "Ctrl+Shift+Z"),
            history.canRedo,
        ),
    ]


def turning_commands(bench: Workbench, workspace: Workspace) -> list[Command]:
    """One for each place in the row of tabs."""

    def title(index: int) -> str:
        return workspace.tabText(index) if bench.shows_tabs else ""

    return [
        Command(
            f"tab_{index + 1}",
            partial(title, index),
            partial(workspace.setCurrentIndex, index),
            keys=(f"Ctrl+{index + 1}",),
        )
        for index in range(_MOST_TABS)
    ]


def dark_command() -> Command:
    def is_dark() -> bool:
        return theme() is DARK

    return Command(
        "dark",
        "&Dark Colours",
        lambda: choose_colours(dark=not is_dark()),
        needs_project=False,
        checked=is_dark,
    )


def buttons_menu(bench: Workbench) -> Submenu:
    """The buttons and tick boxes of the tab on show, so that the keyboard reaches them all."""

    def fill(menu: QMenu) -> None:
        menu.clear()
        for button in bench.current_page.findChildren(QAbstractButton):
            if button.isVisible() and button.text() and not isinstance(button.parent(), Palette):
                action = menu.addAction(button.text(), button.click)
                action.setEnabled(button.isEnabled())
                action.setCheckable(button.isCheckable())
                action.setChecked(button.isChecked())
        if menu.isEmpty():
            menu.addAction("This tab has no buttons").setEnabled(False)

    return Submenu("on_this_tab", "&On This Tab", fill=fill)


def study_commands(document: Document) -> list[Entry]:
    adding = [
        Command(f"add_{kind}", study_kind(kind).title, partial(add_study, document, kind))
        for kind in KIND_NAMES
    ]
    return [
        Submenu("add_study", "&Add Study", adding),
        Command(
            "delete_study",
            "&Delete Study",
            partial(_delete_study, document),
            applies=lambda: document.study is not None,
        ),
    ]


def add_study(document: Document, kind: str) -> None:
    document.apply("Add study", editing.add_study(in_scenario(document.project, None), kind))
    document.select([])
    document.choose_study(document.project.studies[-1].id)


def _delete_study(document: Document) -> None:
    if study := document.study:
        document.apply(f"Delete {study.name}", editing.remove_rows(document.project, [study.id]))
