"""The numbers of a project that can be varied: how they are listed, named and changed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ullage.errors import UllageError
from ullage.plant.columns import Column, columns, tables
from ullage.plant.line import Line
from ullage.plant.record import Named, Record
from ullage.project.editing import replace_rows, revised
from ullage.project.model import Project, TableAddress
from ullage.solving.study import Study
from ullage.studies import study_kind

Change = Literal["value", "add", "percent"]


@dataclass(frozen=True)
class Subject:
    """The study, one row, or all rows of a table. `name` is what the command line calls it."""

    name: str
    title: str
    rows: tuple[str, ...]


@dataclass(frozen=True)
class Quantity:
    """A field of a subject. Where the field holds a number for each material, say, `key` picks one of them."""

    subject: Subject
    column: Column
    key: str | None = None
    key_name: str = ""

    @property
    def name(self) -> str:
        return ".".join(filter(None, (self.subject.name, self.column.name, self.key_name)))

    @property
    def label(self) -> str:
        return f"{self.column.title} ({self.key_name})" if self.key else self.column.title

    @property
    def title(self) -> str:
        return f"{self.subject.title}: {self.label}" if self.subject.name else self.label

    def unit(self, change: Change) -> str:
        return "%" if change == "percent" else self.column.unit

    def values(self, project: Project) -> list[float]:
        """Those that are not empty."""
        found: list[float | None] = []
        for id in self.subject.rows:
            value = getattr(project.rows[id], self.column.name)
            found += (
                ([value.get(self.key)] if self.key else value.values())
                if isinstance(value, dict)
                else [value]
            )
        return [value for value in found if value is not None]

    def changed(self, row: Record, change: Change, amount: float) -> dict[str, Any]:
        """The row's new field. Only a new value can fill a number that is empty."""

        def new(old: float | None) -> float | None:
            if old is None and change != "value":
                return None
            value = (
                amount
                if change == "value" or old is None
                else old + (amount if change == "add" else old * amount / 100)
            )
            return round(value) if self.column.kind == "whole" else value

        value = getattr(row, self.column.name)
        if not isinstance(value, dict):
            return {self.column.name: new(value)}
        entries = {key: new(value.get(key)) for key in ([self.key] if self.key else value)}
        return {self.column.name: value | {key: each for key, each in entries.items() if each is not None}}


def study_subject(study: Study) -> Subject:
    return Subject("", "The study", (study.id,))


def table_subjects(project: Project, study: Study) -> list[Subject]:
    """The tables that the study reads and that hold numbers."""
    addresses = [TableAddress(name, study.id) for name in tables(type(study))]
    addresses += map(TableAddress, study_kind(study.kind).plant_tables)
    return [
        Subject(address.name, project.table(address).title, tuple(row.id for row in project.rows_of(address)))
        for address in addresses
        if project.rows_of(address) and _number_columns(project.table(address).row, study)
    ]


def row_subjects(project: Project, table: Subject) -> Iterator[Subject]:
    for number, id in enumerate(table.rows, 1):
        row = project.rows[id]
        # The project would search the table for the number of each row without a name.
        name = row_name(project, id) if isinstance(row, Named | Line) else f"{row.noun.capitalize()} {number}"
        yield Subject(name, name, (id,))


def row_name(project: Project, id: str) -> str:
    """A mode's name is unique only within its unit, so it is "Unit/Mode"."""
    row = project.rows[id]
    owner = getattr(row, row.name_scope) if isinstance(row, Named) and row.name_scope else None
    return f"{project.name(owner)}/{project.name(id)}" if owner else project.name(id)


def quantities(project: Project, study: Study, subject: Subject) -> list[Quantity]:
    rows, found = [project.rows[id] for id in subject.rows], []
    for column in _number_columns(type(rows[0]), study):
        keys = list(
            dict.fromkeys(key for row in rows for key in column.referred_ids(getattr(row, column.name)))
        )
        if column.kind != "amounts" or keys:
            found.append(Quantity(subject, column))
        found += [Quantity(subject, column, key, project.name(key)) for key in keys]
    return found


def find_quantity(project: Project, study: Study, name: str) -> Quantity:
    """FIELD for the study's own, TABLE.FIELD for a whole column, ROW.FIELD for one row; then perhaps .KEY."""
    wanted, tables_ = _folded(name), table_subjects(project, study)
    subjects = [
        study_subject(study),
        *tables_,
        *(row for table in tables_ for row in row_subjects(project, table)),
    ]
    near = [each for each in subjects if not each.name or wanted.startswith(_folded(each.name) + ".")]
    offered = [quantity for subject in near for quantity in quantities(project, study, subject)]
    found = [quantity for quantity in offered if _folded(quantity.name) == wanted]
    if len(found) > 1:
        raise UllageError(f'"{name}" could mean {len(found)} numbers. Rename one of the rows.')
    if not found:
        names = ", ".join(quantity.name for quantity in offered if quantity.subject == near[-1])
        raise UllageError(
            f'There is no number "{name}" to vary. Choose from: {names}; or see them all with --list.'
        )
    return found[0]


def with_changes(project: Project, changes: Mapping[str, Mapping[str, Any]]) -> Project:
    """Set fields of rows, given by id. A refusal names the row."""
    rows = []
    for id, fields in changes.items():
        try:
            rows.append(revised(project.rows[id], **fields))
        except UllageError as error:
            raise UllageError(f"{project.name(id)}: {error}") from None
    return replace_rows(project, rows)


def _number_columns(model: type[Record], study: Study) -> list[Column]:
    return [
        each
        for each in sorted(columns(model), key=lambda each: each.advanced)
        if each.kind in ("number", "whole", "amounts") and each.concerns(study.kind)
    ]


def _folded(name: str) -> str:
    return name.casefold().replace("->", "→").replace("-", "_").replace(" ", "_")
