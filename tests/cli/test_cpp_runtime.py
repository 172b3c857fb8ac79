"""Start-up on Windows, where the engines need a C++ library that they do not bring."""

import subprocess
import sys

import pytest

from ullage.cpp_runtime import newest_first

LOADED_BY_THE_IMPORT = """
import ctypes, sys, ullage
print(bool(ctypes.windll.kernel32.GetModuleHandleW("msvcp140.dll")), {"PySide6", "ortools"} & set(sys.modules))
"""


def test_the_newest_library_comes_first(tmp_path):
    versions = {"system": (14, 9), "qt": (14, 44), "python": (14, 38)}
    for name, version in versions.items():
        stub = b"MZ".ljust(60, b"\0") + (128).to_bytes(4, "little")
        (tmp_path / name).write_bytes(stub.ljust(128, b"\0") + b"PE\0\0" + bytes(22) + bytes(version))
    (tmp_path / "damaged").write_bytes(b"MZ")
    found = newest_first(tmp_path / name for name in ("missing", "damaged", *versions))
    assert [path.name for path in found] == ["qt", "python", "system"]


@pytest.mark.skipif(sys.platform != "win32", reason="It is for Windows.")
def test_any_use_of_ullage_loads_it_before_the_engines():
    assert subprocess.check_output([sys.executable, "-c", LOADED_BY_THE_IMPORT], text=True) == "True set()\n"
