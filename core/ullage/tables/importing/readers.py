"""Makes the reader of a column, from all that its sheet shows of how it is written."""

import re
from dataclasses import replace
from datetime import timedelta
from functools import cached_property

from ullage.plant.columns import Column
from ullage.project.model import Project
from ullage.tables.catalog import is_json
from ullage.tables.importing.body import Body
from ullage.tables.importing.cells.habits import Habits, order_in_pattern
from ullage.tables.importing.cells.names import Names
from ullage.tables.importing.cells.times import clock_of, is_whole_day
from ullage.tables.importing.cells.values import CellReader
from ullage.tables.matching.headings import Heading, Target
from ullage.tables.matching.tables import Choices
from ullage.tables.matching.units import is_unit
from ullage.tables.sheet import Cell, folded

_NO_CLUES = ("text", "words", "reference", "references", "choice", "flag")


class Readers:
    def __init__(self, project: Project, body: Body, choices: Choices, names: Names) -> None:
        self._project, self._body, self._choices, self._names = project, body, choices, names
        self._stated = Habits(
            choices.decimal,
            choices.dates,
            body.match.sheet.delimiter == ",",
            is_order_stated=bool(choices.dates),
        )

    def start_of_span(self, column: Column) -> Column | None:
        """The field that says when the span begins that this one ends."""
        starts = (each.column for each in self._body.match.targets.all if each.column.at_most == column.name)
        return next((each for each in starts if each.moment), None)

    def reader(self, position: int, target: Target, own_unit: str) -> CellReader:
        column = target.column if target.key is None else replace(target.column, title=target.title)
        match, heading = self._body.match, self._body.match.headings[position]
        unit, habits = heading.unit, self._habits(position, column)
        if order := order_in_pattern(unit):
            unit, habits = "", replace(habits, dates=self._choices.dates or order, is_order_stated=True)
        elif column.moment and not heading.is_length and unit and not is_unit(unit):
            # Such as "local time".
            unit = ""
        reader = CellReader.of(
            self._project, self._names, match.entry.study, column, habits, unit, own_unit, self._choices.meanings,
            is_json(match.entry.table.row, target.column),
        )  # fmt: skip
        if not column.moment or heading.is_length:
            return reader
        start = self.start_of_span(column)
        times = replace(
            reader.times,
            is_exact=match.id_position is not None,
            ends_span=start is not None,
            counts_last_day=start is not None and self._counts_last_day(heading, position, start),
            counts_hours=any(map(_is_many_hours, self._body.cells(position))),
        )
        return replace(reader, times=times)

    def _habits(self, position: int, column: Column) -> Habits:
        """The column's own cells count first, then those of the whole sheet."""
        if column.kind in _NO_CLUES:
            return self._stated
        own = self._stated.learn(self._body.cells(position))
        whole = self._sheet_habits
        usual = "" if own.decimal or whole.decimal else self._choices.usual_decimal
        decimal, dates = own.decimal or whole.decimal or usual, own.dates or whole.dates
        return replace(own, decimal=decimal, dates=dates, zone=whole.zone, is_typed=bool(usual))

    @cached_property
    def _sheet_habits(self) -> Habits:
        telling = [
            index
            for position, each in enumerate(self._body.match.headings)
            if each.target and each.target.column.kind not in _NO_CLUES
            for index in (position, each.day_column, each.flow_column)
            if index is not None
        ]
        return self._stated.learn(row[index] for row in self._body.rows for index in telling)

    def _counts_last_day(self, heading: Heading, position: int, start: Column) -> bool:
        """Whoever writes one day as both the start and the end counts the last day in every row."""
        if re.search("last|through|incl", folded(heading.text)):
            return True
        other = self._body.match.position(start.name)
        if other is None:
            return False
        if heading.day_column is not None:
            return heading.day_column == self._body.match.headings[other].day_column
        return any(row[position] == row[other] and is_whole_day(row[position]) for row in self._body.rows)


def _is_many_hours(cell: Cell) -> bool:
    is_duration = isinstance(cell, timedelta) or (
        isinstance(cell, str) and re.fullmatch(r"\d+(:\d\d){1,2}", cell)
    )
    return bool(is_duration) and clock_of(cell) is None
