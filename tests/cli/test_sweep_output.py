"""A sweep's file, when someone opens it to see how things stand."""

import threading
from contextlib import ExitStack

import pytest

import ullage
from ullage.cli import sweep_output
from ullage.sweeps.findings import sweep_findings
from ullage.sweeps.points import Point
from ullage.sweeps.quantities import find_quantity
from ullage.sweeps.sweep import Sweep


def _follow(out, opened, closed_after=None):
    """A sweep of four runs, whose file is opened after the first."""
    project = ullage.load("example:allocation-small")
    study = project.studies[0]
    sweep = Sweep(project, study, find_quantity(project, study, "max_parallel"), "value", [1, 2, 3, 4])
    with ExitStack() as reader:

        def points():
            for value in sweep.values:
                yield Point(value, "unknown")
                if value == 1:
                    reader.enter_context(opened)
                elif value == closed_after:
                    reader.close()

        sweep_output.follow(
            points(), 4, lambda done: sweep_findings(sweep, done), threading.Event(), out, False, 0
        )


def _values(text):
    return [row.partition(",")[0] for row in text.splitlines()[1:]]


def test_the_sweep_goes_on_and_the_file_catches_up(tmp_path, held, capsys, monkeypatch):
    monkeypatch.setattr(sweep_output, "SECONDS_AFTER_A_FAILURE", 0)
    out = tmp_path / "runs.csv"
    _follow(out, held(out), closed_after=3)
    assert _values(out.read_text("utf-8")) == ["1", "2", "3", "4"]
    assert capsys.readouterr().err.count("open in another program") == 1
    assert list(tmp_path.iterdir()) == [out]


def test_a_file_that_is_open_to_the_end_gets_a_neighbour(tmp_path, held):
    out, earlier = tmp_path / "runs.csv", tmp_path / "runs (2).csv"
    earlier.write_text("Yesterday's")
    with pytest.raises(ullage.UllageError, match=r"runs\.csv could not .* table is in .*runs \(3\)\.csv"):
        _follow(out, held(out))
    assert _values((tmp_path / "runs (3).csv").read_text("utf-8")) == ["1", "2", "3", "4"]
    assert (_values(out.read_text("utf-8")), earlier.read_text()) == (["1"], "Yesterday's")


def test_if_the_folder_goes_away_the_rows_are_printed(tmp_path, capsys):
    class Unplugged(ExitStack):
        def __enter__(self):
            (tmp_path / "share").rename(tmp_path / "gone")

    (tmp_path / "share").mkdir()
    with pytest.raises(ullage.UllageError, match="folder does not exist"):
        _follow(tmp_path / "share" / "runs.csv", Unplugged())
    assert _values(capsys.readouterr().out)[-4:] == ["1", "2", "3", "4"]
