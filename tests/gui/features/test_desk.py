"""A scheduler's day: freeze, delay the ships, re-solve, compare, and edit by hand."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import ullage
from driving import LEFT, PLAIN, count_pixels, pixels
from ullage.project.replanning import cut_to
from ullage.solving.wording.summary import objective_text
from ullage_gui.base.theme import theme


def has_plan(result):
    return result.status in ("feasible", "optimal")


def chart_point(page, time, lane=None):
    rows, area = page.gantt.rows, page.gantt.plot_area()
    y = -10 if lane is None else sum(rows.tops[rows.ids.index(lane) :][:2]) / 2
    return (area.topLeft() + QPointF(page.gantt.span().x(time), y)).toPoint()


def bar_box(page, task):
    rows = page.gantt.rows
    row = rows.ids.index(task.resource)
    bar = next(bar for bar in rows.bars[row] if bar.task.placement == task)
    return rows.bar_box(row, bar, page.gantt.span()).translated(page.gantt.plot_area().topLeft())


def new_scenario(user, name):
    user.answer(name)
    user.menu("new_scenario")


def resolve(user):
    runs = user.window.runs
    user.press("Ctrl+F5")
    user.qtbot.waitUntil(
        lambda: not runs.running or bool(runs.document.live and runs.document.live.plan), timeout=400_000
    )
    runs.stop()
    user.qtbot.waitUntil(lambda: not runs.running, timeout=400_000)
    return user.document.result


def until(tasks, time):
    return {
        (
            task.resource,
            task.subject,
            round(task.start, 5),
            round(cut_to(task, task.start, min(task.end, time)).amount, 2),
        )
        for task in tasks
        if task.start < time - 1e-6
    }


@pytest.fixture
def solved(user):
    user.open("example:crude-1")
    user.type_into(user.window.menus.time_limit.editor, 300)
    user.run(until=has_plan)
    return user


def test_a_day_with_late_ships(user, tmp_path):
    user.open("example:crude-2")
    user.type_into(user.window.menus.time_limit.editor, 300)
    first = user.run(until=lambda live: (live.objective or 0) > 10117)
    new_scenario(user, "Late ships")
    assert "No scenario differs" in user.tab("Compare").hint.text()

    page = user.tab("Schedule")
    QTest.mouseClick(page.gantt.plot.viewport(), Qt.MouseButton.RightButton, PLAIN, chart_point(page, 0.5))
    menu = QApplication.activePopupWidget()
    user.click(menu, menu.actionGeometry(user.window.menus.actions["freeze"]).center())
    assert user.document.study.frozen_until == 0.5
    assert user.project.is_current(user.document.result)

    user.table("cargoes")
    for row, arrival in enumerate((1, 4, 7)):
        user.type_cell(row, "Arrival", arrival)
    # A ship that has not come cannot have begun to unload: its pin, if it has one, must go.
    vessel = user.row("Vessel 1").id
    for number, pin in enumerate(user.document.study.pins):
        if pin.subject == vessel:
            assert any("Vessel 1" in problem for problem in user.problems())
            pins = user.table("pins")
            user.click(pins.grid.viewport(), pins.grid.visualRect(pins.model.index(number, 0)).center())
            user.click(pins.delete_button)
    late = resolve(user)
    assert late.status in ("feasible", "optimal")
    assert late.objective <= 9775.15
    assert until(late.tasks, 0.5) == until([task for task in first.tasks if task.subject != vessel], 0.5)

    compare = user.tab("Compare")
    model = compare.figures.model()
    assert [model.headerData(column, Qt.Orientation.Horizontal) for column in (1, 2)] == [
        "Base case",
        "Late ships",
    ]
    assert model.index(1, 1).data() == objective_text(first, first.objective)
    assert model.index(2, 2).data().startswith("-")
    user.click(compare.views, compare.views.tabRect(1).center())
    assert compare.gantt.rows.ids.count(user.row("CDU 1").id) == 2
    user.click(compare.views, compare.views.tabRect(2).center())
    assert len(compare.levels.rows.tracks[0].series) == 2
    user.click(compare.views, compare.views.tabRect(3).center())
    assert any(row["change"].startswith("Pin 1 added: ") for row in compare.result_table().rows)

    page = user.tab("Schedule")
    cdus = {unit.id for unit in user.project.plant.continuous_units}
    feed = min(
        (task for task in late.tasks if task.resource in cdus and task.end < 9),
        key=lambda task: task.start - task.end,
    )
    canvas, box = page.gantt.plot.viewport(), bar_box(page, feed)
    end = QPoint(int(box.right()) - 2, int(box.center().y()))
    QTest.mousePress(canvas, LEFT, PLAIN, end)
    QTest.mouseMove(canvas, QPoint(chart_point(page, 10).x(), end.y()))
    assert user.document.result.status == "violated"
    QTest.mouseRelease(canvas, LEFT, PLAIN, QPoint(chart_point(page, 10).x(), end.y()))
    dry = [each for each in user.document.result.verdict.violations if each.about[0] == feed.subject]
    assert any(each.message in user.problems() for each in dry)
    assert count_pixels(page.gantt.plot, theme().error, 25) > 10
    user.press("Ctrl+Z")
    assert user.document.result is late

    user.answer(tmp_path / "day.ullage")
    user.press("Ctrl+S")
    reopened = ullage.load(tmp_path / "day.ullage")
    assert [cargo.arrival for cargo in reopened.studies[0].cargoes] == [0, 3, 6]
    assert reopened.results[-1].to_json() == late.to_json()


def test_escape_gives_a_drag_up(solved):
    page, before = solved.tab("Schedule"), solved.document.result
    canvas, middle = page.gantt.plot.viewport(), bar_box(page, before.tasks[-1]).center().toPoint()
    QTest.mousePress(canvas, LEFT, PLAIN, middle)
    QTest.mouseMove(canvas, middle - QPoint(40, 0))
    assert solved.document.result.by_hand
    solved.press("Esc")
    QTest.mouseRelease(canvas, LEFT, PLAIN, middle - QPoint(40, 0))
    assert solved.document.result is before


def test_split_pin_and_delete_a_task(solved):
    page, before = solved.tab("Schedule"), solved.document.result
    task = max(before.tasks, key=lambda task: task.end - task.start)
    solved.click(page.gantt.plot.viewport(), bar_box(page, task).center().toPoint())
    solved.menu("split")
    halves = solved.document.tasks
    assert sum(half.amount for half in halves) == pytest.approx(task.amount)
    assert len(solved.document.result.tasks) == len(before.tasks) + 1
    solved.press("Ctrl+K")
    assert len(solved.document.study.pins) == 2
    solved.press("Del")
    assert solved.document.study.pins == ()
    assert solved.document.result.status == "violated"
    assert "Tasks&nbsp;changed" in page.summary.details.text()


def test_a_plan_made_wholly_by_hand(user):
    user.open("example:crude-1")
    page = user.tab("Tasks")
    page.add_menu.aboutToShow.emit()
    feeds = next(action.menu() for action in page.add_menu.actions() if action.text() == "CDU 1")
    feeds.actions()[0].trigger()
    for title, text in (("End", "4"), ("Amount", "400,0")):
        index = page.model.index(0, [each.title for each in page.model.columns].index(title))
        user.click(page.grid.viewport(), page.grid.visualRect(index).center())
        page.grid.edit(index)
        user.type_into(QApplication.focusWidget(), text)
    assert user.document.result.objective == pytest.approx(400 * 2)
    assert user.document.result.status == "violated"

    titles = [each.name for each in page.model.columns]
    user.click(
        page.grid.viewport(), page.grid.visualRect(page.model.index(0, titles.index("start"))).center()
    )
    QApplication.clipboard().setText("5\t7")
    user.press("Ctrl+V")
    user.click(
        page.grid.viewport(), page.grid.visualRect(page.model.index(0, titles.index("subject"))).center()
    )
    user.press("F2")
    user.choose(QApplication.focusWidget(), "Charging 2")
    (task,) = user.document.result.tasks
    assert (task.subject, task.start, task.end) == (user.row("Charging 2").id, 5, 7)


def test_an_outage_is_shaded_at_once_and_the_plan_can_be_checked_against_it(solved):
    page = solved.tab("Schedule")
    before = pixels(page.gantt.plot)
    solved.add_row("outages", {"Equipment": "CDU 1", "End": 3, "Start": 2})
    solved.tab("Schedule")
    at = chart_point(page, 2.5, solved.row("CDU 1").id)
    assert "out of service" in page.gantt.tip_at(at)
    assert (pixels(page.gantt.plot) != before).any()
    solved.press("F6")
    assert any("out of service" in problem for problem in solved.problems())


def test_rolling_forward_starts_a_scenario_from_the_replayed_stocks(solved):
    page, before = solved.tab("Schedule"), solved.project
    solved.document.move_cursor(3.0)
    levels = {
        each.equipment: page.tracks.rows._reading(each, 3.0)
        for each in page.tracks.rows.tracks
        if each.is_level
    }
    solved.menu("roll_forward")
    assert solved.window.menus.scenario_chooser.currentText() == "From day 3"
    assert solved.document.study.horizon == 5
    assert {tank.id: tank.opening_level for tank in solved.project.plant.tanks} == pytest.approx(
        levels, abs=1e-4
    )
    solved.choose(solved.window.menus.scenario_chooser, "Base case")
    assert solved.project.plant == before.plant


def test_run_all_gives_every_case_a_result(user):
    user.open("example:heat-10sp1")
    new_scenario(user, "Hotter")
    user.document.set_fields(user.row("H1").id, supply_temperature=450)
    user.menu("run_all")
    user.qtbot.waitUntil(lambda: not user.window.runs.running, timeout=400_000)
    base, hotter = user.project.results
    assert (base.scenario, hotter.scenario) == (None, user.project.scenario)
    assert [each.inputs.plant.streams[0].supply_temperature for each in (base, hotter)] == [433, 450]


@pytest.mark.parametrize("example", ["modes-small", "lube-01"])
def test_stretching_a_run_takes_whole_periods_from_its_neighbour(user, example):
    user.open(f"example:{example}")
    before = user.run(until=has_plan)
    page = user.tab("Schedule")
    task = next(task for task in before.tasks if task.end - task.start >= 2 and task.end < 25)
    box = bar_box(page, task)
    end = QPoint(int(box.right()) - 2, int(box.center().y()))
    user.drag(page.gantt.plot.viewport(), end, end + QPoint(round(1.2 * page.gantt.span().scale), 0))
    own = [each for each in user.document.result.tasks if each.resource == task.resource]
    assert any(
        each.subject == task.subject and each.start == task.start and each.end > task.end for each in own
    )
    assert sum(each.end - each.start for each in own) == before.report.horizon
    user.press("Ctrl+Z")
    assert user.document.result is before


def test_an_order_dragged_to_another_unit_takes_that_unit_s_time(user):
    user.open("example:batch-paint")
    before = user.run(until=has_plan)
    page, one, other = user.tab("Schedule"), user.row("Bead mill 1").id, user.row("Bead mill 2").id
    task = next(
        each
        for each in before.tasks
        if each.resource == one and other in user.project.rows[each.subject].times
    )
    middle = bar_box(page, task).center().toPoint()
    user.drag(page.gantt.plot.viewport(), middle, QPoint(middle.x(), chart_point(page, 0, other).y()))
    moved = next(
        each for each in user.document.result.tasks if (each.subject, each.resource) == (task.subject, other)
    )
    assert (moved.start, moved.end - moved.start) == pytest.approx(
        (task.start, user.project.rows[task.subject].times[other])
    )
