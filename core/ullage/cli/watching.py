"""A run as seen from a terminal: its progress, and Ctrl-C."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn

from ullage.cli.streams import console_on
from ullage.solving.result import Result
from ullage.solving.running.run import COMPILING
from ullage.solving.wording.summary import gap_text, objective_text


@contextmanager
def ctrl_c_stops() -> Iterator[threading.Event]:
    stop = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous)


def _standing(result: Result) -> str:
    if result.log.activity == COMPILING or (result.objective is None and result.bound is None):
        return result.log.activity or "Looking for a plan"
    best, bound = objective_text(result, result.objective), objective_text(result, result.bound)
    return f"best {best}  bound {bound}  gap {gap_text(result)}"


@contextmanager
def progress_display() -> Iterator[Callable[[Result], None]]:
    """A bar on a terminal; otherwise a line for each change, at most one a second."""
    console = console_on(sys.stderr)
    if not console.is_terminal:
        said, said_at = "", -1.0

        def print_line(result: Result) -> None:
            nonlocal said, said_at
            standing, seconds = _standing(result), result.log.seconds
            if standing != said and (standing == COMPILING or seconds - said_at >= 1):
                said, said_at = standing, seconds
                print(f"{seconds:6.1f} s  {standing}", file=sys.stderr, flush=True)

        yield print_line
        return
    parts = (
        BarColumn(20),
        TextColumn("{task.completed:.0f} s"),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(*parts, console=console, transient=True, redirect_stdout=False) as progress:
        bar = progress.add_task("Starting", total=None)

        def move_bar(result: Result) -> None:
            limit = result.inputs.study.run.time_limit
            progress.update(bar, total=limit, completed=result.log.seconds, description=_standing(result))

        yield move_bar
