"""Imports what is not a table: the units, the settings and the layout."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ullage.errors import UllageError
from ullage.plant.columns import column
from ullage.plant.measures import Measures
from ullage.plant.record import Model, Number, Record, field
from ullage.project.editing import move, replace_rows, revised
from ullage.project.model import Project
from ullage.solving.phrases import listed
from ullage.solving.study import RunSettings, Study
from ullage.studies import study_kind
from ullage.tables.catalog import is_json, squashed
from ullage.tables.faults import Findings
from ullage.tables.importing.body import Body
from ullage.tables.importing.cells.habits import Habits
from ullage.tables.importing.cells.names import Index, Known, Names
from ullage.tables.importing.cells.quantities import NumberReader, unit_of_cell
from ullage.tables.importing.cells.values import CellReader, is_blank
from ullage.tables.layout.settings import About, Section, Settings, setting_columns
from ullage.tables.matching.headings import Targets, matched
from ullage.tables.matching.tables import Choices
from ullage.tables.matching.units import is_like, is_same, is_unit, sides
from ullage.tables.sheet import Sheet, cell_text, folded

_FARTHEST = 1e7
_SORTS = {"time": ["h"], "amount": ["t", "m³", "kmol"], "money": ["$"], "temperature": ["K"], "power": ["kW"]}


class Place(Record):
    name: str = field("Name", "The equipment.", "")
    x: Number = field("X", "How far right its centre is on the flowsheet.", 0.0)
    y: Number = field("Y", "How far down its centre is.", 0.0)


def adopt_units(project: Project, bodies: list[Body], choices: Choices, findings: Findings) -> Project:
    """A project with no numbers in it yet takes its units from the headings, unless the user has set them."""
    if len(project.rows) > len(project.studies):
        return project
    usual = [
        Measures(),
        *(Measures().but(**dict(study_kind(study.kind).measures)) for study in project.studies),
    ]
    adopted: dict[str, str] = {}
    for name, unit in (each for body in bodies for each in _stated_units(body, choices)):
        if all(getattr(project.measures, name) != getattr(each, name) for each in usual):
            continue
        allowed = column(Measures, name).choices
        fitting = [each for each in allowed if is_same(unit, each)] if allowed else [unit]
        if fitting:
            adopted.setdefault(name, fitting[0])
    adopted = {name: unit for name, unit in adopted.items() if unit != getattr(project.measures, name)}
    if adopted:
        findings.notes.append(
            f"The project now measures in {listed(list(adopted.values()))}, as the headings do."
        )
    return replace(project, measures=project.measures.but(**adopted))


def _stated_units(body: Body, choices: Choices) -> Iterator[tuple[str, str]]:
    """Which of the project's units each column gives. "kW/K" tells the power, but not the scale."""
    for position, heading in enumerate(body.match.headings):
        if (
            not (heading.target and body.rows and "{" in heading.target.column.unit)
            or heading.flow_column is not None
        ):
            continue
        first = next((row for row in body.rows if row[position] != ""), None)
        if first is None:
            continue
        beside = "" if heading.unit_column is None else cell_text(first[heading.unit_column])
        unit = beside or heading.unit or unit_of_cell(first[position])
        unit = choices.meanings.get(folded(unit), unit)
        if not unit or not is_unit(unit):
            continue
        above, below = sides(unit)
        names = re.findall(r"{(\w+)}", heading.target.column.unit)
        parts = [unit] if len(names) == 1 else [" ".join(above), *below]
        if names[0] == "power" and names[1:]:
            parts = ["/".join([" ".join(above), *(each for each in below if not is_like(each, "K"))])]
        for place, (name, part) in enumerate(zip(names, parts, strict=False)):
            if (place == 0 or name == "amount") and is_like(part, *_SORTS[name]):
                yield name, "$" if part.casefold() == "usd" else part


def apply_project_settings(
    project: Project, settings: Settings, choices: Choices, findings: Findings
) -> Project:
    models: dict[type[Model], Any] = {About: About(notes=project.notes), Measures: project.measures}
    _read_section(project, settings, settings.of_project, models, choices, findings, referring=False)
    measures = models[Measures].but(start=choices.start) if choices.start else models[Measures]
    if len(project.rows) > len(project.studies) and measures.but(start=None) != project.measures.but(
        start=None
    ):
        findings.notes.append(
            "The project now has the workbook's units. Its other numbers were not converted."
        )
    return replace(project, notes=models[About].notes, measures=measures)


