"""Finds rows by the names that a sheet gives them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from ullage.errors import UllageError
from ullage.plant.columns import Column, columns
from ullage.plant.record import Equipment, Named, Record
from ullage.project.model import Project, TableAddress
from ullage.solving.phrases import listed
from ullage.tables.faults import Missing, NeedsChoiceError
from ullage.tables.sheet import folded


class Known(NamedTuple):
    name: str
    id: str
    scope: str | None = None
    """The id of the row within which the name is unique, as a mode's is within its unit."""


class Index:
    def __init__(self, rows: Iterable[Known]) -> None:
        self.rows: list[Known] = []
        self._by_name: dict[str, list[Known]] = defaultdict(list)
        for row in rows:
            self.add(row)

    def add(self, row: Known) -> None:
        self.rows.append(row)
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

    def __init__(self, project: Project, add_missing: bool = False) -> None:
        self._project, self._add_missing = project, add_missing
        self.added: dict[TableAddress, list[Named]] = defaultdict(list)
        """The rows that were made because a cell named them."""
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
                for row in self._known(address)
            )
        return self._indexes[column.refers, study]

    def _known(self, address: TableAddress) -> list[Known]:
        known = self._incoming[address] if address in self._incoming else known_rows(self._project, address)
        return known + [Known(row.name, row.id) for row in self.added.get(address, ())]

    def table_to_add_to(self, column: Column, study: str | None) -> TableAddress | None:
        """The table that a field refers to, if a name is enough to make a row of it, as of a material."""
        address, *others = self._project.referred_tables(column, study)
        model = self._project.table(address).row
        if others or not issubclass(model, Named) or issubclass(model, Equipment) or model.name_scope:
            return None
        return address if address.study is None or len(columns(model)) == 1 else None

    def _name_of(self, id: str | None) -> str:
        incoming = (row.name for rows in self._incoming.values() for row in rows if row.id == id)
        return next(incoming, self._project.name(id) if id and id in self._project.rows else "")

    def _with_owner(self, index: Index, text: str) -> list[Known]:
        """ "Stop (CDU)" is the mode Stop of that unit."""
        return [
            each
            for bracket in re.finditer(r" \(", text[:200] if text.endswith(")") else "")
            for each in index.alike(text[: bracket.start()])
            if each.scope and folded(self._name_of(each.scope)) == folded(text[bracket.end() : -1])
        ]

    def find(self, column: Column, study: str | None, name: str, scope: str | None) -> str:
        index = self.index(column, study)
        found = (
            index.alike(name, scope) or self._with_owner(index, name) or index.alike(name.rstrip(".,"), scope)
        )
        if len(found) == 1:
            return found[0].id
        if found:
            owner = self._name_of(found[0].scope)
            remedy = f' Say whose, as in "{name} ({owner})".' if owner else ""
            raise UllageError(f'{column.title}: "{name}" is the name of {len(found)} rows.{remedy}')
        address = self.table_to_add_to(column, study)
        if address and self._add_missing:
            row: Any = self._project.table(address).row.model_validate({"name": name})
            self.added[address].append(row)
            for (refers, _), each in self._indexes.items():
                if refers == column.refers:
                    each.add(Known(name, row.id))
            return row.id
        where = " or ".join(table.replace("_", " ") for table in column.refers)
        close = get_close_matches(name[:60], [each.name for each in index.rows[:500]], 1, 0.75)
        remedy = (
            f'Did you mean "{close[0]}"?' if close else "" if address else f"Add it to the {where} first."
        )
        if index.alike(name):
            remedy = "The one of that name belongs to another unit."
        cause = f'{column.title}: there is no "{name[:60]}" among the {where}. {remedy}'.strip()
        raise (
            NeedsChoiceError(cause, "missing", Missing(address.name, name)) if address else UllageError(cause)
        )


def added_text(project: Project, address: TableAddress, added: Sequence[Named]) -> str:
    return f"{project.table(address).title}: added {listed([row.name for row in added], 20)}"


def own_units_of(project: Project) -> dict[str, str]:
    """The units that some rows bring with them, as properties do, by id."""
    named = (row for row in project.rows.values() if isinstance(row, Named) and not row.name_scope)
    return {row.id: getattr(row, "unit", "") for row in named}


def scope_field(project: Project, model: Any, column: Column, study: str | None) -> str:
    """The field of a referring row that says among whose names to look, or "". See `in_scope`."""
    for address in project.referred_tables(column, study):
        target = project.table(address).row
        scope = getattr(target, "name_scope", "")
        if scope and (scope in model.model_fields or issubclass(model, Equipment)):
            return scope if scope in model.model_fields else "id"
        if scope:
            # A pin calls its unit by another name.
            (owners,) = project.referred_tables(
                next(each for each in columns(target) if each.name == scope), study
            )
            others = (each for each in columns(model) if each.kind == "reference")
            return next((each.name for each in others if owners in project.referred_tables(each, study)), "")
    return ""


def field_of(name: str, fields: Mapping[str, Any], old: Record | None) -> Any:
    """A field as the sheet gives it, or else as the row had it."""
    return fields[name] if name in fields else getattr(old, name, None)
