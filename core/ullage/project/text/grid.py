"""A table as a grid of cells, with some dictionaries spread over a column for each key."""

from dataclasses import dataclass
from typing import Any

from ullage.plant.columns import Column, columns
from ullage.plant.record import Model, Named
from ullage.project.model import Project, TableAddress
from ullage.project.text.cells import Cells
from ullage.project.text.numbers import number_text, read_number


@dataclass(frozen=True)
class GridColumn:
    column: Column
    title: str
    unit: str
    key: str | None = None
    """For a spread dictionary, the id whose number this column holds."""

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def is_numeric(self) -> bool:
        return self.key is not None or self.column.kind in ("number", "whole")

    def text(self, cells: Cells, row: Model) -> str:
        value = getattr(row, self.column.name)
        if self.key is None:
            return cells.text(self.column, value)
        return number_text(value[self.key], cells.decimal) if self.key in value else ""

    def read(self, cells: Cells, row: Model, text: str) -> Any:
        """The field's whole new value when this cell of `row` is given the text."""
        if self.key is None:
            return cells.value(self.column, text, row)
        value = getattr(row, self.column.name)
        if text.strip():
            return value | {self.key: read_number(text, cells.decimal)}
        return {key: each for key, each in value.items() if key != self.key}


def whole_column(project: Project, column: Column) -> GridColumn:
    dated = column.moment and project.measures.start is not None
    return GridColumn(column, column.title, "" if dated else project.measures.unit(column.unit))


def keys_of(project: Project, column: Column, study: str | None) -> list[Named]:
    """The rows for which a field of amounts may hold one."""
    return [row for row in project.candidates(column, None, study) if isinstance(row, Named)]


def key_column(project: Project, column: Column, key: Named, template: str = "{}") -> GridColumn:
    # A property or a resource brings its own unit; a mode's `unit` is the equipment that runs it.
    own_unit = "" if key.name_scope else getattr(key, "unit", "")
    title = template.replace("{}", key.name)
    return GridColumn(column, title, project.measures.unit(column.unit) or own_unit, key.id)


def grid_columns(
    project: Project, address: TableAddress, study_kind: str | None = None, owner: str | None = None
) -> list[GridColumn]:
    """The columns that a kind of study reads. Within one `owner`, keys of that owner spread as a matrix."""
    found: list[GridColumn] = []
    for column in columns(project.table(address).row):
        if not column.concerns(study_kind):
            continue
        keys = keys_of(project, column, address.study) if column.kind == "amounts" else []
        if owner and keys and keys[0].name_scope:
            own = [key for key in keys if getattr(key, key.name_scope) == owner]
            found += [key_column(project, column, key, "→ {}") for key in own]
        elif column.spread:
            found += [key_column(project, column, key, column.spread) for key in keys]
        else:
            found.append(whole_column(project, column))
    return found
