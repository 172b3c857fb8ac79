from typing import NamedTuple

import pytest

from ullage.cli.app import run_command
from ullage.cli.desktop import Desktop


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def windows():
    """The sources with which a window was asked for."""
    return []


@pytest.fixture
def ullage_command(capsys, monkeypatch, tmp_path, windows):
    """Runs a command line in this process, in an empty folder, and without Qt."""
    monkeypatch.chdir(tmp_path)
    desktop = Desktop(lambda source: windows.append(source) or 0, lambda: pytest.fail("Qt was asked for"))

    def run(line: str) -> Outcome:
        status = run_command(line.split(), desktop)
        return Outcome(status, *capsys.readouterr())

    return run
