"""What a feature's commands may ask of the window, which they do not import."""

from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

from PySide6.QtWidgets import QWidget

from ullage_gui.base.commands import Command
from ullage_gui.base.document import Document
from ullage_gui.base.tabs import TabCommand, TabPage


class Workbench(Protocol):
    @property
    def document(self) -> Document: ...

    @property
    def has_project(self) -> bool: ...

    @property
    def shows_tabs(self) -> bool:
        """False while the welcome page or the gallery of studies covers them."""

    @property
    def current_page(self) -> TabPage: ...

    @property
    def folder(self) -> Path:
        """Where a dialog for files opens."""

    def window(self) -> QWidget:
        """The parent for dialogs."""

    def show_tab(self, title: str) -> None: ...

    def show_result(self) -> None:
        """Turn to the result, unless it is in view already."""

    def say(self, text: str) -> None:
        """Show a message that needs no answer."""


def on_current_tab(bench: Workbench, commands: Iterable[TabCommand]) -> list[Command]:
    def passed_on(command: TabCommand) -> Command:
        return Command(
            command.name,
            command.text,
            lambda: bench.current_page.serves()[command](),
            command.icon,
            command.keys,
            applies=lambda: bench.shows_tabs and command in bench.current_page.serves(),
        )

    return [passed_on(command) for command in commands]
