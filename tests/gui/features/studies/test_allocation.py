"""From an empty project to a proven design, and the superstructure before and after a run."""

from itertools import combinations

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtTest import QTest

from driving import LEFT, PLAIN, count_pixels
from ullage_gui.base.theme import theme
from ullage_gui.features.studies.allocation import superstructure_picture
from ullage_gui.features.studies.allocation.grid import Cell


def draw_plant(user):
    user.new_project("allocation")
    assert user.tab("Superstructure").notice.isVisible()
    user.add_row("classes", {"Name": "reactor", "Operations": "heat, react"})
    user.add_row("classes", {"Name": "dryer", "Operations": "dry"})
    units = (("R1", "reactor", 4, 2), ("R2", "reactor", 4, 1), ("<b>D1", "dryer", 4, 0))
    for place, (name, kind, volume, floor) in enumerate(units):
        user.drop("Batch unit", 200 + 200 * place, 140 + 100 * place, name)
        user.fill(equipment_class=kind, volume=volume, floor=floor)
    user.connect("R1", "<b>D1")
    user.connect("R2", "<b>D1")
    user.add_row("recipe", {"Name": "React", "Operation": "react", "Volume": 2, "Duration": 210})
    user.add_row("recipe", {"Name": "Dry", "Operation": "dry", "Volume": 1, "Duration": 60})


def place(user, page, block, name):
    return page.canvas.place_of(Cell(block, user.row(name).id))


def test_a_small_plant_from_an_empty_project(user):
    draw_plant(user)
    assert user.problems() == []

    page = user.tab("Superstructure")
    viewport = page.canvas.viewport()
    user.click(viewport, place(user, page, 0, "<b>D1"))
    assert page.explanation.text().startswith("<b>D1 is not eligible for block 1")
    assert 'does not offer "react"' in page.explanation.text()
    assert not page.buttons["Force"].isEnabled()
    assert "210 min" in page.canvas.tip_at(QPoint(place(user, page, 0, "R1").x(), 10))
    assert count_pixels(viewport, theme().accent) == 0

    QTest.mouseDClick(viewport, LEFT, PLAIN, place(user, page, 0, "R1"))
    assert page.score.text() == "Block 2 has no unit."
    for keys in ("Right", "Down", "Down", "Space"):
        user.press(keys)
    assert page.score.text().startswith("250 kg/h")

    result = user.run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(500))
    assert page.designs.currentText() == "Best design"
    assert page.score.text() == "500 kg/h; units: 3; floors climbed: 0"
    assert count_pixels(viewport, theme().accent) > 400
    user.choose(page.designs, "Fastest with 2 units")
    assert page.score.text().startswith("250 kg/h")

    drawing = user.tab("Flowsheet").view.drawing
    assert {pipe.pen().color().name() for pipe in drawing.pipes.values()} == {theme().accent}
    assert len(user.tab("Schedule").gantt.rows.bars) == 3

    user.tab("Superstructure")
    unzoomed = place(user, page, 0, "R1")
    user.menu("zoom_out")
    user.menu("zoom_out")
    assert place(user, page, 0, "R1").y() < unzoomed.y()
    user.click(viewport, place(user, page, 0, "R1"))
    user.click(page.buttons["Forbid"])
    assert "you have forbidden it" in page.explanation.text()
    assert [row["units"] for row in user.run().to_json()["tables"]["allocation"]] == [["R2"], ["<b>D1"]]
    user.click(page.buttons["Force"])
    assert [rule.rule for rule in user.document.study.unit_rules] == ["force"]
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert user.document.study.unit_rules == ()


def test_a_result_outlives_edits_and_can_be_copied_and_painted(user):
    user.open("example:allocation-small")
    page = user.tab("Superstructure")
    result = user.run(until=lambda live: live.plan is not None)
    user.click(page.buttons["Copy to own design"])
    assert page.designs.currentText() == "Own design"
    assert page.canvas.diagram.verdict.objective == result.objective
    user.click(page.only_used)
    assert len(page.canvas.diagram.grid.units) == result.verdict.units

    picture = superstructure_picture(result)
    image = QImage(picture.size.toSize(), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        picture.draw(painter)
    first = result.plan.design.blocks[0].units[0]
    centre = picture.draw.__self__.grid.centre(Cell(0, first)).toPoint()
    assert image.pixelColor(centre) == QColor(theme().accent)

    user.select(user.project.name(first))
    user.press("Delete")
    user.tab("Superstructure")
    user.choose(page.designs, "Best before your edits")
    assert "another recipe or plant" in page.score.text()
    assert not page.buttons["Copy to own design"].isEnabled()
    assert count_pixels(page.canvas.viewport(), theme().accent) > 0


def test_tasks_can_be_reordered_and_units_are_laid_out_by_floor(user):
    user.open("example:allocation-small")
    page = user.table("recipe")
    user.click(page.grid.viewport(), page.grid.visualRect(page.model.index(2, 0)).center())
    for button in (page.up_button, page.up_button, page.up_button, page.down_button):
        user.click(button)
    assert [task.name for task in user.document.study.recipe[:3]] == ["1. cool", "3. cool", "2. charge"]

    user.tab("Flowsheet")
    user.menu("lay_out")
    heights = {(unit.floor, user.project.layout[unit.id][1]) for unit in user.project.plant.batch_units}
    assert [floor for floor, _ in sorted(heights, key=lambda each: each[1])] == [4, 3, 2, 1, 0]


def test_a_unit_looks_like_its_class(user):
    user.open("example:allocation-small")
    nodes = user.view.drawing.nodes
    symbols = {unit.equipment_class: nodes[unit.id].symbol for unit in user.project.plant.batch_units}
    assert len(symbols) == 5
    assert all(one != other for one, other in combinations(symbols.values(), 2))

    dryer = next(unit for unit in user.project.plant.batch_units if unit.name.startswith("DR"))
    user.document.set_fields(dryer.equipment_class, name="Peeler Centrifuge")
    assert nodes[dryer.id].symbol == symbols[user.row("centrifuge").id]
