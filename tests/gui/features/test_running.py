import multiprocessing
import threading

import pytest
from PySide6.QtWidgets import QMessageBox

from driving import sleep_for_ever
from ullage import UllageError
from ullage.solving.running.run import COMPILING
from ullage_gui.features.runs import process

Button = QMessageBox.StandardButton


@pytest.fixture
def terminal(user):
    user.open("example:crude-1")
    user.type_into(user.window.menus.time_limit.editor, 300)
    return user


def solver_process():
    return next(each for each in multiprocessing.active_children() if each.name == process.PROCESS_NAME)


def runs_at_work():
    return [thread for thread in threading.enumerate() if thread.name == "ullage-run"]


def has_plan(result):
    return result.plan is not None


def test_stop_keeps_the_best_plan_and_run_works_again(terminal):
    first = terminal.run(until=has_plan)
    assert first.status in ("feasible", "optimal")
    assert terminal.window.menus.actions["run"].isEnabled()
    assert not terminal.window.menus.actions["stop"].isEnabled()
    second = terminal.run(until=has_plan)
    tree = terminal.window.runs_panel.tree
    assert second is not first
    terminal.click(tree.viewport(), tree.visualItemRect(tree.topLevelItem(1)).center())
    assert terminal.document.result is first


def test_an_edit_during_a_run_marks_its_result_out_of_date_until_undone(terminal):
    runs = terminal.window.runs
    terminal.press("F5")
    terminal.document.set_fields(terminal.row("Storage 1").id, capacity=1100)
    terminal.qtbot.waitUntil(
        lambda: bool(terminal.document.result and terminal.document.result.plan), timeout=300_000
    )
    runs.stop()
    terminal.qtbot.waitUntil(lambda: not runs.running, timeout=300_000)
    page = terminal.tab("Schedule")
    assert page.summary.stale.isVisible()
    assert page.gantt.isVisible()
    terminal.press("Ctrl+Z")
    assert not page.summary.stale.isVisible()


def test_a_crash_of_the_solver_keeps_the_plan_and_run_works_again(user):
    user.open("example:crude-month")
    runs = user.window.runs
    user.press("F5")
    user.qtbot.waitUntil(lambda: bool(runs.document.live and runs.document.live.plan), timeout=400_000)
    shown = user.answer(Button.Ok)
    solver_process().kill()
    user.qtbot.waitUntil(lambda: bool(shown), timeout=120_000)
    assert "ended abruptly" in shown[0]
    result = user.document.result
    assert (result.status, result.log.ending) == ("feasible", "failed")
    assert result.report.tasks
    assert user.run(until=has_plan).log.ending == "stopped"


def test_a_job_that_fails_is_a_message_and_goes_to_the_log(caplog):
    with pytest.raises(UllageError, match=r"The solver failed \(TypeError"):
        process.call(len)
    assert "Traceback" in caplog.text


def test_a_job_that_ignores_stop_is_ended(monkeypatch):
    monkeypatch.setattr(process, "_PATIENCE_SECONDS", 0.1)
    stop = threading.Event()
    stop.set()
    with pytest.raises(process.ProcessLostError):
        process.call(sleep_for_ever, stop)


def test_the_solver_is_made_ready_before_the_first_run(terminal):
    runs, panel = terminal.window.runs, terminal.window.runs_panel
    assert "Press Run" in panel.notice.text()
    runs.rehearsal.enable()
    terminal.qtbot.waitUntil(lambda: "crude" in runs.rehearsal.ready, timeout=400_000)
    assert terminal.project.results == ()
    assert terminal.run(until=has_plan).plan is not None
    assert not panel.notice.isVisible()


def test_a_run_that_compiles_says_so_and_keeps_its_bar_moving(terminal):
    runs, bar = terminal.window.runs, terminal.window.menus.time_limit.progress
    result = terminal.run(until=has_plan)
    status = terminal.tab("Schedule").summary.status
    terminal.document.show_live(result.with_log(result.log.but(ending="running", activity=COMPILING)))
    runs.progressed.emit()
    terminal.qtbot.waitUntil(lambda: "first use" in status.text() and bar.maximum() == 0, timeout=60_000)


def test_an_impossible_plant_says_why(terminal):
    terminal.select("CDU 1")
    terminal.press("Del")
    assert terminal.run().plan is None
    assert "CDU" in terminal.tab("Schedule").notice.text()


def test_closing_during_a_run_asks_and_then_ends_it(terminal):
    terminal.press("F5")
    terminal.answer(Button.Cancel)
    assert not terminal.window.close()
    terminal.answer(Button.Discard)
    assert terminal.window.close()
    terminal.qtbot.waitUntil(lambda: not runs_at_work(), timeout=120_000)
    assert not terminal.window.runs.running


def test_a_run_never_lands_in_the_next_project(terminal):
    terminal.press("F5")
    terminal.answer(Button.Discard)
    terminal.open("example:crude-2")
    terminal.qtbot.waitUntil(lambda: not runs_at_work(), timeout=120_000)
    terminal.settle()
    assert terminal.project.results == ()
    assert not terminal.window.isWindowModified()


def test_every_exhibit_can_be_shown(terminal):
    terminal.run(until=has_plan)
    page = terminal.tab("Analysis")
    titles = []
    for row in range(page.listing.count()):
        terminal.click(page.listing.viewport(), page.listing.visualItemRect(page.listing.item(row)).center())
        assert page.shown.isVisible()
        titles.append(page.exhibit.title)
    assert {"Summary", "Tasks", "Search progress"} <= set(titles)


def test_a_run_that_has_not_reported_yet_says_that_it_is_starting(terminal):
    terminal.window.runs.start()
    assert terminal.window.runs_panel.notice.text() == "Starting the solver…"
