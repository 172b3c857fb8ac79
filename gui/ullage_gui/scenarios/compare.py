"""The Compare tab: the base case and the scenarios side by side."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QStackedWidget, QTabBar, QVBoxLayout

from ullage.plant.plant import Plant
from ullage.project import comparison
from ullage_gui.charts.legend import legend_entry
from ullage_gui.charts.pane import TimePane
from ullage_gui.charts.result_table import ResultModel
from ullage_gui.charts.tracks import TrackRows
from ullage_gui.document import Document
from ullage_gui.page import Page, plain_label
from ullage_gui.scenarios.aligned import AlignedRows
from ullage_gui.tables.view import Grid
from ullage_gui.theme import Colours

_VIEWS = ("Figures", "Gantt charts", "Levels", "Changes")


class ComparePage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.figures, self.changes = Grid(), Grid()
        self.gantt = TimePane(with_axis=True, least=1.0, most=1.0)
        self.levels = TimePane(with_axis=True, most=2.6)
        self.views = QTabBar(drawBase=False, expanding=False)
        self._stack = QStackedWidget()
        for title, widget in zip(_VIEWS, (self.figures, self.gantt, self.levels, self.changes), strict=True):
            self.views.addTab(title)
            self._stack.addWidget(widget)
        self._legend = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self._hint = plain_label(
            "Some cases have no present result. Choose Scenario ▸ Run All Scenarios.", faint=True
        )
        self._hint.setMargin(8)
        self._shown: object = None
        self._horizon = 0.0
        top = QHBoxLayout()
        top.setContentsMargins(8, 6, 8, 0)
        top.setSpacing(16)
        top.addWidget(self.views)
        top.addWidget(self._legend, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addWidget(self._stack, 1)
        column.addWidget(self._hint)
        self.views.currentChanged.connect(self._stack.setCurrentIndex)
        for pane in (self.gantt, self.levels):
            pane.cursor_line.hide()

    def refresh(self) -> None:
        project, study = self.document.project, self.document.study
        if study is None or self._shown == (id(project), study.id, self.palette(), project):
            return
        self._shown = (id(project), study.id, self.palette(), project)
        cases = comparison.cases(project, study.id)
        measures, colours = cases[0].project.measures, Colours(Plant())
        shades = [colours(case.key) for case in cases]
        for grid, table in (
            (self.figures, comparison.figures_table(cases)),
            (self.changes, comparison.changes_table(cases)),
        ):
            old = grid.model()
            grid.setModel(ResultModel(table, measures, grid))
            grid.fit_columns()
            if old:
                old.deleteLater()
        self.changes.horizontalHeader().setStretchLastSection(True)
        self._legend.setText(
            "&nbsp;&nbsp; ".join(
                legend_entry(shade.name(), "■", case.name) for case, shade in zip(cases, shades, strict=True)
            )
        )
        self._hint.setVisible(not all(case.is_current for case in cases))
        horizon = max(
            (case.time_origin + case.result.report.horizon for case in cases if case.result), default=0.0
        )
        tracks = comparison.overlaid_tracks(cases)
        self.gantt.show_rows(AlignedRows(cases, shades, measures))
        self.levels.show_rows(TrackRows(tracks, measures, colours, horizon))
        self.views.setTabVisible(1, horizon > 0)
        self.views.setTabVisible(2, bool(tracks))
        if horizon != self._horizon:
            self._horizon = horizon
            self.fit()

    def fit(self) -> None:
        for pane in (self.gantt, self.levels):
            pane.view_box.setLimits(
                xMin=0, xMax=self._horizon or 1.0, minXRange=(self._horizon or 1.0) / 5000
            )
            pane.view_box.setXRange(0, self._horizon or 1.0, padding=0)

    def copy(self) -> None:
        if isinstance(shown := self._stack.currentWidget(), Grid):
            shown.copy()
