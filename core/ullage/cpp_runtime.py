"""Microsoft's C++ library, which OR-Tools and numba need on Windows and do not bring.

A workstation may have none, or one so old that they crash in it. Qt's wheel has a recent one. Whichever is loaded
first serves the whole process, so the newest is loaded before anything asks for it.
"""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

LIBRARY = "msvcp140.dll"


def load_cpp_runtime() -> None:
    if sys.platform == "win32":
        import ctypes

        for library in newest_first(folder / LIBRARY for folder in _folders()):
            with suppress(OSError):
                ctypes.WinDLL(str(library))
                return


def _folders() -> list[Path]:
    qt = find_spec("shiboken6")
    system = Path(os.environ.get("SYSTEMROOT", "C:/Windows")) / "System32"
    return [Path(sys.base_prefix), system, *map(Path, (qt and qt.submodule_search_locations) or ())]


def newest_first(libraries: Iterable[Path]) -> list[Path]:
    """Those that can be read."""
    versions = {library: _linker_version(library) for library in libraries}
    return sorted(filter(versions.get, versions), key=versions.__getitem__, reverse=True)


def _linker_version(library: Path) -> bytes:
    """Major and minor, from its PE header. Each release of the library is linked by the tools of that release."""
    try:
        with library.open("rb") as file:
            head = file.read(1024)
    except OSError:
        return b""
    header = head[int.from_bytes(head[60:64], "little") :]
    return header[26:28] if header.startswith(b"PE\0\0") else b""
