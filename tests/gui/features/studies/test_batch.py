"""A small batch plant, from an empty project to its Gantt charts."""

from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QRubberBand

from batch_cases import plant
from driving import LEFT, PLAIN, count_pixels, pixels
from ullage.project.replanning import hand_plan
from ullage.solving.schedules.desk import Placement
from ullage_gui.features.charts.legend import legend_html, report_colours


def draw_plant(user):
    user.new_project("batch")
    user.draw(
        {
            "Mixer 1": ("Batch unit", 150, 160),
            "Mixer 2": ("Batch unit", 150, 360),
            "Header": ("Manifold", 400, 260),
            "Dryer": ("Batch unit", 650, 260),
        },
        [("Mixer 1", "Header"), ("Mixer 2", "Header"), ("Header", "Dryer")],
    )
    user.select("Dryer")
    user.fill(setup=1)


def test_a_small_plant_from_an_empty_project(user):
    draw_plant(user)
    assert "no orders" in user.problems()[0]
    user.add_row("orders", {"Name": "Red", "Due": 12, "Mixer 1": 4})
    assert "Red must pass through stage 2" in user.problems()[0]
    user.type_cell(0, "Dryer", 3)
    user.add_row("orders", {"Name": "Blue", "Mixer 1": "2,5", "Mixer 2": 2, "Dryer": 4})
    assert user.problems() == []

    user.type_into(user.window.menus.time_limit.editor, 300)
    result = user.run()
    assert (result.status, result.objective) == ("optimal", 10)

    gantt = user.tab("Schedule").gantt
    mixing, drying, setup = gantt.rows.bars[0][0], gantt.rows.bars[2][2], gantt.rows.bars[2][1]
    assert [bar.task.label for bar in (mixing, setup, drying)] == ["Red", "Set-up", "Red"]
    assert [flag.text for flag in result.report.flags] == ["Red is due"]
    box = gantt.rows.bar_box(0, mixing, gantt.span()).translated(gantt.plot_area().topLeft())
    below = round(box.bottom()) + 12, slice(round(box.right()) - 2, round(box.right()) + 3)
    unthreaded = pixels(gantt.plot)[below].sum()
    user.click(gantt.plot.viewport(), box.center().toPoint())
    assert user.document.selection == (user.row("Red").id,)
    assert pixels(gantt.plot)[below].sum() < unthreaded - 300

    assert user.window.workspace.titles[2:4] == ["Schedule", "By order"]
    assert user.tab("By order").picture().title == "By order"
    orders = user.tab("By order").gantt
    red = orders.rows.bars[orders.rows.ids.index(user.row("Red").id)]
    assert [bar.task.caption for bar in red] == ["Mixer 1", "waits", "Dryer"]
    assert count_pixels(orders.plot, red[0].colour) > 1000

    gantt = user.tab("Schedule").gantt
    grip = (
        gantt.rows.bar_box(2, gantt.rows.bars[2][2], gantt.span()).center() + gantt.plot_area().topLeft()
    ).toPoint()
    user.drag(gantt.plot.viewport(), grip, grip - QPoint(round(2 * gantt.span().scale), 0))
    assert [each.message for each in user.document.result.verdict.violations] == [
        "Dryer holds Blue and Red at once."
    ]
    user.press("Ctrl+Z")
    assert user.document.result.status == "optimal"


def in_turn(count):
    """So many orders of 20 families, an hour each and an hour apart, as a project with that plan."""
    orders = {f"O{number}": {"times": {"U": 1}, "family": f"F{number % 20}"} for number in range(count)}
    project = plant([["U"]], orders, families=[{"name": f"F{number}"} for number in range(20)])
    study, unit = project.study(), project.plant.batch_units[0].id
    tasks = [Placement(unit, order.id, 2 * place, 2 * place + 1) for place, order in enumerate(study.orders)]
    return project.with_result(hand_plan(project, study.id, tasks))


def test_a_long_legend_says_what_it_leaves_out(qapp):
    result = in_turn(20).results[0]
    short, whole = (legend_html(result, report_colours(result), whole=whole) for whole in (False, True))
    assert (short.count("■"), whole.count("■")) == (16, 20)
    assert "and&nbsp;4&nbsp;more" in short


def test_in_a_large_plan_an_outline_follows_the_pointer_and_the_replay_follows_that(user):
    user.document.open(in_turn(301))
    gantt, before = user.tab("Schedule").gantt, user.document.result
    gantt.view_box.setXRange(0, 10, padding=0)
    box = gantt.rows.bar_box(0, gantt.rows.bars[0][0], gantt.span()).translated(gantt.plot_area().topLeft())
    start = box.center().toPoint()
    end, outline = start + QPoint(round(2 * gantt.span().scale), 0), gantt.findChild(QRubberBand)
    QTest.mousePress(gantt.plot.viewport(), LEFT, PLAIN, start)
    QTest.mouseMove(gantt.plot.viewport(), end)
    assert outline.isVisible()
    assert outline.geometry().contains(end)
    assert user.document.result is before

    user.qtbot.waitUntil(lambda: user.document.result is not before, timeout=60_000)
    assert "at once" in user.document.result.verdict.violations[0].message
    QTest.mouseRelease(gantt.plot.viewport(), LEFT, PLAIN, end)
    assert [task.start for task in user.project.results[-1].tasks].count(2) == 2
    assert not outline.isVisible()
