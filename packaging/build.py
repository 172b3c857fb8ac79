"""Build the self-contained application into dist/. Run it as: python packaging/launch.py build"""

import platform
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import PyInstaller.__main__
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

import ullage
from trimming import oldest_glibc

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK, DIST = ROOT / "build", ROOT / "dist"
FOLDER = DIST / "ullage"
ICON = ROOT / "resources" / "ullage_resources" / "icon.svg"
NAME = f"ullage-{ullage.__version__}-{platform.system()}-{platform.machine()}".lower()


def make_icon() -> None:
    app = QGuiApplication(["build", "-platform", "offscreen"])
    image = QImage(256, 256, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    WORK.mkdir(exist_ok=True)
    if not image.save(str(WORK / ("ullage.icns" if sys.platform == "darwin" else "ullage.ico"))):
        raise SystemExit("The icon could not be written.")
    app.shutdown()


def pack_for_linux() -> Path:
    def unowned(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid = member.gid = 0
        member.uname = member.gname = ""
        member.mode = 0o755 if member.mode & 0o100 else 0o644
        return member

    shutil.copytree(HERE / "linux", FOLDER, dirs_exist_ok=True)
    shutil.copy(ICON, FOLDER / "ullage.svg")
    # Only Python's own: stripping breaks some libraries that wheels have patched.
    own = [*FOLDER.rglob("libpython*"), *FOLDER.rglob("lib-dynload/*.so")]
    subprocess.run(["strip", "--strip-debug", *own], check=True)
    print(f"It needs glibc {oldest_glibc(FOLDER)} or later.")
    archive = DIST / f"{NAME}.tar.gz"
    with tarfile.open(archive, "w:gz", compresslevel=6) as packed:
        packed.add(FOLDER, FOLDER.name, filter=unowned)
    return archive


def pack_for_windows() -> Path:
    if compiler := shutil.which("iscc"):
        script = HERE / "windows" / "ullage.iss"
        subprocess.run([compiler, "/Q", f"/DVersion={ullage.__version__}", script], check=True)
    return Path(shutil.make_archive(str(DIST / NAME), "zip", DIST, FOLDER.name))


def pack_for_macos() -> Path:
    archive = DIST / f"{NAME}.zip"
    # Other archivers lose the links and attributes that the signature covers.
    subprocess.run(["ditto", "-c", "-k", "--keepParent", DIST / "Ullage.app", archive], check=True)
    return archive


def main() -> None:
    make_icon()
    paths = ["--distpath", str(DIST), "--workpath", str(WORK)]
    PyInstaller.__main__.run([str(HERE / "ullage.spec"), "--noconfirm", "--log-level", "WARN", *paths])
    shutil.copy(WORK / "LICENCES.txt", FOLDER)
    pack = {"win32": pack_for_windows, "darwin": pack_for_macos}.get(sys.platform, pack_for_linux)
    archive = pack()
    print(f"Built {FOLDER}, and {archive} ({archive.stat().st_size / 1e6:.0f} MB) to carry it in.")


if __name__ == "__main__":
    main()
