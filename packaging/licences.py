"""Writes the notices for all that the application holds, from the list of its files."""

import json
import platform
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

import spdx

import ullage

HERE = Path(__file__).resolve().parent
_NOTICE_NAMES = ("LICEN", "COPYING", "NOTICE")
# The texts that notices.txt names. The wheels of Qt, OR-Tools and the icon fonts leave them out.
_STANDARD_TEXTS = (
    "LGPL-3.0 GPL-3.0 LGPL-2.1 MPL-2.0 Apache-2.0 BSD-3-Clause MIT Zlib Libpng ICU OFL-1.1 CC-BY-4.0"
)


def licences(sources: Iterable[str]) -> str:
    """`sources` are the modules, libraries and data that go into the application."""
    paths = {Path(source).resolve() for source in sources}
    packages = sorted(_packages_with(paths), key=lambda package: package.name.lower())
    texts = Path(spdx.__file__).parent / "data"
    parts = [
        f"Ullage {ullage.__version__}\n\n{_read(HERE.parent / 'LICENSE')}",
        _read(HERE / "notices.txt"),
        _python_notice(),
        *map(_package_notice, packages),
        *_conda_notices(paths),
        *_system_notices(paths),
        *(f"{name}\n\n{_read(texts / f'{name}.txt')}" for name in _STANDARD_TEXTS.split()),
    ]
    return f"\n\n{'=' * 100}\n\n".join(parts)


def _read(path: Path) -> str:
    return path.read_text("utf-8", errors="replace").strip()


def _packages_with(paths: set[Path]) -> Iterator[metadata.Distribution]:
    for package in metadata.distributions():
        home = Path(str(package.locate_file(""))).resolve()
        if any(home / file in paths for file in package.files or ()):
            yield package


def _package_notice(package: metadata.Distribution) -> str:
    about = package.metadata
    declared = about.get_all("License-Expression") or about.get_all("License") or []
    texts = [
        _read(Path(file.locate()))
        for file in package.files or ()
        if (file.name.upper().startswith(_NOTICE_NAMES) or "licenses" in file.parts[1:2])
        and file.suffix not in (".py", ".pyc")
    ]
    if not declared and not texts:
        raise SystemExit(f"{package.name} states no licence, so it cannot be given to others.")
    return "\n\n".join([f"{package.name} {package.version}", *dict.fromkeys([*declared, *texts])])


def _python_notice() -> str:
    folders = (sys.base_prefix, sysconfig.get_path("stdlib"))
    # The second is its name in conda's Python for Windows.
    places = [Path(folder) / name for folder in folders for name in ("LICENSE.txt", "LICENSE_PYTHON.txt")]
    found = next(filter(Path.exists, places), None)
    if found is None:
        raise SystemExit(f"Python's licence must go with the application. Put it at {places[0]}.")
    return f"Python {platform.python_version()}\n\n{_read(found)}"


def _conda_notices(paths: set[Path]) -> Iterator[str]:
    """For the libraries that conda's Python has as packages of their own."""
    home = Path(sys.base_prefix).resolve()
    for record in sorted(home.glob("conda-meta/*.json")):
        package = json.loads(record.read_bytes())
        if package["name"] != "python" and any(home / file in paths for file in package.get("files", ())):
            unpacked = package.get("extracted_package_dir")
            files = sorted(Path(unpacked).glob("info/licenses/**/*")) if unpacked else []
            texts = [_read(file) for file in files if file.is_file()]
            if not texts:
                print(f"Add to LICENCES.txt the licence text of conda's {package['name']}.", file=sys.stderr)
            yield "\n\n".join([f"{package['name']} {package['version']}", package.get("license", ""), *texts])


def _system_notices(paths: set[Path]) -> Iterator[str]:
    """For the libraries that come from the system on which it is built."""
    libraries = sorted(
        path.name for path in paths if path.match("lib*.so*") and str(path).startswith(("/lib", "/usr/lib"))
    )
    if libraries and not shutil.which("dpkg-query"):
        print(f"Add to LICENCES.txt the licences of: {', '.join(libraries)}", file=sys.stderr)
    elif libraries:
        search = ["dpkg-query", "--search", *(f"*/{name}" for name in libraries)]
        found = subprocess.run(search, stdout=subprocess.PIPE, text=True, check=True).stdout
        for package in sorted({line.partition(":")[0] for line in found.splitlines()}):
            yield f"{package}\n\n{_read(Path('/usr/share/doc') / package / 'copyright')}"
