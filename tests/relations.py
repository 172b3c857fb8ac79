"""Edits of any project whose effect on its optimum is known. Each takes a project and a `Random`."""

from dataclasses import replace

from ullage.plant.columns import tables
from ullage.plant.line import Line
from ullage.plant.manifold import Manifold
from ullage.plant.record import Named
from ullage.project.editing import place_new_equipment
from ullage.solving.schedules.desk import ScheduledStudy


def _with_plant(project, **changes):
    return place_new_equipment(replace(project, plant=project.plant.but(**changes)))


def _header(project):
    name = f"Added header {len(project.plant.manifolds) + 1}"
    return Manifold(id=name, name=name)


def with_a_manifold_in_a_line(project, draw):
    """Changes nothing. The line's limits and outages stay with its first half."""
    plant, header = project.plant, _header(project)
    line = draw.choice(plant.lines)
    halves = [line.but(target=header.id), Line(id=f"from {header.id}", source=header.id, target=line.target)]
    lines = [part for each in plant.lines for part in (halves if each is line else [each])]

    def moved(outage):
        return (
            outage.but(to=header.id)
            if (outage.equipment, outage.to) == (line.source, line.target)
            else outage
        )

    studies = tuple(
        study.but(outages=[moved(each) for each in study.outages])
        if isinstance(study, ScheduledStudy)
        else study
        for study in project.studies
    )
    return _with_plant(replace(project, studies=studies), manifolds=(*plant.manifolds, header), lines=lines)


def with_a_spare_way(project, draw, **limits):
    """Never worse: a second way, through a header of its own, beside one that is there."""
    plant, header = project.plant, _header(project)
    source, target = draw.choice(list(plant.routes))
    spare = [
        Line(id=f"to {header.id}", source=source, target=header.id, **limits),
        Line(id=f"from {header.id}", source=header.id, target=target),
    ]
    return _with_plant(project, manifolds=(*plant.manifolds, header), lines=(*plant.lines, *spare))


def with_a_wider_line(project, draw):
    """Never worse: one line that has a max rate gets twice as much."""
    lines = project.plant.lines
    chosen = draw.choice([line for line in lines if line.max_rate] or [None])
    return _with_plant(
        project, lines=[each.but(max_rate=2 * each.max_rate) if each is chosen else each for each in lines]
    )


def renamed_and_reordered(project, draw, keep_order=("cuts", "cargoes", "stages", "tasks", "recipe")):
    """Changes nothing, as long as `keep_order` names the tables whose order means something."""

    def mixed(owner):
        changes = {}
        for name in tables(type(owner)):
            rows = [
                row.but(name=f"{draw.randrange(1000)} {row.name}") if isinstance(row, Named) else row
                for row in getattr(owner, name)
            ]
            changes[name] = rows if name in keep_order else draw.sample(rows, len(rows))
        return owner.but(**changes)

    return replace(project, plant=mixed(project.plant), studies=tuple(map(mixed, project.studies)))


def no_worse(result, than, tolerance=1e-6):
    gain = (result.objective - than.objective) * (1 if than.sense == "max" else -1)
    return gain >= -tolerance * max(1.0, abs(than.objective))
