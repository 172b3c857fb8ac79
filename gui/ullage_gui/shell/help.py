"""The Help menu."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

import ullage
from ullage_gui.base.messages import inform
from ullage_gui.shell.manual import CONTENTS, SHORTCUTS, TUTORIAL, Manual, page_for

if TYPE_CHECKING:
    from ullage_gui.shell.menus import Menus


class HelpMenu(QObject):
    def __init__(self, menus: "Menus", menu: QMenu) -> None:
        super().__init__(menus)
        self._window = menus.window
        self.manual: Manual | None = None
        add = partial(menus.add, menu, always=True)
        add("help", "&Help on This View", self._explain_view, "help-circle-outline", "F1")
        add("tutorial", "&Tutorial", partial(self.read, TUTORIAL), "school-outline")
        add("manual", "&Manual", partial(self.read, CONTENTS), "book-open-outline")
        add("shortcuts", "&Keyboard Shortcuts", partial(self.read, SHORTCUTS), "keyboard-outline")
        menu.addSeparator()
        add("about", "&About Ullage", self._about)
        self._window.welcome.tutorial_button.clicked.connect(menus.actions["tutorial"].trigger)

    def read(self, page: str) -> None:
        if self.manual is None:
            self.manual = Manual()
            self.destroyed.connect(self.manual.deleteLater)
        self.manual.show_page(page)

    def close_manual(self) -> None:
        if self.manual:
            self.manual.close()

    def _explain_view(self) -> None:
        workspace, document = self._window.workspace, self._window.document
        tab = workspace.tabText(workspace.currentIndex()) if workspace.isVisible() else None
        kind = document.kind.name if document.kind else None
        self.read(page_for(tab, kind, drawn=bool(document.project.plant.equipment)))

    def _about(self) -> None:
        text = f"Ullage {ullage.__version__}\n\nA workbench for plant engineers, under the MIT licence."
        inform(self._window, "About Ullage", text)
