"""The menus, the panels and the colours."""

from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor, QContextMenuEvent
from PySide6.QtWidgets import QApplication

from driving import count_pixels, pixels
from ullage.studies import KIND_NAMES, study_kind
from ullage_gui.base.fields.subjects import measures_subject
from ullage_gui.base.theme import DARK, LIGHT
from ullage_gui.shell.window import MainWindow


def pick(user, menu, text):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == text).trigger()
    user.settle()


def test_the_welcome_page_s_cards_do_not_overlap(user):
    gallery = user.window.welcome.gallery
    boxes = [card.rect().translated(card.mapTo(gallery, QPoint())) for card in gallery.cards.values()]
    assert not any(one.intersects(other) for number, one in enumerate(boxes) for other in boxes[:number])


def test_a_plant_is_drawn_from_the_menus_alone(user):
    user.new_project("crude")
    for title in ("Berth", "Tank", "CDU"):
        pick(user, user.window.menus.submenus["equipment"], title)
    user.select("Berth 1", "Tank 1", "CDU 1")
    user.press("Ctrl+J")
    assert [user.project.name(line.id) for line in user.project.plant.lines] == [
        "Berth 1 → Tank 1",
        "Tank 1 → CDU 1",
    ]
    user.press("Ctrl+2")
    user.press("Ins")
    assert [material.name for material in user.project.plant.materials] == ["Material 1"]

    grid = user.window.workspace.current_page().grid.viewport()
    QApplication.sendEvent(
        grid, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(9, 9), QPoint(9, 9))
    )
    menu = QApplication.activePopupWidget()
    assert user.window.menus.actions["delete_rows"] in menu.actions()
    menu.close()


def test_no_two_commands_share_a_shortcut_or_a_letter_in_a_menu(user):
    user.open("example:crude-1")
    keys = [key.toString() for action in user.window.menus.actions.values() for key in action.shortcuts()]
    assert [key for key in keys if key and keys.count(key) > 1] == []
    for menu in (user.window.menuBar(), *user.window.menus.menus.values()):
        letters = [each.text().partition("&")[2][:1].lower() for each in menu.actions()]
        assert [
            each.text()
            for each, letter in zip(menu.actions(), letters, strict=True)
            if letter and letters.count(letter) > 1
        ] == []


def test_a_command_applies_only_on_a_tab_that_serves_it(user):
    actions = user.window.menus.actions

    def enabled():
        return {name for name in ("copy", "add_row", "lay_out", "fit") if actions[name].isEnabled()}

    assert enabled() == set()
    user.open("example:crude-1")
    assert enabled() == {"copy", "lay_out", "fit"}
    user.tab("Data")
    assert enabled() == {"copy", "add_row"}
    user.tab("Superstructure")
    assert enabled() == set()


def test_f8_leads_to_the_next_problem(user):
    user.new_project("crude")
    user.drop("CDU", 300, 200)
    user.select()
    wanted = next(row for row, text in enumerate(user.problems()) if "CDU 1" in text)
    for _ in range(wanted + 1):
        user.press("F8")
    assert user.document.selection == (user.row("CDU 1").id,)


def test_the_panels_are_remembered_and_can_be_reset(user):
    user.open("example:crude-1")
    user.window.docks[2].close()
    user.window.close()
    again = MainWindow()
    again.show()
    again.files.open("example:crude-1")
    assert [dock.isVisible() for dock in again.docks] == [True, True, False]
    again.menus.actions["reset_layout"].trigger()
    assert all(dock.isVisible() for dock in again.docks)
    again.close()
    again.deleteLater()


def test_dark_colours_reach_what_is_already_on_screen(user):
    user.open("example:crude-1")
    assert user.problems() == []
    user.menu("dark")
    assert count_pixels(user.window.problems, DARK.good) > 20
    assert count_pixels(user.window.workspace.flowsheet.equipment_palette.buttons[2], LIGHT.steel, 3) < 20
    slider = user.window.workspace.flowsheet.time_bar.slider
    slider.resize(300, 20)
    assert pixels(slider)[slider.height() // 2, 200].sum() > sum(QColor(DARK.window).getRgb()[:3]) + 150


def test_the_units_on_offer_are_those_that_the_study_uses():
    offered = {
        name: {each.name for each in measures_subject(study_kind(name)).columns} for name in KIND_NAMES
    }
    assert offered["heat"] == {"money", "temperature", "power"}
    assert offered["crude"] == {"time", "amount", "money", "start"}
    assert "time" in offered["allocation"]


def test_the_buttons_of_a_tab_are_in_the_study_menu(user):
    user.open("example:modes-small")
    user.tab("Modes")
    menu, before = user.window.menus.submenus["on_this_tab"], len(user.project.plant.modes)
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == "Add mode").trigger()
    assert len(user.project.plant.modes) == before + 1
    user.tab("What if")
    menu.aboutToShow.emit()
    enabled = {action.text(): action.isEnabled() for action in menu.actions()}
    assert (enabled["Start"], enabled["Stop"]) == (True, False)
