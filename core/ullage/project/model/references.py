"""How rows refer to each other by id."""

from collections.abc import Mapping, Sequence
from typing import Any

from ullage.errors import UllageError
from ullage.plant.columns import reference_columns
from ullage.plant.record import Record
from ullage.project.model import STUDIES, Project


def owners(row: Record) -> set[str]:
    """The ids of the rows that this one cannot outlive."""
    found = (
        each.referred_ids(getattr(row, each.name)) for each in reference_columns(type(row)) if each.owner
    )
    return {id for ids in found for id in ids}


def referred_ids(row: Record) -> set[str]:
    return {id for each in reference_columns(type(row)) for id in each.referred_ids(getattr(row, each.name))}


def with_references(row: Record, moved: Mapping[str, str | None]) -> Record:
    """The row with some references pointing elsewhere, or nowhere."""
    changes: dict[str, Any] = {}
    for column in reference_columns(type(row)):
        value = getattr(row, column.name)
        ids = column.referred_ids(value)
        if not any(id in moved for id in ids):
            continue
        kept = {id: new for id in ids if (new := moved.get(id, id)) is not None}
        if column.kind == "amounts":
            changes[column.name] = {new: value[id] for id, new in kept.items()}
        else:
            changes[column.name] = kept.get(value) if column.kind == "reference" else tuple(kept.values())
    return row.but(**changes) if changes else row


def check_references(project: Project) -> None:
    """Refuse an id that is used twice, or a reference to a row that is not there."""
    seen: set[str] = set()
    for address in project.addresses:
        for row in project.rows_of(address):
            if row.id in seen:
                raise UllageError(
                    f'The {row.noun} {getattr(row, "name", "")} has the id "{row.id}", which is taken.'
                )
            seen.add(row.id)
    for address in project.addresses:
        rows = project.rows_of(address)
        # The rows of a table are alike, but each study has its own fields and tables.
        for alike in [(row,) for row in rows] if address == STUDIES else [rows] if rows else []:
            _check_rows(project, alike, project.study_of(alike[0].id))


def _check_rows(project: Project, rows: Sequence[Record], study: str | None) -> None:
    for column in reference_columns(type(rows[0])):
        allowed = {
            row.id for address in project.referred_tables(column, study) for row in project.rows_of(address)
        }
        for number, row in enumerate(rows, 1):
            for id in column.referred_ids(getattr(row, column.name)):
                if id not in allowed:
                    label = getattr(row, "name", "") or f"{row.noun.capitalize()} {number}"
                    raise UllageError(f'{label}: {column.title} refers to "{id}", which does not exist.')
