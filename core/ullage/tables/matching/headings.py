"""Matches the headings of a sheet to the fields of a table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ullage.plant.columns import Column
from ullage.plant.record import Record
from ullage.tables.catalog import stored_columns
from ullage.tables.matching.synonyms import SHORT_FORMS, other_forms, words_of_like_meaning
from ullage.tables.matching.units import is_unit
from ullage.tables.matching.written_units import titles_and_units
from ullage.tables.sheet import Cell, cell_text, folded

_ROWS_TO_SEARCH = 40
_BY_MEANING = 3

Keys = Callable[[Column], Sequence[str]]
"""The names that may be keys of a column of amounts."""


@dataclass(frozen=True)
class Target:
    """Where the cells of one column go: a field, or one key of a field of amounts."""

    column: Column = field(hash=False)
    title: str
    key: str | None = None
    names_key: bool = False
    """Whether the cells say what the field's bare number is of, as "Crude" does beside "Volume"."""

    @property
    def is_numeric(self) -> bool:
        return self.column.kind in ("number", "whole", "amounts") and not self.names_key


@dataclass(frozen=True)
class Heading:
    text: str
    target: Target | None = None
    unit: str = ""
    looseness: int = 0
    """0 for a match to the letter. Of two headings for one field, the looser gives way."""
    unit_column: int | None = None
    """The column that gives each row's unit."""
    day_column: int | None = None
    """The column that gives the day, where this one gives the time of day."""
    flow_column: int | None = None
    """The column by which this one is multiplied, as a specific heat is by a mass flow."""
    is_length: bool = False
    """Whether the cells say how long a span lasts, and so when it ends."""
    is_left_out: bool = False
    """Whether the user said so."""

    @property
    def is_free(self) -> bool:
        """Whether it is no field, and may serve another column."""
        return self.target is None and not self.is_left_out

    @property
    def is_guess(self) -> bool:
        """Whether it was matched by a word of like meaning."""
        return self.looseness == _BY_MEANING


@lru_cache(8192)
def _plain(text: str) -> str:
    words = re.findall(r"[^\W_]+|[%+$€£¥₹]", re.sub("[δ∆]", " delta ", folded(text)).replace("#", " no "))
    return "".join(SHORT_FORMS.get(word, word) for word in words)


@lru_cache(8192)
def _readings(text: str) -> list[tuple[str, str, bool]]:
    return [(text, "", True), *titles_and_units(text)]


def spread_right(row: Sequence[Cell], width: int) -> list[str]:
    """What stands over each column, where a cell heads those up to the next one that is filled."""
    texts = [cell_text(cell) for cell in row] + [""] * (width - len(row))
    for position in range(1, len(texts)):
        texts[position] = texts[position] or texts[position - 1]
    return texts


