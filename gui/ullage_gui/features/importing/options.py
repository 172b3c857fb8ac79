"""The choices above the preview of an import."""

from collections.abc import Collection, Iterable
from datetime import datetime

from PySide6.QtCore import QDate, QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QDateEdit, QGridLayout, QSpinBox, QWidget

from ullage.project.text.decoding import CODE_PAGES
from ullage_gui.base.page import plain_label
from ullage_gui.base.theme import theme

_FROM_FILE = ("As the data shows", "")


def offer(box: QComboBox, items: Iterable[tuple[str, object]], current: object = None) -> QComboBox:
    with QSignalBlocker(box):
        box.clear()
        for text, value in items:
            box.addItem(text, value)
        box.setCurrentIndex(max(box.findData(current), 0))
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


class ImportOptions(QWidget):
    changed = Signal()
    """For the options that hold for every sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.sheet, self.table = QComboBox(), QComboBox()
        self.mode = offer(QComboBox(), [("Replace the table", False), ("Update matching rows only", True)])
        self.header = QSpinBox(prefix="In row ")
        self.header.setSpecialValueText("No headings")
        self.header.setKeyboardTracking(False)
        self.decimal = offer(
            QComboBox(), [_FROM_FILE, ("1,234.5 (decimal point)", "."), ("1.234,5 (decimal comma)", ",")]
        )
        self.dates = offer(
            QComboBox(),
            [
                _FROM_FILE,
                ("31/12/2027 (day first)", "dmy"),
                ("12/31/2027 (month first)", "mdy"),
                ("27-12-31 (year first)", "ymd"),
            ],
        )
        self.encoding = offer(QComboBox(), [_FROM_FILE, *((name, page) for page, name in CODE_PAGES.items())])
        self.start = QDateEdit(QDate.currentDate())
        self.start.setCalendarPopup(True)
        self.start.setDisplayFormat("ddd d MMM yyyy")
        self.start.setKeyboardTracking(False)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(3)
        self._labels = {}
        fields = {
            "Sheet": self.sheet, "Into the table": self.table, "Rows": self.mode, "Headings": self.header,
            "Numbers": self.decimal, "Dates": self.dates, "Encoding": self.encoding,
            "The project's start date": self.start,
        }  # fmt: skip
        for number, (title, editor) in enumerate(fields.items()):
            row, column = divmod(number, 4)
            self._labels[editor] = plain_label(title, faint=True)
            editor.setAccessibleName(title)
            grid.addWidget(self._labels[editor], 2 * row, column)
            grid.addWidget(editor, 2 * row + 1, column)
            grid.setColumnStretch(column, 1)
        self.show_field(self.start, False)
        for box in (self.mode, self.decimal, self.dates):
            box.activated.connect(self.changed)
        self.start.dateChanged.connect(self.changed)

    def show_field(self, editor: QWidget, shown: bool) -> None:
        editor.setVisible(shown)
        self._labels[editor].setVisible(shown)

    @property
    def start_date(self) -> datetime | None:
        date = self.start.date()
        return None if self.start.isHidden() else datetime(date.year(), date.month(), date.day())

    def point_at(self, options: Collection[str]) -> None:
        """Mark the choices that would settle a fault."""
        for option in ("table", "decimal", "dates"):
            urgent = f"color: {theme().error}; font-weight: bold" if option in options else ""
            self._labels[getattr(self, option)].setStyleSheet(urgent)
