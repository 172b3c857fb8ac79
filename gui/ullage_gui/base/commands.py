"""Commands as values. Each feature lists its own, and the shell makes menus and the toolbar of the lists."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QComboBox, QMenu

from ullage_gui.base.page import caption
from ullage_gui.base.theme import Theme

Key = QKeySequence.StandardKey
Keys = Key | tuple[str, ...]
"""The platform's own keys for a usual command, or some such as "Ctrl+D"."""


def _always() -> bool:
    return True


@dataclass(frozen=True)
class Command:
    name: str
    text: str | Callable[[], str]
    """While it is empty, the command is hidden."""
    do: Callable[[], object]
    icon: str = ""
    keys: Keys = ()
    applies: Callable[[], bool] = _always
    needs_project: bool = True
    checked: Callable[[], bool] | None = None
    """Gives it a tick box."""
    shade: Callable[[Theme], str] | None = None
    """Of the icon."""


@dataclass(frozen=True)
class Submenu:
    name: str
    text: str
    entries: Sequence["Entry"] = ()
    fill: Callable[[QMenu], object] | None = None
    """Called each time that it opens, if its entries depend on the moment."""
    applies: Callable[[], bool] = _always
    needs_project: bool = True


@dataclass(frozen=True)
class ReadyAction:
    """One that Qt makes and keeps up to date, such as that which shows a panel."""

    action: QAction
    applies: Callable[[], bool] = _always
    needs_project: bool = True


@dataclass(frozen=True)
class Separator:
    pass


SEPARATOR = Separator()
Entry = Command | Submenu | ReadyAction | Separator


def choices_of(name: str, text: str, chooser: QComboBox) -> Submenu:
    """A submenu with the entries of a list on the toolbar."""

    def fill(menu: QMenu) -> None:
        menu.clear()
        for index in range(chooser.count()):
            action = menu.addAction(caption(chooser.itemText(index)), partial(chooser.activated.emit, index))
            action.setCheckable(True)
            action.setChecked(index == chooser.currentIndex())

    return Submenu(name, text, fill=fill)