class Targets:
    """All that a column can be matched to in one table."""

    def __init__(self, model: type[Record], keys: Keys) -> None:
        whole = [Target(column, column.title) for column in stored_columns(model)]
        spread = [
            Target(column, (column.spread or f"{column.title}: {{}}").replace("{}", key), key)
            for column in stored_columns(model)
            if column.kind == "amounts"
            for key in keys(column)
        ]
        referred = {each.column.refers for each in whole if each.column.kind == "reference"}
        partners = [
            Target(each.column, f"Material of the {each.title.lower()}", names_key=True)
            for each in whole
            if each.column.name == "content" and each.column.refers not in referred
        ]
        self.all = whole + partners + spread
        others = [(each.column.name, each) for each in whole]
        names = [model.noun, f"{model.noun} no", f"{model.noun} id", f"{model.noun} tag"]
        others += [(name, each) for each in whole if each.column.name == "name" for name in names]
        others += [(name, each) for each in whole for name in other_forms(each.column)]
        others += [(f"{model.noun} {each.title}", each) for each in whole]
        others += [(f"{each.column.title} {each.key}", each) for each in spread]
        others += [(f"{each.key} {each.column.spread.replace('{}', '')}", each) for each in spread
                   if each.column.spread]  # fmt: skip
        akin = [(name, each) for each in whole for name in words_of_like_meaning(each.column)]
        akin += [(name, each) for each in partners for name in ("material", "crude", "product", "grade")]
        # A bare key will do where only one field has it.
        if len({each.column.name for each in spread}) == 1:
            others += [(each.key or "", each) for each in spread]
        titles = [(each.title, each) for each in self.all]
        self._lookups: list[tuple[Callable[[str], str], dict[str, Target]]] = [
            (form, {form(name): target for name, target in reversed(names) if form(name)})
            for form, names in ((str, titles), (_plain, titles), (_plain, others), (_plain, akin))
        ]

    def match(self, text: str) -> Heading:
        for looseness, (form, known) in enumerate(self._lookups):
            for title, unit, is_marked in _readings(text):
                target = known.get(form(title))
                if target and (is_marked or (target.is_numeric and is_unit(unit, common=True))):
                    return Heading(text, target, unit, looseness)
        return Heading(text)

    def _match_under(self, group: str, text: str) -> Heading:
        """ "Min" under "Sulphur", or "Supply" under "Temperature (°F)"."""
        alone = self.match(text)
        for title, unit, is_marked in _readings(group):
            for joined in (f"{title} {text}", f"{text} {title}") if is_marked and title else ():
                both = self.match(joined)
                # The group's own heading with a unit after it is no new field.
                if (
                    both.target
                    and both.unit in text
                    and not (both.unit and both.target == self.match(group).target)
                ):
                    return replace(both, text=text, unit=both.unit or alone.unit or unit)
        return alone

    def match_row(self, rows: Sequence[Sequence[Cell]], index: int) -> list[Heading]:
        """A row of headings, which may be the lower of two."""
        row, above = rows[index], rows[index - 1] if index else []
        found = [self.match(cell_text(cell)) if cell != "" else Heading("") for cell in row]
        if any(above) and all(type(cell) is str and not cell[:1].isdigit() for cell in (*above, *row)):
            is_title = sum(cell != "" for cell in above) == 1 and above[0] != ""
            for position, (group, cell) in enumerate(zip(spread_right(above, len(row)), row, strict=False)):
                if group and cell != "" and not is_title:
                    found[position] = self._match_under(group, cell_text(cell))
                elif group and cell == "" and position < len(above) and above[position] != "":
                    found[position] = self.match(group)
        found = self._with_end_of_span(found)
        closest: dict[Target | None, int] = {}
        for each in found:
            closest[each.target] = min(each.looseness, closest.get(each.target, each.looseness))
        # "Level" gives way to "Opening stock", but "capacity" beside "Capacity" is a clash to report.
        return [
            replace(each, target=None) if each.looseness > max(1, closest[each.target]) else each
            for each in found
        ]

    def _with_end_of_span(self, found: list[Heading]) -> list[Heading]:
        """Where "From" is a time, so is "To", though an outage has a field of that name."""
        start = next((each.target for each in found if _plain(each.text) == "from" and each.target), None)
        if start is None or not (start.column.moment and start.column.at_most):
            return found
        end = self.match(start.column.at_most).target
        return [
            Heading(each.text, end, "", _BY_MEANING) if _plain(each.text) == "to" else each for each in found
        ]

    def find_header(self, rows: Sequence[Sequence[Cell]]) -> tuple[int | None, list[Heading]]:
        """The row that names most fields. Titles may stand above it."""
        best: tuple[int | None, list[Heading]] = (None, [])
        for index, row in enumerate(rows[:_ROWS_TO_SEARCH]):
            # Under the headings, "d" is a unit even where a crude is called D.
            if best[0] == index - 1 and _holds_only_units(row):
                continue
            if any(row) and len(row) >= matched(best[1]):
                headings = self.match_row(rows, index)
                # A lower row that names as many fields, and nothing else, spells out the upper.
                is_lower = best[0] == index - 1 and all(each.target for each in headings if each.text)
                best = (index, headings) if matched(headings) + is_lower > matched(best[1]) else best
        return best


def _holds_only_units(row: Sequence[Cell]) -> bool:
    """Figures are looked at first, since one settles it without loading pint."""
    cells = sorted(row, key=lambda cell: not str(cell)[:1].isdigit())
    return all(cell == "" or (type(cell) is str and is_unit(cell, common=True)) for cell in cells)


def matched(headings: Sequence[Heading]) -> int:
    return len({each.target for each in headings if each.target})
