"""The window's speed, offscreen: at start-up, in a large drawing, with a large chart, and during a run."""

import gc
import os
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEventLoop, QPoint, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import ullage
from target import Custom, Measurement, resident_megabytes, timed
from ullage.project.examples import examples
from ullage.solving.report import Report, Task
from ullage.solving.result import Result, RunLog
from ullage.studies import study_kind
from ullage_gui.application import collect_garbage_here
from ullage_gui.theme import apply_theme
from ullage_gui.window import MainWindow

_FIRST_WINDOW = """
import os, sys
from ullage_gui import command, welcome
welcome.Card.paintEvent = lambda *_: os._exit(0)
sys.argv = ["ullage"]
command.main()
"""


@cache
def _folder() -> Path:
    """Scratch space, which also stands in for the user's settings."""
    folder = Path(tempfile.mkdtemp(prefix="ullage-benchmark-"))
    os.environ.update(dict.fromkeys(("XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CONFIG_HOME"), str(folder)))
    app = QApplication(["ullage"])
    app.setOrganizationName("Ullage benchmarks")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    apply_theme(dark=False)
    collect_garbage_here(app)
    return folder


def _wait(seconds: float, until: Callable[[], bool] = lambda: False) -> None:
    loop, timer, end = QEventLoop(), QTimer(interval=5), time.perf_counter() + seconds
    timer.timeout.connect(lambda: loop.quit() if until() or time.perf_counter() > end else None)
    timer.start()
    loop.exec()
    timer.stop()


@contextmanager
def _window() -> Iterator[MainWindow]:
    _folder()
    window = MainWindow()
    window.resize(1366, 740)
    window.welcome.gallery.hide()
    # A dialog would wait for ever.
    window.runs.failed.disconnect()
    window.runs.failed.connect(lambda message: print(f"A run failed: {message}", file=sys.stderr))
    window.show()
    yield window
    window.runs.abandon()
    window.document.mark_saved(None)
    window.close()
    window.deleteLater()
    _wait(0.1)


