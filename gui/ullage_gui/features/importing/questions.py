"""What an import has to ask: what a unit means, and whether to add what is missing."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QHBoxLayout, QWidget

from ullage.tables.faults import Fault, Missing, Question, missing_text
from ullage_gui.base.page import plain_label
from ullage_gui.features.importing.options import offer

_MOST_QUESTIONS = 6


class Questions(QWidget):
    """A question stays once it is answered, so that the answer can be changed."""

    answered = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.units: dict[str, QComboBox] = {}
        self.add_missing = QCheckBox()
        self.add_missing.clicked.connect(self.answered)
        self._missing = plain_label(wrap=True)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 4, 0, 4)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.ExpandingFieldsGrow)
        self._form.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)
        self.add_missing.setText("&Add what is missing:")
        self._offer = QHBoxLayout()
        self._offer.addWidget(self.add_missing)
        self._offer.addWidget(self._missing, 1)
        self._form.addRow(self._offer)
        self._form.setRowVisible(self._offer, False)
        self.hide()

    @property
    def answers(self) -> dict[str, str]:
        return {spelling: box.currentData() for spelling, box in self.units.items() if box.currentIndex() > 0}

    def ask(self, faults: Sequence[Fault]) -> None:
        asked = [each.about for each in faults if isinstance(each.about, Question)]
        # One that was never answered goes with its fault, as when the column is left out.
        for spelling in self.units.keys() - self.answers.keys() - {each.spelling for each in asked}:
            self._form.removeRow(self.units.pop(spelling))
        for question in asked:
            unanswered = len(self.units) - len(self.answers)
            if question.spelling not in self.units and unanswered < _MOST_QUESTIONS:
                self._add(question)
        if missing := [each.about for each in faults if isinstance(each.about, Missing)]:
            self._missing.setText(missing_text(missing))
            self._form.setRowVisible(self._offer, True)
            self.show()
        elif not self.add_missing.isChecked():
            self._form.setRowVisible(self._offer, False)

    def _add(self, question: Question) -> None:
        answers = [(each or "plain numbers", each) for each in question.answers]
        box = self.units[question.spelling] = offer(QComboBox(), [("Choose…", None), *answers])
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        box.setMinimumWidth(200)
        box.activated.connect(self.answered)
        title = f'Read "{question.spelling}" as'
        box.setAccessibleName(title)
        self._form.insertRow(self._form.rowCount() - 1, plain_label(title), box)
        self.show()
