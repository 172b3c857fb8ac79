"""Importing and exporting tables from Python. The readers and writers are loaded on first use."""

import os
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ullage.errors import UllageError
from ullage.project.model import Project
from ullage.project.text.dates import read_date

if TYPE_CHECKING:
    from ullage.tables.importing import Imported

DECIMAL_MARKS = {"point": ".", "comma": ","}
_DATE_ORDERS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}


def import_tables(
    project: Project,
    path: str | os.PathLike[str],
    *,
    table: str | None = None,
    study: str | None = None,
    sheet: str | None = None,
    update: bool = False,
    columns: Mapping[str, str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    dates: Literal["day-first", "month-first", "year-first"] | None = None,
    start: datetime | str | None = None,
    encoding: str | None = None,
    units: Mapping[str, str] | None = None,
    add_missing: bool = False,
) -> "Imported":
    """Import a table or a whole workbook. Gives the new `project`, a `summary` and `notes`.

    The keywords are the options of `ullage import`. `columns` maps a heading to a field, or to "".
    `units` maps the spelling of a unit, or a heading, to the unit that is meant.
    """
    from ullage.tables.importing import import_sheets
    from ullage.tables.matching.tables import Choices
    from ullage.tables.reading.files import read_sheets

    order = _meaning("dates", dates, _DATE_ORDERS)
    choices = Choices(
        table=table or "",
        study=study or "",
        sheet=sheet or "",
        update=update,
        columns={"": columns or {}},
        decimal=_meaning("decimal", decimal, DECIMAL_MARKS),
        dates=order,
        start=read_date(start, order) if isinstance(start, str) else start,
        units=units or {},
        add_missing=add_missing,
    )
    return import_sheets(project, read_sheets(Path(path), encoding or ""), choices)


def _meaning(keyword: str, word: str | None, meanings: Mapping[str, str]) -> str:
    if word is not None and word not in meanings:
        raise UllageError(f'{keyword} must be {" or ".join(meanings)}, not "{word}".')
    return meanings[word] if word else ""


def export_workbook(project: Project, path: str | os.PathLike[str]) -> None:
    """Write every table, the scenarios and each study's latest result to an xlsx file."""
    from ullage.tables.exporting import whole_workbook, write_tables

    if Path(path).suffix.lower() != ".xlsx":
        raise UllageError(f"{path} cannot be written: its name must end in .xlsx.")
    write_tables(whole_workbook(project, project.latest_results()), Path(path))
