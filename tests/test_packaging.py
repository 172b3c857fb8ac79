"""What can be known of the packaging without a build. packaging/check.py tries the built application."""

import json
import os
import pkgutil
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ullage.studies import KIND_NAMES
from ullage_gui import command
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
    line = [sys.executable, "-c", WITHOUT_WHAT_IS_LEFT_OUT, PACKAGING / "trimming.py"]
    assert "ullage_gui.shell.window" in subprocess.check_output(line, text=True).split()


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


@pytest.fixture
def launcher(tmp_path):
    """The launcher's own names, with an environment in an empty folder."""
    names = runpy.run_path(str(PACKAGING / "launch.py"))["main"].__globals__
    names.update(ENVIRONMENT=tmp_path / ".venv", PYTHON=tmp_path / ".venv" / "python")
    return names


@pytest.mark.parametrize(
    ("system", "machine", "release", "python", "said"),
    [
        ("win32", "win-amd64", "", (3, 14), "needs the internet"),
        ("win32", "win-amd64", "", (3, 15), "not made for Python 3.15"),
        ("win32", "win-arm64", "", (3, 12), "not made for Python for Windows on ARM"),
        ("win32", "win32", "", (3, 12), "not made for 32-bit Python"),
        ("darwin", "arm64", "14.0", (3, 12), "needs the internet"),
        ("darwin", "arm64", "13.6.1", (3, 12), "not made for macOS 13.6.1"),
        ("darwin", "x86_64", "15.1", (3, 12), "not made for Intel Macs"),
        ("linux", "x86_64", "2.36", (3, 11), "needs the internet"),
        ("linux", "x86_64", "2.28", (3, 11), "not made for glibc 2.28"),
        ("linux", "aarch64", "2.36", (3, 11), "not made for glibc 2.36 on aarch64"),
        ("linux", "x86_64", "", (3, 11), "not made for Linux without glibc"),
        ("linux", "ppc64le", "2.39", (3, 11), "on ppc64le"),
    ],
)
def test_a_failed_set_up_names_its_cause(launcher, capsys, system, machine, release, python, said):
    launcher.update(
        sys=SimpleNamespace(platform=system, version_info=python, stderr=sys.stderr, executable="python"),
        sysconfig=SimpleNamespace(get_platform=lambda: machine, get_config_var=lambda _: None),
        platform=SimpleNamespace(
            system=lambda: system,
            machine=lambda: machine,
            mac_ver=lambda: (release,),
            libc_ver=lambda: (release and "glibc", release),
        ),
        succeeds=lambda *words: "pip" not in words,
    )
    assert launcher["main"](["--version"]) == 2
    message = capsys.readouterr().err
    assert said in message
    assert ("internet" in message) != (launcher["SUPPORTED"] in message)


def test_the_launcher_says_when_it_cannot_write(launcher, capsys):
    launcher["ENVIRONMENT"].write_text("in the way")
    assert launcher["main"](["--version"]) == 2
    assert "Copy that folder" in capsys.readouterr().err


def test_the_manual_says_what_the_launcher_says_is_supported(launcher):
    assert launcher["SUPPORTED"] in " ".join((ROOT / "docs" / "installing.md").read_text("utf-8").split())
    assert "to {}.{} ".format(*launcher["NEWEST_PYTHON"]) in launcher["SUPPORTED"]


def test_nothing_says_to_install_ullage_by_name():
    """It is not published, so the name could be anyone's."""
    folders = ("docs", "core", "gui", "packaging", "benchmarks")
    files = [ROOT / "README.md", *(path for name in folders for path in (ROOT / name).rglob("*.[mp][dy]"))]
    by_name = re.compile(
        r"""(pip3?|pipx|uv|conda) [\w ]*(install|add) (-\S+ )*\\?["']?ullage(?![-/])""", re.I
    )
    assert by_name.search('pip install -U "ullage[cluster]"')
    assert [path.name for path in files if by_name.search(path.read_text("utf-8"))] == []


def test_pip_installs_a_launcher_that_only_opens_the_window(monkeypatch):
    monkeypatch.setenv("ULLAGE_NO_TERMINAL", "")
    monkeypatch.setattr(sys, "argv", ["ullage-window", "solve"])
    for step in ("start_log", "take_streams", "leave"):
        monkeypatch.setattr(command, step, lambda *_: None)
    opened = []
    monkeypatch.setattr(command, "_open_window", lambda source: opened.append(source) or 0)
    pkgutil.resolve_name(PROJECT["gui-scripts"]["ullage-window"])()
    assert (opened, os.environ["ULLAGE_NO_TERMINAL"]) == (["solve"], "1")


def test_the_licences_of_conda_s_python_and_its_libraries(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "spdx", SimpleNamespace())
    licences = runpy.run_path(str(PACKAGING / "licences.py"))
    monkeypatch.setattr(sysconfig, "get_path", lambda _: tmp_path / "Lib")
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    with pytest.raises(SystemExit, match="Python's licence must go with"):
        licences["_python_notice"]()
    about = {"version": "3.4", "license": "MIT", "extracted_package_dir": str(tmp_path / "unpacked")}
    for name, text in {
        "LICENSE_PYTHON.txt": "The foundation's terms",
        "unpacked/info/licenses/LICENSE": "The library's terms",
        "conda-meta/libffi.json": json.dumps({"name": "libffi", "files": ["Library/bin/ffi.dll"], **about}),
        "conda-meta/tk.json": json.dumps({"name": "tk", "files": ["Library/bin/tk.dll"], **about}),
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert licences["_python_notice"]().endswith("The foundation's terms")
    shipped = {tmp_path.resolve() / "Library/bin/ffi.dll"}
    assert list(licences["_conda_notices"](shipped)) == ["libffi 3.4\n\nMIT\n\nThe library's terms"]
