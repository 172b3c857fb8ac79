"""The Analysis tab: a list of a result's charts and tables, and the chosen one."""

from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QHBoxLayout, QListWidgetItem, QVBoxLayout, QWidget

from ullage.plant.measures import Measures
from ullage.solving.changes import changes_table
from ullage.solving.exhibits import exhibits
from ullage.solving.report import Report, ResultTable
from ullage_gui.background import Latest
from ullage_gui.charts.legend import report_colours
from ullage_gui.charts.plots import chart_widget
from ullage_gui.charts.result_table import table_widget
from ullage_gui.charts.summary import Summary, empty_text
from ullage_gui.document import Document
from ullage_gui.page import Page, empty_notice
from ullage_gui.runs import jobs
from ullage_gui.tables.page import side_list
from ullage_gui.tables.view import Grid
from ullage_gui.theme import Colours, icon, theme


class AnalysisPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.summary = Summary()
        self.listing = side_list()
        self.notice = empty_notice()
        self.shown: QWidget | None = None
        self.exhibit: Any = None
        self._exhibits: list[tuple[Any, Measures]] = []
        self._chosen = ""
        self._shades = theme()
        self._previewed: object = None
        self._preview = Report()
        self._previewer = Latest(self)
        self._previewer.ready.connect(self._take_preview)
        self._across = QHBoxLayout()
        self._across.setSpacing(4)
        self._across.addWidget(self.listing)
        self._across.addWidget(self.notice, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.summary)
        column.addLayout(self._across, 1)
        self.listing.currentRowChanged.connect(self._choose)

    def refresh(self) -> None:
        document, result = self.document, self.document.result
        self._request_preview()
        live = exhibits(self._preview, document.project.measures)
        kept = (
            exhibits(result.report, result.inputs.measures, result)
            if result and result.plan is not None
            else []
        )
        before = document.project.result_before(result) if result and result.tasks else None
        if result and before and (changes := changes_table(before, result)).rows:
            kept.append(changes)
        if result and not document.project.is_current(result):
            kept = [each for each in kept if each.title not in {other.title for other in live}]
        live = [each for each in live if each.title not in {other.title for other in kept}]
        self._exhibits = [(each, result.inputs.measures) for each in kept if result] + [
            (each, document.project.measures) for each in live
        ]
        self._exhibits.sort(
            key=lambda pair: (pair[0].title == "Search progress", isinstance(pair[0], ResultTable))
        )
        titles = [exhibit.title for exhibit, _ in self._exhibits]
        with QSignalBlocker(self.listing):
            self.listing.clear()
            for exhibit, _ in self._exhibits:
                self.listing.addItem(
                    QListWidgetItem(
                        icon("table" if isinstance(exhibit, ResultTable) else "chart-line"), exhibit.title
                    )
                )
            self.listing.setCurrentRow(titles.index(self._chosen) if self._chosen in titles else 0)
        self.summary.refresh(document)
        self.notice.setText(empty_text(document))
        self.notice.setVisible(not titles)
        self.listing.setVisible(bool(titles))
        self._show_current()

    def _request_preview(self) -> None:
        kind, inputs = self.document.kind, self.document.inputs
        if kind is None or not kind.has_preview:
            self._previewed, self._preview = None, Report()
        elif inputs != self._previewed:
            self._previewed = inputs
            self._previewer.request(lambda: jobs.preview(kind, inputs))

    def _take_preview(self, preview: object) -> None:
        self._preview = preview if isinstance(preview, Report) else Report()
        self.invalidate()

    def _choose(self, row: int) -> None:
        if row >= 0:
            self._chosen = self._exhibits[row][0].title
            self._show_current()

    def _show_current(self) -> None:
        exhibit, measures = (
            self._exhibits[self.listing.currentRow()] if self._exhibits else (None, Measures())
        )
        if exhibit is self.exhibit and self._shades is theme():
            return
        if self.shown is not None:
            self.shown.hide()
            self.shown.deleteLater()
        self.exhibit, self.shown, self._shades = exhibit, None, theme()
        if exhibit is not None:
            result = self.document.result
            colours = report_colours(result) if result else Colours(self.document.project.plant)
            is_table = isinstance(exhibit, ResultTable)
            self.shown = (
                table_widget(exhibit, measures) if is_table else chart_widget(exhibit, measures, colours)
            )
            self._across.addWidget(self.shown, 1)

    def copy(self) -> None:
        if isinstance(self.shown, Grid):
            self.shown.copy()

    def select_all(self) -> None:
        if isinstance(self.shown, Grid):
            self.shown.selectAll()

    def fit(self) -> None:
        self.exhibit = None
        self._show_current()
