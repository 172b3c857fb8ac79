"""The `ullage` command. Qt is loaded only by the commands that need it."""

import multiprocessing
import os
import sys
from typing import TYPE_CHECKING

from ullage.cli.app import run_command
from ullage.cli.desktop import Desktop
from ullage.cli.process import leave, start_log
from ullage.cli.streams import take_streams

if TYPE_CHECKING:
    from ullage.tables.exporting import Artist


def _open_window(source: str | None) -> int:
    from ullage_gui.shell.application import open_window

    return open_window(source)


def _artist() -> "Artist":
    from ullage_gui.features.exporting.artist import offscreen_artist

    return offscreen_artist()


def main() -> None:
    _start(sys.argv[1:])


def main_without_terminal() -> None:
    """`ullage-window [SOURCE]`, for shortcuts: on Windows it opens no console."""
    os.environ["ULLAGE_NO_TERMINAL"] = "1"
    _start(["open", "--", *sys.argv[1:2]])


def _start(arguments: list[str]) -> None:
    multiprocessing.freeze_support()
    start_log()
    take_streams()
    leave(run_command(arguments, Desktop(_open_window, _artist)))
