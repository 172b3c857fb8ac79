"""Messages to the user: in a dialog when they need an answer, and otherwise in a banner."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QInputDialog, QMessageBox, QToolButton, QWidget

from ullage_gui.base.page import plain_label
from ullage_gui.base.theme import icon, theme

Button = QMessageBox.StandardButton


def ask(
    parent: QWidget,
    title: str,
    text: str,
    buttons: Button = Button.Ok,
    sign: QMessageBox.Icon = QMessageBox.Icon.Warning,
) -> Button:
    """Show plain text and wait. Closing the dialog counts as Cancel."""
    box = QMessageBox(sign, title, text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()
    answer = box.standardButton(box.clickedButton())
    box.deleteLater()
    return Button.Cancel if answer == Button.NoButton else answer


def inform(parent: QWidget, title: str, text: str) -> None:
    ask(parent, title, text, sign=QMessageBox.Icon.Information)


def ask_text(parent: QWidget, title: str, label: str, proposed: str) -> str | None:
    """None if the user cancels."""
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(label)
    dialog.setTextValue(proposed)
    text = dialog.textValue() if dialog.exec() else None
    dialog.deleteLater()
    return text


class Banner(QFrame):
    """Floats over the foot of its parent for a while, so that nothing beneath it moves."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.label = plain_label(wrap=True)
        self._close = QToolButton(autoRaise=True)
        self._close.clicked.connect(self.hide)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 6, 6, 6)
        row.addWidget(self.label, 1)
        row.addWidget(self._close)
        self.setObjectName("banner")
        self.hide()

    def say(self, text: str) -> None:
        shades, room = theme(), self.parentWidget()
        assert room is not None
        self.setStyleSheet(f"#banner {{ background: {shades.paper}; border: 2px solid {shades.warning}; }}")
        self._close.setIcon(icon("close"))
        self.label.setText(text)
        width = min(self.label.fontMetrics().horizontalAdvance(text) + 80, room.width() - 60)
        self.resize(width, max(self.heightForWidth(width), 40))
        self.move((room.width() - width) // 2, room.height() - self.height() - 44)
        self.show()
        self.raise_()
        self._timer.start(6000 + 40 * len(text))
