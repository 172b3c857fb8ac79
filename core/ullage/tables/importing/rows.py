"""Turns the body of a sheet into the rows of a table."""

import re
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from ullage.errors import UllageError
from ullage.plant.columns import Column, reference_columns
from ullage.plant.heat_stream import HeatStream
from ullage.plant.record import Record
from ullage.project.model import Project
from ullage.project.model.validation import field_fault
from ullage.tables.catalog import is_json
from ullage.tables.faults import Findings
from ullage.tables.importing.body import Body
from ullage.tables.importing.names import Names, field_of, scope_field
from ullage.tables.importing.values import CellReader, Habits, is_blank
from ullage.tables.matching.headings import Heading, Target
from ullage.tables.matching.tables import Choices
from ullage.tables.sheet import Cell, cell_text

OwnUnits = dict[str, str]
"""The units that some rows bring with them, as properties do, by id."""

_NO_CLUES = ("text", "words", "reference", "references", "choice", "flag")


class Draft:
    """The rows of one sheet while they are being read, a column at a time."""

    def __init__(
        self, project: Project, body: Body, choices: Choices, names: Names, findings: Findings
    ) -> None:
        self.project, self.body, self.findings, self.update = project, body, findings, choices.update
        self.sheet, self.entry, self.model = body.match.sheet, body.match.entry, body.match.entry.table.row
        self.fields: list[dict[str, Any]] = [{} for _ in body.rows]
        self.old: list[Record | None] = [None] * len(body.rows)
        """For each row, the one in the project that it stands for."""
        self.skipped: set[int] = set()
        self._names = names
        self._named_keys: dict[int, str] = {}
        self._unread = {index: each for index, each in enumerate(body.match.headings) if each.target}
        self._stated = Habits(choices.decimal, choices.dates, self.sheet.delimiter == ",")
        self._habits: Habits | None = None

    @property
    def given(self) -> set[str]:
        return {each.target.column.name for each in self.body.match.headings if each.target}

    def fault(self, cause: UllageError | str, row: int, field_name: str = "") -> None:
        targets = [each.target and each.target.column.name for each in self.body.match.headings]
        position = targets.index(field_name) if field_name in targets else None
        self.findings.fault(self.sheet, cause, self.body.numbers[row], position)

    def read_fields(self, wanted: set[str] | None, own_units: OwnUnits) -> None:
        """Read the columns of some fields, or all that are left."""
        ready = [
            (position, heading, heading.target)
            for position, heading in self._unread.items()
            if heading.target and (wanted is None or heading.target.column.name in wanted)
        ]
        # A mode's unit is needed to find its other names, and a tank's material to read a bare level.
        ready.sort(
            key=lambda each: (
                each[2].key is not None,
                each[2].column.kind == "amounts" and not each[2].names_key,
                bool(self._scope(each[2].column)),
            )
        )
        for position, heading, target in ready:
            del self._unread[position]
            try:
                reader = self._reader(position, heading, target, own_units)
            except UllageError as error:
                self.findings.fault(self.sheet, f"{target.title}: {error}", self.body.match.header, position)
                continue
            self._read_column(position, target, reader)

    def rows(self) -> list[Record]:
        for index in self._named_keys:
            self.fault("A material is named, so its amount must be one plain number.", index, "content")
        if self.model is HeatStream and "type" not in self.given and not self.update:
            self._tell_hot_from_cold()
        made = []
        for index, (fields, old) in enumerate(zip(self.fields, self.old, strict=True)):
            try:
                if index not in self.skipped:
                    made.append(
                        old.but(**fields) if self.update and old else self.model.model_validate(fields)
                    )
            except ValidationError as error:
                name = str(next(iter(error.errors()[0]["loc"]), ""))
                label = f"{fields['name']}: " if "name" in fields else ""
                self.fault(label + field_fault(self.model, error), index, name)
        return made

    def _tell_hot_from_cold(self) -> None:
        """Stream tables often leave the type to the temperatures."""
        for index, fields in enumerate(self.fields):
            supply, target = fields.get("supply_temperature"), fields.get("target_temperature")
            if supply is None or target is None or supply == target:
                self.fault(
                    "With no column Type, its temperatures must show whether it is hot or cold.", index
                )
            else:
                fields["type"] = "hot" if supply > target else "cold"

    def _scope(self, column: Column) -> str:
        return scope_field(self.project, self.model, column, self.entry.study)

    def _reader(self, position: int, heading: Heading, target: Target, own_units: OwnUnits) -> CellReader:
        column, habits = target.column, self._stated
        if column.kind not in _NO_CLUES:
            # The column's own cells count first, then those of the whole sheet.
            own = habits.learn(self.body.cells(position))
            habits = Habits(
                own.decimal or self._sheet_habits().decimal,
                own.dates or self._sheet_habits().dates,
                own.point_is_decimal,
            )
        reader = CellReader(
            self.project, self._names, self.entry.study, column, habits, heading.unit,
            is_json=is_json(self.model, column),
        )  # fmt: skip
        keys = self._names.index(column, self.entry.study).alike(target.key) if target.key else []
        reader = replace(reader, own_unit=own_units.get(keys[0].id, "")) if keys else reader
        if reader.convert:
            change = f"from {heading.unit} to {reader.wanted_unit or 'a fraction'}"
            self.findings.note(self.sheet, f"Converted {target.title} {change}.", column=position)
        return reader

    def _sheet_habits(self) -> Habits:
        if self._habits is None:
            targets = [each.target for each in self.body.match.headings]
            telling = [
                index for index, each in enumerate(targets) if each and each.column.kind not in _NO_CLUES
            ]
            self._habits = self._stated.learn(row[index] for row in self.body.rows for index in telling)
        return self._habits

    def _read_column(self, position: int, target: Target, reader: CellReader) -> None:
        column, scope_name = target.column, self._scope(target.column)
        name, is_amounts = column.name, column.kind == "amounts"
        seen: dict[tuple[str, str | None], Any] = {}
        for index, (cell, fields) in enumerate(zip(self.body.cells(position), self.fields, strict=True)):
            old = self.old[index]
            scope = field_of(scope_name, fields, old) if scope_name else None
            try:
                if index in self.skipped:
                    continue
                if is_blank(cell, column):
                    if not self.update and target.key is None:
                        _refuse_blank(self.model, column)
                elif target.names_key:
                    self._named_keys[index] = reader.find(cell_text(cell), scope)
                elif target.key is not None:
                    before = field_of(name, fields, old if self.update else None) or {}
                    fields[name] = before | {reader.find(target.key, scope): reader.number(cell)}
                elif is_amounts and re.match(r"[^:]*\d[^:]*$", cell_text(cell)):
                    fields[name] = self._shared_out(cell, reader, index)
                elif type(cell) is not str:
                    fields[name] = reader.read(cell, scope)
                else:
                    if (cell, scope) not in seen:
                        seen[cell, scope] = reader.read(cell, scope)
                    fields[name] = seen[cell, scope]
            except UllageError as error:
                self.findings.fault(self.sheet, error, self.body.numbers[index], position)

    def _shared_out(self, cell: Cell, reader: CellReader, index: int) -> Any:
        """A bare number where names and numbers belong, such as a tank's level: of what the row holds."""
        column, fields, old = reader.column, self.fields[index], self.old[index]
        if not re.match(r"[-+\d.,]", cell_text(cell)):
            return reader.read(cell)
        total = reader.number(cell)
        held: dict[str, float] = getattr(old, column.name, {})
        siblings = [
            each.name
            for each in reference_columns(self.model)
            if each.kind == "reference" and each.refers == column.refers
        ]
        stated = [fields[name] for name in siblings if fields.get(name)]
        stated += [self._named_keys.pop(index)] if index in self._named_keys else []
        kept_for = [getattr(old, name) for name in siblings if getattr(old, name, None)]
        possible = [each.id for each in self._names.index(column, self.entry.study).rows[:2]]
        if not stated and len(held) > 1 and column.unit == "{amount}" and sum(held.values()) > 0:
            return {id: total * amount / sum(held.values()) for id, amount in held.items()}
        keys = stated or list(held) or kept_for or possible
        if len(keys) == 1:
            return {keys[0]: total}
        return reader.read(cell) if total else {}


def _refuse_blank(model: type[Record], column: Column) -> None:
    """A blank may mean none or nothing, but not a default of 1,000 that nobody typed."""
    needed = column.name == "name" or model.model_fields[column.name].is_required()
    if needed or (column.default and not column.optional and column.kind != "text"):
        raise UllageError(f"{column.title} is empty.")
