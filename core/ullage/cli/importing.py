"""`ullage import`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import ullage
from ullage.cli.arguments import StudyName, refuse_example, split_pair
from ullage.cli.printing import save_and_remark
from ullage.errors import UllageError


def import_command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The project file to change.")],
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A CSV, TSV, xlsx, xlsb, xls or ods file.")],
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="The table to replace, such as tanks.")
    ] = None,
    study: StudyName = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Read only this sheet.")] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Change matching rows only; add and delete none.")
    ] = False,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=FIELD", help="Match a column; with no FIELD, leave it out."),
    ] = None,
    unit: Annotated[
        list[str] | None,
        typer.Option(metavar="WRITTEN=MEANT", help="Say what a unit means, or which unit a heading is in."),
    ] = None,
    add_missing: Annotated[
        bool, typer.Option("--add-missing", help="Add the materials, families and the like that it names.")
    ] = False,
    decimal: Annotated[Literal["point", "comma"] | None, typer.Option(help="Settles 1,250.")] = None,
    dates: Annotated[
        Literal["day-first", "month-first", "year-first"] | None, typer.Option(help="Settles 03/04/27.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="Set the project's start date.")] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="A text file's encoding, such as cp1250.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would change, and save nothing.")
    ] = False,
) -> None:
    """Import a table, or a whole workbook. If anything is wrong, nothing is changed."""
    refuse_example(file)
    if not Path(file).exists():
        raise UllageError(f"{file} does not exist. Create it first with: ullage new FILE")
    project = ullage.load(file)
    imported = ullage.import_tables(
        project, source, table=table, study=study, sheet=sheet, update=update,
        columns=dict(split_pair(each, "--column", "HEADING=FIELD") for each in column or ()),
        decimal=decimal, dates=dates, start=start, encoding=encoding, add_missing=add_missing,
        units=dict(split_pair(each, "--unit", "WRITTEN=MEANT") for each in unit or ()),
    )  # fmt: skip
    if not dry_run:
        save_and_remark(imported.project, file)
    for line in [*imported.summary, *(f"Note: {note}" for note in imported.notes)]:
        print(line)
    print(f"{file} was not changed." if dry_run else f"Saved {file}")
