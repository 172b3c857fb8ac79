"""Each limit or cost on a row that takes part changes what a study says of a plan, or Problems names it."""

from dataclasses import replace
from functools import cache
from unittest.mock import patch

import pytest

from saved_projects import SAVED, opened
from ullage.plant.columns import columns, tables
from ullage.plant.plant import EQUIPMENT_TABLES, Plant
from ullage.project.editing import remove_rows
from ullage.project.model import Project
from ullage.solving.checks import find_problems
from ullage.solving.parts import Parts
from ullage.studies import KIND_NAMES

FIELDS = [
    (table, column)
    for table in (*EQUIPMENT_TABLES, "lines", "modes")
    for column in columns(tables(Plant)[table].row)
    if column.is_limit_or_cost
]
_ROWS_TRIED = 6


@cache
def solved(kind):
    """A result of the study, and the rows of the plant without which it would not stand."""
    results = opened(next(path for path in SAVED if path.stem == kind)).results
    result = next(each for each in results if each.status in ("optimal", "feasible"))
    project = Project("", result.inputs.measures, result.inputs.plant, studies=(result.inputs.study,))
    as_it_is = judgement(result, result.inputs)

    def matters(id):
        less = remove_rows(project, [id])
        return judgement(result, less.inputs(less.studies[0]), strict=False) != as_it_is

    rows = {table: getattr(project.plant, table) for table, _ in FIELDS}
    spread = {table: each[:: 1 + len(each) // (4 * _ROWS_TRIED)] for table, each in rows.items()}
    return (
        result,
        as_it_is,
        {table: [row for row in each if matters(row.id)] for table, each in spread.items()},
    )


def judgement(result, inputs, strict=True):
    if blocking := [each.message for each in find_problems(result.kind, inputs) if each.blocks]:
        return blocking
    try:
        verdict = Parts(result.kind).replay.replay(inputs, result.plan)
    except LookupError:
        if strict:
            raise
        return None
    return verdict.objective, verdict.violations, getattr(verdict, "costs", None)


def is_read(result, row, name):
    read = set()

    def spy(self, attribute):
        read.add((object.__getattribute__(self, "__dict__").get("id"), attribute))
        return object.__getattribute__(self, attribute)

    inputs = replace(result.inputs, plant=result.inputs.plant.but())
    with patch.object(type(row), "__getattribute__", spy):
        Parts(result.kind).replay.replay(inputs, result.plan)
    return (row.id, name) in read


def extremes(row, column, plant):
    """The row with the field at values of which one is sure to bite, and with its opposite limit out of the way."""
    for number in (1, 0, 1e-3, 20, 1e6, -1e2):
        value = {
            "flag": True,
            "amounts": {each.id: number for table in column.refers for each in getattr(plant, table)},
        }
        changes = {column.name: value.get(column.kind, number)}
        for other in columns(type(row)):
            if column.at_most == other.name or other.at_most == column.name:
                changes[other.name] = 1e9 if other.name == "capacity" else other.default
        try:
            changed = row.but(**changes)
        except ValueError:
            continue
        if getattr(changed, column.name) not in (column.default, getattr(row, column.name)):
            yield changed


@pytest.mark.parametrize("kind", KIND_NAMES)
@pytest.mark.parametrize(("table", "column"), FIELDS, ids=lambda each: getattr(each, "name", each))
def test_a_limit_is_kept_or_named(kind, table, column):
    result, as_it_is, taking_part = solved(kind)
    plant = result.inputs.plant

    def kept_or_named(row):
        trials = list(extremes(row, column, plant))
        for changed in trials:
            rows = [changed if each is row else each for each in getattr(plant, table)]
            inputs = replace(result.inputs, plant=plant.but(**{table: rows}))
            named = [
                each
                for each in find_problems(result.kind, inputs)
                if row.id in each.about and f'does not use "{column.title}"' in each.message
            ]
            if named:
                return len(named) == 1 and judgement(result, inputs) == as_it_is
            if judgement(result, inputs) != as_it_is:
                return column.concerns(kind)
        # No limit on settling can fault a plan in which the tank only sends. But the replay must look at it.
        return not trials or (column.concerns(kind) and is_read(result, row, column.name))

    tried = taking_part[table][:: 1 + len(taking_part[table]) // _ROWS_TRIED]
    assert [result.inputs.name(row.id) for row in tried if not kept_or_named(row)] == []
