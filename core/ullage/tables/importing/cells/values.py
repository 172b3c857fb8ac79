"""What a cell means: a number, a time, a name or a choice."""

import json
import re
from dataclasses import dataclass
from typing import Any

from ullage.errors import UllageError
from ullage.plant.columns import Column
from ullage.project.model import Project
from ullage.project.text.cells import Cells, split_amounts, split_items
from ullage.project.text.dates import read_date
from ullage.tables.faults import SeveralError
from ullage.tables.importing.cells.habits import Habits
from ullage.tables.importing.cells.names import Names
from ullage.tables.importing.cells.quantities import NumberReader, refuse_spreadsheet_error
from ullage.tables.importing.cells.times import TimeReader, is_period
from ullage.tables.matching.units import Meanings
from ullage.tables.sheet import Cell, cell_text, folded

_DASHES = ("-", "–", "—", "$ -", "$-", "€ -", "- €", "£ -", "£-")


def is_blank(cell: Cell, column: Column) -> bool:
    return cell == "" or (cell in _DASHES and column.kind in ("number", "whole", "amounts"))


@dataclass(frozen=True)
class CellReader:
    """Reads the cells of one column."""

    project: Project
    names: Names
    study: str | None
    times: TimeReader
    is_json: bool = False

    @classmethod
    def of(
        cls,
        project: Project,
        names: Names,
        study: str | None,
        column: Column,
        habits: Habits,
        unit: str = "",
        own_unit: str = "",
        meanings: Meanings | None = None,
        is_json: bool = False,
    ) -> "CellReader":
        own_unit = project.measures.time if is_period(column) else own_unit
        numbers = NumberReader(project.measures, column, habits, unit, own_unit, meanings or {})
        return cls(
            project, names, study, TimeReader(numbers, project.study(study) if study else None), is_json
        )

    @property
    def numbers(self) -> NumberReader:
        return self.times.numbers

    @property
    def column(self) -> Column:
        return self.times.numbers.column

    def read(self, cell: Cell, scope: str | None = None) -> Any:
        """The value of a cell that is not blank. `scope` is the id among whose rows names are sought."""
        column = self.column
        if is_period(column):
            return self.times.period(cell)
        if column.kind in ("number", "whole"):
            return self.times.moment(cell) if column.moment else self.numbers.read(cell)
        text = cell_text(cell)
        refuse_spreadsheet_error(column, text)
        match column.kind:
            case _ if self.is_json:
                try:
                    return json.loads(text)
                except (ValueError, RecursionError):
                    raise UllageError(f"{column.title} is not the JSON that Ullage wrote.") from None
            case "text":
                return text
            case "date":
                return when.date if (when := self.times.when(cell)) else read_date(text)
            case "choice" if short := _choice_in_short(column, text):
                return short
            case "reference":
                return self.find(text, scope)
            case "references":
                names = split_items(text)
                if len(names) == 1 and not self.names.index(column, self.study).alike(names[0]):
                    names = [name.strip() for name in text.split(",") if name.strip()]
                return tuple(dict.fromkeys(self._find_all(names, scope)))
            case "amounts":
                return self._amounts(text, scope)
        return Cells(self.project).value(column, text)

    def find(self, name: str, scope: str | None) -> str:
        return self.names.find(self.column, self.study, name, scope)

    def _find_all(self, names: list[str], scope: str | None) -> list[str]:
        ids, errors = [], []
        for name in names:
            try:
                ids.append(self.find(name, scope))
            except UllageError as error:
                errors.append(error)
        if errors:
            raise SeveralError(errors)
        return ids

    def _amounts(self, text: str, scope: str | None) -> dict[str, float]:
        example = next((each.name for each in self.names.index(self.column, self.study).rows), "Name")
        amounts: dict[str, float] = {}
        pairs = split_amounts(self.column, text, example)
        for id, (name, number) in zip(self._find_all([name for name, _ in pairs], scope), pairs, strict=True):
            if id in amounts:
                raise UllageError(f"{self.column.title}: {name} is given twice.")
            amounts[id] = self.numbers.read(number.strip())
        return amounts


def _choice_in_short(column: Column, text: str) -> str | None:
    """ "HU" for hot utility, or "Hot stream" for hot."""
    words = re.findall(r"[^\W_]+", folded(text).removesuffix(" stream"))
    found = [
        choice
        for choice in column.choices
        if words in (parts := choice.casefold().split(), ["".join(part[0] for part in parts)])
    ]
    return found[0] if len(found) == 1 else None
