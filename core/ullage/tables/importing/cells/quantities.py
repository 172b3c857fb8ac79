"""Reads a number, and brings it from whatever unit is written to the project's."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property

from ullage.errors import UllageError
from ullage.plant.columns import Column
from ullage.plant.measures import Measures
from ullage.project.text.numbers import TwoReadingsError
from ullage.tables.importing.cells.habits import NUMBER_PART, SIMPLE_NUMBER, Habits
from ullage.tables.matching.spellings import CURRENCY_SIGNS
from ullage.tables.matching.units import Meanings, converter, is_like, is_of_thousands, is_unit
from ullage.tables.sheet import NOT_CALCULATED, Cell, Labelled, Percent, cell_text, folded

Conversion = Callable[[float], float] | None

_DURATION = re.compile(r"(\d{1,5})(?::|\s?h\s?)([0-5]?\d)(?::([0-5]\d)|\s?m(?:in)?)?")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|REF!|NAME\?|VALUE!|NUM!|NULL!|SPILL!|CALC!)|Err:\d{3}")
_CLOCK_UNIT = "seconds"
"""Of a duration such as 1:30, which needs no note."""
_BARE_SIGNS = {*CURRENCY_SIGNS, "US$"}
_DIFFERENCE = re.compile("shift|approach|difference|drop|rise")


def refuse_spreadsheet_error(column: Column, text: str) -> None:
    if text == NOT_CALCULATED:
        remedy = "Open the workbook in a spreadsheet, recalculate it and save it."
        raise UllageError(f"{column.title} is a formula that was never calculated. {remedy}")
    if text[:1] in "#E" and _SPREADSHEET_ERROR.fullmatch(text):
        raise UllageError(f"{column.title} holds the error {text}. Mend its formula and save again.")


def unit_of_cell(cell: Cell) -> str:
    """The unit that is written with a number, if any."""
    if isinstance(cell, Labelled):
        unit = cell.label
    else:
        parts = NUMBER_PART.fullmatch(cell) if type(cell) is str else None
        unit = (parts["before"] + parts["after"]).strip() if parts else ""
    return unit if unit and unit not in _BARE_SIGNS and is_unit(unit) else ""


@dataclass(frozen=True)
class NumberReader:
    """Reads the numbers of one column."""

    measures: Measures
    column: Column
    habits: Habits
    unit: str = ""
    """The unit of the cells, if the sheet gives one."""
    own_unit: str = ""
    """The unit of a field that has none of the project's: a property's, a resource's or a period."""
    meanings: Meanings = field(default_factory=dict)
    remarks: dict[str, None] = field(default_factory=dict)
    """What the user should know of how the cells were read, in order and each once."""
    refusals: dict[str, UllageError] = field(default_factory=dict)
    """For each unit that was refused, why."""

    @cached_property
    def wanted_unit(self) -> str:
        return self.measures.unit(self.column.unit) or self.own_unit

    @cached_property
    def _conversions(self) -> dict[str, Conversion]:
        return {"": None}

    def conversion(self, unit: str) -> Conversion:
        """Raises UllageError if the unit is not one for this field."""
        if unit not in self._conversions:
            try:
                self._conversions[unit] = self._find_conversion(unit)
            except UllageError as error:
                error.args = (f"{self.column.title}: {error}",)
                self.refusals[unit] = error
                raise
        return self._conversions[unit]

    def _find_conversion(self, written: str) -> Conversion:
        column, measures, wanted = self.column, self.measures, self.wanted_unit
        unit = self.meanings.get(folded(written), written)
        if unit in ("", wanted):
            return None
        if not wanted and (unit.casefold() == "min" or not (is_unit(unit) or re.match(r"[x×']? ?\d", unit))):
            self.remarks[f'{column.title} was read as it stands: "{unit[:40]}" was not taken for a unit.'] = (
                None
            )
            return None
        if column.unit.startswith("{money}/") and is_like(unit, "$"):
            # Over a column of prices, "$" names the currency and no more. $/bbl and k$/kbbl are the same.
            in_thousands = column.unit.startswith("{money}/{amount}") and is_of_thousands(measures.amount)
            convert = converter(unit, measures.money, meanings=self.meanings)
            if convert and in_thousands and math.isclose(convert(1000), 1):
                self.remarks[
                    f"{written} does not say for how much, so {column.title} was read in {wanted}."
                ] = None
                return None
            written = wanted.replace(measures.money, written, 1)
        else:
            # A heat flow in Btu/h divides a price as a whole.
            power = f"({measures.power})" if "/" in measures.power else measures.power
            exact = measures.unit(column.unit.replace("/{power}", f"/{power}")) or wanted
            is_level = not _DIFFERENCE.search(f"{column.name} {column.title.lower()}")
            convert = converter(unit, exact, is_level, self.meanings)
        if convert and written != _CLOCK_UNIT:
            written = re.sub(r"(?i)^gal(lon)?s?\b", r"US \g<0>", written)
            self.remarks[f"Converted {column.title} from {written} to {wanted or 'a fraction'}."] = None
        return convert

    def in_unit(self, value: float, unit: str) -> float:
        convert = self.conversion(unit)
        return convert(value) if convert else value

    def read(self, cell: Cell) -> float:
        value, unit = self.as_written(cell)
        return self.in_unit(value, unit or self.unit)

    def as_written(self, cell: Cell) -> tuple[float, str]:
        """The number, and the unit that the cell itself gives it."""
        if type(cell) is float and math.isfinite(cell):
            return cell, ""
        if type(cell) is str and SIMPLE_NUMBER.fullmatch(cell):
            return float(cell), ""
        if isinstance(cell, Percent):
            return self._with_unit(float(f"{100 * cell:.15g}"), "%")
        if isinstance(cell, Labelled):
            return self._with_unit(float(cell), unit_of_cell(cell))
        if isinstance(cell, timedelta):
            return self._with_unit(cell.total_seconds(), _CLOCK_UNIT)
        text = cell_text(cell)
        refuse_spreadsheet_error(self.column, text)
        if clock := _DURATION.fullmatch(text):
            return self._with_unit(
                3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0), _CLOCK_UNIT
            )
        try:
            value, unit = self._number_and_unit(text)
        except TwoReadingsError:
            raise
        except UllageError:
            wanted = "a number or a date such as 2027-03-01 14:30" if self.column.moment else "a number"
            raise UllageError(f'{self.column.title} must be {wanted}, not "{text[:60]}".') from None
        return self._with_unit(value, unit)

    def _number_and_unit(self, text: str) -> tuple[float, str]:
        # Accountants put a loss in brackets.
        loss = (
            re.fullmatch(rf"([{CURRENCY_SIGNS}]?)\s*\((.*\d.*)\)", text)
            if "{money}" in self.column.unit
            else None
        )
        # Some business systems put the minus sign last.
        text = f"-{text[:-1]}" if text[-2:-1].isdigit() and text[-1] == "-" else text
        parts = NUMBER_PART.fullmatch(f"-{loss[1]}{loss[2]}" if loss else text)
        unit = (parts["before"] + parts["after"]).strip() if parts else ""
        if parts and (not unit or unit == self.wanted_unit or folded(unit) in self.meanings or is_unit(unit)):
            return self.habits.number(parts["sign"] + parts["number"]), unit
        return self.habits.number(text), ""

    def _with_unit(self, value: float, unit: str) -> tuple[float, str]:
        if unit in _BARE_SIGNS and "{money}" in self.column.unit:
            if not self.unit and unit != self.measures.money:
                remark = (
                    f"The sign {unit} was taken for formatting: {self.column.title} is in {self.wanted_unit}."
                )
                self.remarks[remark] = None
            return value, ""
        if unit and not self.wanted_unit and folded(unit) not in self.meanings and not is_like(unit, ""):
            raise UllageError(f"{self.column.title} must be a plain number, not one in {unit}.")
        # Under "Sulphur (% vol)", the sign in 5% says nothing new.
        return value, self.unit if unit == "%" and "%" in self.unit else unit
