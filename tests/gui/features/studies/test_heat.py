"""Four streams typed into an empty project: the live targets, the curves, the matches and a rule."""

from collections import Counter

import pytest
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from driving import count_pixels
from heat_cases import FOUR_STREAMS
from ullage_gui.base.theme import Colours
from ullage_gui.features.exporting.pictures import study_pictures


def live_figures(user):
    page = user.tab("Targets")
    user.qtbot.waitUntil(lambda: not page.previewer.busy, timeout=60_000)
    user.settle()
    return {figure.title: figure.value for figure in page.preview.figures}


def type_four_streams(user):
    user.new_project("heat")
    page = user.tab("Targets")
    for row, (name, kind, supply, target, duty) in enumerate(FOUR_STREAMS):
        user.click(page.add_button)
        cells = {"Name": name, "Type": kind, "Supply temperature": supply, "Target temperature": target}
        for title, text in cells.items():
            user.type_cell(row, title, text)
        if row:
            assert live_figures(user)["Unfinished streams left out"] == 1
        user.type_cell(row, "Heat capacity flow", duty / abs(supply - target))
        if row == 1:
            assert live_figures(user)["Cold utility"] == pytest.approx(510)


def test_four_streams_from_an_empty_project(user):
    type_four_streams(user)
    assert user.problems() == []
    assert live_figures(user) == pytest.approx(
        {"Hot utility": 20, "Cold utility": 60, "Heat recovered": 450, "Pinch": "90 / 80 °C"}
    )
    page, colours = user.tab("Targets"), Colours(user.project.plant)
    assert "20&nbsp;kW" in page.figures.text()
    hot, cold = page.preview.charts[0].series
    assert (hot.x, hot.y) == (pytest.approx([0, 45, 450, 510]), [30, 60, 150, 170])
    assert (cold.x, cold.y) == (pytest.approx([60, 180, 510, 530]), [20, 80, 135, 140])
    for side in ("hot", "cold"):
        assert count_pixels(page.curves[0], colours(side), tolerance=40) > 150
    assert count_pixels(page.curves[1], colours("neutral"), tolerance=40) > 150
    assert {row.id for row in user.project.plant.streams} == set(user.tab("Flowsheet").view.drawing.nodes)
    assert user.view.drawing.nodes[user.row("H1").id].look.detail == "170 → 60 °C"
    assert user.tab("Data").address.name == "streams"

    user.tab("Targets")
    result = user.run()
    assert user.window.workspace.page("Grid diagram").isVisible()
    assert (result.status, result.objective) == ("optimal", 5)
    served = Counter()
    for match in result.to_json()["tables"]["matches"]:
        served.update({match["hot"]: match["duty"], match["cold"]: match["duty"]})
    duties = {name: duty for name, *_, duty in FOUR_STREAMS}
    assert served == pytest.approx(duties | {"Hot utility": 20, "Cold utility": 60})

    view = user.tab("Grid diagram").view
    assert count_pixels(view, colours("hot")) > 500
    assert count_pixels(view, colours("cold")) > 500
    assert [picture.title for picture in study_pictures(result)] == ["Grid diagram"]
    match = next(
        each for each in view.drawing.grid.exchangers if (each.hot.name, each.cold.name) == ("H1", "C2")
    )
    spot = view.position_of(match)
    assert "H1 → C2" in view.tip_at(spot)
    user.click(view.viewport(), spot)
    assert user.document.selection == (match.hot.id, match.cold.id)

    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, spot, view.viewport().mapToGlobal(spot))
    QApplication.sendEvent(view.viewport(), event)
    menu = QApplication.activePopupWidget()
    user.click(menu, menu.actionGeometry(menu.actions()[0]).center())
    assert [rule.rule for rule in user.document.study.match_rules] == ["forbid"]
    assert not user.project.is_current(result)
    figures = live_figures(user)
    assert figures["Hot utility"] == pytest.approx(20 + figures["Recovery lost to match rules"])
    assert ("H1", "C2") not in {
        (row["hot"], row["cold"]) for row in user.run().to_json()["tables"]["matches"]
    }

    user.press("Ctrl+Z")
    assert live_figures(user)["Hot utility"] == pytest.approx(20)
