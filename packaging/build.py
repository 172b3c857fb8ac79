"""Build the self-contained application into dist/. Run it as: python packaging/launch.py build"""

import platform
import shutil
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import PyInstaller.__main__
from packaging.requirements import Requirement
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

import ullage

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
FOLDER = ROOT / "dist" / "ullage"
ICON = ROOT / "resources" / "ullage_resources" / "icon.svg"


def make_icon() -> None:
    app = QGuiApplication(["build", "-platform", "offscreen"])
    image = QImage(256, 256, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    (ROOT / "build").mkdir(exist_ok=True)
    image.save(str(ROOT / "build" / ("ullage.icns" if sys.platform == "darwin" else "ullage.ico")))
    app.shutdown()


def dependencies(name: str, seen: set[str]) -> Iterator[metadata.Distribution]:
    for requirement in map(Requirement, metadata.requires(name) or ()):
        wanted = requirement.marker is None or requirement.marker.evaluate({"extra": ""})
        if wanted and requirement.name.lower() not in seen:
            seen.add(requirement.name.lower())
            yield metadata.distribution(requirement.name)
            yield from dependencies(requirement.name, seen)


def licences() -> str:
    """Each package's declared licence, with the texts that it ships."""
    parts = [f"Ullage {ullage.__version__}\n\n{(ROOT / 'LICENSE').read_text('utf-8')}"]
    python = [
        path
        for folder in (sys.base_prefix, Path(platform.__file__).parent)
        for path in Path(folder).glob("LICENSE.txt")
    ]
    parts += [f"Python {platform.python_version()}\n\n{path.read_text('utf-8')}" for path in python[:1]]
    for package in sorted(dependencies("ullage", set()), key=lambda package: package.name.lower()):
        declared = package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []
        files = [
            file
            for file in package.files or ()
            if file.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))
        ]
        texts = [
            file.read_binary().decode(errors="replace")
            for file in files
            if file.suffix not in (".py", ".pyc")
        ]
        parts.append("\n\n".join([f"{package.name} {package.version}", *declared, *texts]))
    for name in ("LGPL-3", "GPL-3"):
        # Qt is used under the LGPL, whose text its wheel leaves out. Debian keeps a copy.
        text = Path("/usr/share/common-licenses") / name
        parts += [f"{name}, for Qt and PySide6\n\n{text.read_text('utf-8')}"] if text.exists() else []
    return f"\n\n{'=' * 100}\n\n".join(parts)


def main() -> None:
    make_icon()
    paths = ["--distpath", str(ROOT / "dist"), "--workpath", str(ROOT / "build")]
    PyInstaller.__main__.run([str(HERE / "ullage.spec"), "--noconfirm", "--log-level", "WARN", *paths])
    (FOLDER / "LICENCES.txt").write_text(licences(), "utf-8")
    if sys.platform == "linux":
        shutil.copytree(HERE / "linux", FOLDER, dirs_exist_ok=True)
        shutil.copy(ICON, FOLDER / "ullage.svg")
    if sys.platform == "darwin":
        shutil.copy(FOLDER / "LICENCES.txt", ROOT / "dist")
    print(f"Built {FOLDER}")


if __name__ == "__main__":
    main()
