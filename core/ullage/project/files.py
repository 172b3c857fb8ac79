"""Opening and saving project files."""

import json
import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from ullage.errors import UllageError
from ullage.plant.record import new_id
from ullage.project.format import project_from_data, project_to_data
from ullage.project.project import Project
from ullage_resources import example_paths

SUFFIX = ".ullage"
EXAMPLE_PREFIX = "example:"


def load(source: str | os.PathLike[str]) -> Project:
    """Open a project file, or a shipped example given as "example:NAME". The file is only read."""
    path = _locate(source)
    try:
        raw = path.read_bytes()
    except FileNotFoundError:
        raise UllageError(f"{path} does not exist.") from None
    except OSError as error:
        raise UllageError(f"{path} cannot be read: {error.strerror}.") from None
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


def _locate(source: str | os.PathLike[str]) -> Path:
    if not (isinstance(source, str) and source.startswith(EXAMPLE_PREFIX)):
        return Path(source)
    name, known = source.removeprefix(EXAMPLE_PREFIX), example_paths()
    if name not in known:
        raise UllageError(f'There is no example "{name}". Choose from: {", ".join(known)}.')
    return known[name]


def _parse(raw: bytes) -> Any:
    try:
        text = raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError:
        # Notepad's "ANSI" on a Western machine.
        text = raw.decode("cp1252", errors="replace")
    if not text.strip():
        raise UllageError("is empty.")
    if not text.lstrip().startswith("{"):
        raise UllageError("is not an Ullage project.")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise UllageError(f"is damaged at line {error.lineno}, column {error.colno}: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise UllageError("is damaged: it is nested too deeply or holds a number that is too long.") from None


def to_text(data: Any, indent: str = "") -> str:
    """JSON with one row to a line, which reads and compares well."""
    items = list(data.values()) if isinstance(data, dict) else data if isinstance(data, list) else []
    holds_rows = any(isinstance(item, list) and item and isinstance(item[0], dict) for item in items)
    is_rows = isinstance(data, list) and any(isinstance(item, dict) for item in items)
    if not items or not (holds_rows or is_rows or len(indent) < 2):
        return json.dumps(data, ensure_ascii=False, allow_nan=False)
    inner = indent + " "
    if isinstance(data, list):
        return "[\n" + ",\n".join(inner + to_text(item, inner) for item in data) + f"\n{indent}]"
    pairs = (
        f"{inner}{json.dumps(key, ensure_ascii=False)}: {to_text(item, inner)}" for key, item in data.items()
    )
    return "{\n" + ",\n".join(pairs) + f"\n{indent}}}"


def backup_path(path: Path) -> Path:
    return path.with_name(path.name + ".bak")


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project. Whatever goes wrong, the old file stays whole; after success it is the backup."""
    # A lone surrogate in a name becomes its own JSON escape.
    content = (to_text(project_to_data(project)) + "\n").encode("utf-8", errors="backslashreplace")
    write_safely(Path(path), content, backup=True)


def write_safely(path: Path, content: bytes, backup: bool = False) -> None:
    """Replace a file in one step, so that a crash leaves either the old one or the new."""
    try:
        target = path.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, "the file is read-only")
        if backup and target.is_file():
            _swap_in(backup_path(target), target.read_bytes(), like=target)
        _swap_in(target, content, like=target)
    except OSError as error:
        raise UllageError(f"{path} could not be saved: {error.strerror or error}.") from None


def _swap_in(path: Path, content: bytes, like: Path) -> None:
    temporary = path.with_name(f".{new_id()}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(like, temporary)
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink(missing_ok=True)