def apply_study_settings(
    project: Project, settings: Settings, choices: Choices, findings: Findings, referring: bool
) -> Project:
    """Dates are read by a study's periods, so its settings come before its tables, but those `referring` to rows."""
    for section, study in zip(settings.of_studies, settings.studies(project), strict=True):
        models: dict[type[Model], Any] = {type(study): study, RunSettings: study.run}
        _read_section(project, settings, section, models, choices, findings, referring)
        project = replace_rows(project, [models[type(study)].but(name=section.name, run=models[RunSettings])])
    return project


def _read_section(
    project: Project,
    settings: Settings,
    section: Section,
    models: dict[type[Model], Any],
    choices: Choices,
    findings: Findings,
    referring: bool,
) -> None:
    """Put changed models in the place of the given ones."""
    study = next((model for model in models if issubclass(model, Study)), None)
    known = defaultdict(list)
    for model, each in setting_columns(study):
        known[squashed(each.title)].append((model, each))
    habits = Habits(choices.decimal, choices.dates, settings.sheet.delimiter == ",")
    habits, names = habits.learn(each.cell for each in section.settings), Names(project)
    for row, title, cell, unit in section.settings:
        try:
            if not known[squashed(title)]:
                if referring:
                    continue
                again = squashed(title) in (squashed(each.title) for _, each in setting_columns(study))
                raise UllageError(f"{title} is given twice." if again else f'There is no setting "{title}".')
            model, each = known[squashed(title)].pop(0)
            if bool(each.refers) != referring:
                continue
            reader = CellReader.of(
                project,
                names,
                section.id or None,
                each,
                habits,
                unit,
                "",
                choices.meanings,
                is_json(model, each),
            )
            if each.name == "periods" and each.unit and unit and not is_same(unit, project.measures.time):
                raise UllageError(
                    f"Each period of {section.name} is one unit of time, and its tables count periods of one {unit}. "
                    f"Set Time back to {unit}. To relabel its numbers instead, change their units here too."
                )
            if not is_blank(cell, each):
                value = reader.read(cell)
            elif each.optional or (each.kind == "text" and not reader.is_json):
                value = None if each.optional else ""
            elif each.default:
                raise UllageError(f"{each.title} is empty.")
            else:
                value = each.default
            models[model] = revised(models[model], **{each.name: value})
            for remark in reader.numbers.remarks:
                findings.note(settings.sheet, remark, row)
        except UllageError as error:
            findings.fault(settings.sheet, error, row, settings.value_position)


def apply_layout(project: Project, sheet: Sheet, choices: Choices, findings: Findings) -> Project:
    header, headings = Targets(Place, lambda _: ()).find_header(sheet.rows)
    if header is None or matched(headings) < 3:
        findings.note(sheet, "Left out: it does not have the columns Name, X and Y.")
        return project
    positions = {each.target.column.name: index for index, each in enumerate(headings) if each.target}
    equipment = Index(Known(row.name, row.id) for row in project.plant.equipment.values())
    habits = Habits(choices.decimal).learn(cell for row in sheet.rows for cell in row)
    readers = {axis: NumberReader(project.measures, column(Place, axis), habits) for axis in "xy"}
    places, strangers = {}, []
    for number, row in enumerate(sheet.rows[header + 1 :], header + 1):
        cells = {name: row[index] if index < len(row) else "" for name, index in positions.items()}
        found = equipment.alike(cell_text(cells["name"]))
        try:
            if found:
                x, y = (reader.read(cells[axis]) for axis, reader in readers.items())
                if math.hypot(x, y) > _FARTHEST:
                    raise UllageError("That place is too far away.")
                places[found[0].id] = (x, y)
            elif any(cells.values()):
                strangers.append(f"row {number + 1} ({cell_text(cells['name'])})")
        except UllageError as error:
            findings.fault(sheet, error, number)
    if strangers:
        findings.note(sheet, f"Left out {listed(strangers)}: the plant has no such equipment.")
    return move(project, places)
