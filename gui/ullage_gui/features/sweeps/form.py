"""The question of the What if tab: what to vary, and how far."""

from dataclasses import replace

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLabel, QLineEdit, QSpinBox, QWidget

from ullage.errors import UllageError
from ullage.project.editing import revised
from ullage.project.text.numbers import number_text, read_number
from ullage.sweeps.hazards import USUAL_CHANCE, Hazard, usual_hazards
from ullage.sweeps.quantities import Quantity
from ullage.sweeps.risk import Risk
from ullage.sweeps.sweep import MOST_POINTS, Sweep, spaced
from ullage_gui.base.document import Document
from ullage_gui.base.page import plain_label
from ullage_gui.features.sweeps.picker import Choice, QuantityPicker

SWEEP, OTHER_RISK = "Sweep a number", "Risk: any number"
_MOST_SAMPLES = 10_000
"""Fewer than on the command line: the window has to take in a row for each."""
_CHANGES = (("Set it to", "value"), ("Add to it", "add"), ("Change it by %", "percent"))


class NumberField(QWidget):
    def __init__(self, title: str, value: float, unit: str = "") -> None:
        super().__init__()
        self.title, self.editor = title, QLineEdit()
        self.unit: QLabel = plain_label(unit, faint=True)
        self.show_value(value)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.editor)
        row.addWidget(self.unit)

    def show_value(self, value: float) -> None:
        self.editor.setText(number_text(float(f"{value:.12g}"), QLocale().decimalPoint()))

    def read(self) -> float:
        try:
            return read_number(self.editor.text(), QLocale().decimalPoint())
        except UllageError as error:
            raise UllageError(f"{self.title}: {error}") from None


class QuestionForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.question, self.change, self.picker = Choice(), Choice(), QuantityPicker(self)
        self.change.offer(_CHANGES)
        self.first, self.last = NumberField("From", 0), NumberField("To", 1)
        self.seconds, self.chance = NumberField("Each run", 10, "s"), NumberField("Chance", USUAL_CHANCE, "%")
        self.steps, self.samples = QSpinBox(), QSpinBox()
        for box, least, most, usual in (
            (self.steps, 2, MOST_POINTS, 5),
            (self.samples, 1, _MOST_SAMPLES, 200),
        ):
            box.setRange(least, most)
            box.setValue(usual)
        self.cluster = QLineEdit(placeholderText="This computer")
        self.help = plain_label(faint=True, wrap=True)
        self._suggested_for: object = None
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.addRow(self.question)
        self._form.addRow(self.help)
        for title, widget, tip in (
            ("Table", self.picker.table, "Where the number is."),
            ("Row", self.picker.row, "One row, or the whole column."),
            ("Number", self.picker.number, "The number to vary."),
            ("How", self.change, "Whether the range is of new values, or of changes to the present ones."),
            ("From", self.first, "One end of the range."),
            ("To", self.last, "The other end."),
            ("Steps", self.steps, "How many values, both ends included."),
            ("Each run", self.seconds, "The time limit of each run."),
            ("Cluster", self.cluster, "The address of a dask scheduler, such as tcp://host:8786."),
            ("Chance", self.chance, "How often each row is struck, independently of the others."),
            ("Samples", self.samples, "How many times to replay the plan."),
        ):
            widget.setToolTip(tip)
            self._form.addRow(title, widget)
        for signal in (self.question.activated, self.change.activated, self.picker.changed):
            signal.connect(self._adapt)

    def refresh(self) -> None:
        project, study = self.document.project, self.document.study
        if study:
            usual = [(f"Risk: {hazard.title.lower()}", hazard) for hazard in usual_hazards(project, study)]
            self.question.offer([(SWEEP, SWEEP), *usual, (OTHER_RISK, OTHER_RISK)])
            self.picker.show_study(project, study)
            self._adapt()

    def forget(self) -> None:
        """Another project has other numbers, even where they have the same names."""
        self._suggested_for = None
        for box in (self.question, self.change):
            box.setCurrentIndex(0)
        self.picker.forget()

    def read(self) -> Sweep | Risk:
        """Raises UllageError if the question cannot be asked as it stands."""
        project, study, result = self.document.project, self.document.study, self.document.result
        assert study is not None
        first, last, asked = self.first.read(), self.last.read(), self.question.value
        if asked == SWEEP:
            timed = study.but(run=revised(study.run, time_limit=self.seconds.read()))
            return Sweep(
                project, timed, self._quantity(), self.change.value, spaced(first, last, self.steps.value())
            )
        if result is None:
            raise UllageError("There is no plan to test yet. Press Run (F5) to make one.")
        if asked == OTHER_RISK:
            asked = Hazard(self._quantity().title, (self._quantity(),), self.change.value, first, last)
        hazard = replace(asked, low=first, high=last, chance=self.chance.read())
        # It travels to another process, so it leaves the other results and the charts behind.
        return Risk(
            replace(project, results=()), replace(result), hazard, self.samples.value(), study.run.seed
        )

    def _quantity(self) -> Quantity:
        if self.picker.quantity is None:
            raise UllageError("There is no number to vary here. Choose another table.")
        return self.picker.quantity

    def _adapt(self) -> None:
        asked, picker = self.question.value, self.picker
        usual = asked if isinstance(asked, Hazard) else None
        for widgets, shown in (
            ((picker.table, picker.number, self.change), usual is None),
            ((picker.row,), usual is None and picker.row.count() > 1),
            ((self.steps, self.seconds, self.cluster), asked == SWEEP),
            ((self.chance, self.samples), asked != SWEEP),
        ):
            for widget in widgets:
                self._form.setRowVisible(widget, shown)
        self.help.setText(
            "Solves again for each value."
            if asked == SWEEP
            else "Replays the present plan, unchanged, on sampled data."
        )
        unit = usual.unit if usual else picker.quantity.unit(self.change.value) if picker.quantity else ""
        for field in (self.first, self.last):
            field.unit.setText(self.document.project.measures.unit(unit))
        about = usual.title if usual else (picker.quantity and picker.quantity.name, self.change.value)
        if about != self._suggested_for:
            self._suggested_for = about
            first, last = (usual.low, usual.high) if usual else self._suggested_range()
            self.first.show_value(first)
            self.last.show_value(last)

    def _suggested_range(self) -> tuple[float, float]:
        quantity = self.picker.quantity
        if self.change.value == "percent":
            return -20, 20
        present = quantity.values(self.document.project) if quantity else []
        if self.change.value == "add" or quantity is None or not any(present):
            return 0, 1
        low, high = (end + sign * 0.2 * abs(end) for end, sign in ((min(present), -1), (max(present), 1)))
        return (round(low), round(high + 0.5)) if quantity.column.kind == "whole" else (low, high)
