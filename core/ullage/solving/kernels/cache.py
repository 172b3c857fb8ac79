"""Where compiled kernels are kept, and when they are out of date.

Left to itself, numba looks only at a kernel's own file, so an upgrade would leave old copies of the kernels that it
calls from other files. In a self-contained application it also keeps a cache for each working directory.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

_SHARED = Path(__file__).parent
"""What a kernel may draw on outside its own study."""
_STUDIES = _SHARED.parents[1] / "studies"
_NUMBA_S_OWN = (
    "UserProvidedCacheLocator,InTreeCacheLocator,UserWideCacheLocator,IPythonCacheLocator,ZipCacheLocator"
)


@dataclass(frozen=True)
class Locator:
    """numba calls its methods, and names `_py_file` in warnings."""

    folder: Path
    stamp: str
    line: int
    _py_file: str

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str = "") -> "Locator | None":
        if not getattr(function, "is_kernel", False):
            return None
        found = _place(Path(function.__globals__["__file__"]).parent)
        return cls(*found, function.__code__.co_firstlineno, file) if found else None

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self.folder)

    def get_source_stamp(self) -> str:
        return self.stamp

    def get_disambiguator(self) -> str:
        return str(self.line)


def can_keep(function: Callable[..., Any]) -> bool:
    """Have numba keep this kernel as `Locator` says. False if nowhere can be written: then it compiles each time."""
    function.is_kernel = True  # type: ignore[attr-defined]
    others = os.environ.get("NUMBA_CACHE_LOCATOR_CLASSES") or _NUMBA_S_OWN
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{Locator.__name__},{others}"
    return Locator.from_function(function) is not None


@cache
def _place(package: Path) -> tuple[Path, str] | None:
    """The first folder that can be written, and the stamp of all that the package's kernels may draw on."""
    study = next((folder for folder in package.parents if folder.parent == _STUDIES), package)
    sources = [*sorted(study.rglob("*.py")), *sorted(_SHARED.glob("*.py"))]
    stamp = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]
    return next(((folder, stamp) for folder in _folders(package, stamp) if _can_write_in(folder)), None)


def _can_write_in(folder: Path) -> bool:
    """Not with `tempfile`, which on Windows takes a refusal for a name in use, and tries others without end."""
    trial = folder / f"{os.urandom(8).hex()}.tmp"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch(exist_ok=False)
    except OSError:
        return False
    with suppress(OSError):
        trial.unlink()
    return True


def _folders(package: Path, stamp: str) -> Iterator[Path]:
    # With the stamp in its name, two versions of Ullage do not overwrite each other's kernels.
    name = f"{package.parent.name}-{package.name}-{stamp}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / name
    # Writing inside an application would break its signature.
    if not getattr(sys, "frozen", False):
        yield package / "__pycache__"
    yield platformdirs.user_cache_path("Ullage", appauthor=False) / "kernels" / name
