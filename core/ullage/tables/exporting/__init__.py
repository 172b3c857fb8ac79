"""Writes tables, pictures and reports, in the format that the file's name asks for."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from ullage.errors import UllageError
from ullage.project.files.disk import write_safely
from ullage.project.model import Project
from ullage.solving.result import Result
from ullage.solving.wording.summary import result_tables
from ullage.tables.catalog import LAYOUT, RESULT_PREFIX, SETTINGS, catalog, squashed
from ullage.tables.exporting.report import Illustration, report_html
from ullage.tables.exporting.workbook import workbook_bytes
from ullage.tables.layout.listings import (
    Listing,
    input_listing,
    layout_listing,
    result_listing,
    settings_listing,
    summary_listing,
)
from ullage.tables.layout.scenario_sheet import scenarios_listing
from ullage.tables.reading.delimited import delimited_text

TABLE_SUFFIXES = (".xlsx", ".csv", ".tsv")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
REPORT_SUFFIXES = (".pdf", ".html", ".htm")
FLOWSHEET, SCHEDULE = "Flowsheet", "Schedule"
_OTHER_TITLES = {"drawing": FLOWSHEET, "gantt": SCHEDULE}


class Picture(Protocol):
    @property
    def title(self) -> str: ...

    def content(self, suffix: str) -> bytes:
        """The picture as a file of one of the `PICTURE_SUFFIXES`."""


@dataclass(frozen=True)
class Artist:
    """What an export needs from the package that has Qt."""

    pictures: Callable[[Project, Result | None, bool], Sequence[Picture]]
    """The flowsheet first, then the result's charts; if the flag is set, cut to fit on pages."""
    typeset: Callable[[Callable[[Sequence[Illustration]], str], Sequence[Picture], str], bytes]
    """A PDF, given the function that makes its HTML, its pictures and its footer."""


def result_listings(project: Project, result: Result) -> list[tuple[str, Listing]]:
    """Each with the name that it has in the JSON result."""
    measures = result.inputs.measures
    return [
        ("summary", summary_listing(result, project.is_current(result))),
        *((table.name, result_listing(measures, table)) for table in result_tables(result.report)),
    ]


def whole_workbook(project: Project, results: Sequence[Result]) -> list[Listing]:
    """The results first, since a reader wants those; then everything that it takes to rebuild the project."""
    found = []
    for number, result in enumerate(results, 1):
        prefix = f"{RESULT_PREFIX} {number}" if len(results) > 1 else RESULT_PREFIX
        found += [
            replace(each, title=f"{prefix} - {each.title}") for _, each in result_listings(project, result)
        ]
    entries = [each for each in catalog(project) if each.is_read or project.rows_of(each.address)]
    found.append(settings_listing(project))
    found += [input_listing(project, entry, with_ids=True) for entry in entries]
    found.append(layout_listing(project))
    # Within a scenario the tables are the changed ones, to which the scenarios' changes do not apply.
    return [*found, scenarios_listing(project)] if project.scenarios and not project.scenario else found


def input_table(project: Project, name: str, study: str | None = None) -> Listing | None:
    for title, listing in ((SETTINGS, settings_listing), (LAYOUT, layout_listing)):
        if squashed(name) == squashed(title):
            return listing(project)
    wanted = project.study(study).id if study else None
    entries = [
        each
        for each in catalog(project)
        if each.answers_to(name) and (not wanted or each.study in (None, wanted))
    ]
    # A study's result may be called after a table that is of no use to it.
    entries = [
        each for each in entries if each.is_read or project.rows_of(each.address) or not project.results
    ]
    return input_listing(project, entries[0]) if entries else None


def result_table(project: Project, result: Result, name: str) -> Listing:
    listings = result_listings(project, result)
    for key, listing in listings:
        if squashed(name.removeprefix("result:")) in (squashed(key), squashed(listing.title)):
            return listing
    raise UllageError(f'There is no table "{name}". Choose from: {table_names(project, result)}.')


def table_names(project: Project, result: Result | None) -> str:
    inputs = [each.table.name for each in catalog(project) if each.is_read or project.rows_of(each.address)]
    results = [key for key, _ in result_listings(project, result)] if result else []
    names = [*inputs, "settings", "layout", *(f"result:{key}" if key in inputs else key for key in results)]
    return ", ".join(dict.fromkeys(names))


def write_tables(listings: Sequence[Listing], path: Path, decimal: str = ".") -> None:
    """A workbook, or the first listing as text. With a decimal comma, CSV has semicolons, as in Excel."""
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        write_safely(path, workbook_bytes(listings))
        return
    delimiter = "\t" if suffix == ".tsv" else ";" if decimal == "," else ","
    text = delimited_text(listings[0].grid, delimiter, decimal)
    # Without the byte-order mark Excel misreads m³ and °C; plain ASCII is better off without.
    write_safely(path, text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def write_picture(picture: Picture, path: Path) -> None:
    write_safely(path, picture.content(path.suffix.lower()))


def picture_called(pictures: Sequence[Picture], name: str) -> Picture:
    wanted = squashed(_OTHER_TITLES.get(name.lower(), name))
    exact = [each for each in pictures if squashed(each.title) == wanted]
    found = exact or [each for each in pictures if wanted in squashed(each.title)]
    if not exact and len(found) != 1:
        raise UllageError(
            f'There is no chart "{name}". Choose from: {", ".join(each.title for each in pictures)}.'
        )
    return found[0]


def write_report(project: Project, result: Result, name: str, path: Path, artist: Artist) -> None:
    for_paper = path.suffix.lower() == ".pdf"
    pictures = [
        each for each in artist.pictures(project, result, for_paper) if each.title != "Search progress"
    ]

    def html(illustrations: Sequence[Illustration]) -> str:
        return report_html(project, result, name, illustrations, for_paper)

    if for_paper:
        write_safely(path, artist.typeset(html, pictures, f"{name} · {result.inputs.study.name}"))
        return
    embedded = [
        Illustration(
            each.title, f"data:image/svg+xml;base64,{base64.b64encode(each.content('.svg')).decode()}"
        )
        for each in pictures
    ]
    write_safely(path, html(embedded).encode("utf-8", "replace"))
