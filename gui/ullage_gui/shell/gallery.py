"""Cards with a picture of an example, in as many columns as fit."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPen, QPixmap, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QAbstractButton, QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from ullage.project.files import EXAMPLE_PREFIX, load
from ullage_gui.base.page import plain_label, tooltip
from ullage_gui.base.theme import font, theme
from ullage_gui.features.flowsheet.picture import paint_flowsheet

_CARD = QSize(236, 192)
_PICTURE = QSize(_CARD.width() - 20, 104)
_GAP = 12


class Card(QAbstractButton):
    def __init__(self, key: str, title: str, sentence: str, example: str) -> None:
        super().__init__()
        self.key, self._title, self._sentence, self._example = key, title, sentence, example
        self.picture: QPixmap | None = None
        self.setAccessibleName(title)
        self.setToolTip(tooltip(sentence))
        self.setFixedSize(_CARD)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)

    def draw_picture(self) -> None:
        ratio = self.devicePixelRatioF()
        self.picture = QPixmap(_PICTURE * ratio)
        self.picture.fill(Qt.GlobalColor.transparent)
        with QPainter(self.picture) as painter:
            paint_flowsheet(painter, QRectF(self.picture.rect()), load(EXAMPLE_PREFIX + self._example))
        self.picture.setDevicePixelRatio(ratio)
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        shades, lit = theme(), self.underMouse() or self.hasFocus()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(shades.accent if lit else shades.rule), 1))
            painter.setBrush(QColor(shades.paper))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            if self.picture:
                painter.drawPixmap(10, 8, self.picture)
            box = QRectF(12, _PICTURE.height() + 16, self.width() - 24, 20)
            painter.setFont(font(13, bold=True))
            painter.setPen(QColor(shades.ink))
            painter.drawText(box, self._title)
            painter.setFont(font(11))
            painter.setPen(QColor(shades.faint_ink))
            painter.drawText(box.adjusted(0, 20, 0, 48), Qt.TextFlag.TextWordWrap, self._sentence)


Shelf = tuple[str, str, Sequence[Card]]
"""Cards under a heading and a sentence."""


class Gallery(QScrollArea):
    """Pictures are drawn one at a time while it is in view, so the window appears at once."""

    chosen = Signal(str)

    def __init__(self, heading: str, shelves: Sequence[Shelf]) -> None:
        super().__init__()
        self.cards = {card.key: card for _, _, cards in shelves for card in cards}
        self._columns = 0
        self._grids: list[tuple[QGridLayout, Sequence[Card]]] = []
        self._timer = QTimer(self, interval=15)
        self._timer.timeout.connect(self._draw_next)
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(24, 26, 8, 24)
        column.setSpacing(2)
        title = plain_label(heading)
        title.setFont(font(18, bold=True))
        column.addWidget(title)
        for name, sentence, cards in shelves:
            if name:
                label = plain_label(name)
                label.setFont(font(14, bold=True))
                column.addSpacing(14)
                column.addWidget(label)
            column.addWidget(plain_label(sentence, faint=True))
            shelf = QWidget()
            grid = QGridLayout(shelf)
            grid.setContentsMargins(0, 6, 0, 4)
            grid.setSpacing(_GAP)
            grid.setAlignment(Qt.AlignmentFlag.AlignLeft)
            column.addWidget(shelf)
            self._grids.append((grid, cards))
        column.addStretch()
        self._arrange(4)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for card in self.cards.values():
            card.clicked.connect(self._choose)

    def _choose(self) -> None:
        card = self.sender()
        assert isinstance(card, Card)
        self.chosen.emit(card.key)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange(max(1, (self.width() - 40) // (_CARD.width() + _GAP)))

    def _arrange(self, columns: int) -> None:
        if columns != self._columns:
            self._columns = columns
            for grid, cards in self._grids:
                # As few rows as will do, and then rows of equal length.
                across = math.ceil(len(cards) / math.ceil(len(cards) / columns))
                for number, card in enumerate(cards):
                    grid.addWidget(card, *divmod(number, across))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._timer.start()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            for card in self.cards.values():
                card.picture = None
            self._timer.start()

    def _draw_next(self) -> None:
        card = next((card for card in self.cards.values() if card.picture is None), None)
        if card is None or not self.isVisible():
            self._timer.stop()
        else:
            card.draw_picture()
