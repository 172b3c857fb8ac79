"""Cuts one long rich text into pages. Qt's own paging cannot keep a heading or a short table together."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtGui import QAbstractTextDocumentLayout, QTextCursor, QTextDocument, QTextFormat, QTextTable

Strip = tuple[float, float]
"""A top and a bottom in the long text."""

_CELL_PADDING = 3.5
_LONG_TABLE = 0.45
"""The share of a page from which a table may be cut."""


class _Cut(NamedTuple):
    at: float
    headings: Strip | None = None
    """What to repeat above the rest of a table."""
    is_forced: bool = False


def pages(text: QTextDocument, height: float) -> Iterator[list[Strip]]:
    end = text.size().height()
    cuts = [*_cuts(text, height), _Cut(end)]
    places = [cut.at for cut in cuts]
    start = _Cut(0.0)
    while start.at < end:
        repeated = [start.headings] if start.headings else []
        limit = start.at + height - sum(bottom - top for top, bottom in repeated)
        fitting = cuts[bisect_right(places, start.at) : bisect_right(places, limit)] or [_Cut(limit)]
        stop = next((cut for cut in fitting if cut.is_forced), fitting[-1])
        yield [*repeated, (start.at, stop.at)]
        start = stop


def _cuts(text: QTextDocument, height: float) -> Iterator[_Cut]:
    layout = text.documentLayout()
    block, after_heading = text.begin(), False
    while block.isValid():
        style, table = block.blockFormat(), QTextCursor(block).currentTable()
        if table:
            yield from list(_table_cuts(layout, table, height))[after_heading:]
            block = table.lastCursorPosition().block()
        elif block.text().strip() and not after_heading:
            is_forced = bool(style.pageBreakPolicy() & QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
            yield _Cut(layout.blockBoundingRect(block).top(), is_forced=is_forced)
        if table or block.text().strip():
            after_heading = not table and style.headingLevel() > 0
        block = block.next()


def _table_cuts(layout: QAbstractTextDocumentLayout, table: QTextTable, height: float) -> Iterator[_Cut]:
    """Above the table, and then between the rows of a long one."""
    heads = table.format().headerRowCount()
    tops = [
        layout.blockBoundingRect(table.cellAt(row, 0).firstCursorPosition().block()).top() - _CELL_PADDING
        for row in range(table.rows())
    ]
    yield _Cut(tops[0])
    if layout.frameBoundingRect(table).height() > _LONG_TABLE * height:
        headings = (
            (tops[0], tops[heads]) if 0 < heads < len(tops) and tops[heads] - tops[0] < height / 4 else None
        )
        yield from (_Cut(top, headings) for top in tops[heads + 2 :])
