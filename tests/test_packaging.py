"""What can be known of the packaging without a build. packaging/check.py tries the built application."""

import os
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ullage.studies import KIND_NAMES
from ullage_resources import example_paths

ROOT = Path(__file__).parents[1]
PACKAGING = ROOT / "packaging"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = {
    canonicalize_name(each.name): each.specifier for each in map(Requirement, PROJECT["dependencies"])
}


def _pins(name):
    lines = [line.split("==") for line in (PACKAGING / name).read_text("utf-8").splitlines() if "==" in line]
    return {canonicalize_name(package): version for package, version in lines}


def test_every_dependency_has_a_lower_bound_and_is_pinned_within_its_bounds():
    pins = _pins("constraints.txt")
    for name, bounds in REQUIRED.items():
        assert ">=" in str(bounds), name
        assert pins[name] in bounds, name


@pytest.mark.parametrize("version", ["6.9.1", "6.11.0", "6.11.1"])
def test_the_versions_of_qt_with_blank_plots_are_excluded(version):
    assert version not in REQUIRED["pyside6-essentials"]


def test_the_check_solves_an_example_of_every_study(monkeypatch):
    monkeypatch.syspath_prepend(PACKAGING)
    examples = runpy.run_path(str(PACKAGING / "check.py"))["EXAMPLES"]
    assert set(examples) == set(KIND_NAMES)
    assert set(examples.values()) <= set(example_paths())


WITHOUT_WHAT_IS_LEFT_OUT = """
import importlib, pkgutil, runpy, sys
sys.modules.update(dict.fromkeys(runpy.run_path(sys.argv[1])["UNUSED_MODULES"]))
import ullage, ullage_gui
for package in (ullage, ullage_gui):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)
            print(module.name)
"""


def test_no_module_needs_what_the_application_leaves_out():
    command = [sys.executable, "-c", WITHOUT_WHAT_IS_LEFT_OUT, PACKAGING / "trimming.py"]
    assert "ullage_gui.shell.window" in subprocess.check_output(command, text=True).split()


@pytest.mark.skipif(sys.platform != "linux", reason="the script is for Linux")
def test_installing_adds_the_menu_entry_and_removing_leaves_nothing(tmp_path):
    folder, home = tmp_path / "Plant $oftware 100%", tmp_path / "home"
    shutil.copytree(PACKAGING / "linux", folder)
    for name in ("ullage", "ullage.svg"):
        (folder / name).touch()
    environment = {"HOME": str(home), "PATH": os.environ["PATH"]}
    for _ in range(2):
        subprocess.run([folder / "install.sh"], env=environment, check=True)
    entry = (home / ".local/share/applications/ullage.desktop").read_text()
    assert entry.endswith(f'Exec=env ULLAGE_NO_TERMINAL=1 "{tmp_path}/Plant \\\\$oftware 100%%/ullage" %f\n')
    assert (home / ".local/bin/ullage").resolve() == folder / "ullage"
    subprocess.run([folder / "install.sh", "--remove"], env=environment, check=True)
    assert list(home.rglob("*ullage*")) == []

    (home / ".local/bin/ullage").write_text("installed by pip")
    for option in ([], ["--remove"]):
        subprocess.run([folder / "install.sh", *option], env=environment, check=True)
        assert (home / ".local/bin/ullage").read_text() == "installed by pip"
