"""Leaves out of the application what PyInstaller finds but Ullage never loads."""

import re
import subprocess
import sys
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

Entry = tuple[str, str, str]
"""PyInstaller's: the place in the application, the source, and the kind of file."""

_UNDER_THE_GPL = "readline _gdbm _dbm"
_IMPORTED_IF_INSTALLED = (
    "attr attrs dask distributed fsspec hypothesis jsonschema mypy odf openpyxl psutil pytest tornado yaml "
    "setuptools _distutils_hack pkg_resources"
)
_NEVER_ASKED_FOR = (
    "curses _curses sqlite3 ssl _hashlib tkinter PySide6.QtDBus PySide6.QtNetwork pyqtgraph.examples "
    "numba.np.ufunc.omppool numba.np.ufunc.tbbpool scipy.cluster scipy.datasets scipy.differentiate "
    "scipy.integrate scipy.interpolate scipy.io scipy.ndimage scipy.odr scipy.signal scipy.stats"
)
UNUSED_MODULES = f"{_UNDER_THE_GPL} {_IMPORTED_IF_INSTALLED} {_NEVER_ASKED_FOR}".split()

# Listing what is wanted keeps out Qt's GPL-only parts, such as the virtual keyboard.
_QT_PLUGINS = (
    *[f"platforms/*q{name}.*" for name in ("xcb", "wayland", "offscreen", "windows", "cocoa")],
    *[f"imageformats/*q{name}.*" for name in ("svg", "ico", "icns")],
    "iconengines/*",
    "styles/*",
    "platformthemes/*xdgdesktopportal*",
    "platforminputcontexts/*compose*",
    "platforminputcontexts/*ibus*",
    "wayland-decoration-client/*",
    "wayland-shell-integration/*xdg-shell*",
)
_UNUSED_FILES = (
    "PySide6/*translations/*",
    "PySide6/opengl32sw.dll",
    "*Qt*VirtualKeyboard*",
    "pint/testsuite/*",
    "pint/testsuite/*",
    "*/py.typed",
    "*.pyi",
)

# Every Linux desktop has these, and its own copies fit its fonts, settings and drivers.
_DESKTOP_LIBRARIES = re.compile(
    r"lib(stdc\+\+|gcc_s|glib-2\.0|gthread-2\.0|dbus-1|fontconfig|freetype|X11|X11-xcb|xcb|wayland-\w+)\.so"
)


def is_wanted(place: str) -> bool:
    place = Path(place).as_posix()
    if place.startswith("PySide6/") and "/plugins/" in place:
        return any(fnmatch(place.partition("/plugins/")[2], pattern) for pattern in _QT_PLUGINS)
    return not any(fnmatch(place, pattern) for pattern in _UNUSED_FILES)


def trimmed(entries: list[Entry]) -> list[Entry]:
    entries = [entry for entry in entries if is_wanted(entry[0])]
    if sys.platform != "linux":
        return entries
    needed = _needed_libraries(entries)
    return [entry for entry in entries if not _is_library(entry) or Path(entry[0]).name in needed]


def _is_library(entry: Entry) -> bool:
    """Whether it is there only because something links to it."""
    place, _, kind = entry
    is_loaded_by_name = "/plugins/" in place or Path(place).name.startswith(("libpython", "libllvmlite"))
    return kind in ("BINARY", "SYMLINK") and Path(place).name.startswith("lib") and not is_loaded_by_name


def _needed_libraries(entries: list[Entry]) -> set[str]:
    binaries = [entry for entry in entries if entry[2] in ("BINARY", "EXTENSION")]
    sources = {Path(place).name: source for place, source, _ in binaries}
    waiting = [entry[1] for entry in binaries if not _is_library(entry)]
    needed: set[str] = set()
    while waiting:
        for name in re.findall(r"NEEDED +(\S+)", _headers(waiting.pop())):
            if name in sources and name not in needed and not _DESKTOP_LIBRARIES.match(name):
                needed.add(name)
                waiting.append(sources[name])
    return needed


@cache
def _headers(binary: str) -> str:
    return subprocess.run(["objdump", "-p", binary], capture_output=True, text=True, check=True).stdout


def oldest_glibc(folder: Path) -> str:
    """The oldest release of the C library that can load everything in a Linux application."""
    binaries = [folder / "ullage", *(path for path in folder.rglob("*.so*") if not path.is_symlink())]
    minors = (minor for path in binaries for minor in re.findall(r"GLIBC_2\.(\d+)", _headers(str(path))))
    return f"2.{max(map(int, minors))}"
