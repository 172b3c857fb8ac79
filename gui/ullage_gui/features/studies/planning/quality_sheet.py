"""The qualities of a unit's products, each a number or a rule such as "0.1 × feed + 2"."""

import re

from ullage.errors import UllageError
from ullage.plant.conversion import ProductQuality
from ullage.project import editing
from ullage.project.model import Project, TableAddress
from ullage.project.text.cells import Cells
from ullage.project.text.numbers import number_text, read_number

_NUMBER = r"[-−]?[\d.,]+(?:e[-+]?\d+)?"
_RULE = re.compile(
    rf"(?:(?P<factor>{_NUMBER})\s*(?:(?P<percent>%)(?:\s*of\s)?|[×*]|x\s)\s*)?"
    rf"(?P<feed>.+?)(?:\s*(?P<plus>\+)\s*(?P<added>{_NUMBER})|\s+[-−]\s*(?P<taken>{_NUMBER}))?",
    re.IGNORECASE,
)


class QualitySheet:
    """For one mode, or with None for all that have no rule of their own. A cell shows what holds without its row."""

    def __init__(self, cells: Cells, unit: str, mode: str | None) -> None:
        self._project, self._decimal, self._unit, self._mode = cells.project, cells.decimal, unit, mode
        plant = cells.project.plant
        modes = [each for each in plant.modes if each.unit == unit]
        made = {id for each in modes if mode in (None, each.id) for id in each.produces}
        self._products = [each for each in plant.materials if each.id in made]
        self._feeds = {id for each in modes for id in (*each.consumes, *each.side_inputs)}
        self.row_titles = [each.name for each in self._products]
        self.column_titles = [
            f"{each.name}\n({each.unit})" if each.unit else each.name for each in plant.properties
        ]

    def _row(self, project: Project, mode: str | None, row: int, column: int) -> ProductQuality | None:
        wanted = (mode or self._unit, self._products[row].id, project.plant.properties[column].id)
        rows = project.plant.product_qualities
        return next(
            (each for each in rows if (each.mode or each.unit, each.product, each.property) == wanted), None
        )

    def text(self, row: int, column: int) -> str:
        rule = self._row(self._project, self._mode, row, column) or self._row(
            self._project, None, row, column
        )
        if rule is None:
            value = self._products[row].properties.get(self._project.plant.properties[column].id)
            return "" if value is None else number_text(value, self._decimal)
        if not rule.factor:
            return number_text(rule.value, self._decimal)
        feed = self._project.name(rule.feed) if rule.feed else "feed"
        added = (
            f" {'+' if rule.value > 0 else '-'} {number_text(abs(rule.value), self._decimal)}"
            if rule.value
            else ""
        )
        return (feed if rule.factor == 1 else f"{number_text(rule.factor, self._decimal)} × {feed}") + added

    def written(self, project: Project, row: int, column: int, text: str) -> Project:
        found = self._row(project, self._mode, row, column)
        if not text:
            if found is None:
                raise UllageError("This is the material's own value, or that for all modes. Clear it there.")
            return editing.remove_rows(project, [found.id])
        if found is None:
            product, property = self._products[row].id, project.plant.properties[column].id
            found = ProductQuality(unit=self._unit, mode=self._mode, product=product, property=property)
            project = editing.add_rows(project, TableAddress("product_qualities"), [found])
        return editing.set_fields(project, {found.id: self._read(text)})

    def _read(self, text: str) -> dict[str, object]:
        rule = _RULE.fullmatch(text)
        feeds = {self._project.name(id).casefold(): id for id in self._feeds} | {"feed": None}
        if rule is None or (feed := rule["feed"].strip().casefold()) not in feeds:
            try:
                return {"value": read_number(text, self._decimal), "factor": 0.0, "feed": None}
            except UllageError:
                raise UllageError('Type a number, or a rule such as "feed" or "0.1 × feed + 2".') from None
        factor, added, taken = (
            read_number(rule[part] or default, self._decimal) for part, default in _DEFAULTS
        )
        return {
            "value": added - taken,
            "factor": factor / (100 if rule["percent"] else 1),
            "feed": feeds[feed],
        }


_DEFAULTS = (("factor", "1"), ("added", "0"), ("taken", "0"))
