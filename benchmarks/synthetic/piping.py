"""Synthetic limits for plants that have none: headers that units share, and closing stocks."""

from dataclasses import replace

import ullage
from ullage.plant.line import Line
from ullage.plant.manifold import Manifold
from ullage.project.editing import place_new_equipment


def with_shared_rundown(
    project: ullage.Project, share: float, bypass_cost: float | None = None
) -> ullage.Project:
    """All units fill their tanks through one line, which carries this share of the most that they can make."""
    plant = project.plant
    units = [unit.id for unit in plant.continuous_units]
    most = sum(
        max(sum(mode.produces.values()) for mode in plant.modes if mode.unit == unit) for unit in units
    )
    tanks = dict.fromkeys(line.target for line in plant.lines if line.source in units)
    lines = [line for line in plant.lines if line.source not in units]
    lines += [Line(id=f"from {unit}", source=unit, target="Inlet") for unit in units]
    lines += [Line(id=f"to {tank}", source="Outlet", target=tank) for tank in tanks]
    lines.append(Line(id="rundown", source="Inlet", target="Outlet", max_rate=share * most))
    names = ["Inlet", "Outlet"]
    if bypass_cost is not None:
        names.append("Bypass")
        lines.append(Line(id="into bypass", source="Inlet", target="Bypass", cost=bypass_cost))
        lines.append(Line(id="out of bypass", source="Bypass", target="Outlet"))
    manifolds = [Manifold(id=name, name=name) for name in names]
    return place_new_equipment(replace(project, plant=plant.but(lines=lines, manifolds=manifolds)))


def with_closing_stocks(project: ullage.Project, share: float) -> ullage.Project:
    """Every tank must end with this share of its opening stock."""
    tanks = [tank.but(min_closing=share * tank.opening_level) for tank in project.plant.tanks]
    return replace(project, plant=project.plant.but(tanks=tanks))
