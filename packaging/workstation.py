"""A stand-in for a plant's workstation: a new user, no Python on the path, and a screen of its own."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

Value = TypeVar("Value")

PATIENCE_SECONDS = 300
_NOBODY = 65534
# What a self-contained application expects of a Linux desktop, by Debian's names.
_DESKTOP = (
    "libegl1,libgl1,libfontconfig1,fonts-dejavu-core,libdbus-1-3,libglib2.0-0,libx11-6,libx11-xcb1,libxcb1,"
    "libwayland-client0,libwayland-cursor0"
)


class CheckError(Exception):
    """The application did not do what it should."""


def expect(condition: object, complaint: str) -> None:
    if not condition:
        raise CheckError(complaint)


def make_root(root: Path) -> None:
    """A Debian with a desktop's libraries and nothing else."""
    if not root.exists():
        command = ["debootstrap", "--variant=minbase", f"--include={_DESKTOP}", "bookworm", str(root)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    expect(not [*root.glob("usr/bin/python*"), *root.glob("usr/lib/*/libpython*")], f"{root} has a Python.")


@contextmanager
def screen(number: int | None) -> Iterator[str]:
    """Start an X server, and give its name."""
    options = ["-displayfd", "1", "-noreset", "-screen", "0", "1366x768x24"]
    command = ["Xvfb", *([f":{number}"] if number else []), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            started = server.stdout.readline().strip() if server.stdout else ""
            expect(started, "Xvfb did not start. Choose another --display.")
            yield f":{started}"
        finally:
            server.terminate()


class Workstation:
    """With a `root`, Ullage runs inside it, as a user who cannot write where it is installed."""

    def __init__(self, given: Path, root: Path | None, display: str) -> None:
        self._root, self._display = root, display
        self.folder = Path(tempfile.mkdtemp(prefix="ullage-check-", dir=root / "tmp" if root else None))
        self.folder.chmod(0o755)
        self.home = self._own_folder(self.folder / "home")
        self.program = self._install(given)
        with self.program.open("rb") as file:
            self.is_frozen = file.read(2) != b"#!"
        expect(self.is_frozen or not root, "Only a self-contained application can run inside --root.")

    def _install(self, given: Path) -> Path:
        place = self.folder / "Plant software"
        if given.is_dir():
            shutil.copytree(given, place / "ullage", symlinks=True)
        elif given.name.endswith(".tar.gz"):
            place.mkdir()
            subprocess.run(["tar", "-xf", given, "-C", place], check=True)
        else:
            expect(not self._root, "With --root, give the application's archive or folder.")
            return given
        return place / "ullage" / "ullage"

    def _own_folder(self, path: Path) -> Path:
        path.mkdir()
        if self._root:
            os.chown(path, _NOBODY, _NOBODY)
        return path

    def inside(self, path: Path) -> str:
        """A path as Ullage sees it."""
        return str("/" / path.relative_to(self._root) if self._root else path)

    def start(self, *arguments: str | Path) -> "subprocess.Popen[str]":
        """Start Ullage, each time in another working directory."""
        folder = self._own_folder(self.home / f"start-{len(list(self.home.iterdir()))}")
        environment = {"HOME": self.inside(self.home), "PATH": self.inside(folder), "DISPLAY": self._display}
        if not self.is_frozen:
            # Otherwise it would find the kernels of an earlier check beside its source.
            environment["NUMBA_CACHE_DIR"] = str(self.home / ".cache" / "Ullage" / "kernels")
        words = [self.inside(word) if isinstance(word, Path) else word for word in (self.program, *arguments)]
        if self._root:
            user = (f"--setuid={_NOBODY}", f"--setgid={_NOBODY}")
            place = (f"--root={self._root}", f"--wd={self.inside(folder)}")
            words = [shutil.which("unshare") or "unshare", "--mount-proc", *place, *user, *words]
        pipe = subprocess.PIPE
        return subprocess.Popen(
            words, cwd=folder, env=environment, stdout=pipe, stderr=pipe, encoding="utf-8"
        )

    def run(self, *arguments: str | Path) -> tuple[str, str]:
        """The output and the progress of a command that must succeed."""
        with self.start(*arguments) as process:
            try:
                output, progress = process.communicate(timeout=PATIENCE_SECONDS)
            finally:
                process.kill()
        command = " ".join(map(str, arguments))
        expect(
            process.returncode == 0, f"ullage {command} gave {process.returncode}:\n{progress}{output[:999]}"
        )
        return output, progress

    def tool(self, *command: str | Path) -> str:
        """The output of one of this computer's own programs, run on the workstation's screen and home."""
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.home), "DISPLAY": self._display}
        done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", timeout=60)
        return done.stdout.strip()


def wait_for(find: Callable[[], Value], what: str, process: "subprocess.Popen[str]") -> Value:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := find()):
        if process.poll() is not None:
            raise CheckError(f"Ullage ended before {what}:\n{process.communicate()[1]}")
        expect(time.monotonic() < deadline, f"Waited in vain for {what}.")
        time.sleep(0.3)
    return found
