"""Moves a project between its base case and its scenarios.

Within a scenario, the project's plant and studies are the changed ones, so every editor, check and solver
works on them as usual. The differences are worked out on leaving it. Layout and run settings are shared.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from pydantic_core import to_jsonable_python

from ullage.errors import UllageError
from ullage.plant.columns import columns, tables
from ullage.plant.line import Line
from ullage.plant.record import Model, Named, Record
from ullage.project import editing
from ullage.project.model import STUDIES, Project, TableAddress
from ullage.project.model.references import referred_ids
from ullage.project.model.scenario import BASE_NAME, Change, Scenario
from ullage.project.model.validation import validated
from ullage.project.text.cells import Cells
from ullage.project.text.grid import whole_column

_SHARED = ("name", "run")


def in_scenario(project: Project, wanted: str | None) -> Project:
    """The project as it stands in the scenario with this id or name, or in the base case for None."""
    id = project.scenario_id(wanted)
    if id == project.scenario:
        return project
    base = _left(project) if project.base else project
    return next((_entered(base, each) for each in base.scenarios if each.id == id), base)


def add_scenario(project: Project, name: str) -> Project:
    """A new scenario that starts as the project now stands, with its latest results."""
    origin = next((each.time_origin for each in project.scenarios if each.id == project.scenario), 0.0)
    scenario = Scenario(name=checked_name(project, name), time_origin=origin)
    base = in_scenario(project, None)
    return replace(
        project,
        scenarios=(*base.scenarios, scenario),
        scenario=scenario.id,
        base=replace(base, results=()),
        results=(
            *project.results,
            *(result.belonging_to(scenario.id) for result in project.latest_results()),
        ),
    )


def with_scenario(project: Project, **fields: Any) -> Project:
    """Change fields of the present scenario, such as its name."""
    if "name" in fields and fields["name"] != project.scenario_name:
        fields["name"] = checked_name(project, fields["name"])
    changed = (each.but(**fields) if each.id == project.scenario else each for each in project.scenarios)
    return replace(project, scenarios=tuple(changed))


def delete_scenario(project: Project) -> Project:
    base = in_scenario(project, None)
    return replace(base, scenarios=tuple(each for each in base.scenarios if each.id != project.scenario))


def adopt_scenario(project: Project) -> Project:
    """Make the present scenario the base case. The others keep their changes, now to the new base."""
    kept = tuple(each for each in project.scenarios if each.id != project.scenario)
    results = (*project.results, *(result.belonging_to(None) for result in project.latest_results()))
    return replace(project, scenarios=kept, scenario=None, base=None, results=results)


def checked_name(project: Project, name: str) -> str:
    name = name.strip()
    if not name:
        raise UllageError("A scenario needs a name.")
    if name.casefold() in {each.casefold() for each in (BASE_NAME, *project.scenario_names)}:
        raise UllageError(f"There is already a scenario called {name}. Choose another name.")
    return name


def _left(project: Project) -> Project:
    assert project.base is not None
    old = {study.id: study for study in project.base.studies}
    studies = tuple(
        old.get(study.id, type(study)(id=study.id)).but(**{name: getattr(study, name) for name in _SHARED})
        for study in project.studies
    )
    equipment = project.base.plant.equipment
    layout = {id: project.layout.get(id, place) for id, place in project.base.layout.items()}
    base = replace(project.base, notes=project.notes, layout=layout, studies=studies, results=project.results)
    own_layout = {id: place for id, place in project.layout.items() if id not in equipment}
    changed = with_scenario(project, changes=tuple(_differences(base, project)), layout=own_layout)
    return replace(base, scenarios=changed.scenarios)


def _changed_fields(old: Model | None, new: Model) -> dict[str, Any]:
    names = (name for name in type(new).model_fields if name != "id" and name not in tables(type(new)))
    changed = (name for name in names if old is None or getattr(old, name) != getattr(new, name))
    return {name: to_jsonable_python(getattr(new, name)) for name in changed}


def _differences(base: Project, project: Project) -> Iterator[Change]:
    if fields := _changed_fields(base.measures, project.measures):
        yield Change(action="set", table="measures", fields=fields)
    for address in project.addresses:
        old = {row.id: row for row in base.rows_of(address)}
        new = {row.id: row for row in project.rows_of(address)}
        where: dict[str, Any] = {"table": address.name, "study": address.study}
        if removed := tuple(id for id in old if id not in new):
            yield Change(action="remove", rows=removed, **where)
        for id, row in new.items():
            if row is not old.get(id) and (fields := _changed_fields(old.get(id), row)):
                yield Change(action="set" if id in old else "add", rows=(id,), fields=fields, **where)
        if list(new) != [*(id for id in old if id in new), *(id for id in new if id not in old)]:
            yield Change(action="order", rows=tuple(new), **where)


def _entered(base: Project, scenario: Scenario) -> Project:
    """Changes to rows that the base case has since lost are passed over."""
    project, place = base, f"Scenario {scenario.name}: "
    by_table: dict[TableAddress, list[Change]] = {}
    for change in scenario.changes:
        if change.table == "measures":
            project = replace(project, measures=_with_fields(project.measures, change, place))
        else:
            by_table.setdefault(TableAddress(change.table, change.study), []).append(change)
    for address, changes in by_table.items():
        if address in base.addresses:
            project = editing.with_table(project, address, _changed_rows(project, address, changes, place))
    lost = {id for row in project.rows.values() for id in referred_ids(row)} - project.rows.keys()
    project = editing.remove_rows(project, lost) if lost else project
    places = {**scenario.layout, **base.layout}
    layout = {id: places[id] for id in project.plant.equipment if id in places}
    entered = replace(project, layout=layout, scenario=scenario.id, base=replace(base, results=()))
    return editing.place_new_equipment(entered)


def _with_fields(model: Model, change: Change, place: str) -> Any:
    present = {name: getattr(model, name) for name in type(model).model_fields}
    return validated(type(model), present | change.fields, place)


def _changed_rows(project: Project, address: TableAddress, changes: list[Change], place: str) -> list[Record]:
    rows = {row.id: row for row in project.rows_of(address)}
    for change in changes:
        if change.action == "order":
            rows = {id: rows[id] for id in (*change.rows, *rows) if id in rows}
            continue
        for id in change.rows:
            if change.action == "set" and id in rows:
                rows[id] = _with_fields(rows[id], change, place)
            elif change.action == "remove" and address != STUDIES:
                rows.pop(id, None)
            elif change.action == "add" and address != STUDIES:
                rows[id] = validated(project.table(address).row, change.fields | {"id": id}, place)
    return list(rows.values())


def describe_changes(project: Project) -> list[str]:
    """How the present scenario differs from the base case, in words."""
    base = in_scenario(project, None)
    lines = []
    for change in _differences(base, project):
        if change.action == "order":
            lines.append(f"The {change.table.replace('_', ' ')} are in another order")
        elif change.action != "set":
            holder, verb = (project, "added") if change.action == "add" else (base, "removed")
            lines += [f"{holder.name(id)} {verb}{_content(holder, id)}" for id in change.rows]
        else:
            id = change.rows[0] if change.rows else None
            old, new = (each.rows[id] if id else each.measures for each in (base, project))
            for column in columns(type(new)):
                if column.name in change.fields:
                    cell = whole_column(project, column)
                    was, now = cell.text(Cells(base), old) or "–", cell.text(Cells(project), new) or "–"
                    lines.append(f"{project.name(id) if id else 'Units'}, {cell.heading}: {was} → {now}")
    return lines


def _content(project: Project, id: str) -> str:
    """What a row says, where its name is only a number such as "Pin 3"."""
    row, cells = project.rows[id], Cells(project)
    if isinstance(row, Named | Line):
        return ""
    filled = (
        whole_column(project, column)
        for column in columns(type(row))
        if not column.hidden and getattr(row, column.name) is not False
    )
    texts = ((cell.heading, cell.text(cells, row)) for cell in filled)
    return ": " + ", ".join(f"{heading} {text}" for heading, text in texts if text)
