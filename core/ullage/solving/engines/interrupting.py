"""Passes the end of a budget on to an engine that is running."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ullage.solving.budget import Budget


@contextmanager
def interrupting(budget: Budget, interrupt: Callable[[], object]) -> Iterator[None]:
    """Call `interrupt` again and again once the budget is over: an engine loses a request made too early."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            if budget.over:
                interrupt()

    watcher = threading.Thread(target=watch, name="ullage-interrupt", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
