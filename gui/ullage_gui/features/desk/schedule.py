"""The Schedule tab: the Gantt chart above the tracks, on one time axis with one cursor."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from ullage.solving.reports.report import ResultTable
from ullage.solving.result import Result
from ullage.solving.wording.changes import changed_tasks
from ullage_gui.base.document import Document
from ullage_gui.base.pace import paint_in_turn
from ullage_gui.base.page import caption, empty_notice, plain_label
from ullage_gui.base.picture import Picture
from ullage_gui.base.summary import Summary, empty_text
from ullage_gui.base.tabs import DELETE, FIT, ZOOM_IN, ZOOM_OUT, Served, TabPage
from ullage_gui.base.theme import Colours, theme
from ullage_gui.features.charts.gantt import GanttRows
from ullage_gui.features.charts.legend import Legend, report_colours
from ullage_gui.features.charts.marks import Marks
from ullage_gui.features.charts.pane import AXIS_HEIGHT, TimePane
from ullage_gui.features.charts.tracks import TrackRows
from ullage_gui.features.desk.dragging import GanttDragging
from ullage_gui.features.desk.edits import Desk


class SchedulePage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.summary = Summary(document)
        self.notice = empty_notice()
        self.gantt, self.tracks = (
            TimePane(with_axis=True, least=0.85),
            TimePane(with_axis=False, least=0.8, most=2.6),
        )
        self.groups: dict[str, QCheckBox] = {}
        self._drawn: tuple[object, ...] = ()
        self._opening = self._horizon = 0.0
        self._split_by_user = False
        self._splitter = QSplitter(Qt.Orientation.Vertical)
        self._splitter.setChildrenCollapsible(False)
        self._splitter.splitterMoved.connect(self._keep_split)
        for pane, other in ((self.gantt, self.tracks), (self.tracks, self.gantt)):
            self._splitter.addWidget(pane)
            pane.view_box.sigXRangeChanged.connect(
                lambda _, span, other=other: other.view_box.setXRange(*span, padding=0)
            )
            pane.clicked.connect(document.select)
            pane.cursor_moved.connect(document.move_cursor)
        self.desk = Desk(document)
        self._dragging = GanttDragging(self.desk, self.gantt)
        self._dragging.menu_requested.connect(document.task_menu_requested)
        document.tasks_changed.connect(self._follow)
        self._legend = Legend()
        self._moment = plain_label(faint=True)
        self._footer = QWidget()
        self._footer_row = QHBoxLayout(self._footer)
        self._footer_row.setContentsMargins(10, 3, 10, 3)
        self._footer_row.setSpacing(12)
        self._footer_row.addWidget(self._legend, 1)
        self._footer_row.addWidget(self._moment)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget, stretch in ((self.summary, 0), (self.notice, 1), (self._splitter, 1), (self._footer, 0)):
            column.addWidget(widget, stretch)
        self._splitter.installEventFilter(self)
        document.cursor_changed.connect(self._follow)
        document.selection_changed.connect(self._follow_selection)

    def refresh(self) -> None:
        result = self.document.result
        drawable = result is not None and result.report.horizon > 0
        # The chart must stay put under the pointer, whatever the summary has to say.
        self.summary.setMaximumHeight(self.summary.height() if self._dragging.active else 400)
        self.summary.refresh()
        self.notice.setText(empty_text(self.document))
        self.notice.setVisible(not drawable)
        self._splitter.setVisible(drawable)
        self._footer.setVisible(drawable)
        if result is not None and drawable:
            self._offer_groups(list(dict.fromkeys(track.group for track in result.report.tracks)))
            shown = [group for group, box in self.groups.items() if box.isChecked()]
            if self._drawn != (id(result.report), shown, theme(), result.report):
                self._drawn = (id(result.report), shown, theme(), result.report)
                self._draw(result, shown)
                paint_in_turn(self.document, self.gantt, self.tracks)
            self._mark(result)
            self._follow()

    def serves(self) -> Served:
        return {DELETE: self.desk.delete, ZOOM_IN: self.zoom_in, ZOOM_OUT: self.zoom_out, FIT: self.fit}

    def result_table(self) -> ResultTable | None:
        return self.desk.table()

    def picture(self) -> Picture | None:
        from ullage_gui.features.charts.pictures import whole_schedule

        return whole_schedule(self.document.result)

    def _mark(self, result: Result) -> None:
        """Outages and pins are those of the project as it is now, even on an older plan."""
        before = self.document.project.result_before(result) if result.by_hand else None
        former = [old for old, _ in changed_tasks(before.tasks, result.tasks) if old] if before else []
        if isinstance(self.gantt.rows, GanttRows):
            marks = self.gantt.rows.marks = Marks(self.document.inputs or result.inputs, former)
            self._legend.show_for(result, self.gantt.rows.colours, marks.legend)

    def _offer_groups(self, groups: list[str]) -> None:
        if groups == list(self.groups):
            return
        for box in self.groups.values():
            box.hide()
            box.deleteLater()
        self.groups = {group: QCheckBox(caption(group)) for group in groups}
        for box in self.groups.values():
            box.setChecked(True)
            box.toggled.connect(self.invalidate)
            self._footer_row.addWidget(box)

    def gantt_rows(self, result: Result, colours: Colours) -> GanttRows:
        return GanttRows(result, colours)

    def _draw(self, result: Result, groups: list[str]) -> None:
        report, colours = result.report, report_colours(result)
        tracks = [track for track in report.tracks if track.group in groups]
        self.gantt.show_rows(self.gantt_rows(result, colours))
        self.tracks.show_rows(TrackRows(tracks, result.inputs.measures, colours, report.horizon))
        self.tracks.setVisible(bool(tracks))
        if self._dragging.active:
            return
        self._share_height()
        if (report.opening, report.horizon) != (self._opening, self._horizon):
            self._opening, self._horizon = report.opening, report.horizon
            for pane in (self.gantt, self.tracks):
                pane.view_box.setLimits(xMin=0, xMax=report.horizon, minXRange=report.horizon / 5000)
                pane.cursor_line.setBounds((0, report.horizon))
            self.fit()

    def _keep_split(self) -> None:
        self._split_by_user = True

    def _share_height(self) -> None:
        if self.gantt.rows and self.tracks.rows and not self._split_by_user:
            upper, lower = self.gantt.rows.natural_height, self.tracks.rows.natural_height
            room = max(self._splitter.height() - AXIS_HEIGHT, 200)
            fair = room * upper / max(upper + lower, 1)
            given = min(
                max(fair, 0.86 * upper), max(fair, room * 0.55), 1.6 * upper, max(room * 0.65, room - lower)
            )
            self._splitter.setSizes([round(given) + AXIS_HEIGHT + 2, round(room - given)])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The splitter gets its height only after the first plan is drawn."""
        if event.type() == QEvent.Type.Resize and not self._dragging.active:
            self._share_height()
        return False

    def _follow(self) -> None:
        document = self.document
        if isinstance(self.gantt.rows, GanttRows):
            self.gantt.rows.marks.chosen = set(document.tasks)
        for pane in (self.gantt, self.tracks):
            if pane.rows:
                pane.rows.selection, pane.rows.cursor = set(document.selection), document.cursor
                pane.cursor_line.setValue(document.cursor)
                pane.repaint_rows()
                self._moment.setText(f"Cursor: {pane.rows.measures.moment(document.cursor)}")

    def _follow_selection(self) -> None:
        self._follow()
        for pane in (self.gantt, self.tracks):
            if not pane.underMouse():
                pane.scroll_to(self.document.selection)

    def _zoom(self, factor: float) -> None:
        span, cursor = self.gantt.span(), self.document.cursor
        fixed = cursor if span.start <= cursor <= span.end else (span.start + span.end) / 2
        self.gantt.view_box.setXRange(
            fixed - (fixed - span.start) / factor, fixed + (span.end - fixed) / factor, padding=0
        )

    def zoom_in(self) -> None:
        self._zoom(1.5)

    def zoom_out(self) -> None:
        self._zoom(1 / 1.5)

    def fit(self) -> None:
        self.gantt.view_box.setXRange(self._opening, self._horizon or 1.0, padding=0)
