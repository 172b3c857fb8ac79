"""The slider under the flowsheet that moves through a plan."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSlider, QWidget

from ullage_gui.base.document import Document
from ullage_gui.base.page import plain_label

_STEPS = 960


class TimeBar(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.show_plan = QCheckBox("Show the plan")
        self.show_plan.setChecked(True)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _STEPS)
        self.slider.setSingleStep(_STEPS // 96)
        self.slider.setPageStep(_STEPS // 8)
        self.slider.valueChanged.connect(self._move_cursor)
        self._moment = plain_label()
        self._moment.setMinimumWidth(120)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 4, 10, 4)
        row.addWidget(self.show_plan)
        row.addWidget(self.slider, 1)
        row.addWidget(self._moment)

    def _move_cursor(self, step: int) -> None:
        if result := self.document.result:
            self.document.move_cursor(result.report.horizon * step / _STEPS)

    def refresh(self, current: bool) -> None:
        """`current` says whether the result on show still fits the drawing."""
        result = self.document.result
        report = result.report if result else None
        self.setVisible(bool(report and (report.horizon or report.badges or report.line_flows)))
        if result is None or report is None:
            return
        timed = bool(report.horizon) and not report.badges
        self.show_plan.setEnabled(current)
        self.slider.setVisible(timed)
        self.slider.setEnabled(current and self.show_plan.isChecked())
        moment = result.inputs.measures.moment(self.document.cursor) if timed else ""
        self._moment.setText(moment if current else "Out of date: run again")
        if timed:
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(_STEPS * self.document.cursor / report.horizon))
