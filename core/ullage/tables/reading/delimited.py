"""CSV, TSV and the clipboard, in and out."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

from ullage.errors import UllageError
from ullage.project.text.decoding import CODE_PAGES, decode
from ullage.project.text.numbers import number_text, unmistakable_text
from ullage.tables.sheet import Cell, Sheet, cell_text, check_extent, tidy

_DELIMITERS = "\t;,|"
_FORMULA = re.compile(r"'*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[\d.,]+(e[+-]?\d+)?")
_FENCE = re.compile(r"\A\s*```\w*[ \t]*$|^```\s*\Z", re.MULTILINE)
_DECLARED = re.compile(r'\A\s*"?sep=(.)"?[ \t]*$', re.IGNORECASE | re.MULTILINE)


def read_delimited(raw: bytes, name: str, encoding: str = "") -> Sheet:
    """Raises UllageError with a message that follows the file's name."""
    text, guess = decode(raw, encoding)
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 3:
        raise UllageError("is not a table. Ullage reads CSV, TSV, xlsx, xlsb, xls and ods.")
    notes = []
    if guess and (odd := re.search(r"\w{0,20}[^\0-\x7f]\S{0,20}", re.sub(r"[;,|]", " ", text[:1_000_000]))):
        script = CODE_PAGES.get(guess, guess)
        notes.append(
            f'{name} is not in Unicode. It was read as {script}, which gives "{odd[0]}". '
            "If that is wrong, choose its encoding (--encoding)."
        )
    return parse_delimited(text, name, notes=tuple(notes))


def parse_delimited(text: str, name: str, delimiter: str = "", notes: tuple[str, ...] = ()) -> Sheet:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > 20:
        check_extent(text.rstrip().count("\n"), 1)
    # What is taken out leaves an empty line, so that rows keep their numbers.
    text = _FENCE.sub("", text) if text.lstrip().startswith("```") else text
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1].strip('"') or ",", text[declared.end() :]
    delimiter = delimiter or _find_delimiter(text[:200_000])
    check_extent(1, 1, text.count(delimiter))
    rows: list[list[Cell]] = []
    # After a quote that is never closed, the last line is swallowed by a cell.
    reader = csv.reader(io.StringIO(f"{tidy(text)}\n\0"), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            rows.append([_unguarded(cell) if cell[:1] == "'" else cell for cell in map(str.strip, row)])
    except csv.Error:
        rows.append([])
    if rows.pop() != ["\0"]:
        raise UllageError(f'has a quote (") in row {len(rows) + 1} that is never closed.')
    while rows and not any(rows[-1]):
        rows.pop()
    sheet = Sheet(name, rows, delimiter, notes)
    check_extent(len(rows), sheet.width)
    return sheet


def _find_delimiter(sample: str) -> str:
    """The one that cuts most lines into equally many cells. Unlike csv.Sniffer, it allows for titles."""

    def evenness(delimiter: str) -> int:
        try:
            rows = islice(csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True), 200)
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            return 0
        # Half marks for being there at all, as in a file whose rows stop at their last value.
        return max(widths.values(), default=0) + widths.total()

    best = max(_DELIMITERS, key=evenness)
    return best if evenness(best) else ","


def _unguarded(text: str) -> str:
    return text[1:] if _FORMULA.match(text) else text


def _guarded(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def delimited_text(rows: Iterable[Sequence[Cell]], delimiter: str = ",", decimal: str = ".") -> str:
    # Commas between cells are enough to show that a point is the decimal mark.
    written = number_text if delimiter == "," else unmistakable_text
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [written(cell, decimal) if type(cell) is float else _guarded(cell_text(cell)) for cell in row]
        for row in rows
    )
    return text.getvalue()


def clipboard_text(rows: Iterable[Sequence[Cell]], decimal: str = ".") -> str:
    """A block of cells as a spreadsheet pastes it."""
    return delimited_text(rows, "\t", decimal).replace("\r\n", "\n")


def parse_clipboard(text: str) -> list[list[str]]:
    """A block of cells as a spreadsheet copies it."""
    try:
        rows = parse_delimited(text, "", "\t").rows
    except UllageError as error:
        raise UllageError(f"The text on the clipboard {error}") from None
    # An empty cell at the end of a column is still a cell.
    blank_rows = text[len(text.rstrip()) :].count("\n") - bool(rows)
    width = max(map(len, rows), default=1)
    return [list(map(cell_text, row)) or [""] for row in rows] + [[""] * width] * blank_rows
