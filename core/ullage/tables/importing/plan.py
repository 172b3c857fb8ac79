"""What an import is going to do with each sheet of a file."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from ullage.errors import UllageError
from ullage.project.editing import revised
from ullage.project.model import Project, TableAddress
from ullage.solving.phrases import listed
from ullage.tables.catalog import LAYOUT, RESULT_PREFIX, Entry, catalog
from ullage.tables.layout.scenario_sheet import is_scenarios
from ullage.tables.layout.settings import Settings, is_settings, read_settings
from ullage.tables.matching.tables import (
    Choices,
    Match,
    guess_table,
    is_called,
    match_sheet,
    named_entries,
    names_in,
    with_chosen_columns,
    with_needed_study,
)
from ullage.tables.sheet import Sheet


@dataclass(frozen=True)
class Plan:
    project: Project
    """With the studies that the sheets need, but none of their rows yet."""
    choices: Choices
    entries: list[Entry]
    """The tables that a sheet could be for."""
    matches: list[Match]
    left_out: dict[str, str] = field(default_factory=dict)
    """For each sheet that is not read, the reason."""
    settings: Settings | None = None
    layout: Sheet | None = None
    scenarios: Sheet | None = None
    notes: tuple[str, ...] = ()
    old_start: datetime | None = None
    """The start date that the project had, if it had rows too."""


def plan_import(project: Project, sheets: Sequence[Sheet], choices: Choices) -> Plan:
    before = project
    if choices.sheet:
        known = listed([sheet.name for sheet in sheets], 20)
        sheets = [sheet for sheet in sheets if is_called(sheet, choices.sheet) or sheet.delimiter]
        if not sheets:
            raise UllageError(f'There is no sheet "{choices.sheet}". The sheets are {known}.')
    settings = None if choices.table else next(map(read_settings, filter(is_settings, sheets)), None)
    layout = None if choices.table else next((sheet for sheet in sheets if is_called(sheet, LAYOUT)), None)
    if settings:
        project, settings = settings.add_studies(project)
        entries = [replace(each, new_kind="") for each in catalog(project, settings.studies(project))]
    else:
        entries = named_entries(project, choices)
    if choices.start:
        project = replace(project, measures=revised(project.measures, start=choices.start))
    # Changes name their rows by id, and only an empty project takes the workbook's ids.
    rebuilds = settings and not (before.rows or before.scenarios)
    scenarios = next(filter(is_scenarios, sheets), None) if rebuilds else None
    special = (layout, scenarios, settings and settings.sheet)
    sheets = [sheet for sheet in sheets if all(sheet is not each for each in special)]
    chosen, left_out = _choose_tables(project, sheets, entries, choices, is_whole=settings is not None)
    # A study's own table says more surely which study is wanted than one of the plant's.
    for name, entry in sorted(chosen.items(), key=lambda pair: pair[1].title == pair[1].table.title):
        project, chosen[name] = with_needed_study(project, entry)
    pairs = [(sheet, chosen[sheet.name]) for sheet in sheets if sheet.name in chosen]
    incoming: dict[TableAddress, list[str]] = {}
    if len(pairs) > 1 and not choices.update:
        incoming = {entry.address: names_in(match_sheet(project, sheet, entry, {})) for sheet, entry in pairs}
    matches = [with_chosen_columns(match_sheet(project, *pair, incoming), choices) for pair in pairs]
    matches.sort(key=lambda match: project.addresses.index(match.entry.address))
    notes = [f'Added the study "{study.name}".' for study in project.studies[len(before.studies) :]]
    old_start = before.measures.start if len(before.rows) > len(before.studies) else None
    return Plan(
        project, choices, entries, matches, left_out, settings, layout, scenarios, tuple(notes), old_start
    )


def _choose_tables(
    project: Project, sheets: Sequence[Sheet], entries: list[Entry], choices: Choices, is_whole: bool
) -> tuple[dict[str, Entry], dict[str, str]]:
    """A table for each sheet: as the user said, else by the sheet's name, else by its headings."""
    chosen: dict[str, Entry] = {}
    left_out: dict[str, str] = {}
    open_sheets = []
    for sheet in sheets:
        titled = [each for each in entries if is_called(sheet, each.title)]
        named = titled or [each for each in entries if each.answers_to(sheet.name)]
        if sheet.name in choices.tables:
            named = [each for each in entries if each.title == choices.tables[sheet.name]]
        if sheet.refusal:
            if named or len(sheets) == 1:
                raise UllageError(f"{sheet.place()} {sheet.refusal}")
            left_out[sheet.name] = f"it {sheet.refusal.rstrip('.')}"
        elif named:
            chosen[sheet.name] = guess_table(project, sheet, named, 0)[1][0] if named[1:] else named[0]
        elif sheet.name in choices.tables:
            left_out[sheet.name] = "it was left out"
        elif sheet.name.startswith(RESULT_PREFIX) and len(sheets) > 1:
            left_out[sheet.name] = "it holds results"
        elif is_scenarios(sheet):
            left_out[sheet.name] = "scenarios are read only with the whole workbook, into an empty project"
        else:
            open_sheets.append(sheet)
    by_name = is_whole or any(name not in choices.tables for name in chosen)
    least = 2 if not choices.table else int(len(sheets) > 1)
    guesses = (
        {} if by_name else {each.name: guess_table(project, each, entries, least) for each in open_sheets}
    )
    best = max((score for score, _ in guesses.values()), default=0)
    for sheet in open_sheets:
        score, fitting = guesses.get(sheet.name, (0, []))
        if choices.table and (score < best or not fitting):
            left_out[sheet.name] = "it is not the table that was asked for"
        elif len({each.table.name for each in fitting}) == 1:
            chosen[sheet.name] = fitting[0]
        elif fitting:
            left_out[sheet.name] = (
                f"its headings fit {listed(dict.fromkeys(each.table.name for each in fitting))} alike"
            )
        else:
            left_out[sheet.name] = (
                f"its {'name is not that' if by_name else 'headings are not those'} of any table"
            )
    return _without_needless_studies(project, sheets, entries, chosen, choices), left_out


def _without_needless_studies(
    project: Project,
    sheets: Sequence[Sheet],
    entries: list[Entry],
    chosen: dict[str, Entry],
    choices: Choices,
) -> dict[str, Entry]:
    """Shipments or outages add no study where one that is there, or that another sheet brings, has such a table."""
    uses = Counter(each.table.name for each in entries)
    kinds = {""} | {
        each.new_kind for name, each in chosen.items() if uses[each.table.name] == 1 or name in choices.tables
    }
    found = dict(chosen)
    for sheet in sheets:
        if (entry := chosen.get(sheet.name)) and sheet.name not in choices.tables:
            alike = [
                each for each in entries if each.table.name == entry.table.name and each.new_kind in kinds
            ]
            if alike and (entry.new_kind not in kinds):
                found[sheet.name] = guess_table(project, sheet, alike, 0)[1][0]
    return found
