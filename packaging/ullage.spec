# PyInstaller's recipe. Run it through build.py, which makes the icon and the archive.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_dynamic_libs

import ullage
from licences import licences
from trimming import UNUSED_MODULES, trimmed

HERE = Path(SPECPATH)
ROOT = HERE.parent
SOURCES = [ROOT / "core", ROOT / "gui", ROOT / "resources"]
ICON = str(ROOT / "build" / ("ullage.icns" if sys.platform == "darwin" else "ullage.ico"))

# Studies, methods and tabs are imported by name, which PyInstaller cannot follow.
modules = [
    ".".join(path.relative_to(source).with_suffix("").parts).removesuffix(".__init__")
    for source in SOURCES
    for path in source.rglob("*.py")
]
shipped = [
    (str(path), str(path.parent.relative_to(ROOT / "resources")))
    for path in (ROOT / "resources").rglob("*")
    if path.is_file() and path.suffix not in (".py", ".pyc")
]
shipped += [(str(ROOT / name), "ullage_resources/manual") for name in ("README.md", "LICENSE")]
shipped += [(str(ROOT / "docs"), "ullage_resources/manual/docs")]

analysis = Analysis(
    [str(HERE / "frozen_main.py")],
    pathex=[str(source) for source in SOURCES],
    binaries=collect_dynamic_libs("ortools"),
    datas=shipped,
    hiddenimports=modules,
    excludes=UNUSED_MODULES,
    # The cache of compiled kernels is stamped with their source.
    module_collection_mode={"ullage": "pyz+py"},
)
files = trimmed([*analysis.binaries, *analysis.datas])
notices = ROOT / "build" / "LICENCES.txt"
contents = [source for _, source, kind in (*analysis.pure, *analysis.scripts, *files) if kind != "SYMLINK"]
notices.write_text(licences(contents), "utf-8")
files.append((notices.name, str(notices), "DATA"))
code = PYZ(analysis.pure)


def program(name, console):
    icon = ICON if sys.platform != "linux" else None
    return EXE(code, analysis.scripts, name=name, console=console, icon=icon, exclude_binaries=True)


# On Windows and macOS a program has a console or has none, so there are two.
programs = [program("ullage", console=True)]
if sys.platform != "linux":
    programs.insert(0, program("ullage-window", console=False))
folder = COLLECT(*programs, files, name="ullage")

if sys.platform == "darwin":
    project_type = {
        "CFBundleTypeName": "Ullage project",
        "CFBundleTypeExtensions": ["ullage"],
        "CFBundleTypeIconFile": "ullage.icns",
        "CFBundleTypeRole": "Editor",
        "LSHandlerRank": "Owner",
    }
    about = {
        "CFBundleDocumentTypes": [project_type],
        "CFBundleExecutable": "ullage-window",
        # PyInstaller takes an application with a console program for one that has no window.
        "LSBackgroundOnly": False,
        "NSHighResolutionCapable": True,
    }
    BUNDLE(folder, name="Ullage.app", icon=ICON, version=ullage.__version__, info_plist=about)
