"""Decides which table each sheet is for, and which field each column is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import PurePath

from ullage.errors import UllageError
from ullage.plant.columns import Column
from ullage.plant.measures import Measures
from ullage.plant.record import Named
from ullage.project.editing import add_study
from ullage.project.model import Project, TableAddress
from ullage.solving.phrases import listed
from ullage.studies import KIND_NAMES
from ullage.tables.catalog import ID_HEADING, Entry, catalog, possible_entries, squashed
from ullage.tables.matching.headings import Heading, Target, Targets, matched
from ullage.tables.matching.units import is_like
from ullage.tables.matching.written_units import last_bracket, units_in
from ullage.tables.sheet import Cell, Sheet, cell_text, column_letters, folded


@dataclass(frozen=True)
class Choices:
    """What the user has said about an import. Whatever is empty is worked out from the file."""

    table: str = ""
    study: str = ""
    favoured: str = ""
    """The id of the study whose table is meant, where several have one alike."""
    sheet: str = ""
    update: bool = False
    """Change only the rows and columns that the sheet has, and neither add nor delete rows."""
    decimal: str = ""
    usual_decimal: str = ""
    """The computer's own mark, for pasted cells that do not show theirs."""
    dates: str = ""
    """ "dmy", "mdy" or "ymd"."""
    start: datetime | None = None
    tables: Mapping[str, str] = field(default_factory=dict)
    """For a sheet's name, the title of its table, or "" to leave it out."""
    headers: Mapping[str, int | None] = field(default_factory=dict)
    """For a sheet's name, the row of its headings, from 0, or None if it has none."""
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """By sheet ("" for any) and by column letter or heading: the field, or "" to leave the column out."""
    units: Mapping[str, str] = field(default_factory=dict)
    """For the spelling of a unit, or a column's heading: the unit that is meant, or "" for the project's."""
    add_missing: bool = False
    """Add the materials, families and the like that the sheets name and the project lacks."""

    @cached_property
    def meanings(self) -> dict[str, str]:
        return {folded(spelling): unit.strip() for spelling, unit in self.units.items()}


@dataclass(frozen=True)
class Match:
    sheet: Sheet
    entry: Entry
    targets: Targets
    header: int | None
    headings: list[Heading]

    def position(self, field_name: str) -> int | None:
        """The column that holds a whole field."""
        targets = [each.target for each in self.headings]
        return next((index for index, each in enumerate(targets)
                     if each and each.column.name == field_name and each.key is None), None)  # fmt: skip

    @property
    def id_position(self) -> int | None:
        return next((index for index, each in enumerate(self.headings) if each.text == ID_HEADING), None)


def named_entries(project: Project, choices: Choices) -> list[Entry]:
    """The tables that the choices leave open."""
    entries = catalog(project) + possible_entries(project)
    if choices.study:
        is_new = choices.study in KIND_NAMES and all(each.kind != choices.study for each in project.studies)
        study = "" if is_new else project.study(choices.study).id
        entries = [
            replace(each, new_kind=choices.study if is_new else "", is_read=True)
            for each in entries
            if each.study == study
            or (is_new and each.new_kind == choices.study)
            or each in catalog(project, ())
        ]
    named = [each for each in entries if not choices.table or each.answers_to(choices.table)]
    if not named:
        known = dict.fromkeys(each.table.name for each in entries if each.is_read or not project.studies)
        raise UllageError(f'There is no table "{choices.table}". Choose from: {", ".join(known)}.')
    return sorted(named, key=lambda each: each.study != choices.favoured)


def guess_table(
    project: Project, sheet: Sheet, entries: Sequence[Entry], least: int
) -> tuple[float, list[Entry]]:
    """The tables that a sheet fits best, with at least so many headings, and how well."""
    name = PurePath(sheet.name).stem if sheet.delimiter else sheet.name
    top = replace(sheet, rows=[row[:100] for row in sheet.rows[:12]])
    scores = []
    for entry in entries:
        found = matched(match_sheet(project, top, entry, {}).headings)
        bonus = 1.5 * entry.answers_to(name) + 0.25 * entry.is_read + 0.125 * _has_rows(project, entry)
        scores.append(found + bonus if found + (bonus > 1) >= least and (found or not least) else -1)
    best = max(scores)
    return best, [entry for entry, score in zip(entries, scores, strict=True) if score == best >= 0]


