"""Reads an OpenDocument workbook. Calamine would load every sheet at once, and lose errors and percentages."""

import re
from datetime import datetime, timedelta

from ullage.errors import UllageError
from ullage.tables.reading.cells import PERCENTAGE, cell_of, labelled, local, xml_parser
from ullage.tables.sheet import NOT_CALCULATED, Cell, Merged, Sheet, check_extent

_CELLS = ("table-cell", "covered-table-cell")
_ASIDES = ("annotation", "frame", "shapes")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_MOST_SPACES = 1000


def read_ods(styles: bytes, content: bytes) -> list[Sheet]:
    reader = _Reader()
    for xml in filter(None, (styles, content)):
        parser = xml_parser(reader.start)
        parser.EndElementHandler, parser.CharacterDataHandler = reader.end, reader.text
        parser.Parse(xml, True)
    return reader.sheets


class _Reader:
    """Rows and cells come with a count of repeats, and the empty ones at the end cost nothing."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._cells_before = self._depth_aside = 0
        self._cell: dict[str, str] = {}
        self._lines: list[str] = []
        self._in_line = False
        self._labels: dict[str, str] = {}
        """By the name of a number format, or of a cell style that has one."""
        self._format = ""
        self._in_label = False
        self._begin_sheet("")

    def _begin_sheet(self, name: str) -> None:
        self._name, self._refusal = name, ""
        self._rows: list[list[Cell]] = []
        self._merged: list[Merged] = []
        self._column_styles: list[tuple[int, str]] = []
        self._row: list[Cell] = []
        self._height = self._width = self._column = 0
        self._row_repeats = 1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = local(tag)
        self._depth_aside += name in _ASIDES
        if self._depth_aside:
            return
        about = {local(key): value for key, value in attributes.items() if not key.startswith("calcext:")}
        if name in _CELLS:
            self._cell, self._lines = about, []
        elif name == "p":
            self._lines.append("")
            self._in_line = True
        elif name in ("s", "tab", "line-break"):
            self.text(
                {"tab": "\t", "line-break": "\n"}.get(name, " " * min(int(about.get("c", 1)), _MOST_SPACES))
            )
        elif name == "table-row":
            self._row, self._column, self._row_repeats = [], 0, int(about.get("number-rows-repeated", 1))
        elif name == "table-column":
            end = int(about.get("number-columns-repeated", 1)) + (self._column_styles or [(0, "")])[-1][0]
            self._column_styles.append((end, about.get("default-cell-style-name", "")))
        elif name == "table":
            self._begin_sheet(about.get("name", ""))
        elif name == "number-style":
            self._format = about.get("name", "")
        elif name == "text" and self._format:
            self._in_label = True
        elif name == "number" and "display-factor" in about:
            self._format = ""
        elif name == "style" and about.get("data-style-name") in self._labels:
            self._labels[about["name"]] = self._labels[about["data-style-name"]]

    def text(self, text: str) -> None:
        if self._in_line and not self._depth_aside:
            self._lines[-1] += text
        elif self._in_label:
            self._labels[self._format] = self._labels.get(self._format, "") + text

    def end(self, tag: str) -> None:
        name = local(tag)
        if self._depth_aside:
            self._depth_aside -= name in _ASIDES
        elif name in ("p", "text"):
            self._in_line = self._in_label = False
        elif name == "number-style":
            self._format = ""
        elif name in _CELLS and not self._refusal:
            try:
                self._add_cell(self._value() if name == "table-cell" else "")
            except UllageError as error:
                self._refusal, self._rows, self._row = str(error), [], []
        elif name == "table-row":
            if self._row:
                self._rows += [[] for _ in range(self._height - len(self._rows))]
                self._rows += [self._row] * self._row_repeats
            self._height += self._row_repeats
        elif name == "table":
            rows = [row + [""] * (self._width - len(row)) for row in self._rows]
            self._cells_before += len(rows) * self._width
            self.sheets.append(Sheet(self._name, rows, merged=tuple(self._merged), refusal=self._refusal))

    def _add_cell(self, cell: Cell) -> None:
        about, row, column = self._cell, self._height, self._column
        repeats = int(about.get("number-columns-repeated", 1))
        self._column += repeats
        if cell == "":
            return
        self._width = max(self._width, self._column)
        check_extent(row + self._row_repeats, self._width, self._cells_before)
        self._row += [""] * (column - len(self._row)) + [cell] * repeats
        down, across = (int(about.get(f"number-{each}-spanned", 1)) - 1 for each in ("rows", "columns"))
        if down or across:
            self._merged.append(Merged(row, column, row + down, column + across))

    def _value(self) -> Cell:
        about, shown = self._cell, "\n".join(self._lines)
        match about.get("value-type"):
            case "percentage":
                return labelled(float(about["value"]), PERCENTAGE)
            case "float" | "currency" if not shown.startswith(("#", "Err:")) or not shown.strip("#"):
                inherited = next((style for end, style in self._column_styles if self._column < end), "")
                label = self._labels.get(about.get("style-name", inherited), "")
                return labelled(float(about["value"]), label.strip())
            case "boolean":
                return about["boolean-value"] == "true"
            case "date":
                return cell_of(datetime.fromisoformat(about["date-value"]))
            case "time" if parts := _DURATION.fullmatch(about["time-value"]):
                days, hours, minutes, seconds = (float(each or 0) for each in parts.groups()[1:])
                length = timedelta(days, round(seconds), minutes=minutes, hours=hours)
                return -length if parts[1] else length
            case None if "formula" in about and not self._lines:
                return NOT_CALCULATED
        return cell_of(about.get("string-value") or shown)
