"""Matches the headings of a sheet to the fields of a table."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ullage.plant.columns import Column
from ullage.plant.record import Record
from ullage.tables.catalog import stored_columns
from ullage.tables.matching.units import is_unit
from ullage.tables.sheet import Cell, cell_text, folded

_SHORT_FORMS = {"minimum": "min", "maximum": "max", "temp": "temperature", "sulfur": "sulphur"}
_OTHER_NAMES = {
    "name": ("tag", "id", "equipment", "vessel", "ship"),
    "content": (
        "level",
        "stock",
        "inventory",
        "opening level",
        "opening inventory",
        "initial stock",
        "amount",
        "quantity",
        "volume",
    ),
    "amount": ("quantity", "volume"),
    "period": ("date", "day"),
    "capacity": ("max level",),
    "min_level": ("heel", "safety stock"),
    "material": ("crude", "product", "grade"),
    "arrival": ("eta",),
    "type": ("kind", "stream type"),
    "supply_temperature": ("ts", "t in", "t supply", "inlet temperature", "supply"),
    "target_temperature": ("tt", "t out", "t target", "outlet temperature", "target"),
    "heat_capacity_flow": ("cp", "fcp", "mcp", "heat capacity flow rate"),
    "duty": ("heat load", "heat duty", "heat flow"),
}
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


@dataclass(frozen=True)
class Heading:
    text: str
    target: Target | None = None
    unit: str = ""
    looseness: int = 0
    """0 for a match to the letter. Of two headings for one field, the looser gives way."""

    @property
    def is_guess(self) -> bool:
        """Whether it was matched by a word of like meaning."""
        return self.looseness == _BY_MEANING


@lru_cache(4096)
def _plain(text: str) -> str:
    return "".join(_SHORT_FORMS.get(word, word) for word in re.findall(r"[^\W_]+|[%+]", folded(text)))


def _titles_and_units(text: str) -> Iterator[tuple[str, str]]:
    """The ways to read "Capacity (m³)", "Capacity [m³]", "Capacity, m3" or "capacity_m3"."""
    if len(text) > 120:
        return
    if text.endswith((")", "]", "）")):
        for bracket in re.finditer(r"[(\[（]", text):
            yield text[: bracket.start()].strip(), text[bracket.end() : -1].strip()
    for gap in re.finditer(r"\s+in\s+|[\s,_/]+", text):
        if is_unit(text[gap.end() :]):
            yield text[: gap.start()], text[gap.end() :]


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
        others += [(model.noun, each) for each in whole if each.column.name == "name"]
        others += [(f"{model.noun} {each.title}", each) for each in whole]
        others += [(f"{each.column.title} {each.key}", each) for each in spread]
        others += [(f"{each.key} {each.column.spread.replace('{}', '')}", each) for each in spread
                   if each.column.spread]  # fmt: skip
        akin = [(name, each) for each in whole for name in _OTHER_NAMES.get(each.column.name, ())]
        akin += [(name, each) for each in partners for name in ("material", *_OTHER_NAMES["material"])]
        # A bare key will do where only one field has it.
        if len({each.column.name for each in spread}) == 1:
            others += [(each.key or "", each) for each in spread]
        titles = [(each.title, each) for each in self.all]
        self._lookups: list[tuple[Callable[[str], str], dict[str, Target]]] = [
            (form, {form(name): target for name, target in reversed(names) if form(name)})
            for form, names in ((str, titles), (_plain, titles), (_plain, others), (_plain, akin))
        ]

    def match(self, text: str) -> Heading:
        readings = [(text, ""), *_titles_and_units(text)]
        for looseness, (form, known) in enumerate(self._lookups):
            for title, unit in readings:
                if target := known.get(form(title)):
                    return Heading(text, target, unit, looseness)
        return Heading(text, unit=next((unit for _, unit in readings if is_unit(unit)), ""))

    def match_row(self, row: Sequence[Cell]) -> list[Heading]:
        found = [self.match(cell_text(cell)) if cell != "" else Heading("") for cell in row]
        closest: dict[Target | None, int] = {}
        for each in found:
            closest[each.target] = min(each.looseness, closest.get(each.target, each.looseness))
        # "Level" gives way to "Opening stock", but "capacity" beside "Capacity" is a clash to report.
        return [
            replace(each, target=None) if each.looseness > max(1, closest[each.target]) else each
            for each in found
        ]

    def find_header(self, rows: Sequence[Sequence[Cell]]) -> tuple[int | None, list[Heading]]:
        """The row that names most fields. Titles may stand above it."""
        best: tuple[int | None, list[Heading]] = (None, [])
        for index, row in enumerate(rows[:_ROWS_TO_SEARCH]):
            if sum(type(cell) is str and cell != "" for cell in row) > matched(best[1]):
                headings = self.match_row(row)
                best = (index, headings) if matched(headings) > matched(best[1]) else best
        return best


def matched(headings: Sequence[Heading]) -> int:
    return len({each.target for each in headings if each.target})
