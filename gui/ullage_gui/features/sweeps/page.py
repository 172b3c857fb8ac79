"""The What if tab: the question on the left, and its chart and table on the right."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from ullage.errors import UllageError
from ullage.solving.reports.report import ResultTable
from ullage_gui.base.document import Document
from ullage_gui.base.page import empty_notice, plain_label
from ullage_gui.base.picture import Picture
from ullage_gui.base.tabs import COPY, SELECT_ALL, Served, TabPage
from ullage_gui.base.theme import Colours, theme
from ullage_gui.features.charts.plots import chart_widget
from ullage_gui.features.charts.result_table import ResultGrid
from ullage_gui.features.sweeps.form import QuestionForm
from ullage_gui.features.sweeps.inquiry import Inquiry, Progress

_NOTICE = "Choose what to vary, and press Start. The project itself is not changed."


class SweepPage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.form = QuestionForm(document)
        self.start_button, self.stop_button = QPushButton("Start"), QPushButton("Stop")
        self.progress = QProgressBar(format="%v of %m")
        self.headline, self.warning = plain_label(wrap=True), plain_label(wrap=True)
        self.notice = empty_notice()
        self.inquiry: Inquiry | None = None
        self._table: ResultTable | None = None
        self.chart = QWidget()
        self.grid = ResultGrid()
        self._drawn: object = None
        self._panes = QSplitter(Qt.Orientation.Vertical)
        self._timer = QTimer(self, interval=250)
        self._lay_out()
        self._timer.timeout.connect(self._show_findings)
        self.start_button.clicked.connect(self._start)
        self.stop_button.clicked.connect(self._stop)
        document.opened.connect(self._forget)
        if application := QApplication.instance():
            application.aboutToQuit.connect(self._stop)

    def refresh(self) -> None:
        self.form.refresh()
        self._show_findings()

    def serves(self) -> Served:
        return {COPY: self.grid.copy, SELECT_ALL: self.grid.selectAll}

    def result_table(self) -> ResultTable | None:
        return self._table

    def picture(self) -> Picture | None:
        from ullage_gui.features.charts.pictures import chart_picture

        findings = self.inquiry.progress.findings if self.inquiry and self.inquiry.progress else None
        if findings is None or findings.chart is None:
            return None
        return chart_picture(findings.chart, findings.measures, Colours(self.document.project.plant))

    def _lay_out(self) -> None:
        buttons = QHBoxLayout()
        buttons.addWidget(self.start_button)
        buttons.addWidget(self.stop_button)
        side = QWidget()
        side.setFixedWidth(20 * self.fontMetrics().height())
        left = QVBoxLayout(side)
        left.setContentsMargins(0, 0, 0, 0)
        left.addWidget(self.form)
        left.addLayout(buttons)
        left.addWidget(self.progress)
        left.addStretch()
        self._panes.addWidget(self.chart)
        self._panes.addWidget(self.grid)
        self._panes.setSizes([600, 400])
        right = QVBoxLayout()
        right.addWidget(self.headline)
        right.addWidget(self.warning)
        right.addWidget(self.notice, 1)
        right.addWidget(self._panes, 1)
        across = QHBoxLayout(self)
        across.setSpacing(14)
        across.addWidget(side)
        across.addLayout(right, 1)

    def _start(self) -> None:
        try:
            self.inquiry = Inquiry(self.form.read(), self.form.cluster.text().strip())
        except UllageError as error:
            self.document.refused.emit(str(error))
            return
        self._timer.start()
        self._show_findings()

    def _stop(self) -> None:
        if self.inquiry:
            self.inquiry.stop.set()

    def _forget(self) -> None:
        self._stop()
        self.inquiry = None
        self.form.forget()

    def _show_findings(self) -> None:
        inquiry = self.inquiry
        # Asked first, so that whatever ended before it stopped is drawn below.
        running = inquiry is not None and inquiry.running
        if not running:
            self._timer.stop()
        self.start_button.setEnabled(not running)
        self.stop_button.setEnabled(running)
        self.progress.setVisible(running)
        progress = inquiry.progress if inquiry else None
        self.progress.setRange(0, inquiry.count if inquiry else 1)
        self.progress.setValue(progress.done if progress else 0)
        self.notice.setText("Working. The first findings will appear here." if running else _NOTICE)
        self.notice.setVisible(progress is None)
        for widget in (self.headline, self._panes):
            widget.setVisible(progress is not None)
        self.warning.setText(self._warning())
        self.warning.setVisible(bool(self.warning.text()))
        self.warning.setStyleSheet(f"color: {theme().warning}; font-weight: 600;")
        if progress is None:
            self._table = None
        elif self._drawn != (state := (id(progress), theme(), progress)):
            self._drawn = state
            self._draw(progress)

    def _warning(self) -> str:
        if self.inquiry is None:
            return ""
        question, now = self.inquiry.question, self.document.inputs
        current = now is not None and question.project.inputs(question.study).same_question(now)
        return self.inquiry.failure or ("" if current else "Out of date: the project has changed since.")

    def _draw(self, progress: Progress) -> None:
        findings, old, colours = progress.findings, self.chart, Colours(self.document.project.plant)
        self.headline.setText(findings.headline)
        self._table = findings.tables[0]
        self.grid.show_table(self._table, findings.measures)
        self.chart = chart_widget(findings.chart, findings.measures, colours) if findings.chart else QWidget()
        self._panes.replaceWidget(0, self.chart)
        old.deleteLater()
