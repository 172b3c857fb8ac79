import platform
import sys
from types import SimpleNamespace

import pytest

import page
import run
from target import Custom, Measurement

PROSE = """# Benchmarks

An opening.

## Key

| Word | Meaning |
|---|---|
| Met | yes |

## toy

About the toy.
"""
OLD, NEW = (
    page.Stamp("2001-02-03", "run toy", "an abacus"),
    page.Stamp("2002-03-04", "run toy -m a", "a loom"),
)
QUICK, SLOW = ("a", "1 s", "x | y", "0.50", "yes"), ("b", "1 s", "", "2.00", "**no**")
BEATEN = ("c", "7 in 1 s", "7 published", "7", "0.20", "7", "**0.10**", "yes")

WRITTEN = r"""# Benchmarks

An opening.

## Misses

Targets met: 2 of 3.

- **toy**: b. Target: 1 s. Found: 2.00 s.

The plain solver model was ahead of Ullage, in value or in time, on:

- **toy**: c

## Key

| Word | Meaning |
|---|---|
| Met | yes |

## toy

About the toy.

| Case | Target | Known | Ullage | Seconds | Plain model | Its seconds | Met |
|---|---|---|---|---|---|---|---|
| c | 7 in 1 s | 7 published | 7 | 0.20 | 7 | **0.10** | yes |

| Benchmark | Target | Result | Seconds | Met |
|---|---|---|---|---|
| a | 1 s | x \| y | 0.50 | yes |
| b | 1 s |  | 2.00 | **no** |

Measured on 2001-02-03 by `run toy`, on machine 1.

## Hardware

- Machine 1: an abacus
"""


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "benchmarks.md"
    path.write_text(PROSE, "utf-8")
    page.record(path, "toy", [QUICK, SLOW, BEATEN], OLD, whole=True)
    return path


def test_the_page_has_the_misses_the_prose_the_tables_and_the_hardware(path):
    assert path.read_text("utf-8") == WRITTEN
    page.record(path, "toy", [], OLD, whole=False)
    assert path.read_text("utf-8") == WRITTEN


def test_one_row_is_measured_again(path):
    page.record(path, "toy", [("b", "1 s", "", "0.90", "yes")], NEW, whole=False)
    again = "Some rows were measured again on 2002-03-04 by `run toy -m a`, on machine 2."
    assert path.read_text("utf-8") == (
        WRITTEN.replace("2 of 3.\n\n- **toy**: b. Target: 1 s. Found: 2.00 s.", "3 of 3.")
        .replace("2.00 | **no**", "0.90 | yes")
        .replace("on machine 1.", f"on machine 1.\n\n{again}")
        + "- Machine 2: a loom\n"
    )


def test_a_whole_suite_replaces_its_own_section_and_no_other(path):
    page.record(path, "other", [SLOW], NEW, whole=True)
    assert WRITTEN[WRITTEN.index("## Key") : WRITTEN.index("## Hardware")] in path.read_text("utf-8")
    page.record(path, "toy", [QUICK], NEW, whole=True)
    text = path.read_text("utf-8")
    assert [word for word in ("abacus", "2001", "| c |", "was ahead") if word in text] == []
    assert "- **other**: b." in text
    assert "About the toy." in text


def test_an_interrupted_run_keeps_what_it_measured(path, monkeypatch, capsys):
    def interrupt():
        raise KeyboardInterrupt

    targets = [Custom("a", "1 s", lambda: Measurement("new", "0.10", True)), Custom("b", "1 s", interrupt)]
    monkeypatch.setitem(sys.modules, "suites.toy", SimpleNamespace(targets=lambda: targets))
    with pytest.raises(KeyboardInterrupt):
        run.run_suite("toy", "", path, "the command")
    text, line = path.read_text("utf-8"), "| a | 1 s | new | 0.10 | yes |"
    assert line in capsys.readouterr().out
    assert f"{line}\n| b | 1 s |  | 2.00 | **no** |" in text
    assert "by `the command`, on machine 2." in text
    assert f"Python {platform.python_version()}, OR-Tools" in text


def test_a_suite_without_its_data_leaves_the_page_alone(path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "suites.toy", SimpleNamespace(targets=list))
    run.run_suite("toy", "", path, "the command")
    assert path.read_text("utf-8") == WRITTEN
    assert "its data is not on this computer" in capsys.readouterr().err


def test_writing_loses_nothing_of_the_real_page(tmp_path):
    before, copy = run.PAGE.read_text("utf-8"), tmp_path / "benchmarks.md"
    copy.write_text(before, "utf-8")
    page.record(copy, "toy", [QUICK], OLD, whole=True)
    assert before[before.index("## Reading") : before.index("## Hardware")] in copy.read_text("utf-8")
