"""The frame round a panel at the edge of the window."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QDockWidget, QHBoxLayout, QToolButton, QWidget

from ullage_gui.base.page import plain_label
from ullage_gui.base.theme import icon


class Dock(QDockWidget):
    """It has a title bar of its own, because the style's cross is black also on a dark window."""

    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__(title)
        self._close = QToolButton(autoRaise=True)
        self._close.setIcon(icon("close"))
        self._close.setFixedSize(18, 18)
        self._close.setToolTip(f"Close. View ▸ {title} opens it again.")
        self._close.setAccessibleName(f"Close {title}")
        self._close.clicked.connect(self.close)
        label, bar = plain_label(title), QWidget()
        self.windowTitleChanged.connect(label.setText)
        row = QHBoxLayout(bar)
        row.setContentsMargins(8, 1, 4, 1)
        row.addWidget(label, 1)
        row.addWidget(self._close)
        self.setTitleBarWidget(bar)
        self.setObjectName(title)
        self.setWidget(content)
        features = QDockWidget.DockWidgetFeature
        self.setFeatures(features.DockWidgetClosable | features.DockWidgetMovable)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._close.setIcon(icon("close"))
