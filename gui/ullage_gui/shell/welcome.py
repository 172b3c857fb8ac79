"""What the window shows with no project open, and with a project that asks no question yet."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ullage.project.examples import Example
from ullage.project.files import EXAMPLE_PREFIX
from ullage.studies import KIND_NAMES, study_kind
from ullage_gui.base.page import caption, plain_label, tooltip
from ullage_gui.base.theme import font, icon
from ullage_gui.shell.gallery import Card, Gallery


def study_gallery(examples: Sequence[Example]) -> Gallery:
    cards = [
        Card(
            kind.name,
            kind.title,
            kind.question,
            next(each.name for each in examples if each.kind == kind.name),
        )
        for kind in map(study_kind, KIND_NAMES)
    ]
    advice = "Choose a study to begin with. You can put other questions to the same plant later."
    return Gallery("What do you want to find out?", [("", advice, cards)])


def _example_gallery(examples: Sequence[Example]) -> Gallery:
    cards: dict[str, list[Card]] = {}
    for each in examples:
        cards.setdefault(each.kind, []).append(
            Card(EXAMPLE_PREFIX + each.name, each.name, each.sentence, each.name)
        )
    return Gallery(
        "Examples", [(kind.title, kind.question, cards[kind.name]) for kind in map(study_kind, cards)]
    )


class WelcomePage(QWidget):
    open_requested = Signal(str)

    def __init__(self, examples: Sequence[Example]) -> None:
        super().__init__()
        self.new_button, self.open_button = QPushButton("New project"), QPushButton("Open…")
        self.tutorial_button = QPushButton("Ten-minute tutorial")
        self.gallery = _example_gallery(examples)
        self.gallery.chosen.connect(self.open_requested)
        self.recent_buttons: list[QPushButton] = []
        name = plain_label("Ullage")
        name.setFont(font(30, bold=True))
        self._recent_title = plain_label("Recent")
        self._recent_title.setFont(font(13, bold=True))
        self._recent_title.setContentsMargins(0, 18, 0, 0)
        side = QWidget()
        side.setFixedWidth(280)
        self._side = QVBoxLayout(side)
        self._side.setContentsMargins(28, 18, 8, 24)
        self._side.addWidget(name)
        self._side.addWidget(
            plain_label("Draw your plant once, then ask it questions.", faint=True, wrap=True)
        )
        self._side.addSpacing(14)
        for button in (self.new_button, self.open_button, self.tutorial_button):
            button.setMinimumHeight(34)
            self._side.addWidget(button)
        self._side.addWidget(self._recent_title)
        self._side.addStretch()
        across = QHBoxLayout(self)
        across.setContentsMargins(0, 0, 0, 0)
        across.addWidget(side)
        across.addWidget(self.gallery, 1)

    def list_recent(self, paths: list[Path]) -> None:
        self.new_button.setIcon(icon("file-plus-outline"))
        self.open_button.setIcon(icon("folder-open-outline"))
        self.tutorial_button.setIcon(icon("school-outline"))
        self._recent_title.setVisible(bool(paths))
        for button in self.recent_buttons:
            button.hide()
            button.deleteLater()
        self.recent_buttons = [QPushButton(caption(path.stem), flat=True) for path in paths]
        for button, path in zip(self.recent_buttons, paths, strict=True):
            button.setToolTip(tooltip(str(path)))
            button.setStyleSheet("QPushButton { text-align: left; padding: 4px; }")
            button.clicked.connect(lambda _=False, path=path: self.open_requested.emit(str(path)))
            self._side.insertWidget(self._side.count() - 1, button)