def _has_rows(project: Project, entry: Entry) -> bool:
    return entry.address in project.addresses and not entry.study and bool(project.rows_of(entry.address))


def with_needed_study(project: Project, entry: Entry) -> tuple[Project, Entry]:
    """The project with the study that the table belongs to, and the table's entry in that project."""
    if not entry.new_kind:
        return project, entry
    if all(study.kind != entry.new_kind for study in project.studies):
        project = add_study(project, entry.new_kind)
    of_plant = any(each.table is entry.table for each in catalog(project, ()))
    study = next(each.id for each in project.studies if each.kind == entry.new_kind)
    return project, replace(entry, study=None if of_plant else study)


def match_sheet(
    project: Project, sheet: Sheet, entry: Entry, incoming: Mapping[TableAddress, Sequence[str]]
) -> Match:
    """`incoming` holds the names that other sheets of the same import bring."""

    def keys(column: Column) -> list[str]:
        names: list[str] = []
        for address in project.referred_tables(column, entry.study):
            present = project.rows_of(address) if address in project.addresses else ()
            names += incoming.get(address) or [row.name for row in present if isinstance(row, Named)]
        return list(dict.fromkeys(names))

    targets = Targets(entry.table.row, keys)
    header, headings = targets.find_header(sheet.rows)
    return Match(sheet, entry, targets, header, headings)


def has_headings(project: Project, address: TableAddress, block: Sequence[Sequence[Cell]]) -> bool:
    """Whether pasted cells are a table of their own, and not just values."""
    entry = next(each for each in catalog(project) if each.address == address)
    match = match_sheet(project, Sheet("", [list(row) for row in block[:6]]), entry, {})
    fields = {each.target.column.name for each in match.headings if each.target and each.target.key is None}
    return len(block) > 1 and bool(fields) and matched(match.headings) >= 2


def names_in(match: Match) -> list[str]:
    index = match.position("name")
    rows = match.sheet.rows[(match.header or 0) + 1 :]
    return (
        []
        if index is None
        else [cell_text(cell) for row in rows for cell in row[index : index + 1] if cell != ""]
    )


def with_chosen_columns(match: Match, choices: Choices) -> Match:
    chosen = {**choices.columns.get("", {}), **choices.columns.get(match.sheet.name, {})}
    header, headings = match.header, match.headings
    if match.sheet.name in choices.headers:
        header = choices.headers[match.sheet.name]
        headings = [] if header is None else match.targets.match_row(match.sheet.rows, header)
    elif header is None:
        # No heading was recognised, but the user may have named some.
        wanted = set(map(folded, choices.columns.get("", ())))
        texts = ([cell_text(cell) for cell in row] for row in match.sheet.rows[:40])
        header = next((index for index, row in enumerate(texts) if wanted & set(map(folded, row))), None)
        headings = [] if header is None else match.targets.match_row(match.sheet.rows, header)
    headings = headings + [Heading("")] * (match.sheet.width - len(headings))
    for label, title in chosen.items():
        places = [index for index in range(len(headings)) if column_letters(index) == label]
        by_heading = [index for index, each in enumerate(headings) if folded(each.text) == folded(label)]
        places = (by_heading or places) if label in choices.columns.get("", {}) else places
        if not places:
            raise UllageError(f'{match.sheet.place()} has no column "{label}".')
        target = match.targets.match(title).target if title else None
        if title and target is None:
            known = listed([each.title for each in match.targets.all], 30)
            raise UllageError(f'{match.entry.title} have no field "{title}". The fields are {known}.')
        headings = [replace(each, target=None) if each.target == target else each for each in headings]
        text = headings[places[0]].text
        unit = headings[places[0]].unit or (_unit_for(text, target) if target else "")
        headings[places[0]] = Heading(text, target, unit, is_left_out=target is None)
    return replace(match, header=header, headings=headings)


def _unit_for(text: str, target: Target) -> str:
    """The unit in a heading that the user has matched, whose other words mean nothing to us."""
    if not target.is_numeric:
        return ""
    usual = Measures().unit(target.column.unit)
    for unit, is_sure in units_in(text):
        if is_sure or (usual and not target.column.moment and is_like(unit, usual)):
            return unit
    return last_bracket(text)


def is_called(sheet: Sheet, name: str) -> bool:
    return squashed(sheet.name) == squashed(name)
