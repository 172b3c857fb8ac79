from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

import ullage
from driving import count_pixels
from gui.features.studies.test_modes_window import choose_cell, paste, type_cell
from studies.production.plants import changed, solved, two_steps
from ullage.solving.reports.charts import value_at
from ullage_gui.base.theme import Colours
from ullage_gui.features.charts.timeline import LABEL_WIDTH


def add_task(user, name):
    page = user.tab("Recipes")
    user.click(page.add_task)
    user.type_into(QApplication.focusWidget(), name)
    return page


def test_two_reactors_a_tank_and_a_dryer_from_an_empty_project(user):
    user.new_project("production")
    user.draw(
        {
            "Feed": ("Supply", 80, 260),
            "R1": ("Batch unit", 250, 150),
            "R2": ("Batch unit", 250, 370),
            "Buffer": ("Tank", 430, 260),
            "Dryer": ("Batch unit", 600, 260),
            "Sales": ("Outlet", 770, 260),
        },
        [
            ("Feed", "R1"),
            ("Feed", "R2"),
            ("R1", "Buffer"),
            ("R2", "Buffer"),
            ("Buffer", "Dryer"),
            ("Dryer", "Sales"),
        ],
    )
    page = add_task(user, "React")
    choose_cell(user, page.materials, 0, 0)
    for material in ("Raw", "Wet", "Dry"):
        user.press("F2")
        user.type_into(QApplication.focusWidget(), material)
        assert page.materials.hasFocus()
    paste(user, page.materials, 0, 1, "100%\t\n\t1")
    paste(user, page.units, 0, 1, "10\t4\n6\t3")
    add_task(user, "Drying")
    paste(user, page.materials, 1, 1, "1\t\n\t1")
    paste(user, page.units, 2, 1, "8\t2")
    advice = "Dryer cannot run Drying. No line brings it Wet. Make it the material of Buffer."
    assert advice in user.tab("Superstructure").caption.text()
    for name, fields in (("Feed", {"material": "Raw"}), ("Buffer", {"material": "Wet", "capacity": 12})):
        user.select(name)
        user.fill(**fields)
    user.select("Sales")
    user.fill(material="Dry", price=10)
    user.select()
    user.fill(horizon=10)
    assert user.problems() == []

    result = user.run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(240))
    assert {task.resource for task in result.report.tasks} == {"R1", "R2", "Dryer"}
    [level] = [track for track in result.report.tracks if track.is_level]
    for time in (hour + 0.5 for hour in range(10)):
        made = sum(task.amount for task in result.report.tasks if task.label == "React" and task.end < time)
        used = sum(
            task.amount for task in result.report.tasks if task.label == "Drying" and task.start < time
        )
        assert value_at(level.series[0], time) == pytest.approx(made - used)
    page, colours = user.tab("Schedule"), Colours(user.project.plant)
    for material in ("Wet", "Dry"):
        assert count_pixels(page, colours(user.row(material).id)) > 2000


@pytest.fixture
def solved_plant(user, tmp_path):
    project = changed(two_steps().build(), "Unit task 1", time=1, time_per_amount=0.1)
    ullage.save(project.with_result(solved(project, "milp", step=1)), tmp_path / "plant.ullage")
    user.open(tmp_path / "plant.ullage")


def test_a_batch_s_size_is_edited_in_the_task_table(user, solved_plant):
    page = user.tab("Tasks")
    first = page.model.tasks[0]
    type_cell(user, page.grid, 0, [each.name for each in page.model.columns].index("amount"), 5)
    result = user.window.document.result
    assert replace(first, amount=5, end=1.5) in result.tasks
    assert "Buffer is 5 t short" in result.verdict.violations[0].message


def test_rows_come_and_go_with_their_cells(user, solved_plant):
    page = user.tab("Changeovers")
    type_cell(user, page.times, 0, 0, 2)
    type_cell(user, page.costs, 0, 0, 7)
    assert [(row.time, row.cost) for row in user.project.study().changeovers] == [(2, 7)]
    for matrix in (page.times, page.costs):
        type_cell(user, matrix, 0, 0, "")
    assert user.project.study().changeovers == ()
    page = user.tab("Recipes")
    choose_cell(user, page.units, 0, 0)
    page.units.selectRow(0)
    user.press("Del")
    assert [user.project.name(row.unit) for row in user.project.study().unit_tasks] == ["Dryer"]
    user.press("Ctrl+Z")
    assert len(user.project.study().unit_tasks) == 2


def test_a_continuous_unit_is_given_a_mode(user, solved_plant):
    user.drop("Continuous", 400, 450, "Still")
    page = user.tab("Recipes")
    page.add_mode.menu().actions()[0].trigger()
    user.type_into(QApplication.focusWidget(), "Distil")
    rows = {page.materials.model().index(row, 0).data(): row for row in range(3)}
    type_cell(user, page.materials, rows["Wet"], 1, 4)
    type_cell(user, page.materials, rows["Dry"], 2, 3)
    type_cell(user, page.units, 0, 0, 2)
    mode = user.row("Distil")
    assert (mode.consumes, mode.produces, mode.min_rate) == (
        {user.row("Wet").id: 4},
        {user.row("Dry").id: 3},
        2,
    )
    assert "Draw a line to Still from Buffer" in user.problems()[0]


def test_the_chart_stays_put_and_a_click_rolls_forward_to_a_round_time(user, solved_plant):
    page = user.tab("Schedule")
    height = page.gantt.height()
    page.groups["Outlets"].toggle()
    page.groups["Outlets"].toggle()
    user.settle()
    assert page.gantt.height() == height
    user.click(page.tracks.plot.viewport(), QPoint(round(LABEL_WIDTH + page.tracks.span().x(3)) + 1, 30))
    assert user.document.cursor == 3
    page.desk.roll_forward()
    assert (user.document.study.horizon, user.document.cursor) == (5, 0)
