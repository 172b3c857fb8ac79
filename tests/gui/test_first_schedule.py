"""The main job from end to end: draw crude-1, run it, read the charts, save, and open it again."""

import pytest
from PySide6.QtCore import QPointF

from driving import count_pixels, pixels
from ullage_gui.base.theme import Colours, theme


def draw_crude_1(user):
    user.new_project("crude")
    user.drop("Berth", 90, 260)
    for number, y in ((1, 160), (2, 360)):
        user.drop("Tank", 300, y, f"Storage {number}")
        user.drop("Tank", 540, y, f"Charging {number}")
    user.drop("CDU", 760, 260)
    for number in (1, 2):
        user.connect("Berth 1", f"Storage {number}")
        user.connect(f"Storage {number}", "Charging 1")
        user.connect(f"Storage {number}", "Charging 2")
        user.connect(f"Charging {number}", "CDU 1")
    user.add_row("properties", {"Name": "sulphur"})
    for name, margin, sulphur in (("A", 1, "0.01"), ("B", 6, "0,06"), ("C", 2, "0.02"), ("D", 5, "0.05")):
        user.add_row("materials", {"Name": name, "Margin": margin, "sulphur": sulphur})
    for number, arrival, crude in ((1, 0, "A"), (2, 4, "B")):
        cells = {"Arrival": arrival, "Content": f"{crude}: 1000", "Tanks": f"Storage {number}"}
        user.add_row("cargoes", {"Name": f"Vessel {number}", "Berth": "Berth 1", **cells})
    for tank, content in (("Storage 1", {"A": 250}), ("Storage 2", {"B": 750})):
        user.select(tank)
        user.fill(content=content)
    for tank, crude, low, high in (("Charging 1", "C", "0,015", 0.025), ("Charging 2", "D", 0.045, 0.055)):
        user.select(tank)
        user.fill(content={crude: 500}, min_quality={"sulphur": low}, max_quality={"sulphur": high})
    user.select("Charging 1", "Charging 2")
    user.fill(min_demand=1000, max_demand=1000)
    user.select()
    user.fill(horizon=8, min_feed_rate=50, max_feeds=3)


def check_charts(user):
    page, result = user.tab("Schedule"), user.document.result
    colours = Colours(user.project.plant)
    assert "7,975 k$" in page.summary.title.text()

    gantt, span, painted = page.gantt.rows, page.gantt.span(), pixels(page.gantt.plot)
    bars = [
        (row, bar) for row, lane in enumerate(gantt.bars) for bar in lane if bar.task in result.report.tasks
    ]
    assert len(bars) == len(result.report.tasks)
    for row, bar in bars:
        box = gantt.bar_box(row, bar, span).translated(page.gantt.plot_area().topLeft())
        if box.width() > 12:
            at = (box.topLeft() + QPointF(box.width() / 2, 1.5)).toPoint()
            assert abs(painted[at.y(), at.x()] - bar.colour.getRgb()[:3]).max() < 40
            assert bar.task.resource in page.gantt.tip_at(box.center().toPoint())

    levels = {track.equipment: track for track in page.tracks.rows.tracks if track.is_level}
    assert set(levels) == {tank.id for tank in user.project.plant.tanks}
    assert sum(series.y[0] for series in levels[user.row("Storage 2").id].series) == 750
    for crude in "ABCD":
        assert count_pixels(page.tracks.plot, colours(user.row(crude).id), tolerance=30) > 300


def test_crude_1_from_an_empty_project(user, tmp_path):
    draw_crude_1(user)
    assert user.problems() == []

    user.type_into(user.window.menus.time_limit.editor, 300)
    result = user.run(until=lambda live: (live.objective or 0) > 7974.99)
    assert result.objective == pytest.approx(7975)
    assert result.status in ("feasible", "optimal")
    assert user.window.workspace.current_page() is user.window.workspace.page("Schedule")
    check_charts(user)

    unloading = next(task for task in result.report.tasks if task.source == "Vessel 2")
    pane = user.window.workspace.page("Schedule").tracks
    middle = pane.plot_area().topLeft() + QPointF(pane.span().x((unloading.start + unloading.end) / 2), 10)
    user.click(pane.plot.viewport(), middle.toPoint())
    assert unloading.start < user.document.cursor < unloading.end
    drawing = user.tab("Flowsheet").view.drawing
    assert drawing.pipes[unloading.lines[0]].pen().color().name() == theme().accent

    before, path = user.project, tmp_path / "terminal.ullage"
    assert user.window.isWindowModified()
    user.answer(path)
    user.press("Ctrl+S")
    assert not user.window.isWindowModified()
    user.press("Ctrl+W")
    user.click(user.window.welcome.recent_buttons[0])
    after = user.project
    assert after is not before
    assert (after.plant, after.layout, after.studies) == (before.plant, before.layout, before.studies)
    assert user.document.result.to_json() == result.to_json()
    assert after.is_current(user.document.result)
    check_charts(user)
