"""The tabs in the middle of the window."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ullage.plant.line import Line
from ullage.project.model import STUDIES, TableAddress
from ullage.solving.schedules.desk import ScheduledStudy
from ullage_gui.base.document import Document
from ullage_gui.base.grids.grid import Grid
from ullage_gui.base.page import Page
from ullage_gui.features.data.page import DataPage
from ullage_gui.features.flowsheet.page import FlowsheetPage
from ullage_gui.features.studies import study_part


def _schedule(document: Document) -> Page:
    from ullage_gui.features.desk.schedule import SchedulePage

    return SchedulePage(document)


def _analysis(document: Document) -> Page:
    from ullage_gui.features.charts.analysis import AnalysisPage

    return AnalysisPage(document)


def _what_if(document: Document) -> Page:
    from ullage_gui.features.sweeps.page import SweepPage

    return SweepPage(document)


def _tasks(document: Document) -> Page:
    from ullage_gui.features.desk.task_table import TasksPage

    return TasksPage(document)


def _compare(document: Document) -> Page:
    from ullage_gui.features.scenarios.compare import ComparePage

    return ComparePage(document)


class _Tab(QWidget):
    """Makes its page when first asked, which keeps the chart libraries off the start-up path."""

    def __init__(self, document: Document, make: Callable[[Document], Page]) -> None:
        super().__init__()
        self._document, self._make = document, make
        self._page: Page | None = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    def page(self) -> Page:
        if self._page is None:
            self._page = self._make(self._document)
            self._column.addWidget(self._page)
            self._page.show()
        return self._page


class Workspace(QTabWidget):
    menu_requested = Signal(object)
    """Asks for the menu of edits at a point on the screen."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._tabs: dict[tuple[str, object], _Tab] = {}
        self.setDocumentMode(True)
        self.currentChanged.connect(self.current_page)
        self._arrange()
        self.flowsheet: FlowsheetPage = self.page("Flowsheet")
        document.changed.connect(self._arrange)
        document.reveal_requested.connect(self.reveal)
        document.table_requested.connect(self.show_table)

    @property
    def titles(self) -> list[str]:
        return [self.tabText(index) for index in range(self.count())]

    def page(self, title: str) -> Any:
        tab = self.widget(self.titles.index(title))
        assert isinstance(tab, _Tab)
        return tab.page()

    def current_page(self) -> Page | None:
        tab = self.currentWidget()
        return tab.page() if isinstance(tab, _Tab) else None

    def show_page(self, title: str) -> Any:
        self.setCurrentIndex(self.titles.index(title))
        return self.page(title)

    def show_result(self) -> None:
        """Turn to the result, unless it is in view already."""
        page = self.current_page()
        if page and not page.shows_results and (title := self._result_tab()):
            self.show_page(title)

    def prepare_for_result(self) -> None:
        """Make the result's page while the solver starts, so that the first plan has less to wait for."""
        if title := self._result_tab():
            self.page(title)

    def _result_tab(self) -> str | None:
        kind = self.document.kind
        if kind is None:
            return None
        return study_part(kind.name, "RESULT_TAB") or ("Schedule" if kind.has_schedule else "Analysis")

    def show_table(self, address: TableAddress, owner: str | None = None) -> None:
        self.show_page("Data").show_table(address, owner)

    def reveal(self, id: str) -> None:
        project = self.document.project
        if id in project.plant.equipment or isinstance(project.rows[id], Line):
            self.show_page("Flowsheet").view.bring_into_view([id])
        elif project.address_of[id] != STUDIES:
            self.show_table(project.address_of[id])

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        under = self.childAt(event.pos())
        if under and isinstance(under.parent(), Grid):
            self.menu_requested.emit(event.globalPos())

    def _wanted(self) -> list[tuple[str, Callable[[Document], Page]]]:
        document, kind = self.document, self.document.kind
        wanted: list[tuple[str, Callable[[Document], Page]]] = [
            ("Flowsheet", FlowsheetPage),
            ("Data", DataPage),
        ]
        if kind:
            wanted += study_part(kind.name, "TABS")
            wanted += [("Schedule", _schedule)] if kind.has_schedule else []
            wanted += study_part(kind.name, "SCHEDULE_TABS")
            wanted += [("Tasks", _tasks)] if isinstance(document.study, ScheduledStudy) else []
            wanted += [("Analysis", _analysis), ("What if", _what_if)]
            wanted += [("Compare", _compare)] if document.project.scenarios else []
        return wanted

    def _arrange(self) -> None:
        """Tabs that are no longer wanted keep their pages, for when they come back."""
        wanted = self._wanted()
        for title, make in wanted:
            if (title, make) not in self._tabs:
                self._tabs[title, make] = _Tab(self.document, make)
        tabs = [self._tabs[each] for each in wanted]
        if self.currentWidget() not in tabs:
            self.setCurrentIndex(0)
        for index in reversed(range(self.count())):
            if self.widget(index) not in tabs:
                self.removeTab(index)
        for index, ((title, _), tab) in enumerate(zip(wanted, tabs, strict=True)):
            if self.widget(index) is not tab:
                self.insertTab(index, tab, title)
