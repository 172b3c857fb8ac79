"""`ullage import`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import ullage
from ullage.cli.arguments import StudyName, refuse_example, split_pair
from ullage.errors import UllageError
from ullage.project.dates import read_date
from ullage.tables.api import import_tables

DECIMAL_MARKS = {None: "", "point": ".", "comma": ","}
_DATE_ORDERS = {None: "", "day-first": "dmy", "month-first": "mdy"}


def import_command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The project file to change.")],
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A CSV, TSV, xlsx, xls or ods file.")],
    table: Annotated[str, typer.Option(metavar="NAME", help="The table to replace, such as tanks.")] = "",
    study: StudyName = None,
    sheet: Annotated[str, typer.Option(metavar="NAME", help="Read only this sheet.")] = "",
    update: Annotated[
        bool, typer.Option("--update", help="Change matching rows only; add and delete none.")
    ] = False,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=FIELD", help="Match a column; with no FIELD, leave it out."),
    ] = None,
    decimal: Annotated[Literal["point", "comma"] | None, typer.Option(help="Settles 1,250.")] = None,
    dates: Annotated[
        Literal["day-first", "month-first"] | None, typer.Option(help="Settles 03/04/2027.")
    ] = None,
    start: Annotated[str, typer.Option(metavar="DATE", help="Set the project's start date.")] = "",
    encoding: Annotated[
        str, typer.Option(metavar="NAME", help="A text file's encoding, such as cp1250.")
    ] = "",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change, and save nothing.")
    ] = False,
) -> None:
    """Import a table, or a whole workbook. If anything is wrong, nothing is changed."""

    refuse_example(file)
    if not Path(file).exists():
        raise UllageError(f"{file} does not exist. Create it first with: ullage new FILE")
    project = ullage.load(file)
    imported = import_tables(
        project,
        source,
        encoding=encoding,
        table=table,
        study=study or "",
        sheet=sheet,
        update=update,
        decimal=DECIMAL_MARKS[decimal],
        dates=_DATE_ORDERS[dates],
        start=read_date(start, _DATE_ORDERS[dates]) if start else None,
        columns={"": dict(split_pair(each, "--column", "HEADING=FIELD") for each in column or ())},
    )
    if not dry_run:
        ullage.save(imported.project, file)
    for line in [*imported.summary, *(f"Note: {note}" for note in imported.notes)]:
        print(line)
    print(f"{file} was not changed." if dry_run else f"Saved {file}")
