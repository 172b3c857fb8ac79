"""Opening and saving project files."""

import glob
import hashlib
import json
import os
import shutil
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ullage.errors import UllageError
from ullage.plant.record import new_id
from ullage.project import limits
from ullage.project.bulk import collection_paused
from ullage.project.decoding import decode
from ullage.project.format import project_from_data, project_to_data
from ullage.project.project import Project
from ullage_resources import example_paths

SUFFIX = ".ullage"
EXAMPLE_PREFIX = "example:"

_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


@collection_paused()
def load(source: str | os.PathLike[str]) -> Project:
    """Open a project file, or a shipped example given as "example:NAME". The file is only read."""
    path = _locate(source)
    raw = read_file(path)
    try:
        return project_from_data(_parse(raw))
    except UllageError as error:
        backup = backup_path(path)
        hint = (
            f" The version saved before it is {backup.name}."
            if "newer" not in str(error) and backup.exists()
            else ""
        )
        raise UllageError(f"{path} {error}{hint}") from None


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


def _locate(source: str | os.PathLike[str]) -> Path:
    if not (isinstance(source, str) and source.startswith(EXAMPLE_PREFIX)):
        return Path(source)
    name, known = source.removeprefix(EXAMPLE_PREFIX), example_paths()
    if name not in known:
        raise UllageError(f'There is no example "{name}". Choose from: {", ".join(known)}.')
    return known[name]


def _parse(raw: bytes) -> Any:
    text = decode(raw).text.strip()
    if not text:
        raise UllageError("is empty.")
    if not text.startswith("{"):
        raise UllageError("is not an Ullage project.")
    if _count_values(text) > limits.JSON_VALUES:
        raise UllageError(f"is too large: the limit is {limits.JSON_VALUES:,} values.")
    too_deep = UllageError(f"is damaged: it is nested more than {limits.NESTING} deep.")
    try:
        data = json.loads(text, object_pairs_hook=_without_twins)
    except json.JSONDecodeError as error:
        fault = error.msg.removesuffix(" at").removesuffix(" starting")
        raise UllageError(f"is damaged at line {error.lineno}, column {error.colno}: {fault}.") from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise UllageError("is damaged: it holds a number that is too long.") from None
    studies = data.get("studies")
    for holder in (data.get("plant"), *(studies if isinstance(studies, list) else ())):
        for name, rows in holder.items() if isinstance(holder, dict) else ():
            # Now, since validating so many rows would take seconds.
            if isinstance(rows, list) and len(rows) > limits.TABLE_ROWS:
                raise UllageError(f"is too large. {limits.too_many_rows(name, len(rows))}")
    level = [data]
    for _ in range(limits.NESTING):
        inside = (item for each in level for item in (each.values() if type(each) is dict else each))
        level = [item for item in inside if type(item) in (dict, list)]
    if level:
        raise too_deep
    return data


def _count_values(text: str) -> int:
    """Never too few, and found without parsing, which is what would use up the memory."""
    return text.count(",") + text.count("[") + text.count("{")


def _without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        twin = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise UllageError(f'is damaged: "{twin[:40]}" is given twice in one place.')
    return data


def to_text(data: Any, indent: str = "") -> str:
    """JSON with one row to a line, which reads and compares well."""
    items = data.values() if isinstance(data, dict) else data if isinstance(data, list) else ()
    holds_rows = any(type(item) is list and item and type(item[0]) is dict for item in items)
    is_rows = isinstance(data, list) and any(isinstance(item, dict) for item in items)
    if not items or not (holds_rows or is_rows or len(indent) < 2):
        return _one_line(data)
    inner = indent + " "
    if is_rows and all(
        type(row) is dict and "id" in row and list not in map(type, row.values()) for row in data
    ):
        # One call for the table is far quicker than one for each row. No string can hold the bare quotes.
        rows = _one_line(data)[1:-1].replace('}, {"id": ', f'}},\n{inner}{{"id": ')
        return f"[\n{inner}{rows}\n{indent}]"
    if isinstance(data, list):
        return "[\n" + ",\n".join(inner + to_text(item, inner) for item in data) + f"\n{indent}]"
    pairs = (f"{inner}{_one_line(key)}: {to_text(item, inner)}" for key, item in data.items())
    return "{\n" + ",\n".join(pairs) + f"\n{indent}}}"


def backup_path(path: Path) -> Path:
    return path.with_name(path.name + ".bak")


@collection_paused()
def project_bytes(project: Project) -> bytes:
    """The content of a project's file. One that could not be opened again is refused."""
    limits.check_size(project)
    text = to_text(project_to_data(project)) + "\n"
    # A lone surrogate in a name becomes its own JSON escape.
    content = text.encode("utf-8", errors="backslashreplace")
    if len(content) > limits.FILE_BYTES or _count_values(text) > limits.JSON_VALUES:
        raise UllageError("The project is too large for one file. Delete some results or rows, then save.")
    return content


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project. Whatever goes wrong, the old file stays whole; after success it is the backup."""
    write_safely(Path(path), project_bytes(project), backup=True)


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
