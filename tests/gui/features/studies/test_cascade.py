"""A cascade from an empty project to its charts."""

import pytest
from PySide6.QtWidgets import QApplication

from cascade_cases import brute_force, small_case
from driving import count_pixels
from ullage_gui.base.theme import Colours, theme

SHEET = [(4, 8), (1, 2), (30, 30), (40, 40), (10, 10), (100, 100), (20, 20), (40, 40)]
SHEET += [(10, 10), (50, 50), (0, 0), (40, 40), (5, 6)]


def click_cell(user, row, column):
    page = user.tab("Streams")
    user.click(page.grid.viewport(), page.grid.visualRect(page.model.index(row, column)).center())
    return page


def type_cell(user, row, column, text):
    click_cell(user, row, column)
    user.press("F2")
    user.type_into(QApplication.focusWidget(), text)


def paste(user, rows, row=0, column=2):
    click_cell(user, row, column)
    QApplication.clipboard().setText("\n".join("\t".join(map(str, cells)) for cells in rows))
    user.press("Ctrl+V")


def test_a_cascade_from_an_empty_project(user):
    user.new_project("cascade")
    start = user.tab("Streams").quick_start
    user.type_into(start.units, "Extractor, Finisher")
    user.type_into(start.streams, "Light; Heavy")
    assert (len(user.project.plant.tanks), len(user.project.plant.lines)) == (6, 12)
    assert "Extractor has no mode that consumes Light" in user.problems()[0]

    view = user.tab("Flowsheet").view
    assert all(view.viewport().rect().contains(user.at(name)) for name in ("Upstream", "Dispatch"))

    paste(user, SHEET)
    for stream, period, amount in (("Light", 3, 12), ("Heavy", 4, 5)):
        user.add_row("liftings", {"Stream": stream, "Period": period, "Amount": amount})
    for unit, cost in (("Extractor", 7), ("Finisher", 3)):
        user.select(unit)
        user.fill(initial_mode="Light", changeover_cost=cost)
    user.select()
    user.fill(periods=4, min_run=2)
    assert user.problems() == []

    result = user.run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(brute_force(small_case())))
    page, colours = user.tab("Schedule"), Colours(user.project.plant)
    for stream in ("Light", "Heavy"):
        assert count_pixels(page.gantt.plot, colours(user.row(stream).id), tolerance=30) > 1000
    assert result.verdict.breakdown["shortfall"] > 0
    assert count_pixels(page.tracks.plot, theme().error, tolerance=40) > 10


def test_a_cascade_drawn_by_hand(user):
    user.new_project("cascade")
    user.add_row("materials", {"Name": "Oil"})
    names = ["Supply", "Before", "Unit", "After", "Outlet"]
    for place, (title, name) in enumerate(
        zip(["Supply", "Tank", "Unit", "Tank", "Outlet"], names, strict=True)
    ):
        user.drop(title, 90 + 160 * place, 260, name)
    user.connect("Supply", "Before")
    user.connect("Before", "Unit")
    assert "Unit fills no tank" in user.tab("Streams").notice.text()
    user.connect("Unit", "After")
    user.connect("After", "Outlet")
    user.select("Before", "After")
    user.fill(material="Oil")
    for row, text in ((0, 50), (1, 2), (4, 10), (5, "87,5%")):
        type_cell(user, row, 2, text)
    assert user.project.plant.modes[0].produces == {user.row("Oil").id: 8.75}
    assert user.run().objective == 2 * (30 * 40 - 1000)


def test_the_sheet_keeps_the_yield_refuses_bad_numbers_and_undoes(user):
    user.open("example:lube-01")
    before, refusals = user.project, []
    user.document.refused.connect(refusals.append)
    type_cell(user, 4, 2, 1000)
    assert user.project.plant.modes[0].produces == {user.row("IO").id: 600}
    assert user.document.selection == (user.row("FEU").id,)
    user.press("Ctrl+Z")
    paste(user, [(1, 2, 3), (4, "many", 6)])
    paste(user, [(1, 2, 3, 4)])
    type_cell(user, 2, 3, -1)
    assert user.project == before
    assert refusals[0] == 'Feed tank, spill cost of HO: "many" is not a number.'
    assert len(refusals) == 3
