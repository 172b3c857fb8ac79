"""Compiled kernels are kept between starts, and never outlive their source."""

import ast
import os
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import ullage
from ullage.solving.kernels import cache

OUTER = """
from ullage.solving.kernels.compiling import lean_kernel
from inner import rate

@lean_kernel
def load():
    return 2 * rate()
"""
INNER = """
from ullage.solving.kernels.compiling import inner_kernel

@inner_kernel
def rate():
    return {}
"""
AS_AN_APPLICATION = """
import sys
sys.frozen = True
sys.path.append(sys.argv[1])
from outer import load
print(load(), "kept" if load.stats.cache_hits else "compiled")
"""
STAMP_OF_A_KERNEL = """
from ullage.solving.kernels.cache import Locator
from ullage.studies.modes.search.tabu_kernel import iterate
print(Locator.from_function(iterate.py_func).stamp)
"""


def test_a_kernel_is_kept_until_one_that_it_calls_changes(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "outer.py").write_text(OUTER)

    def start(rate, folder, home):
        (package / "inner.py").write_text(INNER.format(rate))
        environment = {**os.environ, "NUMBA_CACHE_DIR": ""}
        environment |= dict.fromkeys(("XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"), str(home))
        command = [sys.executable, "-c", AS_AN_APPLICATION, package]
        return subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()

    assert start(3, tmp_path, tmp_path / "cache") == "6 compiled"
    assert start(3, package, tmp_path / "cache") == "6 kept"
    assert start(40, package, tmp_path / "cache") == "80 compiled"
    assert list(package.rglob("*.nbc")) == []
    nowhere = package / "outer.py" / "cache"
    assert start(40, package, nowhere) == "80 compiled"


def test_kernels_call_only_kernels_that_their_stamp_covers():
    core = Path(ullage.__file__).parents[1]
    sources = {
        ".".join(path.relative_to(core).with_suffix("").parts): path.read_text("utf-8")
        for path in (core / "ullage").rglob("*.py")
    }
    compiled = {
        name for name, text in sources.items() if "from ullage.solving.kernels.compiling import" in text
    }
    assert len(compiled) > 10
    for name in compiled:
        imported = {each.module for each in ast.parse(sources[name]).body if isinstance(each, ast.ImportFrom)}
        for other in imported & compiled - {"ullage.solving.kernels.dice"}:
            assert other.split(".")[:3] == name.split(".")[:3], f"{name} imports {other}"


def test_a_change_in_any_folder_of_a_study_renews_its_kernels(tmp_path):
    shutil.copytree(
        Path(ullage.__file__).parent, tmp_path / "ullage", ignore=shutil.ignore_patterns("__pycache__")
    )

    def stamp():
        command = [sys.executable, "-c", STAMP_OF_A_KERNEL]
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    stamps = [stamp()]
    for file in ("studies/heat/data.py", "studies/modes/problem/arrays.py", "solving/kernels/dice.py"):
        with (tmp_path / "ullage" / file).open("a") as source:
            source.write("# changed\n")
        stamps.append(stamp())
    assert [before != after for before, after in pairwise(stamps)] == [False, True, True]


def test_a_folder_that_refuses_is_asked_once(tmp_path, monkeypatch):
    """On Windows `os.access` calls any folder writable, and `tempfile` then tries name after name."""
    package, refused, really_open = tmp_path / "package", [], os.open

    def opened(path, *arguments, **options):
        if package in Path(path).parents:
            refused.append(path)
            assert len(refused) < 100
            raise PermissionError(13, "Permission denied")
        return really_open(path, *arguments, **options)

    monkeypatch.setattr(os, "open", opened)
    monkeypatch.setattr(cache, "_folders", lambda *_: [package / "__pycache__", tmp_path / "own"])
    assert (cache._place(package)[0], len(refused)) == (tmp_path / "own", 1)
    assert list((tmp_path / "own").iterdir()) == []
