"""The Compare tab: the base case and the scenarios side by side."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QStackedWidget, QTabBar, QVBoxLayout

from ullage.plant.plant import Plant
from ullage.project.scenarios import comparison
from ullage.project.scenarios.comparison import Case
from ullage.solving.reports.report import ResultTable
from ullage_gui.base.document import Document
from ullage_gui.base.page import plain_label
from ullage_gui.base.tabs import COPY, FIT, SELECT_ALL, Served, TabPage
from ullage_gui.base.theme import Colours, theme
from ullage_gui.features.charts.legend import legend_entry
from ullage_gui.features.charts.pane import TimePane
from ullage_gui.features.charts.result_table import ResultGrid
from ullage_gui.features.charts.tracks import TrackRows
from ullage_gui.features.scenarios.aligned import AlignedRows

_VIEWS = ("Figures", "Gantt charts", "Levels", "Changes")
_FIGURES, _GANTT, _LEVELS, _CHANGES = range(4)


class ComparePage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.figures, self.changes = ResultGrid(), ResultGrid()
        self.gantt = TimePane(with_axis=True, least=1.0, most=1.0)
        self.levels = TimePane(with_axis=True, most=2.6)
        self.views = QTabBar(drawBase=False, expanding=False)
        self._stack = QStackedWidget()
        for title, widget in zip(_VIEWS, (self.figures, self.gantt, self.levels, self.changes), strict=True):
            self.views.addTab(title)
            self._stack.addWidget(widget)
        self._legend = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.hint = plain_label(faint=True, wrap=True)
        self.hint.setMargin(8)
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
        column.addWidget(self.hint)
        column.addWidget(self._stack, 1)
        self.views.currentChanged.connect(self.invalidate)
        for pane in (self.gantt, self.levels):
            pane.cursor_line.hide()

    def serves(self) -> Served:
        return {COPY: self._copy, SELECT_ALL: self._select_all, FIT: self.fit}

    def result_table(self) -> ResultTable | None:
        return (self.changes if self.views.currentIndex() == _CHANGES else self.figures).table

    def refresh(self) -> None:
        project, study = self.document.project, self.document.study
        # The id comes first, which spares comparing two large projects.
        state = (id(project), study and study.id, self.views.currentIndex(), theme(), project)
        if study is None or self._shown == state:
            return
        self._shown = state
        cases = comparison.cases(project, study.id)
        reports = [(case.time_origin, case.result.report) for case in cases if case.result]
        horizon = max((origin + report.horizon for origin, report in reports), default=0.0)
        with QSignalBlocker(self.views):
            self.views.setTabVisible(_GANTT, horizon > 0)
            self.views.setTabVisible(_LEVELS, any(report.tracks for _, report in reports))
        self._show_view(cases, horizon)
        self.hint.setText(_hint(cases))
        self.hint.setVisible(bool(self.hint.text()))
        if horizon != self._horizon:
            self._horizon = horizon
            self.fit()

    def _show_view(self, cases: list[Case], horizon: float) -> None:
        """Only the one in front is worked out."""
        view, measures, colours = self.views.currentIndex(), cases[0].project.measures, Colours(Plant())
        shades = [colours(case.key) for case in cases]
        self._stack.setCurrentIndex(view)
        if view == _FIGURES:
            self.figures.show_table(comparison.figures_table(cases), measures)
        elif view == _GANTT:
            self.gantt.show_rows(AlignedRows(cases, shades, measures))
        elif view == _LEVELS:
            self.levels.show_rows(TrackRows(comparison.overlaid_tracks(cases), measures, colours, horizon))
        else:
            self.changes.show_table(comparison.changes_table(cases), measures)
        entries = (
            legend_entry(shade.name(), "■", case.name) for case, shade in zip(cases, shades, strict=True)
        )
        self._legend.setText("&nbsp;&nbsp; ".join(entries) if view == _LEVELS else "")

    def fit(self) -> None:
        for pane in (self.gantt, self.levels):
            pane.view_box.setLimits(
                xMin=0, xMax=self._horizon or 1.0, minXRange=(self._horizon or 1.0) / 5000
            )
            pane.view_box.setXRange(0, self._horizon or 1.0, padding=0)

    def _copy(self) -> None:
        if isinstance(shown := self._stack.currentWidget(), ResultGrid):
            shown.copy()

    def _select_all(self) -> None:
        if isinstance(shown := self._stack.currentWidget(), ResultGrid):
            shown.selectAll()


def _hint(cases: list[Case]) -> str:
    base, *others = (case.project for case in cases)
    if all(
        (each.plant, each.studies, each.measures) == (base.plant, base.studies, base.measures)
        for each in others
    ):
        return (
            "No scenario differs from the base case yet. Choose one on the toolbar, edit its data and run it."
        )
    if waiting := [case.name for case in cases if not case.is_current]:
        return f"No present result for: {', '.join(waiting)}. Choose Scenario ▸ Run All Scenarios."
    return ""
