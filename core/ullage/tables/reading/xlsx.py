"""Surveys the sheets of an xlsx workbook."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import repeat
from string import ascii_letters, digits

from ullage.project.limits import TABLE_ROWS
from ullage.tables.reading.cells import format_label, local, xml_parser
from ullage.tables.reading.survey import Survey, elements
from ullage.tables.sheet import NOT_CALCULATED, Merged, check_extent, column_letters

_CHUNK = 1 << 20
_CORNER = re.compile(r":([A-Z]+)(\d{1,9})$")


class XmlBook:
    def __init__(self, part: Callable[[str], bytes]) -> None:
        book, styles = part("xl/workbook.xml"), part("xl/styles.xml")
        self.links = [each["id"] for each in elements(book, "sheet", "sheets")]
        # A program that cannot calculate stores 0 for each formula, and asks the spreadsheet to do it.
        self._doubts_zeros = any(
            each.get("fullCalcOnLoad") in ("1", "true") for each in elements(book, "calcPr")
        )
        codes = {int(each["numFmtId"]): each["formatCode"] for each in elements(styles, "numFmt", "numFmts")}
        self._labels = {
            str(index): label
            for index, each in enumerate(elements(styles, "xf", "cellXfs"))
            if (label := format_label(int(each.get("numFmtId", 0)), codes))
        }

    def survey(self, xml: bytes) -> Survey:
        return _Surveyor(self._labels, self._doubts_zeros).walk(xml)


@lru_cache(20_000)
def _column(letters: str) -> int:
    return (
        sum(26**place * (ord(each) - ord("A") + 1) for place, each in enumerate(letters.upper()[:-9:-1])) - 1
    )


def _place(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(digits)
    return int(reference[len(letters) :]) - 1, _column(letters)


class _Surveyor:
    """Hears only of the start of each element, but for the few cells whose text it needs."""

    def __init__(self, labels: dict[str, str], doubts_zeros: bool) -> None:
        self._labels, self._doubts_zeros = labels, doubts_zeros
        self._survey, self._parser = Survey(), xml_parser(self._start)
        self._names: dict[str, str] = {}
        self._row = self._most_values = 0
        self._cell: dict[str, str] = {}
        self._filled: list[str] = []
        self._has_formula = False
        self._value: list[str] | None = None

    def walk(self, xml: bytes) -> Survey:
        self._most_values = xml.count(b"</v>")
        for start in range(0, len(xml), _CHUNK):
            self._parser.Parse(xml[start : start + _CHUNK], start + _CHUNK >= len(xml))
            if filled := self._filled:
                rows = map(int, set(map(str.lstrip, filled, repeat(ascii_letters))))
                columns = map(_column, set(map(str.rstrip, filled, repeat(digits))))
                self._survey.reach(max(rows) - 1, max(columns))
                filled.clear()
        return self._survey

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = self._names.get(tag) or self._names.setdefault(tag, local(tag))
        if name == "c":
            if "r" not in attributes:
                column = _place(self._cell["r"])[1] + 1 if self._cell else 0
                attributes["r"] = f"{column_letters(column)}{self._row}"
            self._cell = attributes
        elif name in ("v", "is", "f") and (cell := self._cell):
            self._filled.append(cell["r"])
            if name == "f":
                self._has_formula, self._parser.EndElementHandler = True, self._end
            elif self._has_formula or cell.get("t") == "e":
                self._value = []
                self._parser.CharacterDataHandler = self._value.append
                self._parser.EndElementHandler = self._end
            if self._labels and name == "v" and (label := self._labels.get(cell.get("s", "0"))):
                self._survey.labels.append((*_place(cell["r"]), label))
        elif name == "row":
            self._row, self._cell = int(attributes.get("r", self._row + 1)), {}
        elif name == "mergeCell" and ":" in attributes["ref"]:
            first, last = attributes["ref"].split(":")
            self._survey.merged.append(Merged(*_place(first), *_place(last)))
        elif name == "dimension" and (corner := _CORNER.search(attributes.get("ref", ""))):
            # The stated size takes in empty cells, but so many values need so many rows. That spares the walk.
            check_extent(
                self._most_values // (_column(corner[1]) + 1) if int(corner[2]) > TABLE_ROWS else 0, 1
            )
        elif name == "extLst":
            # Its rules for formatting and validation have formulas that are no cell's.
            self._cell = {}

    def _end(self, tag: str) -> None:
        if local(tag) != "c":
            return
        kind, text = self._cell.get("t"), "".join(self._value or ()).strip()
        is_empty_text = self._value is not None and kind in ("str", "inlineStr")
        if kind == "e" and text:
            self._survey.faults[_place(self._cell["r"])] = text
        elif (not text and not is_empty_text) or (
            text == "0" and self._doubts_zeros and kind not in ("s", "b")
        ):
            self._survey.faults[_place(self._cell["r"])] = NOT_CALCULATED
        self._has_formula, self._value = False, None
        self._parser.CharacterDataHandler = self._parser.EndElementHandler = None
