"""A small batch plant, from an empty project to its Gantt charts."""

from PySide6.QtCore import QPoint

from driving import count_pixels, pixels


def draw_plant(user):
    user.new_project("batch")
    user.drop("Batch unit", 150, 160, "Mixer 1")
    user.drop("Batch unit", 150, 360, "Mixer 2")
    user.drop("Manifold", 400, 260, "Header")
    user.drop("Batch unit", 650, 260, "Dryer")
    for source, target in (("Mixer 1", "Header"), ("Mixer 2", "Header"), ("Header", "Dryer")):
        user.connect(source, target)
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
