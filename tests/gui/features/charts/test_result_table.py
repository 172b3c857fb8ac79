"""A result's table, as it is read while a run keeps replacing it."""

from PySide6.QtCore import Qt

from ullage.plant.measures import Measures
from ullage.solving.reports.report import Heading, ResultTable
from ullage_gui.features.charts.result_table import ResultGrid


def show(grid, notes):
    rows = [{"number": number, "note": note} for number, note in enumerate(notes)]
    headings = Heading("number", "Number"), Heading("note", "Note")
    grid.show_table(ResultTable("notes", "Notes", headings, rows), Measures())
    grid.resize(600, 300)
    grid.show()


def test_a_long_text_wraps_or_in_a_long_table_has_a_tooltip(qtbot):
    grid, long = ResultGrid(), "block 1: RE-101 → RE-103; " * 12
    qtbot.addWidget(grid)
    show(grid, ["short", long])
    assert grid.rowHeight(1) > 1.5 * grid.rowHeight(0)

    show(grid, ["short", long] * 100)
    assert grid.rowHeight(1) == grid.rowHeight(0) == grid.rowHeight(199)
    assert long in grid.model().index(1, 1).data(Qt.ItemDataRole.ToolTipRole)


def test_a_newer_table_keeps_the_order_and_the_place(qtbot):
    grid = ResultGrid()
    qtbot.addWidget(grid)
    show(grid, ["old"] * 200)
    grid.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    qtbot.waitUntil(lambda: grid.verticalScrollBar().maximum() > 50, timeout=60_000)
    grid.verticalScrollBar().setValue(50)
    show(grid, ["new"] * 300)
    assert [grid.model().index(0, column).data() for column in (0, 1)] == ["299", "new"]
    assert grid.verticalScrollBar().value() == 50
