"""The Help menu."""

from functools import partial

from PySide6.QtCore import QObject

import ullage
from ullage_gui.base.commands import SEPARATOR, Command, Entry
from ullage_gui.base.messages import inform
from ullage_gui.base.workbench import Workbench
from ullage_gui.shell.manual import CONTENTS, SHORTCUTS, TUTORIAL, Manual, page_for


class Help(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.window())
        self._bench = bench
        self.manual: Manual | None = None

    def entries(self) -> list[Entry]:
        command = partial(Command, needs_project=False)
        return [
            command("help", "&Help on This View", self._explain_view, "help-circle-outline", ("F1",)),
            command("tutorial", "&Tutorial", partial(self.read, TUTORIAL), "school-outline"),
            command("manual", "&Manual", partial(self.read, CONTENTS), "book-open-outline"),
            command("shortcuts", "&Keyboard Shortcuts", partial(self.read, SHORTCUTS), "keyboard-outline"),
            SEPARATOR,
            command("about", "&About Ullage", self._about),
        ]

    def read(self, page: str) -> None:
        if self.manual is None:
            self.manual = Manual()
            self.destroyed.connect(self.manual.deleteLater)
        self.manual.show_page(page)

    def close_manual(self) -> None:
        if self.manual:
            self.manual.close()

    def _explain_view(self) -> None:
        document = self._bench.document
        tab = self._bench.current_page.title if self._bench.shows_tabs else None
        kind = document.kind.name if document.kind else None
        self.read(page_for(tab, kind, drawn=bool(document.project.plant.equipment)))

    def _about(self) -> None:
        text = f"Ullage {ullage.__version__}\n\nA workbench for plant engineers, under the MIT licence."
        inform(self._bench.window(), "About Ullage", text)
