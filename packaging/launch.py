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
import platform
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"

# Where OR-Tools, numba and Qt all have wheels. Building them from source takes hours and special tools.
ONLY_AS_WHEELS = "ortools,numba,llvmlite,numpy,scipy,PySide6-Essentials"
NEWEST_PYTHON = (3, 14)
OLDEST_MACOS = (14,)
OLDEST_GLIBC = {"x86_64": (2, 34), "aarch64": (2, 39)}
SUPPORTED = (
    "Ullage runs with Python 3.11 to 3.14 on 64-bit Windows for Intel or AMD, on macOS 14 or later with Apple "
    "silicon, and on Linux with glibc 2.34 or later (2.39 on ARM)."
)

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
    if sys.platform != "linux":
        say(f"Python could not make an environment in {ENVIRONMENT}. Its own words are above.")
        return False
    # Debian leaves venv out of its Python.
    return install_packages([f"python3.{sys.version_info.minor}-venv"]) and succeeds(*create)


def numbers(version: str) -> "tuple[int, ...]":
    return tuple(int(part) for part in version.split(".") if part.isdigit())


def lack_of_wheels() -> str:
    """What it is about this Python or this computer that the libraries are not made for, if anything."""
    machine = platform.machine()
    if sys.version_info[:2] > NEWEST_PYTHON:
        return f"Python {sys.version_info[0]}.{sys.version_info[1]}. Start this with an earlier Python"
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        return "free-threaded Python. Start this with the ordinary one"
    if sys.platform == "win32":
        # Python's own kind counts, not the processor's, which can emulate another.
        return {
            "win-amd64": "",
            "win-arm64": "Python for Windows on ARM. Try the Python for x64, which Windows 11 emulates",
        }.get(sysconfig.get_platform(), "32-bit Python. Start this with a 64-bit one")
    if sys.platform == "darwin":
        if machine != "arm64":
            return "Intel Macs, nor for an Intel Python on Apple silicon"
        version = platform.mac_ver()[0]
        return f"macOS {version}" if numbers(version) < OLDEST_MACOS else ""
    if sys.platform != "linux" or machine not in OLDEST_GLIBC:
        return f"{platform.system()} on {machine}"
    library, version = platform.libc_ver()
    if library != "glibc":
        return "Linux without glibc"
    return f"glibc {version} on {machine}" if numbers(version) < OLDEST_GLIBC[machine] else ""


def why_it_failed() -> str:
    if lack := lack_of_wheels():
        return f"Some libraries that Ullage needs are not made for {lack}.\n{SUPPORTED}"
    return "Above, pip says why. The first set-up needs the internet."


def can_write_here() -> bool:
    try:
        ENVIRONMENT.mkdir(exist_ok=True)
        (ENVIRONMENT / "trial").touch()
        (ENVIRONMENT / "trial").unlink()
    except OSError as error:
        say(f"Ullage cannot be set up in {ROOT}: {error.strerror}. Copy that folder to one of your own.")
        return False
    return True


def set_up(extras: str) -> bool:
    """Install the project with these extras, unless that was done for the same dependencies."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + os.fsencode(ROOT)
    stamp = ENVIRONMENT / f"installed-{extras}-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if stamp.exists() and PYTHON.exists():
        return True
    if not can_write_here():
        return False
    say("Setting Ullage up. This takes a few minutes, once.")
    usable = PYTHON.exists() and any(ENVIRONMENT.glob("installed-*"))
    options = ("-q", "--disable-pip-version-check", "--only-binary", ONLY_AS_WHEELS)
    install = (PYTHON, "-m", "pip", "install", *options, "-e", f"{ROOT}[{extras}]")
    if not (usable or create_environment()):
        return False
    # The pinned versions are the tested ones, but a newer Python may have no wheels for them.
    if not (succeeds(*install, "-c", CONSTRAINTS) or succeeds(*install)):
        say(f"The set-up failed. {why_it_failed()}")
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
        say(f"This is Python {sys.version.split()[0]}. {SUPPORTED}")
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
