"""The equipment that can be dragged onto the flowsheet."""

from functools import cache

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QCursor, QIcon, QMouseEvent, QPainter, QPixmap
from PySide6.QtWidgets import QApplication, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from ullage.plant.columns import tables
from ullage.plant.plant import Plant
from ullage.solving.study import PaletteEntry
from ullage_gui.base.page import tooltip
from ullage_gui.base.theme import Colours, Theme, theme
from ullage_gui.features.flowsheet.symbols import paint_symbol, symbol_of, tint_of


def _picture(entry: PaletteEntry, size: int, ratio: float) -> QPixmap:
    picture = QPixmap(round(size * ratio), round(size * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    symbol = symbol_of(tables(Plant)[entry.table].row(**dict(entry.preset)))
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(size / 2, size / 2)
        painter.scale(size / 82, size / 82)
        paint_symbol(painter, symbol, tint=tint_of(symbol, Colours(Plant())))
    return picture


@cache
def _icon(entry: PaletteEntry, ratio: float, _: Theme) -> QIcon:
    """Kept, because Qt holds on to a copy of every icon that it has painted."""
    return QIcon(_picture(entry, 40, ratio))


class PaletteButton(QToolButton):
    """Click to add, or drag to a place. The drag is our own, which behaves alike on every platform."""

    dropped = Signal(object, object)
    """The entry, and where on the screen it was let go: None for a click."""

    def __init__(self, entry: PaletteEntry) -> None:
        super().__init__()
        self.entry = entry
        self._pressed_at: QPoint | None = None
        self._dragging = False
        self.setText(entry.title)
        self.setToolTip(tooltip(f"{entry.help}\nDrag it onto the flowsheet, or click."))
        self.setIcon(_icon(entry, self.devicePixelRatioF(), theme()))
        self.setIconSize(QSize(40, 40))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setAutoRaise(True)
        self.clicked.connect(self._add)

    def _add(self) -> None:
        self.dropped.emit(self.entry, None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position().toPoint()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (
            self._pressed_at is not None
            and not self._dragging
            and not self.rect().contains(event.position().toPoint())
        ):
            self._dragging = True
            QApplication.setOverrideCursor(QCursor(_picture(self.entry, 64, self.devicePixelRatioF())))
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, self._dragging, self._pressed_at = self._dragging, False, None
        super().mouseReleaseEvent(event)
        if dragged:
            QApplication.restoreOverrideCursor()
            self.dropped.emit(self.entry, event.globalPosition().toPoint())


class Palette(QWidget):
    dropped = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: list[PaletteButton] = []
        self._shown: object = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(4, 6, 4, 6)
        self._column.setSpacing(2)
        self._column.addStretch()
        self.setMinimumWidth(88)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)

    def offer(self, entries: tuple[PaletteEntry, ...]) -> None:
        if self._shown == (entries, theme()):
            return
        self._shown = (entries, theme())
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        self.buttons = [PaletteButton(entry) for entry in entries]
        for index, button in enumerate(self.buttons):
            button.dropped.connect(self.dropped)
            self._column.insertWidget(index, button)
