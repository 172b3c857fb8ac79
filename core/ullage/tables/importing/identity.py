"""Decides which row of the project each row of a sheet stands for, so that it keeps its id and place."""

from collections import defaultdict
from typing import Any

from ullage.plant.columns import columns
from ullage.plant.record import Named, Record, new_id
from ullage.solving.phrases import listed, one
from ullage.tables.faults import NeedsChoiceError
from ullage.tables.importing.cells.names import Index, Known, known_rows
from ullage.tables.importing.rows import Draft, OwnUnits
from ullage.tables.importing.streams import name_streams, tell_hot_from_cold
from ullage.tables.sheet import cell_text


def key_fields(draft: Draft) -> list[str]:
    """The fields that tell rows apart: the name, or else what a row refers to and, if need be, when."""
    if issubclass(draft.model, Named):
        return [name for name in (draft.model.name_scope, "name") if name]
    given = [each for each in columns(draft.model) if each.name in draft.given]
    keys = [each.name for each in given if each.kind in ("reference", "choice")]
    times = [each.name for each in given if each.moment or "period" in each.name]
    rows = draft.project.rows_of(draft.entry.address)
    return keys + times[:1] if not keys or len(_by_key(rows, keys)) < len(rows) else keys


def _by_key(rows: tuple[Record, ...], keys: list[str]) -> dict[tuple[Any, ...], list[Record]]:
    """Each list has the first of its rows last, ready to be popped."""
    found = defaultdict(list)
    for row in reversed(rows):
        found[tuple(getattr(row, name) for name in keys)].append(row)
    return found


def identify(draft: Draft, taken: set[str]) -> None:
    """Set the old row and the id of each row. Its key fields must have been read."""
    if issubclass(draft.model, Named):
        _match_by_name(draft, draft.model.name_scope)
    else:
        _match_by_key(draft, key_fields(draft))
    if draft.update:
        _leave_out_strangers(draft)
    position = draft.body.match.id_position
    for fields, old, row in zip(draft.fields, draft.old, draft.body.rows, strict=True):
        written = "" if position is None else cell_text(row[position])
        fields["id"] = old.id if old else written if written and written not in taken else new_id()
        taken.add(fields["id"])
        if draft.update and issubclass(draft.model, Named):
            fields.pop("name", None)


def incoming_names(draft: Draft) -> list[Known]:
    scope = getattr(draft.model, "name_scope", "")
    return [
        Known(fields["name"], fields["id"], fields.get(scope)) for fields in draft.fields if "name" in fields
    ]


def complete_streams(draft: Draft, own_units: OwnUnits) -> None:
    """A stream's type may follow from its temperatures, and its name from its type."""
    draft.read_fields({"type", "supply_temperature", "target_temperature"}, own_units)
    faulty = {index for index, _ in draft.failed}
    for index, fields in enumerate(draft.fields):
        if not tell_hot_from_cold(fields) and index not in faulty:
            draft.fault("With no Type, its temperatures must show whether it is hot or cold.", index)
    for note in name_streams(draft.fields):
        draft.findings.note(draft.sheet, note)


def _match_by_name(draft: Draft, scope: str) -> None:
    if "name" not in draft.given and not any("name" in fields for fields in draft.fields):
        cause = NeedsChoiceError("No column gives the names of the rows.", "column")
        draft.findings.fault(draft.sheet, cause, draft.body.match.header)
        draft.failed |= {(index, "name") for index in range(len(draft.fields))}
    present = Index(known_rows(draft.project, draft.entry.address))
    keys = [(fields.get(scope), fields.get("name", "")) for fields in draft.fields]
    spelled = {name for _, name in keys}
    first_rows: dict[Any, int] = {}
    for index, (within, name) in enumerate(keys):
        if (index, "name") in draft.failed or (index, scope) in draft.failed or not name:
            continue
        found = present.alike(name, within) if present.rows else []
        # "t1" stands for T1, unless the sheet has a T1 as well.
        found = [each for each in found if each.name == name or each.name not in spelled or draft.update]
        if len(found) > 1 and draft.update:
            draft.fault(f'"{name}" is the name of {len(found)} rows in the project.', index, "name")
        first = first_rows.setdefault(found[0].id if len(found) == 1 else (within, name), index)
        if first != index:
            draft.fault(
                f'The name "{name}" is in row {draft.body.numbers[first] + 1} already.', index, "name"
            )
        elif len(found) == 1:
            draft.old[index] = draft.project.rows[found[0].id]


def _match_by_key(draft: Draft, keys: list[str]) -> None:
    if draft.update and not keys:
        draft.findings.fault(draft.sheet, "No column tells which row is which, so none can be updated.")
        draft.failed |= {(index, "") for index in range(len(draft.fields))}
        return
    if draft.fields and not draft.update:
        _require_columns(draft)
    faulty = {index for index, _ in draft.failed}
    present = _by_key(draft.project.rows_of(draft.entry.address), keys)
    defaults = [draft.model.model_fields[name].default for name in keys]
    for index, fields in enumerate(draft.fields):
        alike = None if index in faulty else present.get(tuple(map(fields.get, keys, defaults)))
        if draft.update and alike is not None and len(alike) != 1:
            others = f"{len(alike)} rows of the project" if alike else "the same row as an earlier one"
            draft.fault(f"It matches {others}. Replace the whole table instead.", index)
        elif alike:
            draft.old[index] = alike.pop()


def _require_columns(draft: Draft) -> None:
    """A row with no name means nothing unless it says what it concerns and, if it lasts, until when."""
    every = columns(draft.model)
    ends = {each.at_most for each in every if each.moment}
    for needed in ([each for each in every if each.owner], [each for each in every if each.name in ends]):
        if needed and draft.given.isdisjoint(each.name for each in needed):
            cause = f'No column gives "{needed[0].title}", which {one(draft.model.noun)} needs.'
            draft.findings.fault(draft.sheet, NeedsChoiceError(cause, "column"), draft.body.match.header)


def _leave_out_strangers(draft: Draft) -> None:
    faulty = {index for index, _ in draft.failed}
    draft.skipped = {index for index, old in enumerate(draft.old) if old is None} - faulty
    labels = [
        f"row {draft.body.numbers[index] + 1}"
        + (f" ({name})" if (name := draft.fields[index].get("name")) else "")
        for index in sorted(draft.skipped)
    ]
    if labels and len(labels) == len(draft.old):
        draft.findings.fault(
            draft.sheet, f"No row matches {one(draft.model.noun)} of the project: {listed(labels)}."
        )
    elif labels:
        draft.findings.note(
            draft.sheet, f"Left out {listed(labels, 20)}: the project has no such {draft.model.noun}."
        )
