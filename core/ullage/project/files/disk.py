"""Reads files within the limit on size, and writes them so that a crash loses nothing."""

import glob
import hashlib
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ullage.errors import UllageError
from ullage.plant.record import new_id
from ullage.project import limits


def read_file(path: Path) -> bytes:
    """The bytes of a file that is within the limit on size."""
    try:
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            raw = file.read(1_000_000)
            raw += file.read(limits.FILE_BYTES) if len(raw) == 1_000_000 else b""
    except FileNotFoundError:
        raise UllageError(f"{path} does not exist.") from None
    except (OSError, ValueError) as error:
        raise UllageError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    if len(raw) > limits.FILE_BYTES:
        raise UllageError(f"{path} is too large: the limit is {limits.FILE_BYTES // 10**6} MB.")
    return raw


def fingerprint(path: Path) -> str | None:
    """Changes when the file's content does. None if there is no file to read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def backup_path(path: Path) -> Path:
    return path.with_name(path.name + ".bak")


def write_safely(path: Path, content: bytes, backup: bool = False) -> None:
    """Replace a file in one step, so that a crash leaves either the old one or the new."""
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise OSError(0, "it is a folder" if target.is_dir() else "it is not an ordinary file")
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, "the file is read-only")
        if not target.parent.is_dir():
            raise OSError(0, "its folder does not exist")
        _sweep_leftovers(target)
        with _staged(target, content) as new:
            # Only now, so that a full disk does not cost the backup either.
            if backup and target.exists():
                with _staged(target, target.read_bytes()) as old:
                    old.replace(backup_path(target))
            new.replace(target)
    except (OSError, ValueError) as error:
        raise UllageError(
            f"{path} could not be saved: {getattr(error, 'strerror', None) or error}."
        ) from None


def _staging_prefix(target: Path) -> str:
    return f".{target.name[:40]}."


@contextmanager
def _staged(target: Path, content: bytes) -> Iterator[Path]:
    """A temporary file beside the target, with its permissions, whose content has reached the disk."""
    temporary = target.with_name(f"{_staging_prefix(target)}{new_id()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink(missing_ok=True)


def _sweep_leftovers(target: Path) -> None:
    """Delete the temporary files of saves that were killed. A recent one may belong to a save under way."""
    with suppress(OSError):
        for left in target.parent.glob(f"{glob.escape(_staging_prefix(target))}{'[0-9a-f]' * 10}.tmp"):
            if time.time() - left.stat().st_mtime > 3600:
                left.unlink()
