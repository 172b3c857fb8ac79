"""Draws a whole cascade from the names of its units and streams, which spares dozens of drags."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ullage.errors import UllageError
from ullage.plant.layout import COLUMN, ROW
from ullage.plant.line import Line
from ullage.plant.materials import Material
from ullage.project import editing
from ullage.project.model import Project, TableAddress

_MOST_TANKS = 200


def draw_cascade(project: Project, units: Sequence[str], streams: Sequence[str]) -> Project:
    """It goes below whatever is drawn already, and uses the materials that the project has."""
    for noun, names in (("unit", units), ("stream", streams)):
        if not names:
            raise UllageError(f"Name at least one {noun}.")
        if len(set(names)) < len(names):
            raise UllageError(f"Give each {noun} a name of its own.")
    if (len(units) + 1) * len(streams) > _MOST_TANKS:
        raise UllageError(f"That would draw more than {_MOST_TANKS} tanks. Name fewer units or streams.")
    top = max((y + 2 * ROW for _, y in project.layout.values()), default=0.0)

    def draw(table: str, name: str, column: int, row: float, **fields: Any) -> str:
        nonlocal project
        address, taken = TableAddress(table), {each.name for each in project.plant.equipment.values()}
        fields["name"] = editing.free_name(name, taken, numbered=False)
        new = project.table(address).row(**fields)
        project = editing.add_rows(project, address, [new])
        project = editing.move(project, {new.id: (column * COLUMN, top + row * ROW)})
        return str(new.id)

    known = {material.name for material in project.plant.materials}
    new_materials = [Material(name=name) for name in streams if name not in known]
    project = editing.add_rows(project, TableAddress("materials"), new_materials)
    materials = {material.name: material.id for material in project.plant.materials}
    middle = (len(streams) - 1) / 2
    drawn = [draw("continuous_units", name, 2 * place, middle) for place, name in enumerate(units, 1)]
    supply = draw("supplies", "Upstream", 0, middle, type="pipeline")
    outlet = draw("outlets", "Dispatch", 2 * len(units) + 2, middle)
    places = ["feed", *(f"ex {name}" for name in units[:-1]), "product"]
    lines = []
    for row, stream in enumerate(streams):
        for stage, (source, target) in enumerate(pairwise([supply, *drawn, outlet])):
            tank = draw("tanks", f"{stream} {places[stage]}", 2 * stage + 1, row, material=materials[stream])
            lines += [Line(source=source, target=tank), Line(source=tank, target=target)]
    return editing.add_rows(project, TableAddress("lines"), lines)
