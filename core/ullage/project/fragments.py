"""Copies part of a drawing, and pastes it into this or another project."""

import json
from collections.abc import Collection

from ullage.errors import UllageError
from ullage.plant.columns import tables
from ullage.plant.layout import Position
from ullage.plant.line import Line
from ullage.plant.plant import Plant
from ullage.plant.record import Equipment, Named, Record, new_id
from ullage.project.editing import add_rows, free_name, move
from ullage.project.format import project_from_data, project_to_data
from ullage.project.model import Project, TableAddress
from ullage.project.model.references import owners, referred_ids, with_references


def copy_fragment(project: Project, ids: Collection[str]) -> str:
    """The chosen equipment, the lines between, the rows that they own and those that they refer to."""
    rows = project.plant.rows
    taken = {id for id in ids if id in project.plant.equipment}
    taken |= {id for id, row in rows.items() if (held_by := owners(row)) and held_by <= taken}
    while needed := {id for each in taken for id in referred_ids(rows[each])} - taken:
        taken |= needed
    plant = Plant(
        **{
            name: tuple(row for row in getattr(project.plant, name) if row.id in taken)
            for name in tables(Plant)
        }
    )
    return json.dumps(project_to_data(Project(plant=plant, layout=project.layout)))


def paste_fragment(project: Project, text: str, offset: Position) -> tuple[Project, list[str]]:
    """The project with the fragment added, and the ids of the new equipment.

    A material, property or the like is added only if the project has none of its name.
    """
    try:
        fragment = project_from_data(json.loads(text))
    except (ValueError, UllageError):
        raise UllageError("The clipboard holds no equipment that this version of Ullage can read.") from None
    new_ids = {id: new_id() for id in fragment.plant.rows}
    shared = set()
    for name in tables(Plant):
        present = {row.name: row.id for row in getattr(project.plant, name) if _is_shared(row)}
        for row in getattr(fragment.plant, name):
            if _is_shared(row) and row.name in present:
                new_ids[row.id] = present[row.name]
                shared.add(row.id)
    taken = {each.name for each in project.plant.equipment.values()} | {
        each.name for each in project.plant.lines
    }
    for name in tables(Plant):
        added = []
        for row in getattr(fragment.plant, name):
            if row.id in shared:
                continue
            row = with_references(row, new_ids).but(id=new_ids[row.id])
            if isinstance(row, Equipment) or (isinstance(row, Line) and row.name):
                row = row.but(name=free_name(row.name, taken, numbered=False))
                taken.add(row.name)
            added.append(row)
        project = add_rows(project, TableAddress(name), added) if added else project
    places = {new_ids[id]: (x + offset[0], y + offset[1]) for id, (x, y) in fragment.layout.items()}
    return move(project, places), list(places)


def _is_shared(row: Record) -> bool:
    return isinstance(row, Named) and not isinstance(row, Equipment) and not owners(row)
