"""Input and result tables as rows of typed cells, ready for a file or the clipboard."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ullage.plant.columns import Column
from ullage.plant.measures import Measures
from ullage.plant.record import Equipment, Model
from ullage.project.format import to_data
from ullage.project.model import Project
from ullage.project.text.cells import Cells, join_items
from ullage.project.text.grid import GridColumn, key_column, keys_of, whole_column
from ullage.project.text.numbers import unmistakable_text
from ullage.solving.reports.report import Heading, ResultTable
from ullage.solving.result import Result
from ullage.solving.study import RunSettings, Study
from ullage.solving.wording.summary import cell_text, heading_text, headline
from ullage.tables.catalog import ID_HEADING, LAYOUT, SETTINGS, Entry, is_json, squashed, stored_columns
from ullage.tables.layout.settings import HEADINGS, KIND, About, setting_columns
from ullage.tables.sheet import Cell

_MOST_SPREAD = 200


@dataclass(frozen=True)
class Listing:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    columns: Sequence[Column] = ()
    """For an input table, the field under each heading."""
    is_result: bool = False

    @property
    def grid(self) -> list[Sequence[Cell]]:
        return [self.headings, *self.rows]


def _distinct_name(project: Project, model: type[Model], id: str) -> str:
    """A mode's name with its unit's, where the row has no field for the unit and the name is not enough."""
    row, name = project.rows[id], project.name(id)
    scope = getattr(row, "name_scope", "")
    if not scope or scope in model.model_fields or issubclass(model, Equipment) or not getattr(row, scope):
        return name
    namesakes = sum(getattr(each, "name", "") == name for each in project.rows_of(project.address_of[id]))
    return f"{name} ({project.name(getattr(row, scope))})" if namesakes > 1 else name


def _input_cell(cells: Cells, model: type[Model], column: Column, value: Any) -> Cell:
    if value is None:
        return ""
    match column.kind:
        case "number" | "whole":
            date = cells.exact_date(value) if column.moment else None
            return date or float(value)
        case "reference":
            return _distinct_name(cells.project, model, value)
        case "date":
            return value.replace(tzinfo=None)
        case "amounts":
            name = cells.project.name
            return join_items(
                f"{name(id)}: {unmistakable_text(each, cells.decimal)}" for id, each in value.items()
            )
        case "text" if is_json(model, column):
            return json.dumps(to_data(value), ensure_ascii=False) if value != column.default else ""
    return cells.text(column, value)


def _shown_columns(project: Project, entry: Entry) -> list[GridColumn]:
    """Those that the project's studies read, and any other that holds something."""
    rows = project.rows_of(entry.address)
    kinds: Sequence[str | None] = [study.kind for study in project.studies] or (None,)
    spreads: list[tuple[Column, list[GridColumn]]] = []
    for column in stored_columns(entry.table.row):
        if any(map(column.concerns, kinds)) or any(
            getattr(row, column.name) != column.default for row in rows
        ):
            keys = keys_of(project, column, entry.study) if column.spread else []
            spreads.append((column, [key_column(project, column, key, column.spread) for key in keys]))
    titles = [each.title for each in stored_columns(entry.table.row)]
    uses = Counter(map(squashed, titles + [each.title for _, spread in spreads for each in spread]))
    shown = []
    for column, spread in spreads:
        # A property called Margin would be read back as the field of that name.
        can_spread = len(spread) <= _MOST_SPREAD and all(uses[squashed(each.title)] == 1 for each in spread)
        shown += spread if column.spread and can_spread else [whole_column(project, column)]
    return shown


def input_listing(project: Project, entry: Entry, decimal: str = ".", with_ids: bool = False) -> Listing:
    cells, shown, model = (
        Cells(project, entry.study, decimal),
        _shown_columns(project, entry),
        entry.table.row,
    )
    rows = [
        [
            _input_cell(cells, model, each.column, getattr(row, each.column.name))
            if each.key is None
            else getattr(row, each.column.name).get(each.key, "")
            for each in shown
        ]
        + [row.id] * with_ids
        for row in project.rows_of(entry.address)
    ]
    headings = [each.heading for each in shown] + [ID_HEADING] * with_ids
    return Listing(entry.title, headings, rows, [each.column for each in shown])


def settings_listing(project: Project) -> Listing:
    def section(study: Study | None, models: dict[type[Model], Model]) -> list[list[Cell]]:
        cells = Cells(project, study.id if study else None)
        values = (
            (model, each, getattr(models[model], each.name))
            for model, each in setting_columns(type(study) if study else None)
        )
        return [
            [
                study.name if study else "",
                each.title,
                _input_cell(cells, model, each, value),
                project.measures.unit(each.unit),
                "",
            ]
            for model, each, value in values
        ]

    rows = section(None, {About: About(notes=project.notes), Measures: project.measures})
    for study in project.studies:
        rows.append([study.name, KIND, study.kind, "", study.id])
        rows += section(study, {type(study): study, RunSettings: study.run})
    return Listing(SETTINGS, HEADINGS, rows)


def layout_listing(project: Project) -> Listing:
    drawn = [row for row in project.plant.equipment.values() if row.id in project.layout]
    return Listing(
        LAYOUT, ("Name", "X", "Y"), [[row.name, *map(float, project.layout[row.id])] for row in drawn]
    )


def _result_cell(measures: Measures, heading: Heading, value: Any) -> Cell:
    value = value.item() if hasattr(value, "item") else value
    if type(value) not in (int, float):
        return cell_text(measures, heading, value)
    if not math.isfinite(value):
        return ""
    return (measures.date(value) if heading.moment else None) or float(value)


def result_listing(measures: Measures, table: ResultTable) -> Listing:
    rows = [
        [_result_cell(measures, each, row.get(each.key)) for each in table.headings] for row in table.rows
    ]
    return Listing(
        table.title, [heading_text(measures, each) for each in table.headings], rows, is_result=True
    )


def summary_listing(result: Result, is_current: bool) -> Listing:
    measures, goal = result.inputs.measures, result.inputs.study.goal()
    figures: list[tuple[str, Any, str]] = [
        ("Study", result.inputs.study.name, ""),
        ("Outcome", headline(result), ""),
    ]
    figures += [] if is_current else [("Out of date", "The project has been edited since this run.", "")]
    if result.verdict:
        figures.append((goal.title, result.objective, goal.unit))
        figures += [(each.title, each.value, each.unit) for each in result.report.figures]
        if result.bound is not None:
            figures.append((f"Bound {result.log.bound_note}".strip(), result.bound, goal.unit))
        figures += [("Violation", each.message, "") for each in result.verdict.violations]
    figures += [("Cause", each.message, "") for each in result.log.causes]
    figures += [("Method", result.log.method, ""), ("Seed", result.log.seed, "")]
    figures.append(("Run time", round(result.log.seconds, 1), "s"))
    plain = Heading("", "")
    rows = [
        [title, _result_cell(measures, plain, value), measures.unit(unit)] for title, value, unit in figures
    ]
    return Listing("Summary", ("Figure", "Value", "Unit"), rows, is_result=True)
