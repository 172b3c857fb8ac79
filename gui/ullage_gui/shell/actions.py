"""Makes Qt's actions and menus of the lists of commands, and keeps them up to date."""

from collections.abc import Iterable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from ullage_gui.base.commands import Command, Entry, Key, ReadyAction, Separator, Submenu
from ullage_gui.base.theme import icon, theme
from ullage_gui.base.workbench import Workbench


class Actions:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self.by_name: dict[str, QAction] = {}
        self.submenus: dict[str, QMenu] = {}
        self._made: list[tuple[Command | Submenu | ReadyAction, QAction]] = []

    def add(self, menu: QMenu, entries: Iterable[Entry]) -> None:
        for entry in entries:
            match entry:
                case Command():
                    self._made.append((entry, self._add_command(menu, entry)))
                case Submenu():
                    self._made.append((entry, self._add_submenu(menu, entry).menuAction()))
                case ReadyAction():
                    menu.addAction(entry.action)
                    self._made.append((entry, entry.action))
                case Separator():
                    menu.addSeparator()

    def _add_command(self, menu: QMenu, command: Command) -> QAction:
        action = self.by_name[command.name] = menu.addAction(
            command.text if isinstance(command.text, str) else command.text()
        )
        keys = command.keys
        action.setShortcuts(
            QKeySequence.keyBindings(keys) if isinstance(keys, Key) else [QKeySequence(key) for key in keys]
        )
        action.setCheckable(command.checked is not None)
        action.triggered.connect(lambda: command.do())
        if shortcut := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
            action.setToolTip(f"{action.iconText()} ({shortcut})")
        return action

    def _add_submenu(self, menu: QMenu, submenu: Submenu) -> QMenu:
        inner = self.submenus[submenu.name] = menu.addMenu(submenu.text)
        self.add(inner, submenu.entries)
        if fill := submenu.fill:
            inner.aboutToShow.connect(lambda: fill(inner))
        return inner

    def pop_up(self, at: QPoint, entries: Iterable[Entry]) -> None:
        """A context menu. Its commands are some of the menu bar's."""
        menu = QMenu(self._bench.window())
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._borrow(menu, entries)
        menu.popup(at)

    def _borrow(self, menu: QMenu, entries: Iterable[Entry]) -> None:
        for entry in entries:
            match entry:
                case Command():
                    menu.addAction(self.by_name[entry.name])
                case Submenu():
                    inner = menu.addMenu(entry.text)
                    self._borrow(inner, entry.entries)
                    if entry.fill:
                        entry.fill(inner)
                case ReadyAction():
                    menu.addAction(entry.action)
                case Separator():
                    menu.addSeparator()

    def refresh(self) -> None:
        for entry, action in self._made:
            if isinstance(entry, Command):
                _dress(action, entry)
            action.setEnabled((self._bench.has_project or not entry.needs_project) and entry.applies())


def _dress(action: QAction, command: Command) -> None:
    if not isinstance(command.text, str):
        action.setText(command.text())
        action.setVisible(bool(action.text()))
    if command.checked:
        action.setChecked(command.checked())
    if command.icon:
        action.setIcon(icon(command.icon, command.shade(theme()) if command.shade else None))
