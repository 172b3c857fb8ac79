"""The `ullage` command. Qt is loaded only by the commands that need it."""

import sys

from ullage.cli.app import Desktop, run_command
from ullage.cli.process import leave, silence_engines, start_log


def _open_window(source: str | None) -> int:
    from ullage_gui.application import open_window

    return open_window(source)


def main() -> None:
    start_log()
    silence_engines()
    leave(run_command(sys.argv[1:], Desktop(_open_window)))
