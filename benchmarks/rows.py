"""The two kinds of table, as Markdown."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

Row = tuple[str, ...]

CONTEST = ("Case", "Target", "Known", "Ullage", "Seconds", "Plain model", "Its seconds", "Met")
SIMPLE = ("Benchmark", "Target", "Result", "Seconds", "Met")
MET, MISSED = "yes", "**no**"


def table_lines(rows: Iterable[Row]) -> Iterator[str]:
    """Each line as soon as its row arrives. A row of the other kind begins a new table."""
    for width, alike in groupby(rows, len):
        yield from ("", _line(CONTEST if width == len(CONTEST) else SIMPLE), "|---" * width + "|")
        yield from map(_line, alike)


def read_rows(lines: Iterable[str]) -> list[Row]:
    cells = (re.split(r"(?<!\\)\|", line.strip())[1:-1] for line in lines if line.startswith("|"))
    rows = (tuple(cell.strip().replace("\\|", "|") for cell in each) for each in cells)
    return [row for row in rows if row[-1] in (MET, MISSED)]


def miss(row: Row) -> str | None:
    """What was wanted and what was found, if the target was missed."""
    if row[-1] == MET:
        return None
    value, seconds = row[3:5] if len(row) == len(CONTEST) else row[2:4]
    found = [value, f"{seconds} s" if seconds[-1:].isdigit() else seconds]
    return f"{row[0]}. Target: {row[1]}. Found: {'; '.join(filter(None, found))}."


def plain_is_ahead(row: Row) -> bool:
    return len(row) == len(CONTEST) and any(cell.startswith("**") for cell in row[5:7])


def _line(row: Row) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in row) + " |"
