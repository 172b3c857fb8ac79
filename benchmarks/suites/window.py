"""The window's speed: at start-up, and in drawings and charts of three sizes."""

import gc
import math
import multiprocessing
import os
import random
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import ullage
from target import Custom, Measurement, resident_megabytes, timed
from ullage.project.replanning import hand_plan
from ullage.solving.reports.report import Report, Task
from ullage.solving.result import Result, RunLog
from ullage.studies import study_kind
from ullage_gui.features.desk.schedule import SchedulePage
from ullage_gui.shell.window import MainWindow
from windowing import open_window, scratch_folder, wait

_FIRST_WINDOW = """
import os, sys
from ullage_gui import command
from ullage_gui.shell import gallery
gallery.Card.paintEvent = lambda *_: os._exit(0)
sys.argv = ["ullage"]
command.main()
"""
_FRAMES = 40
_LEFT = Qt.MouseButton.LeftButton


@cache
def _drawing(tanks: int) -> Path:
    """Synthetic: tanks in columns, with three times as many lines, each to a near tank of the next column."""
    chance, builder, height = random.Random(0), ullage.ProjectBuilder(), round(math.sqrt(tanks * 0.625))
    builder.add_study("crude")
    builder.add("materials", name="A")
    for number in range(tanks):
        builder.add("tanks", name=f"T-{number}", content={"A": chance.randrange(1000)})
        builder.place(f"T-{number}", 260 * (number // height), 120 * (number % height))
    near = ((a, b) for a in range(tanks) for b in range(a + height - 2, min(a + height + 3, tanks)))
    pairs = [(a, b) for a, b in near if b // height == a // height + 1]
    for source, target in chance.sample(pairs, 3 * tanks):
        builder.connect(f"T-{source}", f"T-{target}")
    path = scratch_folder() / f"{tanks} tanks.ullage"
    ullage.save(builder.build(), path)
    return path


@contextmanager
def _window_with(tanks: int) -> Iterator[MainWindow]:
    with open_window() as window:
        window.files.open(str(_drawing(tanks)))
        wait(60, lambda: not window.problems.checker.busy)
        yield window


def _within(seconds: float, limit: float) -> Measurement:
    return Measurement("", f"{seconds:.2f}", seconds <= limit)


def _start_up() -> Measurement:
    """The median of five starts, after one that leaves the bytecode that an installation has."""
    environment = {"PYTHONPYCACHEPREFIX": str(scratch_folder() / "bytecode"), **os.environ}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, "-c", _FIRST_WINDOW]
    start = partial(subprocess.run, command, check=True, capture_output=True, env=environment)
    start()
    return _within(sorted(timed(start) for _ in range(5))[2], 1.5)


def _open(tanks: int) -> Measurement:
    path = str(_drawing(tanks))
    with open_window() as window:
        seconds = timed(lambda: (window.files.open(path), window.grab()))
        wait(60, lambda: not window.problems.checker.busy)
        return _within(seconds, 1.0)


def _save(tanks: int) -> Measurement:
    with _window_with(tanks) as window:
        return _within(timed(window.files.save), 1.0)


def _frame_rate(canvas: QWidget, step: Callable[[int], object]) -> Measurement:
    def play() -> None:
        for frame in range(_FRAMES):
            step(frame)
            canvas.update()
            QApplication.processEvents()

    rate = _FRAMES / timed(play)
    return Measurement(f"{rate:.0f} frames/s", "", rate >= 30)


def _drag_rate(canvas: QWidget, start: QPoint, shift: QPoint) -> Measurement:
    QTest.mousePress(canvas, _LEFT, pos=start)
    rate = _frame_rate(canvas, lambda frame: QTest.mouseMove(canvas, start + shift * (1 + frame % 8)))
    QTest.mouseRelease(canvas, _LEFT, pos=start)
    return rate


def _drag_tank(tanks: int) -> Measurement:
    with _window_with(tanks) as window:
        view, tank = window.workspace.flowsheet.view, window.document.project.plant.tanks[tanks // 2 + 3]
        view.bring_into_view([tank.id])
        wait(0.3)
        return _drag_rate(view.viewport(), view.mapFromScene(view.drawing.centre(tank.id)), QPoint(0, 17))


def _zoom_drawing(tanks: int) -> Measurement:
    """From the whole drawing to full size, and back."""
    with _window_with(tanks) as window:
        view = window.workspace.flowsheet.view
        step = view.zoom ** (-2 / _FRAMES)
        return _frame_rate(
            view.viewport(), lambda frame: view.zoom_by(step if frame < _FRAMES / 2 else 1 / step)
        )


def _chart_rate(count: int, dragging: bool) -> Measurement:
    """Synthetic bars in 25 lanes. The zoom goes from the whole chart to a twenty-fifth of it, and back."""
    with open_window() as window:
        window.files.open("example:batch-multi-10")
        project = window.document.project
        units = project.plant.batch_units
        tasks = [
            Task(
                resource=unit.name, label=f"Order {n}", start=n, end=n + 0.9, lane=unit.id, colour=str(n % 7)
            )
            for unit in units
            for n in range(count // len(units))
        ]
        log = RunLog(method="auto", seed=0, seconds=0, ending="finished")
        result = Result(study_kind("batch"), project.inputs(project.study()), log, None)
        window.document.keep_result(result.carrying(report=Report(horizon=count // len(units), tasks=tasks)))
        page = window.workspace.show_page("Schedule")
        assert isinstance(page, SchedulePage)
        wait(0.3)
        canvas = page.gantt.plot.viewport()
        if dragging:
            page.zoom_in()
            return _drag_rate(canvas, canvas.rect().center() + QPoint(200, 0), QPoint(-17, 0))
        return _frame_rate(canvas, lambda frame: page.zoom_in() if frame % 16 < 8 else page.zoom_out())


def _edit_rate(example: str) -> Measurement:
    project = ullage.load(f"example:{example}")
    stop = threading.Event()
    tasks = ullage.solve(
        project, stop=stop, watch=lambda live: stop.set() if live.status == "feasible" else None
    ).tasks
    gc.collect()
    seconds = sorted(timed(lambda: hand_plan(project, project.study().id, tasks).report) for _ in range(9))[4]
    return Measurement(f"{len(tasks)} tasks", f"{seconds:.3f}", seconds <= 0.05)


def _solver_size() -> tuple[float, int]:
    """The megabytes and threads of the solver's process, on Linux."""
    paths = (Path(f"/proc/{child.pid}/status") for child in multiprocessing.active_children())
    lines = [line.split() for path in paths if path.exists() for line in path.read_text().splitlines()]
    kilobytes, threads = (
        sum(int(line[1]) for line in lines if line[0] == key) for key in ("VmRSS:", "Threads:")
    )
    return kilobytes / 1024, threads


def _cycles() -> Measurement:
    """Both processes after 200 cycles, against their state after the first 40, by when the caches are full."""
    sizes, threads = [], []
    with open_window() as window:
        for _ in range(200):
            window.files.open("example:heat-10sp1")
            window.runs.start()
            wait(60, lambda: not window.runs.running)
            window.document.mark_saved(None)
            window.close_project()
            wait(0.02)
            solver_megabytes, solver_threads = _solver_size()
            sizes.append(resident_megabytes() + solver_megabytes)
            threads.append(threading.active_count() + solver_threads)
    grown, more_threads = min(sizes[-20:]) - min(sizes[40:60]), min(threads[-20:]) - min(threads[40:60])
    return Measurement(f"{grown:+.1f} MB, {more_threads:+d} threads", "", grown < 5 and more_threads <= 0)


def targets() -> Iterator[Custom]:
    yield Custom("start to first window", "1.5 s", _start_up)
    yield Custom("200 cycles of open, run and close", "under 5 MB and no threads gained", _cycles)
    for tanks in (100, 1000, 10_000):
        size = f"{tanks:,} tanks and {3 * tanks:,} lines"
        yield Custom(f"open {size}", "1 s", partial(_open, tanks))
        yield Custom(f"save {size}", "1 s", partial(_save, tanks))
        yield Custom(f"drag in {size}", "30 frames/s", partial(_drag_tank, tanks))
        yield Custom(f"zoom in {size}", "30 frames/s", partial(_zoom_drawing, tanks))
    for count in (1000, 10_000, 100_000):
        chart = f"a Gantt chart of {count:,} tasks"
        yield Custom(f"drag {chart}", "30 frames/s", partial(_chart_rate, count, True))
        yield Custom(f"zoom in {chart}", "30 frames/s", partial(_chart_rate, count, False))
    for example in ("crude-month", "modes-large"):
        yield Custom(f"replay a hand edit of {example}", "0.05 s", partial(_edit_rate, example))
