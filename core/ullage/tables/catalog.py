"""The tables that a project has, or could have, and what each is called in a workbook."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from ullage.plant.columns import Column, Table, columns, tables
from ullage.plant.plant import Plant
from ullage.plant.record import Model
from ullage.project.model import Project, TableAddress
from ullage.solving.study import Study
from ullage.studies import KIND_NAMES, study_kind

SETTINGS, LAYOUT, SCENARIOS = "Settings", "Layout", "Scenarios"
RESULT_PREFIX = "Result"
ID_HEADING, DATA_HEADING = "Ullage id", "Ullage data"
"""The columns that are hidden in a workbook."""


@dataclass(frozen=True)
class Entry:
    table: Table
    title: str
    """Unique in the catalog."""
    study: str | None = None
    new_kind: str = ""
    """The kind of study that has to be added for the table to be of use."""
    is_read: bool = True
    """Whether one of the project's studies reads it."""

    @property
    def address(self) -> TableAddress:
        return TableAddress(self.table.name, self.study)

    def answers_to(self, name: str) -> bool:
        names = (self.title, self.table.title, self.table.name, self.table.row.noun)
        return squashed(name) in map(squashed, names)


def squashed(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def catalog(project: Project, studies: Sequence[Study] | None = None) -> list[Entry]:
    """The plant's tables, then those of the studies. A title that recurs gets its study's number."""
    read = {name for study in project.studies for name in study_kind(study.kind).plant_tables}
    found = []
    for table in tables(Plant).values():
        readers = [] if table.name in read else _kinds_reading(table.name)
        new_kind = readers[0] if len(readers) == 1 else ""
        found.append(Entry(table, table.title, new_kind=new_kind, is_read=table.name in read))
    own = [
        (number, study, table)
        for number, study in enumerate(project.studies if studies is None else studies, 1)
        for table in tables(type(study)).values()
    ]
    titles = [
        SETTINGS,
        LAYOUT,
        SCENARIOS,
        *(entry.title for entry in found),
        *(table.title for *_, table in own),
    ]
    uses = Counter(map(squashed, titles))
    return found + [
        Entry(
            table, table.title if uses[squashed(table.title)] == 1 else f"{table.title} ({number})", study.id
        )
        for number, study, table in own
    ]


def _kinds_reading(table: str) -> list[str]:
    return [name for name in KIND_NAMES if table in study_kind(name).plant_tables]


def possible_entries(project: Project) -> list[Entry]:
    """The tables of the kinds of study that the project does not have yet."""
    present = {study.kind for study in project.studies}
    return [
        Entry(table, f"{table.title} (new {name} study)", new_kind=name, is_read=False)
        for name in KIND_NAMES
        if name not in present
        for table in tables(study_kind(name).data).values()
    ]


@cache
def stored_columns(model: type[Model]) -> tuple[Column, ...]:
    """A column for every field, so that a workbook leaves nothing out. See `is_json`."""
    described = {each.name for each in columns(model)} | set(tables(model)) | {"id", "run"}
    return columns(model) + tuple(
        Column(
            name=name,
            title=info.title or name.replace("_", " ").capitalize(),
            help="Written by Ullage, as JSON.",
            kind="text",
            optional=False,
            default=info.get_default(call_default_factory=True),
            choices=(),
            limits="",
            hidden=True,
        )
        for name, info in model.model_fields.items()
        if name not in described
    )


def is_json(model: type[Model], column: Column) -> bool:
    """Whether the field is none of the kinds that a cell can hold, and so travels as JSON text."""
    return column.hidden and column not in columns(model)
