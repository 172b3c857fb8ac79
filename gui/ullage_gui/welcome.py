"""What the window shows with no project open, and with a project that asks no question yet."""

from pathlib import Path

from PySide6.QtCore import QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ullage.project.examples import examples
from ullage.project.files import EXAMPLE_PREFIX, load
from ullage.studies import KIND_NAMES, study_kind
from ullage_gui.flowsheet.picture import paint_flowsheet
from ullage_gui.page import caption, plain_label, tooltip
from ullage_gui.theme import font, icon, theme

_CARD_WIDTH = 236
_PICTURE = QSize(_CARD_WIDTH - 20, 104)


class Card(QAbstractButton):
    def __init__(self, key: str, title: str, sentence: str, pictured: bool) -> None:
        super().__init__()
        self.key, self._title, self._sentence = key, title, sentence
        self.picture: QPixmap | None = None
        self._text_top = _PICTURE.height() + 16 if pictured else 12
        self.setAccessibleName(title)
        self.setToolTip(tooltip(sentence))
        self.setFixedSize(_CARD_WIDTH, self._text_top + 78)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)

    def paintEvent(self, event: QPaintEvent) -> None:
        shades, lit = theme(), self.underMouse() or self.hasFocus()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(shades.accent if lit else shades.rule), 1))
            painter.setBrush(QColor(shades.paper))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            if self.picture:
                painter.drawPixmap(10, 8, self.picture)
            box = QRectF(12, self._text_top, self.width() - 24, 20)
            painter.setFont(font(13, bold=True))
            painter.setPen(QColor(shades.ink))
            painter.drawText(box, self._title)
            painter.setFont(font(11))
            painter.setPen(QColor(shades.faint_ink))
            painter.drawText(box.adjusted(0, 20, 0, 54), Qt.TextFlag.TextWordWrap, self._sentence)


class _Gallery(QScrollArea):
    """Cards under a heading, in as many columns as fit."""

    chosen = Signal(str)

    def __init__(self, heading: str, cards: list[Card]) -> None:
        super().__init__()
        self.cards = {card.key: card for card in cards}
        self._columns = 0
        self._grid = QGridLayout()
        self._grid.setSpacing(12)
        self._grid.setAlignment(Qt.AlignmentFlag.AlignLeft)
        title = plain_label(heading)
        title.setFont(font(18, bold=True))
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(24, 26, 8, 24)
        column.setSpacing(14)
        column.addWidget(title)
        column.addLayout(self._grid)
        column.addStretch()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for card in cards:
            card.setParent(content)
            card.clicked.connect(self._choose)

    def _choose(self) -> None:
        card = self.sender()
        assert isinstance(card, Card)
        self.chosen.emit(card.key)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        columns = max(1, (self.width() - 40) // (_CARD_WIDTH + 12))
        if columns != self._columns:
            self._columns = columns
            for number, card in enumerate(self.cards.values()):
                self._grid.addWidget(card, *divmod(number, columns))


class StudyGallery(_Gallery):
    def __init__(self) -> None:
        kinds = map(study_kind, KIND_NAMES)
        super().__init__(
            "What do you want to find out?",
            [Card(kind.name, kind.title, kind.question, False) for kind in kinds],
        )


class ExampleGallery(_Gallery):
    """Thumbnails are drawn one at a time while it is in view, so the window appears at once."""

    def __init__(self) -> None:
        cards = [Card(EXAMPLE_PREFIX + each.name, each.name, each.sentence, True) for each in examples()]
        super().__init__("Examples", cards)
        self._shades = theme()
        self._timer = QTimer(self, interval=15)
        self._timer.timeout.connect(self._draw_next)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()

    def redraw(self) -> None:
        if self._shades is not theme():
            self._shades = theme()
            for card in self.cards.values():
                card.picture = None
        self._timer.start()

    def _draw_next(self) -> None:
        card = next((card for card in self.cards.values() if card.picture is None), None)
        if card is None or not self.isVisible():
            self._timer.stop()
            return
        ratio = self.devicePixelRatioF()
        card.picture = QPixmap(_PICTURE * ratio)
        card.picture.fill(Qt.GlobalColor.transparent)
        with QPainter(card.picture) as painter:
            paint_flowsheet(painter, QRectF(card.picture.rect()), load(card.key))
        card.picture.setDevicePixelRatio(ratio)
        card.update()


class WelcomePage(QWidget):
    open_requested = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.new_button, self.open_button = QPushButton("New project"), QPushButton("Open…")
        self.gallery = ExampleGallery()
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
        for button in (self.new_button, self.open_button):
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
