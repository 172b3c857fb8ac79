"""A unit's yield table: a row for each feed and product, and a column for each mode and each of its shifts."""

from collections.abc import Sequence
from typing import NamedTuple

from ullage.errors import UllageError
from ullage.plant.columns import column as column_of
from ullage.plant.conversion import YieldShift
from ullage.plant.line import Line
from ullage.plant.measures import figure
from ullage.plant.modes import Mode
from ullage.project import editing
from ullage.project.model import Project, TableAddress
from ullage.project.text.cells import Cells, join_items, split_items
from ullage.project.text.numbers import number_text, read_number
from ullage.studies.planning.drawing.streams import Port, Stream, streams_at

SIDES = {"consumes": "Feed", "side_inputs": "Side input", "produces": "Product"}
_TITLES = {"name": "Mode", "base": "Feed's base value", "step": "Step of that value"}
_NAMES, _ENDS, _FIRST = range(3)


class Row(NamedTuple):
    field: str
    """Of a mode or, for "base" and "step", of a shift."""
    key: str | None = None
    """A material or a resource. None on a side is the row in which to name one more."""


class YieldSheet:
    def __init__(self, cells: Cells, unit: str) -> None:
        self._cells, self._unit, project = cells, unit, cells.project
        self._modes = [mode for mode in project.plant.modes if mode.unit == unit]
        self.owners: list[Mode | YieldShift] = []
        """Of each column after the first two."""
        for mode in self._modes:
            self.owners += [mode, *(shift for shift in project.plant.yield_shifts if shift.mode == mode.id)]
        self._streams = streams_at(project.plant, unit)
        self._rows = [Row("name")]
        for side in SIDES:
            keys = dict.fromkeys(key for mode in self._modes for key in getattr(mode, side))
            self._rows += [Row(side, key) for key in (*keys, None)]
        self._rows += [Row("base"), Row("step")] * (len(self.owners) > len(self._modes))
        self._rows += [Row("feed_cost"), *(Row("resources", each.id) for each in project.plant.resources)]
        self._rows.append(Row("any_rate"))
        self.row_titles = list(map(self._title, self._rows))
        self.column_titles = ["Material", "From or to", *map(self._heading, self.owners)]

    def owner(self, column: int) -> Mode | YieldShift | None:
        return self.owners[column - _FIRST] if _FIRST <= column < len(self.column_titles) else None

    def _title(self, row: Row) -> str:
        project = self._cells.project
        if row.field in SIDES:
            return SIDES[row.field] if row.key else f"+ {SIDES[row.field].lower()}"
        if row.key:
            return f"Uses {project.name(row.key)}"
        field = column_of(YieldShift if row.field in ("base", "step") else Mode, row.field)
        unit = project.measures.unit(field.unit)
        return _TITLES.get(row.field, f"{field.title} ({unit})" if unit else field.title)

    def _heading(self, owner: Mode | YieldShift) -> str:
        if isinstance(owner, YieldShift):
            return f"Shift with\n{self._cells.project.name(owner.property) if owner.property else '?'}"
        taken = sum(owner.consumes.values()) + sum(owner.side_inputs.values())
        return f"Base\n{figure(100 * sum(owner.produces.values()) / taken, 4)}% out" if taken else "Base"

    def text(self, row: int, column: int) -> str | None:
        (field, key), owner, name = self._rows[row], self.owner(column), self._cells.project.name
        if owner is None:
            if field not in SIDES or (column == _ENDS and not key):
                return None
            return (
                (name(key) if key else "")
                if column == _NAMES
                else join_items(map(name, self._ends(Row(field, key))))
            )
        if field in SIDES and not key:
            return None
        if isinstance(owner, YieldShift):
            if field in ("base", "step"):
                return number_text(getattr(owner, field), self._cells.decimal)
            return (
                self._number(owner.changes.get(key or "")) if field in ("side_inputs", "produces") else None
            )
        if key:
            return self._number(getattr(owner, field).get(key))
        return (
            None
            if field in ("base", "step")
            else self._cells.text(column_of(Mode, field), getattr(owner, field))
        )

    def _number(self, value: float | None) -> str:
        return number_text(value, self._cells.decimal) if value else ""

    def _joined(self, row: Row) -> list[Stream]:
        port = Port(self._unit, "out" if row.field == "produces" else "in", row.key or "")
        return [stream for stream in self._streams if port in (stream.start, stream.end)]

    def _ends(self, row: Row) -> list[str]:
        return [stream.target if row.field == "produces" else stream.source for stream in self._joined(row)]

    def written(self, project: Project, row: int, column: int, text: str) -> Project:
        (field, key), shown = self._rows[row], self.owner(column)
        if shown is None:
            return (self._named if column == _NAMES else self._drawn)(project, Row(field, key), text)
        owner = project.rows[shown.id]
        if not key:
            described = column_of(type(owner), field)
            value = self._cells.value(described, text) if text or field == "name" else described.default
            return editing.set_fields(project, {owner.id: {field: value}})
        number = read_number(text.removesuffix("%") or "0", self._cells.decimal) / (
            100 if text.endswith("%") else 1
        )
        if isinstance(owner, Mode):
            return editing.set_fields(project, {owner.id: {field: getattr(owner, field) | {key: number}}})
        assert isinstance(owner, YieldShift)
        changes = {id: change for id, change in (owner.changes | {key: number}).items() if change}
        base = getattr(project.rows[owner.mode or ""], field)
        return editing.set_fields(
            project, {owner.id: {"changes": changes}, owner.mode or "": {field: {key: 0.0} | base}}
        )

    def _named(self, project: Project, row: Row, text: str) -> Project:
        """Puts another material in the row, and makes it if need be. No name deletes the row."""
        new = None
        if text:
            project, new = _material(project, text)
        modes = [project.rows[mode.id] for mode in self._modes]
        if new and new != row.key and any(new in getattr(mode, row.field) for mode in modes):
            raise UllageError(f"{text} has a row already.")
        changes: dict[str, dict[str, object]] = {}
        for mode in modes:
            figures = {(new if id == row.key else id): x for id, x in getattr(mode, row.field).items()}
            if row.key is None and mode is modes[0]:
                figures[new] = float(row.field == "consumes" and not figures)
            changes[mode.id] = {row.field: {id: x for id, x in figures.items() if id}}
        for shift in (
            each for each in project.plant.yield_shifts if each.mode in changes and row.field != "consumes"
        ):
            moved = {(new if id == row.key else id): x for id, x in shift.changes.items()}
            changes[shift.id] = {"changes": {id: x for id, x in moved.items() if id}}
        return editing.set_fields(project, changes)

    def _drawn(self, project: Project, row: Row, text: str) -> Project:
        """Has a line carry the material to or from each piece of equipment named, and draws it if there is none."""
        leaves, ends = row.field == "produces", column_of(Line, "source")
        wanted = [self._cells.value(ends, name) for name in split_items(text)]
        present = dict(zip(self._ends(row), self._joined(row), strict=True))
        for stream in (each for id, each in present.items() if id not in wanted):
            if len(stream.lines) > 1:
                raise UllageError("That way leads through a manifold. Change it on the flowsheet.")
            project = editing.remove_rows(project, stream.line_ids)
        busy = {id for stream in streams_at(project.plant, self._unit) for id in stream.line_ids}
        for other in (id for id in wanted if id not in present):
            source, target = (self._unit, other) if leaves else (other, self._unit)
            spare = _spare_line(project.plant.lines, source, target, busy)
            if spare:
                project = editing.set_fields(project, {spare.id: {"material": row.key}})
            else:
                project = editing.add_line(project, Line(source=source, target=target, material=row.key))
        return project


def _spare_line(lines: Sequence[Line], source: str, target: str, busy: set[str]) -> Line | None:
    return next(
        (each for each in lines if (each.source, each.target) == (source, target) and each.id not in busy),
        None,
    )


def _material(project: Project, name: str) -> tuple[Project, str]:
    alike = [each for each in project.plant.materials if each.name.casefold() == name.casefold()]
    if found := [each for each in alike if each.name == name] or alike:
        return project, found[0].id
    address = TableAddress("materials")
    row = editing.new_row(project, address)
    return editing.set_fields(editing.add_rows(project, address, [row]), {row.id: {"name": name}}), row.id
