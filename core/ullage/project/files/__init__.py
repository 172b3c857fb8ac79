"""Opening and saving project files."""

import os
import warnings
from pathlib import Path

from ullage.errors import UllageError
from ullage.project import limits
from ullage.project.files.bulk import collection_paused
from ullage.project.files.disk import backup_path, read_file, write_safely
from ullage.project.files.json_text import count_values, from_text, to_text
from ullage.project.format import project_from_data, project_to_data
from ullage.project.model import Project
from ullage.project.text.decoding import decode
from ullage_resources import example_paths

SUFFIX = ".ullage"
EXAMPLE_PREFIX = "example:"


@collection_paused()
def load(source: str | os.PathLike[str]) -> Project:
    """Open a project file, or a shipped example given as "example:NAME". The file is only read."""
    path = _locate(source)
    raw = read_file(path)
    try:
        return project_from_data(from_text(decode(raw).text))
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
        path = Path(source)
        meant = EXAMPLE_PREFIX + str(path) if str(path) in example_paths() else f"{path}{SUFFIX}"
        if not os.path.lexists(path) and (meant.startswith(EXAMPLE_PREFIX) or os.path.lexists(meant)):
            raise UllageError(f"{path} does not exist. Did you mean {meant}?")
        return path
    name, known = source.removeprefix(EXAMPLE_PREFIX), example_paths()
    if name not in known:
        raise UllageError(f'There is no example "{name}". Choose from: {", ".join(known)}.')
    return known[name]


@collection_paused()
def project_bytes(project: Project) -> bytes:
    """The content of a project's file. One that could not be opened again is refused."""
    limits.check_size(project)
    text = to_text(project_to_data(project)) + "\n"
    # A lone surrogate in a name becomes its own JSON escape.
    content = text.encode("utf-8", errors="backslashreplace")
    if len(content) > limits.FILE_BYTES or count_values(text) > limits.JSON_VALUES:
        raise UllageError("The project is too large for one file. Delete some results or rows, then save.")
    return content


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project. Whatever goes wrong, the old file stays whole; after success it is the backup."""
    if remark := save_with_remark(project, Path(path)):
        warnings.warn(remark, stacklevel=2)


def save_with_remark(project: Project, path: Path) -> str | None:
    """As `save`. The remark says that the backup could not be renewed."""
    return write_safely(path, project_bytes(project), backup=True)
