"""Finds rows by the names that a sheet gives them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

from ullage.errors import UllageError
from ullage.plant.columns import Column
from ullage.plant.record import Equipment, Named, Record
from ullage.project.model import Project, TableAddress
from ullage.tables.sheet import folded


class Known(NamedTuple):
    name: str
    id: str
    scope: str | None = None
    """The id of the row within which the name is unique, as a mode's is within its unit."""


class Index:
    def __init__(self, rows: Iterable[Known]) -> None:
        self.rows = list(rows)
        self._by_name: dict[str, list[Known]] = defaultdict(list)
        for row in self.rows:
            self._by_name[folded(row.name)].append(row)

    def alike(self, name: str, scope: str | None = None) -> list[Known]:
        """The rows of just this name or, failing that, those whose names differ only in case and spaces."""
        found = self._by_name.get(folded(name)) or self._by_name.get(folded(name.replace("->", "→")), [])
        found = [each for each in found if scope is None or each.scope in (None, scope)]
        return [each for each in found if each.name == name] or found


def known_rows(project: Project, address: TableAddress) -> list[Known]:
    return [
        Known(row.name, row.id, getattr(row, row.name_scope) if row.name_scope else None)
        if isinstance(row, Named)
        else Known(project.name(row.id), row.id)
        for row in project.rows_of(address)
    ]


class Names:
    """The names as they will be after the import, when rows may refer to each other in any order."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._incoming: dict[TableAddress, list[Known]] = {}
        self._indexes: dict[tuple[tuple[str, ...], str | None], Index] = {}

    def replace(self, address: TableAddress, rows: list[Known]) -> None:
        self._incoming[address] = rows
        self._indexes.clear()

    def index(self, column: Column, study: str | None) -> Index:
        if (column.refers, study) not in self._indexes:
            self._indexes[column.refers, study] = Index(
                row
                for address in self._project.referred_tables(column, study)
                for row in (
                    self._incoming[address]
                    if address in self._incoming
                    else known_rows(self._project, address)
                )
            )
        return self._indexes[column.refers, study]

    def find(self, column: Column, study: str | None, name: str, scope: str | None) -> str:
        index = self.index(column, study)
        found = index.alike(name, scope)
        if len(found) == 1:
            return found[0].id
        if found:
            raise UllageError(f'{column.title}: "{name}" is the name of {len(found)} rows.')
        where = " or ".join(table.replace("_", " ") for table in column.refers)
        close = get_close_matches(name[:60], [each.name for each in index.rows[:500]], 1, 0.75)
        remedy = f'Did you mean "{close[0]}"?' if close else f"Add it to the {where} first."
        if index.alike(name):
            remedy = "The one of that name belongs to another unit."
        raise UllageError(f'{column.title}: there is no "{name[:60]}" among the {where}. {remedy}')


def scope_field(project: Project, model: type[Any], column: Column, study: str | None) -> str:
    """The field of a referring row that says among whose names to look, or "". See `in_scope`."""
    for address in project.referred_tables(column, study):
        scope = getattr(project.table(address).row, "name_scope", "")
        if scope and (scope in model.model_fields or issubclass(model, Equipment)):
            return scope if scope in model.model_fields else "id"
    return ""


def field_of(name: str, fields: Mapping[str, Any], old: Record | None) -> Any:
    """A field as the sheet gives it, or else as the row had it."""
    return fields[name] if name in fields else getattr(old, name, None)
