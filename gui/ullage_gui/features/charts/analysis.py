"""The Analysis tab: a list of a result's charts and tables, and the chosen one."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QHBoxLayout, QListWidgetItem, QVBoxLayout, QWidget

from ullage.plant.measures import Measures
from ullage.solving.reports.report import Report, ResultTable
from ullage.solving.wording.changes import changes_table
from ullage.solving.wording.exhibits import exhibits
from ullage_gui.base.background import Latest
from ullage_gui.base.document import Document
from ullage_gui.base.pace import paint_in_turn
from ullage_gui.base.page import SideList, empty_notice
from ullage_gui.base.picture import Picture
from ullage_gui.base.summary import Summary, empty_text
from ullage_gui.base.tabs import COPY, FIT, SELECT_ALL, Served, TabPage
from ullage_gui.base.theme import Colours, icon, theme
from ullage_gui.features.charts.legend import report_colours
from ullage_gui.features.charts.plots import AnyChart, chart_widget
from ullage_gui.features.charts.result_table import ResultGrid
from ullage_gui.features.runs import jobs


class AnalysisPage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.summary = Summary(document)
        self.listing = SideList()
        self.notice = empty_notice()
        self.grid = ResultGrid()
        self._chart: QWidget | None = None
        self.exhibit: AnyChart | ResultTable | None = None
        self._exhibits: list[tuple[AnyChart | ResultTable, Measures]] = []
        self._chosen = ""
        self._listed: object = None
        self._shades = theme()
        self._previewed: object = None
        self._preview = Report()
        self._previewer = Latest(self)
        self._previewer.ready.connect(self._take_preview)
        self._across = QHBoxLayout()
        self._across.setSpacing(4)
        self._across.addWidget(self.listing)
        self._across.addWidget(self.notice, 1)
        self._across.addWidget(self.grid, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.summary)
        column.addLayout(self._across, 1)
        self.listing.currentRowChanged.connect(self._choose)
        document.run_progressed.connect(self._follow_run)
        document.opened.connect(self._forget)

    @property
    def shown(self) -> QWidget | None:
        return self.grid if isinstance(self.exhibit, ResultTable) else self._chart

    def _follow_run(self) -> None:
        """While the plan stays the same, only two exhibits change."""
        if self._chosen in ("Summary", "Search progress"):
            self.invalidate()

    def _forget(self) -> None:
        self._chosen, self._preview, self._previewed = "", Report(), None

    def refresh(self) -> None:
        document, result = self.document, self.document.result
        self._request_preview()
        live = exhibits(self._preview, document.project.measures)
        kept = (
            exhibits(result.report, result.inputs.measures, result)
            if result and result.plan is not None
            else []
        )
        settled = result is not None and result.log.ending != "running"
        before = document.project.result_before(result) if result and settled and result.tasks else None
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
            # A run reports several times a second, and a list that is refilled loses clicks.
            if self._listed != (titles, theme()):
                self._listed = (titles, theme())
                self.listing.clear()
                for exhibit, _ in self._exhibits:
                    sign = icon("table" if isinstance(exhibit, ResultTable) else "chart-line")
                    self.listing.addItem(QListWidgetItem(sign, exhibit.title))
            self.listing.setCurrentRow(titles.index(self._chosen) if self._chosen in titles else 0)
        self.summary.refresh()
        self.notice.setText(empty_text(document))
        self.notice.setVisible(not titles)
        self.listing.setVisible(bool(titles))
        self._show_current()

    def _request_preview(self) -> None:
        kind, inputs = self.document.kind, self.document.inputs
        if kind is None or inputs is None or not kind.has_preview:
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
        self.grid.setVisible(isinstance(exhibit, ResultTable))
        if exhibit is self.exhibit and self._shades is theme():
            return
        if self._chart is not None:
            self._chart.hide()
            self._chart.deleteLater()
        self.exhibit, self._chart, self._shades = exhibit, None, theme()
        if isinstance(exhibit, ResultTable):
            self.grid.show_table(exhibit, measures)
        elif exhibit is not None:
            self._chart = chart_widget(exhibit, measures, self._colours())
            self._across.addWidget(self._chart, 1)
            paint_in_turn(self.document, self._chart)

    def _colours(self) -> Colours:
        result = self.document.result
        return report_colours(result) if result else Colours(self.document.project.plant)

    def serves(self) -> Served:
        return {COPY: self._copy, SELECT_ALL: self.grid.selectAll, FIT: self._draw_anew}

    def result_table(self) -> ResultTable | None:
        return self.exhibit if isinstance(self.exhibit, ResultTable) else None

    def picture(self) -> Picture | None:
        from ullage_gui.features.charts.pictures import chart_picture

        if self._chart is None:
            return None
        exhibit, measures = self._exhibits[self.listing.currentRow()]
        return None if isinstance(exhibit, ResultTable) else chart_picture(exhibit, measures, self._colours())

    def _copy(self) -> None:
        if self.shown is self.grid:
            self.grid.copy()
        elif picture := self.picture():
            QGuiApplication.clipboard().setImage(picture.image())

    def _draw_anew(self) -> None:
        self.exhibit = None
        self._show_current()
