from itertools import pairwise

import pytest
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtWidgets import QApplication

import ullage
from driving import count_pixels
from ullage_gui.base.theme import DARK, Colours, theme
from ullage_gui.features.flowsheet.symbols import PORT


@pytest.fixture
def terminal(user):
    user.open("example:crude-1")
    return user


def names(user):
    return {user.project.name(id) for id in user.document.selection}


def place(user, name):
    return user.project.layout[user.row(name).id]


def test_dropped_equipment_lands_on_the_grid_under_the_pointer(user):
    user.new_project("crude")
    user.drop("Tank", 303, 207)
    assert all(value % 20 == 0 for value in place(user, "Tank 1"))
    assert (user.at("Tank 1") - QPoint(303, 207)).manhattanLength() <= 20


def test_clicking_the_palette_adds_equipment_clear_of_the_rest(user):
    user.new_project("crude")
    button = next(each for each in user.tab("Flowsheet").equipment_palette.buttons if each.text() == "Tank")
    user.click(button)
    user.click(button)
    assert abs(place(user, "Tank 1")[1] - place(user, "Tank 2")[1]) >= 120


@pytest.mark.parametrize(
    ("source", "target", "reason"),
    [
        ("Storage 1", "Charging 1", "already has a line"),
        ("Storage 1", "Berth", "no line can end there"),
        ("Storage 1", "Storage 1", "to itself"),
    ],
)
def test_a_refused_line_says_why(terminal, source, target, reason):
    before = terminal.project
    terminal.connect(source, target)
    assert terminal.project is before
    assert terminal.window.banner.isVisible()
    assert reason in terminal.window.banner.label.text()


def test_a_line_can_be_drawn_backwards_from_an_inlet(terminal):
    terminal.drag(terminal.view.viewport(), terminal.at("CDU 1", -PORT), terminal.at("Storage 1"))
    assert terminal.project.name(terminal.project.plant.lines[-1].id) == "Storage 1 → CDU 1"


def test_band_move_and_undo(terminal):
    canvas, before = terminal.view.viewport(), terminal.project
    terminal.drag(
        canvas, terminal.at("Storage 1") - QPoint(70, 70), terminal.at("Storage 2") + QPoint(20, 20)
    )
    assert names(terminal) == {"Storage 1", "Storage 2"}
    terminal.drag(
        canvas, terminal.at("Storage 1"), terminal.at("Storage 1") + QPoint(0, round(43 * terminal.view.zoom))
    )
    for name in ("Storage 1", "Storage 2"):
        x, y = before.layout[terminal.row(name).id]
        assert place(terminal, name) == (x, y + 40)
    terminal.press("Ctrl+Z")
    assert terminal.project == before
    assert not terminal.window.isWindowModified()
    assert terminal.view.drawing.nodes[terminal.row("Storage 1").id].pos() == QPointF(
        *place(terminal, "Storage 1")
    )


def test_deleting_a_tank_takes_its_lines_and_undo_brings_all_back(terminal):
    before, tank = terminal.project, terminal.row("Storage 1").id
    terminal.select("Storage 1")
    terminal.press("Del")
    assert not [line for line in terminal.project.plant.lines if tank in (line.source, line.target)]
    assert len(terminal.view.drawing.items()) == 5 + 5
    terminal.press("Ctrl+Z")
    assert terminal.project == before
    assert len(terminal.view.drawing.items()) == 6 + 8
    terminal.press("Ctrl+Y")
    assert tank not in terminal.project.rows


def test_a_cut_off_charging_tank_is_a_problem_that_leads_to_it(terminal):
    line = next(each for each in terminal.project.plant.lines if each.source == terminal.row("Charging 2").id)
    x, y = terminal.view.drawing.pipes[line.id].points[-1]
    terminal.click(terminal.view.viewport(), terminal.view.mapFromScene(QPointF(x - 50, y)))
    assert terminal.document.selection == (line.id,)
    terminal.press("Del")
    row = next(row for row, text in enumerate(terminal.problems()) if "Charging 2" in text and "CDU" in text)
    terminal.tab("Data")
    listing = terminal.window.problems.listing
    terminal.click(listing.viewport(), listing.visualItemRect(listing.item(row)).center())
    assert names(terminal) == {"Charging 2"}
    assert terminal.view.isVisible()


def test_renaming_refuses_a_name_in_use(terminal):
    terminal.select("Storage 1")
    terminal.press("F2")
    terminal.type_into(QApplication.focusWidget(), "CDU 1")
    assert "already a unit called CDU 1" in terminal.window.banner.label.text()
    terminal.press("F2")
    terminal.type_into(QApplication.focusWidget(), "<b>T&1")
    assert names(terminal) == {"<b>T&1"}


