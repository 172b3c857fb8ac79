"""The sheet of a whole workbook that holds the scenarios: in words to read, and as hidden JSON to import."""

import json
from collections import defaultdict
from dataclasses import replace
from itertools import zip_longest

from ullage.errors import UllageError
from ullage.project.files.json_text import from_text
from ullage.project.format import to_data
from ullage.project.model import Project
from ullage.project.model.references import check_references
from ullage.project.model.scenario import Scenario
from ullage.project.model.validation import validated
from ullage.project.scenarios import checked_name, describe_changes, in_scenario
from ullage.tables.catalog import DATA_HEADING, SCENARIOS
from ullage.tables.faults import Findings
from ullage.tables.layout.listings import Listing
from ullage.tables.sheet import Cell, Sheet, cell_text

_HEADINGS = ("Scenario", "Change", DATA_HEADING)
_CELL_LENGTH = 30_000


def scenarios_listing(base: Project) -> Listing:
    rows: list[list[Cell]] = []
    for scenario in base.scenarios:
        # With no bare space, the text can be cut anywhere: reading a cell trims it.
        text = json.dumps(to_data(scenario), separators=(",", ":")).replace(" ", r"\u0020")
        pieces = [text[start : start + _CELL_LENGTH] for start in range(0, len(text), _CELL_LENGTH)]
        words = describe_changes(in_scenario(base, scenario.id)) or ["None"]
        rows += [[scenario.name, *cells] for cells in zip_longest(words, pieces, fillvalue="")]
    return Listing(SCENARIOS, _HEADINGS, rows)


def is_scenarios(sheet: Sheet) -> bool:
    return any(tuple(row[: len(_HEADINGS)]) == _HEADINGS for row in sheet.rows[:1])


def add_scenarios(base: Project, sheet: Sheet, findings: Findings) -> Project:
    """For a project that was rebuilt from the same workbook, so that its rows have the workbook's ids."""
    texts: dict[str, str] = defaultdict(str)
    for row in sheet.rows[1:]:
        name, _, piece = map(cell_text, [*row, "", "", ""][:3])
        if name or piece:
            texts[name] += piece
    for name, text in texts.items():
        try:
            base = _with_scenario(base, name, text)
        except UllageError:
            findings.fault(
                sheet,
                f'The scenario "{name}" cannot be read. Export the workbook again, or delete its rows: '
                "scenarios are made and edited in Ullage.",
            )
            continue
        changed = {id for each in base.scenarios[-1].changes if each.action == "set" for id in each.rows}
        if lost := len(changed - base.rows.keys()):
            findings.note(
                sheet, f"{name} changes rows that are no longer there ({lost:,}); it now leaves those out."
            )
    findings.note(sheet, "The scenarios are as they were exported: the column Change is not read.")
    return base


def _with_scenario(base: Project, name: str, text: str) -> Project:
    scenario: Scenario = validated(Scenario, from_text(text) | {"name": checked_name(base, name)})
    project = replace(base, scenarios=(*base.scenarios, scenario))
    check_references(in_scenario(project, scenario.id))
    return project
