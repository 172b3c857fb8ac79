"""Edits: each takes a project and returns the changed one, with no reference left dangling."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ullage.errors import UllageError
from ullage.plant.columns import reference_columns
from ullage.plant.connections import refusal
from ullage.plant.layout import ROW, Position, lay_out
from ullage.plant.line import Line
from ullage.plant.record import Equipment, Model, Named, Record
from ullage.project.model import STUDIES, Project, TableAddress
from ullage.project.model.references import owners, referred_ids, with_references
from ullage.project.model.validation import validated
from ullage.solving.checks import name_key
from ullage.solving.phrases import one
from ullage.studies import study_kind

AnyModel = TypeVar("AnyModel", bound=Model)


def with_table(project: Project, address: TableAddress, rows: Iterable[Any]) -> Project:
    """The project with a table's rows replaced. The caller sees to references."""
    if address == STUDIES:
        return replace(project, studies=tuple(rows))
    holder = project.holder(address).but(**{address.name: tuple(rows)})
    if address.study is None:
        return replace(project, plant=holder)  # type: ignore[arg-type]
    return with_table(
        project, STUDIES, (holder if each.id == address.study else each for each in project.studies)
    )


def add_rows(project: Project, address: TableAddress, rows: Iterable[Record]) -> Project:
    return with_table(project, address, (*project.rows_of(address), *rows))


def add_line(project: Project, line: Line) -> Project:
    if reason := refusal(project.plant, line):
        raise UllageError(reason)
    return add_rows(project, TableAddress("lines"), [line])


def add_study(project: Project, kind_name: str) -> Project:
    """Add an empty study. A project with nothing in it yet also takes the units that suit the study."""
    kind = study_kind(kind_name)
    if not project.plant.rows and not project.studies:
        project = replace(project, measures=project.measures.but(**dict(kind.measures)))
    name = free_name(kind.title, {study.name for study in project.studies}, numbered=False)
    return add_rows(project, STUDIES, [kind.data(name=name)])


def replace_rows(project: Project, rows: Iterable[Record]) -> Project:
    """Put each row in the place of the one with its id."""
    changed: dict[TableAddress, dict[str, Record]] = defaultdict(dict)
    for row in rows:
        changed[project.address_of[row.id]][row.id] = row
    # Studies go first: a study's new value still holds its old tables.
    for address in sorted(changed, key=lambda address: address != STUDIES):
        project = with_table(
            project, address, [changed[address].get(row.id, row) for row in project.rows_of(address)]
        )
    return project


def revised(model: AnyModel, /, **changes: Any) -> AnyModel:
    """`model.but`, with a refusal put in the user's words."""
    present = {name: getattr(model, name) for name in type(model).model_fields}
    changed: AnyModel = validated(type(model), present | changes)
    return changed


def set_fields(project: Project, changes: Mapping[str, Mapping[str, Any]]) -> Project:
    """Change fields of several rows, given by id. All of it is done or none."""
    rows = [revised(project.rows[id], **fields) for id, fields in changes.items()]
    project = replace_rows(project, rows)
    for row in rows:
        fields = changes[row.id]
        if isinstance(row, Named | Line) and "name" in fields:
            _refuse_bad_name(project, row)
        if (
            isinstance(row, Line)
            and {"source", "target", "material"} & set(fields)
            and (reason := refusal(project.plant, row))
        ):
            raise UllageError(reason)
    return project


def _refuse_bad_name(project: Project, row: Named | Line) -> None:
    if not row.name.strip():
        if isinstance(row, Line):
            return
        raise UllageError(f"{one(row.noun).capitalize()} needs a name.")
    study = project.address_of[row.id].study
    for other in project.rows.values():
        clash = (
            isinstance(other, Named | Line) and other.name == row.name and name_key(other) == name_key(row)
        )
        if clash and other.id != row.id and project.address_of[other.id].study == study:
            raise UllageError(f"There is already {one(other.noun)} called {row.name}. Choose another name.")


def remove_rows(project: Project, ids: Collection[str]) -> Project:
    """Delete rows and the rows that they own, and clear every other reference to them."""
    gone = set(ids)
    while owned := {id for id, row in project.rows.items() if id not in gone and owners(row) & gone}:
        gone |= owned
    for address in list(project.addresses):
        if address.study in gone:
            continue
        rows = project.rows_of(address)
        kept = [_without_references(row, gone) for row in rows if row.id not in gone]
        if len(kept) != len(rows) or any(new is not old for new, old in zip(kept, rows, strict=True)):
            project = with_table(project, address, kept)
    return replace(project, layout={id: place for id, place in project.layout.items() if id not in gone})


def _without_references(row: Record, gone: set[str]) -> Record:
    return with_references(row, dict.fromkeys(gone & referred_ids(row)))


def move(project: Project, places: Mapping[str, Position]) -> Project:
    return replace(project, layout={**project.layout, **places})


def place_new_equipment(project: Project) -> Project:
    """Lay out whatever has no place yet, below the rest."""
    missing = {id for id in project.plant.equipment if id not in project.layout}
    if not missing:
        return project
    left = min((x for x, _ in project.layout.values()), default=0.0)
    top = max((y + ROW for _, y in project.layout.values()), default=0.0)
    return move(project, {id: (left + x, top + y) for id, (x, y) in lay_out(project.plant, missing).items()})


def free_name(wanted: str, taken: Collection[str], numbered: bool = True) -> str:
    """A name that is not taken: "Tank 3" after "Tank 2", and "T-102" after "T-101"."""
    if not numbered and wanted not in taken:
        return wanted
    match = re.fullmatch(r"(.*?)(\d{1,9})", wanted, re.DOTALL)
    stem, digits = match.groups() if match else (f"{wanted} ", "1" if numbered else "2")
    number = int(digits)
    while (name := f"{stem}{number:0{len(digits)}d}") in taken:
        number += 1
    return name


def new_row(project: Project, address: TableAddress, **preset: Any) -> Record:
    """A blank row for a table, with a free name, and with any owner that has only one candidate."""
    model = project.table(address).row
    for column in reference_columns(model):
        if column.owner and preset.get(column.name) is None and column.refers != ("equipment",):
            candidates = project.candidates(column, None, address.study)
            preset[column.name] = candidates[0].id if len(candidates) == 1 else None
    if issubclass(model, Named):
        rivals = (
            project.plant.equipment.values() if issubclass(model, Equipment) else project.rows_of(address)
        )
        taken = {getattr(row, "name", "") for row in rivals}
        preset["name"] = free_name(preset.get("name", model.noun.capitalize()), taken)
    return model(**preset)
