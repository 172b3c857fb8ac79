"""Surveys the sheets of an xlsx workbook."""

from collections.abc import Callable
from functools import lru_cache

from ullage.tables.reading.cells import format_label, local, xml_parser
from ullage.tables.reading.survey import Survey, elements
from ullage.tables.sheet import NOT_CALCULATED, Merged

_DIGITS = "0123456789"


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
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]) - 1, _column(letters)


class _Surveyor:
    """Hears only of the start of each element, but for the few cells whose text it needs."""

    def __init__(self, labels: dict[str, str], doubts_zeros: bool) -> None:
        self._labels, self._doubts_zeros = labels, doubts_zeros
        self._survey, self._parser = Survey(), xml_parser(self._start)
        self._names: dict[str, str] = {}
        self._row = self._column = -1
        self._cell: dict[str, str] | None = None
        self._has_formula = False
        self._value: list[str] | None = None

    def walk(self, xml: bytes) -> Survey:
        self._parser.Parse(xml, True)
        return self._survey

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = self._names.get(tag) or self._names.setdefault(tag, local(tag))
        if name == "c":
            self._cell = attributes
            self._row, self._column = (
                _place(attributes["r"]) if "r" in attributes else (self._row, self._column + 1)
            )
        elif name in ("v", "is", "f") and self._cell is not None:
            survey = self._survey
            if self._row >= survey.height or self._column >= survey.width:
                survey.reach(self._row, self._column)
            if name == "f":
                self._has_formula, self._parser.EndElementHandler = True, self._end
            elif self._has_formula or self._cell.get("t") == "e":
                self._value = []
                self._parser.CharacterDataHandler, self._parser.EndElementHandler = (
                    self._value.append,
                    self._end,
                )
            if name == "v" and self._labels and (label := self._labels.get(self._cell.get("s", "0"))):
                survey.labels.append((self._row, self._column, label))
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif name == "mergeCell" and ":" in attributes["ref"]:
            first, last = attributes["ref"].split(":")
            self._survey.merged.append(Merged(*_place(first), *_place(last)))
        elif name == "extLst":
            # Its rules for formatting and validation have formulas that are no cell's.
            self._cell = None

    def _end(self, tag: str) -> None:
        if local(tag) != "c":
            return
        kind, text = (self._cell or {}).get("t"), "".join(self._value or ()).strip()
        is_empty_text = self._value is not None and kind in ("str", "inlineStr")
        if kind == "e" and text:
            self._survey.faults[self._row, self._column] = text
        elif (not text and not is_empty_text) or (
            text == "0" and self._doubts_zeros and kind not in ("s", "b")
        ):
            self._survey.faults[self._row, self._column] = NOT_CALCULATED
        self._has_formula, self._value = False, None
        self._parser.CharacterDataHandler = self._parser.EndElementHandler = None
