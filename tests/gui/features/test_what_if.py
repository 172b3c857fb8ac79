"""A sweep and a test of risk, through the widgets."""

import pytest

import ullage
from allocation_cases import plant, task, unit
from driving import count_pixels
from ullage_gui.base.theme import theme


@pytest.fixture
def page(user, tmp_path):
    ullage.save(plant([unit("<b>R1")], [task("React", temperature=80)]), tmp_path / "works.ullage")
    user.open(tmp_path / "works.ullage")
    return user.tab("What if")


def pick(user, form, *titles):
    for box, title in zip((form.picker.table, form.picker.row, form.picker.number), titles, strict=True):
        user.choose(box, title)


def finish(user, page):
    user.click(page.start_button)
    user.qtbot.waitUntil(page.start_button.isEnabled, timeout=400_000)
    user.settle()


def test_a_sweep_is_plotted_and_changes_nothing(user, page):
    form, before = page.form, user.project
    pick(user, form, "Batch units", "<b>R1", "Volume")
    assert (form.first.editor.text(), form.last.editor.text(), form.last.unit.text()) == ("3.2", "4.8", "m³")
    user.type_into(form.first.editor, "0")
    user.click(page.start_button)
    assert "cannot reach 0" in user.window.banner.label.text()

    for editor, text in (
        (form.first.editor, 2),
        (form.last.editor, "6,0"),
        (form.steps, 3),
        (form.seconds.editor, 300),
    ):
        user.type_into(editor, text)
    finish(user, page)
    assert [(row["value"], row["objective"]) for row in page.result_table().rows] == [
        (2, 50),
        (4, 100),
        (6, 150),
    ]
    assert "The best is 150 kg/h, at 6 m³" in page.headline.text()
    assert count_pixels(page.chart, theme().accent) > 300
    assert page.picture().title == "Throughput against <b>R1: Volume"
    assert user.project is before

    user.select()
    user.fill(transfer_minutes=5)
    assert "Out of date" in user.tab("What if").warning.text()


def test_a_plan_is_tested_against_a_risk(user, page):
    form = page.form
    user.choose(form.question, "Risk: any number")
    pick(user, form, "Recipe", "React", "Temperature")
    user.click(page.start_button)
    assert "no plan to test" in user.window.banner.label.text()

    user.run()
    user.tab("What if")
    for editor, text in ((form.first.editor, 201), (form.last.editor, 210), (form.chance.editor, 100)):
        user.type_into(editor, text)
    finish(user, page)
    assert "breaks in 200 of 200 samples (100%). It most often breaks first at <b>R1" in page.headline.text()


def test_stop_ends_a_sweep_and_start_comes_back(user, page):
    user.type_into(page.form.steps, 1000)
    user.click(page.start_button)
    assert not page.start_button.isEnabled()
    user.click(page.stop_button)
    user.qtbot.waitUntil(page.start_button.isEnabled, timeout=400_000)
    assert page.progress.value() < 1000
    assert not page.warning.text()
