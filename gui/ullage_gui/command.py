"""The `ullage` command. Qt is loaded only by the commands that need it."""

import multiprocessing
import sys
from typing import TYPE_CHECKING

from ullage.cli.app import run_command
from ullage.cli.desktop import Desktop
from ullage.cli.process import leave, silence_engines, start_log

if TYPE_CHECKING:
    from ullage.tables.exporting import Artist


def _engines_first() -> None:
    if sys.platform == "win32":
        # Its libraries have failed to load there after Qt's. Some checks and hand edits need them in this process.
        import ortools  # noqa: F401


def _open_window(source: str | None) -> int:
    _engines_first()
    from ullage_gui.shell.application import open_window

    return open_window(source)


def _artist() -> "Artist":
    _engines_first()
    from ullage_gui.features.exporting.artist import offscreen_artist

    return offscreen_artist()


def main() -> None:
    multiprocessing.freeze_support()
    start_log()
    silence_engines()
    leave(run_command(sys.argv[1:], Desktop(_open_window, _artist)))
