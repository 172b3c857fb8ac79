"""Reads files within the limit on size, and writes them so that a crash loses nothing."""

import glob
import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import BufferedReader, BufferedWriter
from pathlib import Path

from ullage.errors import UllageError
from ullage.plant.record import new_id
from ullage.project import limits
from ullage.project.files.held import may_be_held, patiently
from ullage.project.files.permissions import copy_permissions


def read_file(path: Path) -> bytes:
    """The bytes of a file that is within the limit on size."""
    try:
        with _opened(path) as file:
            # A pipe has no size to ask for.
            raw = file.read(1_000_000)
            raw += file.read(limits.FILE_BYTES) if len(raw) == 1_000_000 else b""
    except FileNotFoundError:
        raise UllageError(f"{path} does not exist.") from None
    except (OSError, ValueError) as error:
        raise UllageError(f"{path} cannot be read: {_cause(error, 'read')}.") from None
    if len(raw) > limits.FILE_BYTES:
        raise UllageError(f"{path} is too large: the limit is {limits.FILE_BYTES // 10**6} MB.")
    return raw


def _opened(path: Path) -> BufferedReader:
    if path.is_dir():
        raise OSError(0, "it is a folder")
    return patiently(lambda: path.open("rb"))


def _cause(error: Exception, verb: str) -> str:
    if may_be_held(error):
        return f"it is open in another program, or you may not {verb} it"
    return str(getattr(error, "strerror", None) or error).rstrip(".")


def fingerprint(path: Path) -> str | None:
    """Changes when the file's content does. None if there is no file to read."""
    try:
        with _opened(path) as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def backup_path(path: Path) -> Path:
    return path.with_name(path.name + ".bak")


def write_safely(path: Path, content: bytes, backup: bool = False) -> str | None:
    """Replace a file in one step, so that a crash leaves either the old one or the new.

    A backup that cannot be renewed does not stop the save. Then the value is a remark for the user.
    """
    try:
        target = Path(os.path.realpath(path))
        _check_place(target)
        _sweep_leftovers(target)
        with ExitStack() as staging:
            new, old = staging.enter_context(_staged(target, content)), None
            if backup and target.exists():
                old = staging.enter_context(_staged(target, patiently(target.read_bytes)))
            patiently(lambda: new.replace(target))
            # Only now, so that a failed save does not cost the backup.
            return _renew_backup(target, old) if old else None
    except (OSError, ValueError) as error:
        raise UllageError(f"{path} could not be saved: {_cause(error, 'change')}.") from None


def _check_place(target: Path) -> None:
    if target.exists() and not target.is_file():
        raise OSError(0, "it is a folder" if target.is_dir() else "it is not an ordinary file")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(0, "the file is read-only")
    if not target.parent.is_dir():
        raise OSError(0, "its folder does not exist")


def _renew_backup(target: Path, old: Path) -> str | None:
    backup = backup_path(target)
    try:
        patiently(lambda: old.replace(backup))
    except OSError as error:
        return f"{target.name} is saved, but its backup {backup.name} was not renewed: {_cause(error, 'change')}."
    return None


def _staging_prefix(target: Path) -> str:
    return f".{target.name[:40]}."


@contextmanager
def _staged(target: Path, content: bytes) -> Iterator[Path]:
    """A temporary file beside the target, with its permissions, whose content has reached the disk."""
    temporary = target.with_name(f"{_staging_prefix(target)}{new_id()}.tmp")
    try:
        with _created(temporary) as file:
            copy_permissions(target, temporary)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield temporary
    finally:
        delete(temporary)


def _created(path: Path) -> BufferedWriter:
    try:
        return path.open("xb")
    except PermissionError:
        raise OSError(0, "you may not write in its folder") from None


def delete(path: Path) -> None:
    """If it is there, and can be."""
    with suppress(OSError):
        if path.exists():
            patiently(path.unlink)


def _sweep_leftovers(target: Path) -> None:
    """Delete the temporary files of saves that were killed. A recent one may belong to a save under way."""
    with suppress(OSError):
        for left in target.parent.glob(f"{glob.escape(_staging_prefix(target))}{'[0-9a-f]' * 10}.tmp"):
            if time.time() - left.stat().st_mtime > 3600:
                left.unlink()
