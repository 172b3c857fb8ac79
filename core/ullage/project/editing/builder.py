"""Builds a project from a program, with rows that refer to each other by name."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from ullage.errors import UllageError
from ullage.plant.columns import Column, reference_columns, tables
from ullage.plant.connections import impossible_line
from ullage.plant.layout import Position
from ullage.plant.measures import Measures
from ullage.plant.plant import Plant
from ullage.plant.record import Model, Number, Record
from ullage.project.editing import free_name, place_new_equipment
from ullage.project.limits import check_size
from ullage.project.model import Project, TableAddress
from ullage.project.model.references import check_references
from ullage.project.model.validation import validated
from ullage.solving.phrases import one
from ullage.studies import study_kind


@dataclass
class _Draft:
    model: type[Record]
    address: TableAddress
    fields: dict[str, Any]


class _Centre(Model):
    x: Number
    y: Number


class ProjectBuilder:
    """Add rows in any order; `build` resolves the names, checks everything and lays the plant out.

    The keywords are the project's units: `time`, `amount`, `money`, `temperature`, `power` and `start`.
    """

    def __init__(self, notes: str = "", **measures: Any) -> None:
        self._notes = notes
        self._measures = validated(Measures, measures)
        self._rows: list[_Draft] = []
        self._studies: list[_Draft] = []
        self._named: dict[tuple[TableAddress, str], list[_Draft]] = defaultdict(list)
        self._places: dict[str, Position] = {}
        self._numbers: dict[str, Any] = defaultdict(lambda: count(1))

    def add_study(self, kind: str, /, **fields: Any) -> None:
        """Add a study. Rows added to a study's tables go to the latest one."""
        declared = study_kind(kind)
        name = free_name(declared.title, {study.fields["name"] for study in self._studies}, numbered=False)
        id = self._next_id(declared.data)
        self._studies.append(_Draft(declared.data, TableAddress("", id), {"name": name, **fields, "id": id}))

    def add(self, table: str, /, **fields: Any) -> None:
        """Add a row to a table of the plant or of the latest study."""
        known = {name: (each.row, None) for name, each in tables(Plant).items()}
        for study in self._studies[-1:]:
            known |= {name: (each.row, study.fields["id"]) for name, each in tables(study.model).items()}
        if table not in known:
            raise UllageError(f'There is no table "{table}". Choose from: {", ".join(known)}.')
        if "id" in fields:
            raise UllageError("A row takes no id here. Rows refer to each other by name.")
        model, study_id = known[table]
        draft = _Draft(model, TableAddress(table, study_id), {**fields, "id": self._next_id(model)})
        self._rows.append(draft)
        if "name" in fields:
            self._named[draft.address, str(fields["name"])].append(draft)

    def connect(self, source: str, target: str, **fields: Any) -> None:
        """Draw a line."""
        self.add("lines", source=source, target=target, **fields)

    def place(self, name: str, x: float, y: float) -> None:
        """Put the centre of a symbol here. Whatever is not placed is laid out automatically."""
        centre = validated(_Centre, {"x": x, "y": y}, f"The place of {name}: ")
        self._places[name] = (centre.x, centre.y)

    def build(self) -> Project:
        rows: dict[str | None, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for draft in self._rows:
            rows[draft.address.study][draft.address.name].append(self._resolved(draft))
        plant = validated(Plant, rows[None])
        studies = [
            validated(each.model, self._resolved(each) | rows[each.fields["id"]]) for each in self._studies
        ]
        ids = {equipment.name: id for id, equipment in plant.equipment.items()}
        if unknown := set(self._places) - set(ids):
            raise UllageError(f'There is no equipment called "{min(unknown)}" to place.')
        for line in plant.lines:
            if reason := impossible_line(plant.equipment[line.source], plant.equipment[line.target]):
                raise UllageError(reason)
        project = Project(self._notes, self._measures, plant, studies=tuple(studies))
        check_size(project)
        check_references(project)
        layout = {ids[name]: place for name, place in self._places.items()}
        return place_new_equipment(replace(project, layout=layout))

    def _next_id(self, model: type[Record]) -> str:
        noun = model.noun.replace(" ", "-")
        return f"{noun}-{next(self._numbers[noun])}"

    def _resolved(self, draft: _Draft) -> dict[str, Any]:
        fields = dict(draft.fields)
        for column in reference_columns(draft.model):
            value = fields.get(column.name)
            if value is None:
                continue
            if column.kind == "reference":
                fields[column.name] = self._id_of(value, column, draft)
            elif isinstance(value, Mapping):
                fields[column.name] = {self._id_of(name, column, draft): each for name, each in value.items()}
            elif isinstance(value, Iterable):
                names = [value] if isinstance(value, str) else value
                fields[column.name] = [self._id_of(name, column, draft) for name in names]
        return fields

    def _id_of(self, name: str, column: Column, referrer: _Draft) -> str:
        addresses = Project.referred_tables(column, referrer.address.study)
        found = [draft for address in addresses for draft in self._named.get((address, str(name)), ())]
        if len(found) > 1 and (scope := getattr(found[0].model, "name_scope", "")):
            within = referrer.fields.get(scope, referrer.fields.get("name"))
            found = [draft for draft in found if draft.fields.get(scope) == within]
        if len(found) != 1:
            label = referrer.fields.get("name") or one(referrer.model.noun).capitalize()
            fault = "is the name of several rows" if found else "does not exist"
            raise UllageError(f'{label}: {column.title} refers to "{name}", which {fault}.')
        return str(found[0].fields["id"])
