"""Set Ullage up in a private environment, and start it.

    python packaging/launch.py [ARGUMENTS]       open the window, or run `ullage ARGUMENTS`
    python packaging/launch.py test [ARGUMENTS]  run the tests
    python packaging/launch.py lint              run ruff, mypy and import-linter
    python packaging/launch.py build             build the self-contained application

The first call needs the internet. Later ones do not, until the dependencies change.
"""

import ctypes
import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"

# Each library that Qt loads, with the Debian package that holds it.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xinerama.so.0": "libxcb-xinerama0",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: object, **options: str) -> bool:
    """Run a step of the set-up. Its output goes to standard error, to keep `--json` clean."""
    words = [str(word) for word in command]
    return subprocess.call(words, stdout=sys.stderr, env={**os.environ, **options}) == 0


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages() -> "list[str]":
    if sys.platform != "linux":
        return []
    missing = [package for library, package in QT_LIBRARIES.items() if not can_load(library)]
    has_font = any(Path("/usr/share/fonts").rglob("*.[ot]tf"))
    return missing if has_font else [*missing, "fonts-dejavu-core"]


def install_packages(packages: "list[str]") -> bool:
    """Install Debian packages if that needs no password, and otherwise print the command."""
    if not shutil.which("apt-get"):
        say(f"Install your system's equivalents of these Debian packages: {' '.join(packages)}")
        return False
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not sudo or (
        shutil.which("sudo") and subprocess.call([*sudo, "true"], stderr=subprocess.DEVNULL) == 0
    ):
        say(f"Installing {' '.join(packages)}")
        succeeds(*sudo, "apt-get", "update", "-qq")
        install = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages]
        if succeeds(*sudo, *install, DEBIAN_FRONTEND="noninteractive"):
            return True
    say(f"Ullage needs some system packages. Run:\n\n    sudo apt-get install {' '.join(packages)}\n")
    return False


def create_environment() -> bool:
    create = (sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
    if succeeds(*create):
        return True
    # Debian leaves venv out of its Python.
    return install_packages([f"python3.{sys.version_info.minor}-venv"]) and succeeds(*create)


def set_up(extras: str) -> bool:
    """Install the project with these extras, unless that was done for the same dependencies."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + os.fsencode(ROOT)
    stamp = ENVIRONMENT / f"installed-{extras}-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if stamp.exists() and PYTHON.exists():
        return True
    say("Setting Ullage up. This takes a few minutes, once.")
    usable = PYTHON.exists() and any(ENVIRONMENT.glob("installed-*"))
    install = (PYTHON, "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", f"{ROOT}[{extras}]")
    if not (usable or create_environment()):
        return False
    # The pinned versions are the tested ones, but a newer Python may have no wheels for them.
    if not (succeeds(*install, "-c", CONSTRAINTS) or succeeds(*install)):
        say("The set-up failed. It needs the internet the first time.")
        return False
    stamp.touch()
    return True


def hand_over(*command: object) -> int:
    words = [str(word) for word in command]
    if os.name != "nt":
        os.execv(words[0], words)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(words)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        say(f"Ullage needs Python 3.11 or later; this is {sys.version.split()[0]}.")
        return 2
    command = arguments[0] if arguments else ""
    needs_qt = command not in (
        "lint",
        "examples",
        "new",
        "check",
        "solve",
        "import",
        "sweep",
        "schema",
        "--help",
        "--version",
    )
    if needs_qt and (missing := missing_packages()):
        install_packages(missing)
    # PyInstaller needs objdump.
    lacks_binutils = command == "build" and sys.platform == "linux" and not shutil.which("objdump")
    if lacks_binutils and not install_packages(["binutils"]):
        return 2
    if not set_up(f"{command},test" if command in ("lint", "build") else "test"):
        return 2
    if command == "test":
        os.chdir(ROOT)
        return hand_over(
            PYTHON, "-m", "pytest", "-q", "-n", "auto", "--maxprocesses=4", "--dist=loadfile", *arguments[1:]
        )
    if command == "build":
        return hand_over(PYTHON, ROOT / "packaging" / "build.py")
    if command == "lint":
        os.chdir(ROOT)
        checks = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",), ("lint-imports",))
        return int(not all([succeeds(SCRIPTS / tool, *rest) for tool, *rest in checks]))  # noqa: C419
    return hand_over(PYTHON, "-m", "ullage_gui", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
