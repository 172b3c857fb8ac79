"""Turns the body of a sheet into the rows of a table."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from math import isfinite
from typing import Any

from pydantic import ValidationError

from ullage.errors import UllageError
from ullage.plant.columns import Column, columns, reference_columns
from ullage.plant.heat_stream import HeatStream
from ullage.plant.record import Named, Record
from ullage.project.model import Project
from ullage.project.model.validation import field_faults
from ullage.project.text.cells import Cells
from ullage.solving.phrases import one
from ullage.tables.faults import Findings, Missing, NeedsChoiceError, rows_text
from ullage.tables.importing.body import Body
from ullage.tables.importing.body.column_units import NO_UNIT
from ullage.tables.importing.cells.habits import NUMBER_PART
from ullage.tables.importing.cells.names import Names, field_of, scope_field
from ullage.tables.importing.cells.times import is_period
from ullage.tables.importing.cells.values import CellReader, is_blank
from ullage.tables.importing.readers import Readers
from ullage.tables.matching.headings import Heading, Target
from ullage.tables.matching.tables import Choices
from ullage.tables.sheet import Cell, cell_text, folded

OwnUnits = dict[str, str]
"""The units that some rows bring with them, as properties do, by id."""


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
        self.failed: set[tuple[int, str]] = set()
        """The rows and fields that could not be read. What follows from that is no further fault."""
        self._names, self._adds_missing = names, choices.add_missing
        self._named_keys: dict[int, str] = {}
        self._unread = {index: each for index, each in enumerate(body.match.headings) if each.target}
        self._readers = Readers(project, body, choices, names)

    @property
    def given(self) -> set[str]:
        return {each.target.column.name for each in self.body.match.headings if each.target}

    def fault(self, cause: UllageError | str, row: int, field_name: str = "") -> None:
        targets = [each.target and each.target.column.name for each in self.body.match.headings]
        position = targets.index(field_name) if field_name in targets else None
        self.failed.add((row, field_name))
        self.findings.fault(self.sheet, cause, self.body.numbers[row], position)

    def note(self, text: str, rows: list[int], position: int | None = None) -> None:
        """The text has {} in the place of the rows."""
        if rows:
            where = rows_text([self.body.numbers[index] for index in rows])
            self.findings.note(self.sheet, text.replace("{}", where, 1), column=position)

    def read_fields(self, wanted: set[str] | None, own_units: OwnUnits) -> None:
        """Read the columns of some fields, or all that are left."""
        ready = [
            (position, heading, heading.target)
            for position, heading in self._unread.items()
            if heading.target and (wanted is None or heading.target.column.name in wanted)
        ]
        # A mode's unit is needed to find its other names, a tank's material to read a bare level, a resource's
        # unit to read its limit, and a start to read an end.
        ready.sort(
            key=lambda each: (
                each[2].key is not None,
                each[2].is_numeric,
                bool(self._scope(each[2].column)) or bool(self._readers.start_of_span(each[2].column)),
            )
        )
        for position, heading, target in ready:
            del self._unread[position]
            self._read_column(position, heading, target, own_units)

    def rows(self) -> list[Record | None]:
        """None for each that is left out or has a fault."""
        for index in self._named_keys:
            if (index, "content") not in self.failed:
                self.fault("A material is named, so its amount must be one plain number.", index, "content")
        if self.model is HeatStream:
            signed = [index for index, fields in enumerate(self.fields) if (fields.get("duty") or 0) < 0]
            self.note(
                "Dropped the minus sign of the duty in {}: the type says which way the heat goes.", signed
            )
            for index in signed:
                self.fields[index]["duty"] *= -1
        made: list[Record | None] = [None] * len(self.fields)
        for index, (fields, old) in enumerate(zip(self.fields, self.old, strict=True)):
            try:
                if index not in self.skipped:
                    made[index] = (
                        old.but(**fields) if self.update and old else self.model.model_validate(fields)
                    )
            except ValidationError as error:
                label = f"{fields['name']}: " if "name" in fields else ""
                for name, text in field_faults(self.model, error):
                    if (index, name) not in self.failed:
                        self.fault(label + text, index, name)
        self._note_spans(made)
        return made

    def _note_spans(self, made: list[Record | None]) -> None:
        for start in columns(self.model):
            if start.moment and {start.name, start.at_most} <= self.given:
                empty = [
                    index
                    for index, row in enumerate(made)
                    if row
                    and row != self.old[index]
                    and getattr(row, start.name) == getattr(row, start.at_most)
                ]
                self.note(f"In {{}} the {self.model.noun} ends when it starts, so it has no length.", empty)

    def _scope(self, column: Column) -> str:
        return scope_field(self.project, self.model, column, self.entry.study)

    def _read_column(self, position: int, heading: Heading, target: Target, own_units: OwnUnits) -> None:
        column, name = target.column, target.column.name
        keys = self._names.index(column, self.entry.study).alike(target.key) if target.key else []
        whole = self._readers.reader(position, target, own_units.get(keys[0].id, "") if keys else "")
        reader_for = self._row_readers(whole, heading, target, own_units)
        scope_name, start = self._scope(column), self._readers.start_of_span(column)
        is_plain = column.kind != "amounts" and not column.moment and heading.flow_column is None
        is_as_written = (
            is_plain and column.kind == "number" and heading.unit_column is None and name != "limit"
        )
        is_as_written &= heading.unit in ("", whole.numbers.wanted_unit)
        seen: dict[tuple[Cell, str | None, int], Any] = {}
        blank, refused_units = [], set()
        for index, (row, fields) in enumerate(zip(self.body.rows, self.fields, strict=True)):
            cell, old = row[position], self.old[index]
            if heading.day_column is not None and is_blank(cell, column):
                cell = row[heading.day_column]
            if index in self.skipped:
                continue
            if scope_name and (index, scope_name) in self.failed:
                self.failed.add((index, name))
                continue
            if is_blank(cell, column):
                blank.append(index)
                continue
            scope, reader = field_of(scope_name, fields, old) if scope_name else None, reader_for(index)
            try:
                if is_as_written and type(cell) is float and isfinite(cell):
                    fields[name] = cell
                elif is_plain and type(cell) is str:
                    if (key := (cell, scope, id(reader))) not in seen:
                        seen[key] = reader.read(cell, scope)
                    fields[name] = seen[key]
                elif column.moment:
                    day = None if heading.day_column is None else row[heading.day_column]
                    after = field_of(start.name, fields, old if self.update else None) if start else None
                    was = getattr(old, name, None) if self.update else None
                    fields[name] = (
                        (after or 0) + reader.numbers.read(cell)
                        if heading.is_length
                        else reader.times.moment(cell, day, after, was)
                    )
                elif heading.flow_column is not None:
                    fields[name] = reader.numbers.in_unit(
                        _product(reader, cell, row[heading.flow_column]), heading.unit
                    )
                else:
                    self._read_cell(cell, index, target, reader, scope)
            except UllageError as error:
                self.failed.add((index, name))
                # A unit that holds for the whole column is the fault of its heading.
                of_heading = heading.unit and error is whole.numbers.refusals.get(heading.unit)
                if not of_heading:
                    self.findings.fault(self.sheet, error, self.body.numbers[index], position)
                elif heading.unit not in refused_units:
                    refused_units.add(heading.unit)
                    self.findings.fault(self.sheet, error, self.body.match.header, position)
        if not self.update and target.key is None and not target.names_key:
            self._fill_blanks(blank, column, position)
        self._note_reading(whole, target, position)

    def _read_cell(
        self, cell: Cell, index: int, target: Target, reader: CellReader, scope: str | None
    ) -> None:
        fields, name = self.fields[index], target.column.name
        if target.names_key:
            self._named_keys[index] = reader.find(cell_text(cell), scope)
        elif target.key is not None:
            before = field_of(name, fields, self.old[index] if self.update else None) or {}
            fields[name] = before | {reader.find(target.key, scope): reader.numbers.read(cell)}
        elif target.column.kind == "amounts" and _is_bare_number(cell):
            fields[name] = self._shared_out(cell, reader, index)
        else:
            fields[name] = reader.read(cell, scope)

    def _row_readers(
        self, whole: CellReader, heading: Heading, target: Target, own_units: OwnUnits
    ) -> Callable[[int], CellReader]:
        """The units may differ from row to row: the one that is written, and a resource's for its limit."""
        is_limit = target.column.name == "limit" and not target.column.unit
        if heading.unit_column is None and not is_limit:
            return lambda _: whole
        owners = reference_columns(self.model)

        @cache
        def in_units(unit: str, own_unit: str) -> CellReader:
            numbers = replace(whole.numbers, unit=unit, own_unit=own_unit or whole.numbers.own_unit)
            return replace(whole, times=replace(whole.times, numbers=numbers))

        def reader_for(index: int) -> CellReader:
            unit = (
                "" if heading.unit_column is None else cell_text(self.body.rows[index][heading.unit_column])
            )
            unit = whole.numbers.unit if folded(unit) in NO_UNIT else unit
            if not is_limit:
                return in_units(unit, "")
            fields, old = self.fields[index], self.old[index] if self.update else None
            if "unit" in self.model.model_fields and unit and not field_of("unit", fields, old):
                fields["unit"] = unit
            owned = (
                own_units.get(id, "")
                for each in owners
                for id in each.referred_ids(field_of(each.name, fields, old))
            )
            return in_units(unit, field_of("unit", fields, old) or next(filter(None, owned), ""))

        return reader_for

    def _fill_blanks(self, blank: list[int], column: Column, position: int) -> None:
        """A blank is the default. Where that is neither none nor zero, the user is told."""
        if self.model is HeatStream and column.name in ("name", "type"):
            return
        if (column.name == "name" and issubclass(self.model, Named)) or self.model.model_fields[
            column.name
        ].is_required():
            for index in blank:
                self.fault(f"{column.title} is empty.", index, column.name)
        elif column.default and not column.optional and column.kind != "text":
            unit = "" if column.moment else self.project.measures.unit(column.unit)
            default = f"{Cells(self.project).text(column, column.default)} {unit}"
            self.note(
                f"{column.title} is empty in {{}}, and has its default: {default.strip()}.", blank, position
            )

    def _note_reading(self, reader: CellReader, target: Target, position: int) -> None:
        column = target.column
        for remark in reader.numbers.remarks:
            # An end that follows from other cells has no column in the sheet.
            self.findings.note(self.sheet, remark, column=position if position < self.sheet.width else None)
        if column.moment or is_period(column):
            values = (fields.get(column.name) for fields in self.fields)
            limit = reader.times.far
            far = [index for index, value in enumerate(values) if value is not None and abs(value) > limit]
            self.note(f"Check {column.title} in {{}}: it is far beyond the horizon.", far, position)

    def _shared_out(self, cell: Cell, reader: CellReader, index: int) -> Any:
        """A bare number where names and numbers belong, such as a tank's level: of what the row holds."""
        column, fields, old = reader.column, self.fields[index], self.old[index]
        total = reader.numbers.read(cell)
        held: dict[str, float] = getattr(old, column.name, {})
        siblings = [
            each.name
            for each in reference_columns(self.model)
            if each.kind == "reference" and each.refers == column.refers
        ]
        if any((index, name) in self.failed for name in (column.name, *siblings)):
            return {}
        stated = [fields[name] for name in siblings if fields.get(name)]
        stated += [self._named_keys.pop(index)] if index in self._named_keys else []
        kept_for = [getattr(old, name) for name in siblings if getattr(old, name, None)]
        possible = [each.id for each in self._names.index(column, self.entry.study).rows[:2]]
        if not stated and len(held) > 1 and column.unit == "{amount}" and sum(held.values()) > 0:
            return {id: total * amount / sum(held.values()) for id, amount in held.items()}
        keys = stated or list(held) or kept_for or possible
        if len(keys) == 1:
            return {keys[0]: total}
        if total and not keys and (address := self._names.table_to_add_to(column, self.entry.study)):
            noun = self.project.table(address).row.noun
            if self._adds_missing:
                return {reader.find(f"{noun.capitalize()} 1", None): total}
            cause = f"{column.title} must be of some {noun}, and the project has none. Add {one(noun)} first."
            raise NeedsChoiceError(cause, "missing", Missing(address.name, f"{noun.capitalize()} 1"))
        return reader.read(cell) if total else {}


def _is_bare_number(cell: Cell) -> bool:
    text = cell_text(cell)
    return ":" not in text and NUMBER_PART.fullmatch(text) is not None and re.search(r"\d", text) is not None


def _product(reader: CellReader, cell: Cell, flow: Cell) -> float:
    if flow == "":
        raise UllageError("It has a specific heat, but no flow.")
    (heat, unit), (mass, flow_unit) = reader.numbers.as_written(cell), reader.numbers.as_written(flow)
    if unit or flow_unit:
        raise UllageError("Give the units of a specific heat and its flow in their headings only.")
    return float(f"{heat * mass:.14g}")
