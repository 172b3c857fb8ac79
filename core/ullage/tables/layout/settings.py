"""The sheet of a whole workbook that holds what is in no table: notes, units, and each study's own fields."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from ullage.errors import UllageError
from ullage.plant.columns import Column, tables
from ullage.plant.measures import Measures
from ullage.plant.record import Model, field, new_id
from ullage.project.editing import add_rows
from ullage.project.model import STUDIES, Project
from ullage.solving.study import RunSettings, Study
from ullage.studies import study_kind
from ullage.tables.catalog import ID_HEADING, SETTINGS, squashed, stored_columns
from ullage.tables.faults import Findings
from ullage.tables.matching.tables import is_called
from ullage.tables.sheet import Cell, Sheet, cell_text

HEADINGS = ("Study", "Setting", "Value", "Unit", ID_HEADING)
KIND = "Kind of study"


class About(Model):
    notes: str = field("Notes", "What the project is about.", "")


class Setting(NamedTuple):
    row: int
    title: str
    cell: Cell
    unit: str


@dataclass(frozen=True)
class Section:
    """The settings of one study, or of the project if it has no name."""

    name: str
    id: str
    settings: list[Setting]
    kind: str = ""


@dataclass(frozen=True)
class Settings:
    sheet: Sheet
    value_position: int
    of_project: Section
    of_studies: list[Section]

    def add_studies(self, project: Project) -> tuple[Project, "Settings"]:
        """The project with a study for each section, and these settings with the ids of those studies."""
        sections: list[Section] = []
        for section in self.of_studies:
            free = [each for each in project.studies if each.id not in (other.id for other in sections)]
            alike = [each for each in free if each.kind == section.kind]
            blank = [each for each in alike if not any(getattr(each, name) for name in tables(type(each)))]
            study = next(iter([each for each in alike if each.name == section.name] + blank), None)
            if study is None:
                id = section.id if section.id and section.id not in project.rows else new_id()
                study = study_kind(section.kind).data(id=id, name=section.name)
                project = add_rows(project, STUDIES, [study])
            sections.append(replace(section, id=study.id))
        return project, replace(self, of_studies=sections)

    def studies(self, project: Project) -> list[Study]:
        return [project.study(section.id) for section in self.of_studies]


def setting_columns(study: type[Study] | None) -> Iterator[tuple[type[Model], Column]]:
    """The settings of a kind of study, or of the project, each with the model that holds it."""
    models: tuple[type[Model], ...] = (study, RunSettings) if study else (About, Measures)
    return ((model, each) for model in models for each in stored_columns(model) if each.name != "name")


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    for index, row in enumerate(sheet.rows[:40]):
        texts = [squashed(cell_text(cell)) for cell in row]
        if set(map(squashed, HEADINGS[:3])) <= set(texts):
            return index, texts
    return None


def is_settings(sheet: Sheet) -> bool:
    return (is_called(sheet, SETTINGS) or bool(sheet.delimiter)) and _header(sheet) is not None


def read_settings(sheet: Sheet) -> Settings:
    header, texts = _header(sheet) or (0, [])
    value_position = texts.index("value")
    sections, findings = {"": Section("", "", [])}, Findings()
    for index, row in enumerate(sheet.rows[header + 1 :], header + 1):
        cells = dict(zip(texts, row, strict=False))
        name, title, value, unit, id = (cells.get(squashed(each), "") for each in HEADINGS)
        name, title = cell_text(name), cell_text(title)
        if name and squashed(title) == squashed(KIND):
            try:
                kind = study_kind(cell_text(value).lower()).name
                if name in sections and sections[name].kind:
                    raise UllageError(f'Two studies are called "{name}".')
                sections[name] = Section(
                    name, cell_text(id), sections.get(name, Section("", "", [])).settings, kind
                )
            except UllageError as error:
                findings.fault(sheet, error, index, value_position)
        elif title or value != "":
            setting = Setting(index, title, value, cell_text(unit))
            sections.setdefault(name, Section(name, "", [])).settings.append(setting)
    findings.stop_on_faults()
    of_project = sections.pop("")
    for section in sections.values():
        if not section.kind:
            findings.fault(sheet, f'The study "{section.name}" has no row "{KIND}".', section.settings[0].row)
    findings.stop_on_faults()
    return Settings(sheet, value_position, of_project, list(sections.values()))
