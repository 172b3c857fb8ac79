"""Reads cells that are pasted into a table's grid, as an import would read them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ullage.errors import UllageError
from ullage.plant.record import Named, Record
from ullage.project.editing import add_rows, place_new_equipment, replace_rows, set_fields
from ullage.project.model import Project, TableAddress
from ullage.project.text.grid import GridColumn
from ullage.tables.catalog import catalog
from ullage.tables.faults import Findings
from ullage.tables.importing.body import Body
from ullage.tables.importing.cells.names import Names, added_text, own_units_of
from ullage.tables.importing.cells.values import is_blank
from ullage.tables.importing.rows import Draft
from ullage.tables.matching.headings import Heading, Target, Targets
from ullage.tables.matching.tables import Choices, Match
from ullage.tables.sheet import Cell, Sheet

_SHEET = "Pasted cells"


class Pasted(NamedTuple):
    project: Project
    notes: list[str]


def paste_cells(
    project: Project,
    address: TableAddress,
    rows: Sequence[Record],
    columns: Sequence[GridColumn],
    texts: Mapping[tuple[int, int], str],
    decimal: str = ".",
    add_missing: bool = False,
) -> Pasted:
    """`texts` are by their place among the grid's `rows` and `columns`, and so are the faults of a TableError."""
    numbers, used = sorted({row for row, _ in texts}), {column for _, column in texts}
    cells: list[list[Cell]] = [
        [texts.get((row, column), "").strip() for column in range(len(columns))] for row in numbers
    ]
    headings = [
        Heading(each.title, Target(each.column, each.title, each.key and project.name(each.key)))
        if position in used
        else Heading("")
        for position, each in enumerate(columns)
    ]
    entry = next(each for each in catalog(project) if each.address == address)
    match = Match(Sheet(_SHEET, cells, "\t"), entry, Targets(entry.table.row, lambda _: ()), None, headings)
    names, findings = Names(project, add_missing), Findings()
    choices = Choices(update=True, add_missing=add_missing, usual_decimal=decimal)
    draft = Draft(project, Body(match, numbers, cells), choices, names, findings)
    draft.old = [rows[number] for number in numbers]
    for index, number in enumerate(numbers):
        for position in used:
            if (number, position) in texts and is_blank(cells[index][position], columns[position].column):
                _empty(draft, index, columns[position])
    draft.read_fields(None, own_units_of(project))
    made = draft.rows()
    changes = {row.id: fields for row, fields in zip(made, draft.fields, strict=True) if row}
    for table, added in names.added.items():
        project = add_rows(project, table, added)
        findings.notes.append(added_text(project, table, added) + ".")
    try:
        project = set_fields(project, changes)
    except UllageError as error:
        _find_clashes(project, draft, made, error)
    findings.stop_on_faults()
    notes = [note.partition(": ")[2] if note.startswith(_SHEET) else note for note in findings.notes]
    return Pasted(place_new_equipment(project), list(dict.fromkeys(notes)))


def _empty(draft: Draft, index: int, cell: GridColumn) -> None:
    """An empty cell is the default."""
    column, fields = cell.column, draft.fields[index]
    if cell.key is not None:
        held: dict[str, Any] = fields.get(column.name, getattr(draft.old[index], column.name))
        fields[column.name] = {key: value for key, value in held.items() if key != cell.key}
    elif (column.name == "name" and issubclass(draft.model, Named)) or draft.model.model_fields[
        column.name
    ].is_required():
        draft.fault(f"{column.title} is empty.", index, column.name)
    else:
        fields[column.name] = None if column.optional else column.default


def _find_clashes(project: Project, draft: Draft, made: Sequence[Record | None], first: UllageError) -> None:
    """Every row whose name or line the project refuses, and not only the first."""
    project, before = replace_rows(project, filter(None, made)), len(draft.findings.faults)
    for index, row in enumerate(made):
        try:
            if row:
                set_fields(project, {row.id: draft.fields[index]})
        except UllageError as error:
            draft.fault(error, index, "name")
    if len(draft.findings.faults) == before:
        raise first
