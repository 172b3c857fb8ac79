"""Chooses a number of the project: a table, one of its rows or all, and a field."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox

from ullage.project.model import Project
from ullage.solving.study import Study
from ullage.sweeps.quantities import (
    Quantity,
    Subject,
    quantities,
    row_subjects,
    study_subject,
    table_subjects,
)


class Choice(QComboBox):
    """Offers Python values under titles, and keeps the user's choice for as long as it is offered."""

    def __init__(self) -> None:
        super().__init__()
        self._values: list[Any] = []
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(12)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None

    def offer(self, choices: Sequence[tuple[str, Any]]) -> None:
        titles, kept = [title for title, _ in choices], self.currentText()
        self._values = [value for _, value in choices]
        if titles != [self.itemText(index) for index in range(self.count())]:
            with QSignalBlocker(self):
                self.clear()
                self.addItems(titles)
                self.setCurrentIndex(titles.index(kept) if kept in titles else 0)


class QuantityPicker(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.table, self.row, self.number = Choice(), Choice(), Choice()
        self._source: tuple[Project, Study] | None = None
        for box in (self.table, self.row, self.number):
            box.activated.connect(self._picked)

    @property
    def quantity(self) -> Quantity | None:
        found: Quantity | None = self.number.value
        return found

    def show_study(self, project: Project, study: Study) -> None:
        self._source = project, study
        tables = table_subjects(project, study)
        own = study_subject(study)
        # What is offered first should be worth varying, which a study's advanced settings seldom are.
        leads = any(not each.column.advanced for each in quantities(project, study, own))
        tables.insert(0 if leads else len(tables), own)
        self.table.offer([(table.title, table) for table in tables])
        table: Subject = self.table.value
        rows = list(row_subjects(project, table)) if table.name else []
        self.row.offer([("All rows", table), *((row.title, row) for row in rows)])
        self.number.offer([(each.label, each) for each in quantities(project, study, self.row.value)])

    def forget(self) -> None:
        for box in (self.table, self.row, self.number):
            box.offer([])

    def _picked(self) -> None:
        if self._source:
            self.show_study(*self._source)
            self.changed.emit()
