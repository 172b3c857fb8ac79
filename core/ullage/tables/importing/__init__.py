"""Carries out an import: all of it, or none."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from ullage.plant.columns import columns, reference_columns
from ullage.plant.connections import duty, impossible_line
from ullage.plant.heat_stream import HeatStream
from ullage.plant.line import Line
from ullage.plant.record import Equipment, Named, Record
from ullage.project.editing import add_rows, place_new_equipment, remove_rows, with_table
from ullage.project.files.bulk import collection_paused
from ullage.project.limits import check_size
from ullage.project.model import Project
from ullage.project.model.references import referred_ids
from ullage.project.text.dates import date_text
from ullage.solving.phrases import listed, one
from ullage.tables.faults import Findings, NeedsChoiceError
from ullage.tables.importing.body import Body, read_body
from ullage.tables.importing.cells.names import Known, Names, added_text, own_units_of
from ullage.tables.importing.identity import complete_streams, identify, incoming_names, key_fields
from ullage.tables.importing.plan import Plan, plan_import
from ullage.tables.importing.rows import Draft
from ullage.tables.importing.surroundings import (
    adopt_units,
    apply_layout,
    apply_project_settings,
    apply_study_settings,
)
from ullage.tables.layout.scenario_sheet import add_scenarios
from ullage.tables.matching.spellings import spelled_out
from ullage.tables.matching.tables import Choices
from ullage.tables.sheet import Sheet, folded


@dataclass(frozen=True)
class Imported:
    project: Project
    summary: list[str]
    """A line for each table."""
    notes: list[str]
    """Whatever was left out, converted, reset or deleted along the way."""
    looks_like_update: bool = False
    """Whether a table got no new row, and lost values for want of a column."""


def import_sheets(project: Project, sheets: Sequence[Sheet], choices: Choices | None = None) -> Imported:
    return carry_out(plan_import(project, sheets, choices or Choices()), sheets)


@collection_paused()
def carry_out(plan: Plan, sheets: Sequence[Sheet], seen: list[Body] | None = None) -> Imported:
    """`seen` gets each sheet as it was understood, for a preview, even if the import is refused."""
    findings = Findings()
    findings.notes += [*(note for sheet in sheets for note in sheet.notes), *plan.notes]
    _account_for_sheets(plan, sheets, findings)
    bodies = [read_body(plan.project, match, plan.choices, findings) for match in plan.matches]
    if seen is not None:
        seen += bodies
    if not plan.settings and bodies and not any(body.rows for body in bodies) and not findings.faults:
        findings.fault(bodies[0].match.sheet, "There are headings, but no rows.")
        findings.stop_on_faults()
    if plan.settings:
        project = apply_project_settings(plan.project, plan.settings, plan.choices, findings)
        project = apply_study_settings(project, plan.settings, plan.choices, findings, referring=False)
    else:
        project = adopt_units(plan.project, bodies, plan.choices, findings)
    findings.notes += _idle_answers(plan, bodies)
    names = Names(project, plan.choices.add_missing)
    drafts = [Draft(project, body, plan.choices, names, findings) for body in bodies]
    read = _read_rows(project, drafts, names)
    _check_drawing(project, drafts, read)
    findings.stop_on_faults()

    made = [[row for row in rows if row] for rows in read]
    before, summary, resets = project, [], False
    for draft, rows in zip(drafts, made, strict=True):
        if draft.update:
            changed = {row.id: row for row in rows}
            rows = [changed.get(row.id, row) for row in before.rows_of(draft.entry.address)]
        else:
            resets |= _note_resets(draft, rows) and all(draft.old)
        if rows != list(before.rows_of(draft.entry.address)):
            project = with_table(project, draft.entry.address, rows)
        summary += [_summary(draft, rows)] if rows or before.rows_of(draft.entry.address) else []
    for address, added in names.added.items():
        project = add_rows(project, address, added)
        summary.append(added_text(project, address, added))
    if plan.settings:
        project = apply_study_settings(project, plan.settings, plan.choices, findings, referring=True)
    elif plan.old_start and plan.old_start != project.measures.start:
        findings.notes.append(_moved_start(plan.old_start, project))
    check_size(project)
    project = _without_loose_ends(project, before, findings)
    if plan.layout:
        project = apply_layout(project, plan.layout, plan.choices, findings)
    findings.stop_on_faults()
    project = place_new_equipment(project)
    if plan.scenarios:
        project = add_scenarios(project, plan.scenarios, findings)
        findings.stop_on_faults()
        summary.append(f"Scenarios: {listed(project.scenario_names) or 'none'}")
    return Imported(project, summary, findings.notes, resets)


def _idle_answers(plan: Plan, bodies: Sequence[Body]) -> list[str]:
    """A heading that was mistyped must not pass for one that was given its unit."""
    if not plan.choices.units:
        return []
    sheets = [body.match.sheet for body in bodies] + ([plan.settings.sheet] if plan.settings else [])
    cells = {getattr(cell, "label", cell) for sheet in sheets for row in sheet.rows for cell in row}
    units = [each for each in (*cells, *dict(plan.project.measures).values()) if isinstance(each, str)]
    written = folded(" ".join([*units, *(spelled_out(each[:60]) for each in units[:2000])]))
    idle = [each for each in plan.choices.units if folded(each) not in written]
    return [f'No heading or unit is written "{each}", so what was said of it was not used.' for each in idle]


def _moved_start(old: datetime, project: Project) -> str:
    new = project.measures.start or old
    return (
        f"The project's start moved from {date_text(old)} to {date_text(new)}. Times count from the start, "
        "so every date that this import does not give has moved with it."
    )


def _account_for_sheets(plan: Plan, sheets: Sequence[Sheet], findings: Findings) -> None:
    reasons = [(sheet, plan.left_out[sheet.name]) for sheet in sheets if sheet.name in plan.left_out]
    if not (plan.matches or plan.settings or plan.layout):
        for sheet, reason in reasons:
            cause = f"It is not clear which table this is: {reason}."
            if plan.choices.table:
                cause = f"No heading is a field of {plan.choices.table}."
            findings.fault(sheet, NeedsChoiceError(cause, "sheet" if plan.choices.table else "table"))
    for reason in dict.fromkeys(reason for _, reason in reasons):
        names = [f'"{sheet.name}"' for sheet, each in reasons if each == reason]
        findings.notes.append(
            f"Left out {'each of the sheets' if names[1:] else 'sheet'} {listed(names)}: {reason}."
        )
    first: dict[object, Sheet] = {}
    for match in plan.matches:
        if (other := first.setdefault(match.entry.address, match.sheet)) is not match.sheet:
            cause = f'It holds {match.entry.table.title}, and so does sheet "{other.name}".'
            findings.fault(match.sheet, NeedsChoiceError(cause, "sheet"))
    findings.stop_on_faults()


def _read_rows(project: Project, drafts: list[Draft], names: Names) -> list[list[Record | None]]:
    """Names first and the rest after, since units and modes refer to each other."""
    taken = set(project.rows)
    own_units = own_units_of(project)
    named = [draft for draft in drafts if issubclass(draft.model, Named)]
    for draft in sorted(named, key=lambda draft: len(key_fields(draft))):
        draft.read_fields({*key_fields(draft)}, own_units)
        if draft.model is HeatStream and not draft.update:
            complete_streams(draft, own_units)
        identify(draft, taken)
        if not draft.update:
            names.replace(draft.entry.address, incoming_names(draft))
    made = []
    for draft in drafts:
        if draft not in named:
            draft.read_fields({*key_fields(draft)}, own_units)
            identify(draft, taken)
        draft.read_fields(None, own_units)
        rows = draft.rows()
        if "unit" in draft.given and len(key_fields(draft)) == 1:
            own_units |= {row.id: getattr(row, "unit", "") for row in rows if row}
        if draft.model is Line and not draft.update:
            names.replace(draft.entry.address, _line_names(rows, names))
        made.append(rows)
    return made


def _line_names(rows: list[Record | None], names: Names) -> list[Known]:
    known = {
        each.id: each.name for column in reference_columns(Line) for each in names.index(column, None).rows
    }
    return [Known(row.label(known.__getitem__), row.id) for row in rows if isinstance(row, Line)]


def _note_resets(draft: Draft, rows: list[Record]) -> bool:
    kept = [(old, new) for old, new in zip(draft.old, rows, strict=True) if old]
    absent = [each for each in columns(draft.model) if each.name not in draft.given]
    reset = [
        each.title
        for each in absent
        if any(getattr(old, each.name) != getattr(new, each.name) for old, new in kept)
    ]
    if reset:
        loss = f"It has no column for {listed(reset)}, so the old values are gone."
        draft.findings.note(draft.sheet, f"{loss} Updating matching rows would keep them.")
    assumed = [
        each.title
        for each in absent
        if each.default and each.kind != "text" and each.title not in reset and len(kept) < len(rows)
        and each.name not in draft.fields[0]
        and (not each.studies or any(each.concerns(study.kind) for study in draft.project.studies))
    ]  # fmt: skip
    if assumed:
        draft.findings.note(
            draft.sheet, f"It has no column for {listed(assumed)}, so new rows have the default."
        )
    return bool(reset)


def _summary(draft: Draft, rows: list[Record]) -> str:
    old = {row.id: row for row in draft.project.rows_of(draft.entry.address)}
    kept = [row for row in rows if row.id in old]
    counts = {
        "new": len(rows) - len(kept),
        "changed": sum(row != old[row.id] for row in kept),
        "deleted": len(old) - len(kept),
    }
    changes = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count) or "no change"
    return f"{draft.entry.table.title}: {len(rows):,} row{'s' * (len(rows) != 1)} ({changes})"


def _without_loose_ends(project: Project, before: Project, findings: Findings) -> Project:
    """Delete what belonged to the rows that are gone, and clear other references to them."""
    gone = before.rows.keys() - project.rows.keys()
    touched = [row for row in project.rows.values() if not gone.isdisjoint(referred_ids(row))] if gone else []
    if touched:
        project = remove_rows(project, gone)
        deleted = Counter(
            address for id, address in before.address_of.items() if id not in project.rows and id not in gone
        )
        for address, count in deleted.items():
            rows = f"{count:,} row{'s' * (count != 1)} of {before.table(address).title}"
            findings.notes.append(f"Also deleted {rows}, for belonging to deleted rows.")
        if cleared := [project.name(row.id) for row in touched[:200] if row.id in project.rows]:
            findings.notes.append(f"Cleared the references to deleted rows in {listed(cleared)}.")
    return replace(project, layout={id: place for id, place in project.layout.items() if id not in gone})


def _check_drawing(project: Project, drafts: list[Draft], read: list[list[Record | None]]) -> None:
    """The rules that the flowsheet editor would have held the user to."""
    replacing = [(draft, rows) for draft, rows in zip(drafts, read, strict=True) if not draft.update]
    replaced = {draft.model for draft, _ in replacing}
    equipment = {id: row for id, row in project.plant.equipment.items() if type(row) not in replaced}
    equipment |= {row.id: row for _, rows in replacing for row in rows if isinstance(row, Equipment)}
    for draft, rows in replacing:
        if issubclass(draft.model, Equipment):
            others = {row.name: row for row in equipment.values() if not isinstance(row, draft.model)}
            for index, fields in enumerate(draft.fields):
                if other := others.get(fields.get("name", "")):
                    draft.fault(f'There is already {one(other.noun)} called "{other.name}".', index, "name")
        first: dict[object, int] = {}
        for index, line in enumerate(rows):
            if isinstance(line, Line) and line.source in equipment and line.target in equipment:
                ends = line.source, line.target
                if reason := impossible_line(*(equipment[end] for end in ends)):
                    draft.fault(reason, index)
                elif first.setdefault(duty(line), index) != index:
                    draft.fault(
                        f"The same line is in row {draft.body.numbers[first[duty(line)]] + 1} already.", index
                    )
