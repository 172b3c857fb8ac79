"""`ullage export`."""

import sys
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import ullage
from ullage.cli.arguments import ScenarioName, Source, StudyName
from ullage.cli.printing import with_plan
from ullage.cli.watching import ctrl_c_stops, progress_display
from ullage.errors import UllageError
from ullage.project.files import EXAMPLE_PREFIX
from ullage.project.model import Project
from ullage.project.scenarios import in_scenario
from ullage.solving.result import Result
from ullage.tables.api import DECIMAL_MARKS

if TYPE_CHECKING:
    from ullage.tables.layout.listings import Listing


def export_command(
    context: typer.Context,
    source: Source,
    output: Annotated[
        Path, typer.Argument(metavar="OUTPUT", help="Ends in .xlsx, .csv, .tsv, .pdf, .html, .png or .svg.")
    ],
    table: Annotated[
        str, typer.Option(metavar="NAME", help="One input or result table, such as tasks.")
    ] = "",
    chart: Annotated[str, typer.Option(metavar="NAME", help="One chart, or the flowsheet.")] = "",
    study: StudyName = None,
    scenario: ScenarioName = None,
    decimal: Annotated[Literal["point", "comma"], typer.Option(help="For CSV and TSV.")] = "point",
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For a run, if there is no result yet.")
    ] = None,
) -> None:
    """Write a workbook, a table, a report or a picture. Solves first if a needed result is not saved."""
    from ullage.tables import exporting

    suffix = _checked_suffix(output, table, chart)
    project = in_scenario(ullage.load(source), scenario)
    saved = project.latest_result(study) if project.studies or study else None
    result = cache(lambda: _noting_age(project, saved) if saved else _solved(project, study, time_limit))

    if suffix in exporting.TABLE_SUFFIXES:
        if table:
            listings = [
                exporting.input_table(project, table, study) or _result_table(project, result(), table)
            ]
        elif suffix == ".xlsx":
            latest = [saved] if study else project.latest_results()
            listings = exporting.whole_workbook(
                project, [_noting_age(project, each) for each in latest if each]
            )
        elif saved and len(tables := exporting.result_listings(project, result())) > 1:
            listings = [tables[1][1]]
        else:
            raise UllageError(
                f"Name the table with --table. Choose from: {exporting.table_names(project, saved)}."
            )
        exporting.write_tables(listings, output, DECIMAL_MARKS[decimal])
    elif suffix in exporting.REPORT_SUFFIXES and not chart:
        name = source if source.startswith(EXAMPLE_PREFIX) else Path(source).name
        exporting.write_report(project, result(), name, output, context.obj.artist())
    else:
        # The solver is loaded before Qt, which has kept it from loading on Windows.
        shown = None if chart.lower() in ("", "flowsheet", "drawing") else result()
        pictures = context.obj.artist().pictures(project, shown, False)
        exporting.write_picture(exporting.picture_called(pictures, chart or exporting.FLOWSHEET), output)
    print(f"Wrote {output}")


def _checked_suffix(output: Path, table: str, chart: str) -> str:
    from ullage.tables import exporting

    suffix = output.suffix.lower()
    fitting = exporting.TABLE_SUFFIXES if table else exporting.PICTURE_SUFFIXES if chart else ()
    known = dict.fromkeys(
        fitting or exporting.TABLE_SUFFIXES + exporting.REPORT_SUFFIXES + exporting.PICTURE_SUFFIXES
    )
    if table and chart:
        raise UllageError("Give --table or --chart, not both.")
    if suffix not in known:
        raise UllageError(f"{output} cannot be written: its name must end in one of {', '.join(known)}.")
    if not output.parent.is_dir():
        raise UllageError(f"{output} cannot be written: its folder does not exist.")
    return suffix


def _result_table(project: Project, result: Result, name: str) -> "Listing":
    from ullage.tables.exporting import result_table

    return result_table(project, result if name.lower().endswith("summary") else with_plan(result), name)


def _noting_age(project: Project, result: Result) -> Result:
    if not project.is_current(result):
        print(
            f"The result of {result.inputs.study.name} is out of date: solve again with --save.",
            file=sys.stderr,
        )
    return result


def _solved(project: Project, study: str | None, time_limit: float | None) -> Result:
    print(f"{project.study(study).name} has no saved result, so it is solved first.", file=sys.stderr)
    with ctrl_c_stops() as stop, progress_display() as watch:
        return ullage.solve(project, study, time_limit=time_limit, stop=stop, watch=watch)
