"""A table of a result, to read, sort and copy."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QObject, Qt, QTimer

from ullage.plant.measures import Measures
from ullage.project.text.numbers import number_text
from ullage.solving.reports.report import Heading, ResultTable
from ullage.solving.wording.summary import cell_text, heading_text
from ullage_gui.base.grids.cells import ROOT, Index, Role
from ullage_gui.base.grids.grid import Grid
from ullage_gui.base.page import tooltip

_MOST_WRAPPED = 60
"""Measuring the text of more rows would hold up the window. Their long texts are read in tooltips."""
_MOST_REFITTED = 300
"""Cells: a newer version of a larger table keeps the widths of the old."""
_LONG_TEXT = 40
_NARROWEST_TEXT = 180


class ResultModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.measures = Measures()
        self._headings: Sequence[Heading] = ()
        self._unsorted: Sequence[Mapping[str, Any]] = ()
        self._rows: Sequence[Mapping[str, Any]] = ()

    def show_table(self, table: ResultTable, measures: Measures) -> None:
        self.beginResetModel()
        self._headings, self.measures = table.headings, measures
        self._rows = self._unsorted = table.rows
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        return (
            heading_text(self.measures, self._headings[section])
            if orientation == Qt.Orientation.Horizontal
            else str(section + 1)
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        heading = self._headings[index.column()]
        value = self._rows[index.row()].get(heading.key)
        numeric = (
            isinstance(value, int | float)
            and not isinstance(value, bool)
            and not (heading.moment and self.measures.start)
        )
        if role == Role.EditRole and numeric:
            return number_text(float(value or 0), QLocale().decimalPoint())
        if role in (Role.DisplayRole, Role.EditRole):
            return cell_text(self.measures, heading, value)
        if role == Role.ToolTipRole:
            text = cell_text(self.measures, heading, value)
            return tooltip(text) if len(text) > _LONG_TEXT else None
        return (
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            if role == Role.TextAlignmentRole and numeric
            else None
        )

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(row: Any) -> tuple[float, str]:
            value = row.get(self._headings[column].key)
            return (value, "") if isinstance(value, int | float) else (float("inf"), str(value).casefold())

        self.layoutAboutToBeChanged.emit()
        self._rows = (
            sorted(self._unsorted, key=key, reverse=order == Qt.SortOrder.DescendingOrder)
            if 0 <= column < len(self._headings)
            else self._unsorted
        )
        self.layoutChanged.emit()


class ResultGrid(Grid):
    """Long texts wrap. A newer version of the table on show keeps its order and its scroll position."""

    def __init__(self) -> None:
        super().__init__()
        self.table: ResultTable | None = None
        self._model = ResultModel(self)
        self._wraps = False
        self._rewrap = QTimer(self, singleShot=True)
        self._rewrap.timeout.connect(self._fit_rows)
        self.setModel(self._model)
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().sectionResized.connect(lambda *_: self._rewrap.start())
        self.setSortingEnabled(True)

    def show_table(self, table: ResultTable, measures: Measures) -> None:
        old, header = self.table, self.horizontalHeader()
        if (table, measures) == (old, self._model.measures):
            return
        self.table = table
        alike = old is not None and (old.name, old.headings) == (table.name, table.headings)
        if not alike:
            header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            self.horizontalScrollBar().setValue(0)
            self.scrollToTop()
        self._model.show_table(table, measures)
        self._model.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        if not alike or len(table.rows) * len(table.headings) <= _MOST_REFITTED:
            self._fit_text()
        self._fit_rows()

    def _fit_text(self) -> None:
        self.setWordWrap(False)
        self.horizontalHeader().setStretchLastSection(False)
        self.fit_columns()
        columns = range(self._model.columnCount())
        widest = max(map(self.columnWidth, columns), default=0)
        cut = [each for each in columns if self.columnWidth(each) == widest < self.sizeHintForColumn(each)]
        self._wraps = bool(cut)
        if cut and cut[-1] == columns[-1]:
            self.setColumnWidth(cut[-1], _NARROWEST_TEXT)
            self.horizontalHeader().setStretchLastSection(True)

    def _fit_rows(self) -> None:
        self.setWordWrap(self._wraps and self._model.rowCount() <= _MOST_WRAPPED)
        usual = self.verticalHeader().defaultSectionSize()
        for row in range(min(self._model.rowCount(), _MOST_WRAPPED)):
            self.setRowHeight(row, max(usual, self.sizeHintForRow(row) + 6) if self.wordWrap() else usual)
