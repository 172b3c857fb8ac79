import pytest
from PySide6.QtWidgets import QApplication

from driving import count_pixels
from modes_cases import id_of
from ullage_gui.base.theme import theme


def choose_cell(user, matrix, row, column):
    index = matrix.model().index(row, column)
    matrix.scrollTo(index)
    user.click(matrix.viewport(), matrix.visualRect(index).center())
    matrix.setFocus()


def type_cell(user, matrix, row, column, text):
    choose_cell(user, matrix, row, column)
    user.press("F2")
    user.type_into(QApplication.focusWidget(), text)


def paste(user, matrix, row, column, text):
    choose_cell(user, matrix, row, column)
    QApplication.clipboard().setText(text)
    user.press("Ctrl+V")


def draw_a_still(user):
    user.new_project("modes")
    user.draw(
        {
            "T1": ("Tank", 150, 260),
            "Still": ("Unit", 400, 260),
            "T2": ("Tank", 650, 160),
            "T3": ("Tank", 650, 360),
        },
        [("T1", "Still"), ("Still", "T2"), ("Still", "T3")],
    )
    for tank, material, capacity in (("T1", "Feed", 500), ("T2", "Light", 100), ("T3", "Heavy", 200)):
        user.add_row("materials", {"Name": material})
        user.select(tank)
        user.fill(material=material, capacity=capacity, holding_cost=0.01)
    user.select("T1")
    user.fill(content={"Feed": 400})
    user.add_row("resources", {"Name": "Steam", "Limit": 10})
    user.select()
    user.fill(periods=4)

    page = user.tab("Modes")
    for _ in range(3):
        user.click(page.add_button)
    # Name, Feed, Light, Heavy, Steam, running cost and start-up cost.
    paste(
        user,
        page.yields,
        0,
        0,
        "Make light\tMake heavy\tStop\n100\t100\t\n90\t\t\n\t90\t\n4\t8\t\n0\t0\t0\n20\t30\t5",
    )
    type_cell(user, page.changeovers, 0, 1, 7)
    user.select("Still")
    user.fill(initial_mode="Make light")
    page = user.tab("Shipments")
    type_cell(user, page.plan, 1, 1, 90)
    type_cell(user, page.plan, 3, 2, 150)


def test_a_small_plant_from_an_empty_project(user):
    draw_a_still(user)
    assert user.problems() == []
    result = user.run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(46.1))
    assert [task.label for task in result.report.tasks] == ["Make light", "Stop", "Make heavy"]
    page = user.tab("Schedule")
    assert [track.title for track in page.tracks.rows.tracks][:3] == ["T1", "T2", "T3"]
    unmarked = count_pixels(page.tracks.plot, theme().error)

    type_cell(user, user.tab("Shipments").plan, 0, 2, 120)
    result = user.run()
    assert result.status == "violated"
    assert result.log.causes[0].message.startswith("T3 is at least 30 t below its min level")
    assert count_pixels(user.tab("Schedule").tracks.plot, theme().error) > unmarked + 10


def test_matrices_refuse_bad_cells_whole_and_undo(user):
    user.open("example:modes-small")
    refusals, before = [], user.project
    user.document.refused.connect(refusals.append)
    page = user.tab("Modes")
    user.choose(page.unit_chooser, "HF")
    paste(user, page.changeovers, 0, 0, "\t3\t4\n5\t\t-1")
    paste(user, page.changeovers, 2, 2, "1\t2")
    assert user.project is before
    assert refusals[0].startswith("From HF-2, To HF-stop: ")
    assert "does not fit" in refusals[1]

    paste(user, page.changeovers, 0, 0, "\t3\t4\n5\t\t6")
    assert user.row("HF-2").changeover_costs == {id_of(before, "HF-1"): 5, id_of(before, "HF-stop"): 6}
    choose_cell(user, page.yields, 0, 1)
    user.click(page.delete_button)
    assert user.row("HF-1").changeover_costs == {id_of(before, "HF-stop"): 4}

    choose_cell(user, user.tab("Shipments").plan, 17, 0)
    user.press("Del")
    assert len(user.document.study.shipments) == len(before.studies[0].shipments) - 1
    for _ in range(3):
        user.press("Ctrl+Z")
    assert user.project == before
