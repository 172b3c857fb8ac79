"""The tabs in the middle of the window."""

from PySide6.QtCore import QPoint, Signal
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ullage.plant.line import Line
from ullage.project.model import STUDIES, TableAddress
from ullage.solving.schedules.desk import ScheduledStudy
from ullage.solving.study import PaletteEntry
from ullage_gui.base.document import Document
from ullage_gui.base.grids.grid import Grid
from ullage_gui.base.tabs import Tab, TabPage
from ullage_gui.features.data.page import DataPage
from ullage_gui.features.flowsheet.page import FlowsheetPage
from ullage_gui.features.studies import study_parts


def _schedule(document: Document) -> TabPage:
    from ullage_gui.features.desk.schedule import SchedulePage

    return SchedulePage(document)


def _analysis(document: Document) -> TabPage:
    from ullage_gui.features.charts.analysis import AnalysisPage

    return AnalysisPage(document)


def _what_if(document: Document) -> TabPage:
    from ullage_gui.features.sweeps.page import SweepPage

    return SweepPage(document)


def _tasks(document: Document) -> TabPage:
    from ullage_gui.features.desk.task_table import TasksPage

    return TasksPage(document)


def _compare(document: Document) -> TabPage:
    from ullage_gui.features.scenarios.compare import ComparePage

    return ComparePage(document)


_FLOWSHEET = Tab("Flowsheet", FlowsheetPage)
_DATA = Tab("Data", DataPage)
_SCHEDULE = Tab("Schedule", _schedule)
_TASKS = Tab("Tasks", _tasks)
_ANALYSIS = Tab("Analysis", _analysis)
_WHAT_IF = Tab("What if", _what_if)
_COMPARE = Tab("Compare", _compare)


class _Holder(QWidget):
    """Makes a tab's page when first asked, which keeps the chart libraries off the start-up path."""

    def __init__(self, document: Document, tab: Tab) -> None:
        super().__init__()
        self._document, self._tab = document, tab
        self._page: TabPage | None = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    def page(self) -> TabPage:
        if self._page is None:
            self._page = self._tab.open(self._document)
            self._column.addWidget(self._page)
            self._page.show()
        return self._page


class Workspace(QTabWidget):
    menu_requested = Signal(QPoint)
    """Asks for the menu of edits at a point on the screen."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._holders: dict[Tab, _Holder] = {}
        self.setDocumentMode(True)
        self.currentChanged.connect(self._make_page)
        self._arrange()
        flowsheet = self.page(_FLOWSHEET.title)
        assert isinstance(flowsheet, FlowsheetPage)
        self.flowsheet = flowsheet
        flowsheet.view.menu_requested.connect(self.menu_requested)
        document.changed.connect(self._arrange)
        document.reveal_requested.connect(self.reveal)
        document.table_requested.connect(self.show_table)

    @property
    def titles(self) -> list[str]:
        return [self.tabText(index) for index in range(self.count())]

    def page(self, title: str) -> TabPage:
        return self._page_at(self.titles.index(title))

    def current_page(self) -> TabPage:
        return self._page_at(self.currentIndex())

    def _page_at(self, index: int) -> TabPage:
        holder = self.widget(index)
        assert isinstance(holder, _Holder)
        return holder.page()

    def _make_page(self, index: int) -> None:
        if index >= 0:
            self._page_at(index)

    def show_page(self, title: str) -> TabPage:
        self.setCurrentIndex(self.titles.index(title))
        return self.page(title)

    def show_result(self) -> None:
        """Turn to the result, unless it is in view already."""
        if not self.current_page().shows_results and (tab := self._result_tab()):
            self.show_page(tab.title)

    def prepare_for_result(self) -> None:
        """Make the result's page while the solver starts, so that the first plan has less to wait for."""
        if tab := self._result_tab():
            self.page(tab.title)

    def _result_tab(self) -> Tab | None:
        kind = self.document.kind
        if kind is None:
            return None
        return study_parts(kind.name).result_tab or (_SCHEDULE if kind.has_schedule else _ANALYSIS)

    def show_table(self, address: TableAddress, owner: str | None = None) -> None:
        page = self.show_page(_DATA.title)
        assert isinstance(page, DataPage)
        page.show_table(address, owner)

    def add_equipment(self, entry: PaletteEntry) -> None:
        self.show_page(_FLOWSHEET.title)
        self.flowsheet.add(entry)

    def reveal(self, id: str) -> None:
        project = self.document.project
        if id in project.plant.equipment or isinstance(project.rows[id], Line):
            self.show_page(_FLOWSHEET.title)
            self.flowsheet.view.bring_into_view([id])
        elif project.address_of[id] != STUDIES:
            self.show_table(project.address_of[id])

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        under = self.childAt(event.pos())
        if under and isinstance(under.parent(), Grid):
            self.menu_requested.emit(event.globalPos())

    def _wanted(self) -> list[Tab]:
        document, kind = self.document, self.document.kind
        wanted = [_FLOWSHEET, _DATA]
        if kind:
            own = study_parts(kind.name)
            wanted += own.after_data
            wanted += [_SCHEDULE] if kind.has_schedule else []
            wanted += own.after_schedule
            wanted += [_TASKS] if isinstance(document.study, ScheduledStudy) else []
            wanted += [_ANALYSIS, _WHAT_IF]
            wanted += [_COMPARE] if document.project.scenarios else []
        return wanted

    def _arrange(self) -> None:
        """Tabs that are no longer wanted keep their pages, for when they come back."""
        wanted = self._wanted()
        for tab in wanted:
            if tab not in self._holders:
                self._holders[tab] = _Holder(self.document, tab)
        holders = [self._holders[tab] for tab in wanted]
        if self.currentWidget() not in holders:
            self.setCurrentIndex(0)
        for index in reversed(range(self.count())):
            if self.widget(index) not in holders:
                self.removeTab(index)
        for index, (tab, holder) in enumerate(zip(wanted, holders, strict=True)):
            if self.widget(index) is not holder:
                self.insertTab(index, holder, tab.title)