def test_copy_into_another_project_brings_lines_and_materials(terminal):
    terminal.select("Storage 1", "Charging 1")
    terminal.press("Ctrl+C")
    terminal.new_project("crude")
    terminal.press("Ctrl+V")
    terminal.press("Ctrl+V")
    plant = terminal.project.plant
    assert [tank.name for tank in plant.tanks] == ["Storage 1", "Charging 1", "Storage 2", "Charging 2"]
    assert [material.name for material in plant.materials] == ["A", "C"]
    assert [terminal.project.name(line.id) for line in plant.lines] == [
        "Storage 1 → Charging 1",
        "Storage 2 → Charging 2",
    ]
    assert len(set(terminal.project.layout.values())) == 4


def test_duplicate_align_and_lay_out(terminal):
    before = terminal.project
    terminal.select("Storage 2")
    terminal.press("Ctrl+D")
    assert terminal.row("Storage 3").content == terminal.row("Storage 2").content
    terminal.press("Ctrl+Z")
    terminal.select("Berth", "Charging 1")
    terminal.menu("align_row")
    assert place(terminal, "Berth")[1] == place(terminal, "Charging 1")[1]
    terminal.press("Ctrl+L")
    assert terminal.project.layout == before.layout


def test_zoom_pan_find_and_fit(terminal):
    canvas, start = terminal.view.viewport(), terminal.at("CDU 1")
    terminal.drag(canvas, QPoint(5, 5), QPoint(305, 25), Qt.MouseButton.MiddleButton)
    assert terminal.at("CDU 1") == start + QPoint(300, 20)
    for _ in range(3):
        terminal.press("Ctrl+=")
    assert not canvas.rect().contains(terminal.at("CDU 1"))
    terminal.press("Ctrl+F")
    terminal.type_into(QApplication.focusWidget(), "cdu 1")
    assert names(terminal) == {"CDU 1"}
    assert canvas.rect().contains(terminal.at("CDU 1"))
    terminal.press("Ctrl+0")
    assert (terminal.at("CDU 1") - start).manhattanLength() <= 4


@pytest.mark.parametrize("example", ["crude-2", "crude-4", "crude-month", "allocation-small"])
def test_lines_are_orthogonal_and_go_around_equipment(user, example):
    user.open(f"example:{example}")
    for line in user.project.plant.lines:
        for a, b in pairwise(user.view.drawing.pipes[line.id].points):
            assert a[0] == b[0] or a[1] == b[1]
            reach = QRectF(QPointF(*a), QPointF(*b)).normalized().adjusted(-1, -1, 1, 1)
            assert set(user.view.drawing.nodes_in(reach)) <= {line.source, line.target}


def test_dark_colours_keep_materials_and_text_visible(terminal):
    terminal.menu("dark")
    canvas = terminal.view.viewport()
    assert count_pixels(canvas, DARK.paper, 2) > canvas.width() * canvas.height() / 2
    assert count_pixels(canvas, DARK.ink, 20) > 500
    assert count_pixels(canvas, Colours(terminal.project.plant)(terminal.row("B").id)) > 1000


@pytest.fixture
def large(user, tmp_path):
    """Synthetic: 400 tanks in 20 rows, each joined to the next in its row."""
    builder = ullage.ProjectBuilder()
    builder.add_study("crude")
    for number in range(400):
        builder.add("tanks", name=f"T-{number}")
        builder.place(f"T-{number}", 260 * (number % 20), 140 * (number // 20))
        if number % 20:
            builder.connect(f"T-{number - 1}", f"T-{number}")
    ullage.save(builder.build(), tmp_path / "large.ullage")
    user.open(tmp_path / "large.ullage")
    return user


def test_a_large_drawing_can_be_edited_from_afar(large):
    view, tank = large.view, large.row("T-210")
    assert not view.drawing.nodes
    assert count_pixels(view.viewport(), theme().pipe) > 400 * 20
    start = view.mapFromScene(view.drawing.centre(tank.id))
    large.drag(view.viewport(), start, start + QPoint(0, 9))
    assert large.document.selection == (tank.id,)
    assert large.project.layout[tank.id][1] > 1400
    assert count_pixels(view.viewport(), theme().accent) > 20
    large.press("Del")
    assert (len(large.project.plant.tanks), len(large.project.plant.lines)) == (399, 378)
    large.press("Ctrl+Z")
    assert view.drawing.node_at(QPointF(*large.project.layout[tank.id])) == tank.id


def test_a_large_drawing_has_all_its_detail_wherever_one_looks(large):
    view, drawing, plant = large.view, large.view.drawing, large.project.plant
    for name in ("T-0", "T-210", "T-399", "T-0"):
        large.document.reveal_requested.emit(large.row(name).id)
        seen = view.mapToScene(view.viewport().rect()).boundingRect()
        tanks = {id for id, place in large.project.layout.items() if seen.contains(*place)}
        lines = [line for line in plant.lines if tanks & {line.source, line.target}]
        assert large.row(name).id in tanks <= set(drawing.nodes)
        assert len(drawing.nodes) < 100
        ends = {
            line.id: (large.project.layout[line.target][0] - 32, large.project.layout[line.target][1])
            for line in lines
        }
        large.qtbot.waitUntil(
            lambda ends=ends: all(drawing.pipes[id].points[-1] == end for id, end in ends.items())
        )
