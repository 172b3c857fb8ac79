"""The hardware and software that a benchmark ran on."""

import os
import platform
import re
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import ullage
from ullage.solving.running.run import core_count

_SCIP_VERSION = """
from ortools.linear_solver.pywraplp import Solver
print(Solver.CreateSolver("SCIP").SolverVersion().partition(" [")[0])
"""


def describe() -> str:
    cores = core_count()
    hardware = [_processor(), f"{cores} core{'s' * (cores > 1)}", _memory(), _system()]
    # Asked of another process, so that this one is measured without an engine that it may not need.
    scip = subprocess.check_output([sys.executable, "-c", _SCIP_VERSION], text=True).strip()
    software = [
        f"Ullage {ullage.__version__}",
        f"Python {platform.python_version()}",
        f"OR-Tools {version('ortools')} (CP-SAT, GLOP and {scip})",
        f"numba {version('numba')}",
        f"PySide6 {version('PySide6-Essentials')}",
    ]
    return f"{', '.join(filter(None, hardware))}; {', '.join(software)}"


def _processor() -> str:
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return named[1].strip()
    return platform.processor() or platform.machine()


def _memory() -> str:
    if sys.platform == "win32":
        return ""
    return f"{os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 2**30:.1f} GB of memory"


def _system() -> str:
    try:
        return platform.freedesktop_os_release()["PRETTY_NAME"]
    except OSError:
        return platform.platform(terse=True)
