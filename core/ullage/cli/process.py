"""The life of the `ullage` process: its log and its exit."""

import logging
import os
import sys
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import NoReturn

import platformdirs

from ullage.solving.running.runner import methods_at_work


def log_path() -> Path:
    return platformdirs.user_log_path("Ullage", appauthor=False) / "ullage.log"


def start_log() -> None:
    """Tracebacks go to a file, for a bug report; users see only the message."""
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_path(), maxBytes=1_000_000, backupCount=1, encoding="utf-8", delay=True
        )
        logging.basicConfig(handlers=[handler], format="%(asctime)s %(name)s %(message)s")
        logging.captureWarnings(True)


def leave(status: int) -> NoReturn:
    """Exit. A method still inside an engine would crash an orderly shutdown, so then there is none."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    if methods_at_work():
        os._exit(status)
    sys.exit(status)
