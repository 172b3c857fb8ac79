"""A table of a result, to read, sort and copy."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QObject, Qt

from ullage.plant.measures import Measures
from ullage.project.numbers import number_text
from ullage.solving.report import ResultTable
from ullage.solving.wording import cell_text, heading_text
from ullage_gui.tables.model import ROOT, Index, Role
from ullage_gui.tables.view import Grid


class ResultModel(QAbstractTableModel):
    def __init__(self, table: ResultTable, measures: Measures, parent: QObject) -> None:
        super().__init__(parent)
        self._headings, self._rows, self._measures = table.headings, list(table.rows), measures

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        return (
            heading_text(self._measures, self._headings[section])
            if orientation == Qt.Orientation.Horizontal
            else str(section + 1)
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        heading = self._headings[index.column()]
        value = self._rows[index.row()].get(heading.key)
        numeric = (
            isinstance(value, int | float)
            and not isinstance(value, bool)
            and not (heading.moment and self._measures.start)
        )
        if role == Role.EditRole and numeric:
            return number_text(float(value or 0), QLocale().decimalPoint())
        if role in (Role.DisplayRole, Role.EditRole):
            return cell_text(self._measures, heading, value)
        return (
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            if role == Role.TextAlignmentRole and numeric
            else None
        )

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column < 0:
            return

        def key(row: Any) -> tuple[float, str]:
            value = row.get(self._headings[column].key)
            return (value, "") if isinstance(value, int | float) else (float("inf"), str(value).casefold())

        self.beginResetModel()
        self._rows.sort(key=key, reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()


def table_widget(table: ResultTable, measures: Measures) -> Grid:
    grid = Grid()
    grid.setModel(ResultModel(table, measures, grid))
    grid.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
    grid.setSortingEnabled(True)
    grid.fit_columns()
    return grid
