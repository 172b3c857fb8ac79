"""Waits for a file that another program holds.

On Windows, and on its shares, an open file cannot be replaced or deleted, and perhaps not read. Virus scanners,
indexers and backup programs open every file that has just been written.
"""

import errno
import time
from collections.abc import Callable
from typing import TypeVar

Value = TypeVar("Value")

PATIENCE_SECONDS = 3.0


def may_be_held(error: BaseException) -> bool:
    """Windows gives the same error for a file that is held as for one that is denied."""
    return isinstance(error, PermissionError) or getattr(error, "errno", None) == errno.EBUSY


def patiently(action: Callable[[], Value]) -> Value:
    deadline, pause = time.monotonic() + PATIENCE_SECONDS, 0.01
    while True:
        try:
            return action()
        except OSError as error:
            if not may_be_held(error) or time.monotonic() >= deadline:
                raise
        time.sleep(pause)
        pause = min(2 * pause, 0.1)
