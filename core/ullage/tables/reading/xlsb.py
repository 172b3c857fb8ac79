"""Surveys the sheets of a binary workbook, whose records are those of Microsoft's [MS-XLSB]."""

from collections.abc import Callable, Iterator
from struct import unpack_from

from ullage.tables.reading.cells import format_label
from ullage.tables.reading.survey import Survey
from ullage.tables.sheet import Merged

_ROW, _FORMAT, _STYLE, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_DATA_BEGINS, _DATA_ENDS = 145, 146
_FILLED_CELLS, _ERROR_CELLS = range(2, 12), (3, 11)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_NO_TEXT = 0xFFFFFFFF


def _records(raw: bytes) -> Iterator[tuple[int, bytes]]:
    """Each begins with its kind and its length, in seven bits to the byte."""
    place = 0
    while place < len(raw):
        numbers = []
        for most_bytes in (2, 4):
            number = 0
            for shift in range(0, 7 * most_bytes, 7):
                number, place = number | (raw[place] & 0x7F) << shift, place + 1
                if raw[place - 1] < 0x80:
                    break
            numbers.append(number)
        yield numbers[0], raw[place : place + numbers[1]]
        place += numbers[1]


def _text(record: bytes, place: int) -> str:
    (length,) = unpack_from("<I", record, place)
    return "" if length == _NO_TEXT else record[place + 4 : place + 4 + 2 * length].decode("utf-16-le")


class BinaryBook:
    def __init__(self, part: Callable[[str], bytes]) -> None:
        links = (_text(record, 8) for kind, record in _records(part("xl/workbook.bin")) if kind == _SHEET)
        self.links = list(filter(None, links))
        codes: dict[int, str] = {}
        self._labels: list[str] = []
        for kind, record in _records(part("xl/styles.bin")):
            if kind == _FORMAT:
                codes[unpack_from("<H", record)[0]] = _text(record, 2)
            elif kind == _CELL_STYLES:
                # Those before were the named styles.
                self._labels.clear()
            elif kind == _STYLE:
                self._labels.append(format_label(unpack_from("<H", record, 2)[0], codes))

    def survey(self, raw: bytes) -> Survey:
        survey, row, in_data = Survey(), 0, False
        for kind, record in _records(raw):
            if kind in (_DATA_BEGINS, _DATA_ENDS):
                in_data = kind == _DATA_BEGINS
            elif in_data and kind == _ROW:
                (row,) = unpack_from("<I", record)
            elif in_data and kind in _FILLED_CELLS:
                column, style = unpack_from("<IH", record)
                if row >= survey.height or column >= survey.width:
                    survey.reach(row, column)
                if kind in _ERROR_CELLS:
                    survey.faults[row, column] = _ERRORS.get(record[8], "#N/A")
                elif style < len(self._labels) and self._labels[style]:
                    survey.labels.append((row, column, self._labels[style]))
            elif kind == _MERGED:
                top, bottom, left, right = unpack_from("<4I", record)
                survey.merged.append(Merged(top, left, bottom, right))
        return survey
