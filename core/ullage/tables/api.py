"""Importing and exporting tables from Python. The readers and writers are loaded on first use."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ullage.errors import UllageError
from ullage.project.project import Project

if TYPE_CHECKING:
    from ullage.tables.importing import Imported


def import_tables(
    project: Project, path: str | os.PathLike[str], *, encoding: str = "", **choices: Any
) -> "Imported":
    """Import a table or a whole workbook. Gives the new `project`, a `summary` and `notes`.

    The choices include `table`, `study`, `sheet`, `update`, `decimal` ("." or ","), `dates` ("dmy" or "mdy")
    and `start`.
    """
    from ullage.tables.importing import import_sheets
    from ullage.tables.matching import Choices
    from ullage.tables.reading import read_sheets

    return import_sheets(project, read_sheets(Path(path), encoding), Choices(**choices))


def export_workbook(project: Project, path: str | os.PathLike[str]) -> None:
    """Write every table, and each study's latest result, to an xlsx file."""
    from ullage.tables.exporting import latest_results, whole_workbook, write_tables

    if Path(path).suffix.lower() != ".xlsx":
        raise UllageError(f"{path} cannot be written: its name must end in .xlsx.")
    write_tables(whole_workbook(project, latest_results(project)), Path(path))
