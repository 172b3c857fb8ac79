"""The commands that start and stop a run."""

from ullage_gui.base.commands import Command
from ullage_gui.features.runs.controller import RunController


def run_commands(runs: RunController) -> list[Command]:
    def may_start() -> bool:
        return runs.document.study is not None and not runs.running

    return [
        Command("run", "&Run", runs.start, "play", ("F5",), may_start, shade=lambda shades: shades.good),
        Command(
            "stop",
            "&Stop",
            runs.stop,
            "stop",
            ("Shift+F5",),
            lambda: runs.running,
            shade=lambda shades: shades.error,
        ),
    ]