@cache
def _large_drawing() -> Path:
    """Synthetic: 1,000 tanks in 40 columns, joined by 3,000 lines."""
    chance, builder = random.Random(0), ullage.ProjectBuilder()
    builder.add_study("crude")
    builder.add("materials", name="A")
    for number in range(1000):
        builder.add("tanks", name=f"T-{number}", content={"A": chance.randrange(1000)})
        builder.place(f"T-{number}", 260 * (number // 25), 120 * (number % 25))
    pairs = [(a, b) for a in range(975) for b in range(a + 23, a + 28) if b // 25 == a // 25 + 1]
    for source, target in chance.sample(pairs, 3000):
        builder.connect(f"T-{source}", f"T-{target}")
    ullage.save(builder.build(), _folder() / "large.ullage")
    return _folder() / "large.ullage"


def _within(seconds: float, limit: float) -> Measurement:
    return Measurement("", f"{seconds:.2f}", seconds <= limit)


def _start_up() -> Measurement:
    _folder()
    start = partial(subprocess.run, [sys.executable, "-c", _FIRST_WINDOW], check=True, capture_output=True)
    return _within(sorted(timed(start) for _ in range(3))[1], 1.5)


def _open() -> Measurement:
    with _window() as window:
        path = str(_large_drawing())
        return _within(timed(lambda: (window.files.open(path), window.grab())), 1.0)


def _save() -> Measurement:
    with _window() as window:
        window.files.open(str(_large_drawing()))
        _wait(20, lambda: not window.problems.checker.busy)
        return _within(timed(window.files.save), 1.0)


def _frame_rate(canvas: QWidget, step: Callable[[int], object]) -> Measurement:
    def play() -> None:
        for frame in range(30):
            step(frame)
            canvas.repaint()

    rate = 30 / timed(play)
    return Measurement(f"{rate:.0f} frames/s", "", rate >= 30)


def _drawing_rate(dragging: bool) -> Measurement:
    with _window() as window:
        window.files.open(str(_large_drawing()))
        _wait(20, lambda: not window.problems.checker.busy)
        view = window.workspace.flowsheet.view
        if not dragging:
            return _frame_rate(view.viewport(), lambda frame: view.zoom_by(1.15 if frame < 15 else 1 / 1.15))
        view.bring_into_view(["tank-512"])
        _wait(0.2)
        start = view.mapFromScene(view.drawing.nodes["tank-512"].pos())
        QTest.mousePress(view.viewport(), Qt.MouseButton.LeftButton, pos=start)
        rate = _frame_rate(
            view.viewport(),
            lambda frame: QTest.mouseMove(view.viewport(), start + QPoint(0, 17 * (frame % 8))),
        )
        QTest.mouseRelease(view.viewport(), Qt.MouseButton.LeftButton, pos=start)
        return rate


def _chart_rate() -> Measurement:
    """Synthetic bars: 400 in each of 25 lanes."""
    with _window() as window:
        window.files.open("example:batch-multi-10")
        project = window.document.project
        tasks = [
            Task(
                resource=unit.name, label=f"Order {n}", start=n, end=n + 0.9, lane=unit.id, colour=str(n % 7)
            )
            for unit in project.plant.batch_units
            for n in range(400)
        ]
        log = RunLog(method="auto", seed=0, seconds=0, ending="finished")
        result = Result(study_kind("batch"), project.inputs(project.study()), log, None)
        vars(result)["report"] = Report(horizon=400, tasks=tasks)
        window.document.keep_result(result)
        page = window.workspace.show_page("Schedule")
        _wait(0.3)
        return _frame_rate(
            page.gantt.plot.viewport(), lambda frame: page.zoom_in() if frame % 16 < 8 else page.zoom_out()
        )


def _during_run(example: str) -> Measurement:
    """The longest gap in a 5 ms timer over a run of up to 4 s, and the time that Stop then takes."""
    with _window() as window:
        window.files.open(f"example:{example}")
        ullage.solve(window.document.project, time_limit=0.5)
        window.workspace.show_page("Schedule" if "Schedule" in window.workspace.titles else "Analysis")
        _wait(1.0)
        ticks = [time.perf_counter()]

        def tick() -> bool:
            ticks.append(time.perf_counter())
            return not window.runs.running

        window.runs.start()
        _wait(4, tick)
        window.runs.stop()
        stopping = timed(lambda: _wait(10, tick))
        pause = max(after - before for before, after in pairwise(ticks))
        return Measurement(
            f"longest pause {1000 * pause:.0f} ms", f"{stopping:.2f}", pause <= 0.1 and stopping <= 1
        )


def _edit_rate(example: str) -> Measurement:
    from ullage.project.replanning import hand_plan

    project = ullage.load(f"example:{example}")
    stop = threading.Event()
    tasks = ullage.solve(
        project, stop=stop, watch=lambda live: stop.set() if live.status == "feasible" else None
    ).tasks
    gc.collect()
    seconds = sorted(timed(lambda: hand_plan(project, project.study().id, tasks).report) for _ in range(9))[4]
    return Measurement(f"{len(tasks)} tasks", f"{seconds:.3f}", seconds <= 0.05)


def _cycles() -> Measurement:
    """Memory after 200 cycles against that after the first 40, by when the caches are full."""
    sizes, threads = [], []
    with _window() as window:
        for _ in range(200):
            window.files.open("example:heat-10sp1")
            window.runs.start()
            _wait(60, lambda: not window.runs.running)
            window.document.mark_saved(None)
            window.close_project()
            _wait(0.02)
            sizes.append(resident_megabytes())
            threads.append(threading.active_count())
    grown, more_threads = min(sizes[-20:]) - min(sizes[40:60]), min(threads[-20:]) - min(threads[40:60])
    return Measurement(f"{grown:+.1f} MB, {more_threads:+d} threads", "", grown < 5 and more_threads <= 0)


def targets() -> Iterator[Custom]:
    large = "1,000 tanks and 3,000 lines"
    yield Custom("start to first window", "1.5 s", _start_up)
    yield Custom(f"open {large}", "1 s", _open)
    yield Custom(f"save {large}", "1 s", _save)
    yield Custom(f"drag in {large}", "30 frames/s", partial(_drawing_rate, True))
    yield Custom(f"zoom in {large}", "30 frames/s", partial(_drawing_rate, False))
    yield Custom("zoom in a Gantt chart of 10,000 tasks", "30 frames/s", _chart_rate)
    yield Custom("200 cycles of open, run and close", "under 5 MB and no threads gained", _cycles)
    for example in ("crude-month", "modes-large"):
        yield Custom(f"replay a hand edit of {example}", "0.05 s", partial(_edit_rate, example))
    for example in {each.kind: each.name for each in examples()}.values():
        yield Custom(
            f"run and stop {example}", "pauses under 100 ms, Stop in 1 s", partial(_during_run, example)
        )
