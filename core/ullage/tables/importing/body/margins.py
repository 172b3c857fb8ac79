"""Finds the rows among the data that are not data: totals, captions and footnotes."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from ullage.errors import UllageError
from ullage.tables.importing.cells.habits import NUMBER_PART, Habits
from ullage.tables.sheet import Cell, folded

_MOST_MISSES = 20
_WORDS = r"totals?|sum|summe|gesamt|totaal|totale|totalt|suma|average|avg|mean"
_SURE_TOTAL = re.compile(r"\b(grand total|sub-? ?totals?|zwischensumme|sous-total)\b", re.IGNORECASE)
_BARE_TOTAL = re.compile(rf"({_WORDS}|Σ) ?:?", re.IGNORECASE)
_MAYBE_TOTAL = re.compile(rf"^({_WORDS}|all)\b|\b({_WORDS}) ?:?$", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"[*†]|# |\(.*\)$|(notes?|source|remarks?|nb|n\.b\.)\b ?\d*[:.]|(printed|generated|exported|prepared|updated) |"
    r"(all )?\w+ (are )?in \S+$|page \d|end of |.*:$|\d+ rows",
    re.IGNORECASE,
)


def _numbers(cells: Sequence[Cell], decimal: str) -> list[float]:
    found = []
    for cell in cells:
        parts = NUMBER_PART.fullmatch(cell) if type(cell) is str else None
        try:
            value = Habits(decimal).number(parts["sign"] + parts["number"]) if parts else cell
        except UllageError:
            value = 0.0
        found.append(float(value) if isinstance(value, float) else 0.0)
    return found


def _share_that_adds_up(
    row: list[Cell], parts: list[list[Cell]], positions: Sequence[int], averages: bool
) -> float:
    """Of the row's figures."""

    def adds_up(position: int, decimal: str) -> bool:
        total, *values = _numbers([each[position] for each in (row, *parts)], decimal)
        return bool(total) and math.isclose(
            sum(values) / (len(values) if averages else 1), total, rel_tol=1e-3
        )

    filled = [each for each in positions if any(_numbers([row[each]], mark)[0] for mark in ".,")]
    return sum(adds_up(each, ".") or adds_up(each, ",") for each in filled) / max(len(filled), 1)


def find_totals(
    rows: list[list[Cell]], labels: Sequence[int], figures: Sequence[int], names: Collection[str]
) -> tuple[list[int], list[int]]:
    """The rows of totals, and those that are called so but do not add up: a supplier may be called Total.

    `labels` and `figures` are the columns of each, and `names` the folded names of rows that the project has.
    """
    texts = {cell for row in rows for position in labels if type(cell := row[position]) is str}
    if "" not in texts and not re.search(rf"{_WORDS}|all|Σ", "\n".join(texts), re.IGNORECASE):
        return [], []
    telling = {
        text
        for text in texts
        if len(text) < 60 and (_MAYBE_TOTAL.search(text) or _SURE_TOTAL.search(text) or text == "Σ")
        and folded(text) not in names
    }  # fmt: skip
    totals: list[int] = []
    doubtful: list[int] = []
    data: list[list[Cell]] = []
    since = misses = 0
    for index, row in enumerate(rows):
        label = (
            next((str(row[position]) for position in labels if row[position] in telling), "")
            if telling
            else ""
        )
        is_unlabelled = bool(labels) and row[labels[0]] == "" and all(row[each] == "" for each in labels)
        if (label or is_unlabelled) and (misses < _MOST_MISSES or index == len(rows) - 1):
            is_bare = bool(_BARE_TOTAL.fullmatch(label))
            averages = bool(re.search("average|avg|mean", label, re.IGNORECASE))
            runs = (run for run in (data[since:], data) if len(run) > (0 if is_bare else 1))
            # The less its label says, the more of its figures must add up.
            needed = 0.001 if is_bare else 0.5 if label else 1
            if _SURE_TOTAL.search(label) or any(
                _share_that_adds_up(row, run, figures, averages) >= needed for run in runs
            ):
                totals.append(index)
                since = len(data)
                continue
            misses += not is_bare or len(doubtful) > _MOST_MISSES
            doubtful += [index] * bool(is_bare or label.casefold().startswith("total"))
        data.append(row)
    return totals, doubtful


def find_captions(
    rows: list[list[Cell]],
    numbers: Sequence[int],
    used: Sequence[int],
    names: Collection[str],
    banners: Collection[int],
) -> list[int]:
    """The rows that hold one text and no data: the caption of a group of rows, or a footnote.

    `numbers` are their places in the sheet, so that a gap shows an empty row or a total that was taken out.
    """
    lone = {
        index: text
        for index, row in enumerate(rows)
        if row.count("") == len(row) - 1
        and type(text := next(cell for cell in row if cell != "")) is str
        and not NUMBER_PART.fullmatch(text.split()[0] if not _FOOTNOTE.match(text) else "")
        and folded(text) not in names
    }
    if not lone:
        return []
    if len(used) < 2 or len(lone) == len(rows):
        return [index for index, text in lone.items() if _FOOTNOTE.match(text) and " " in text and index]
    last = max(index for index in range(len(rows)) if index not in lone)
    after_gap = {index for index in lone if index and numbers[index] > numbers[index - 1] + 1}
    if 2 * sum(one + 1 < other for one, other in pairwise(numbers)) > len(rows):
        # Where most rows have an empty one between them, a gap says nothing.
        after_gap = set()
    heads = {index for index in after_gap if index < last and index + 1 not in lone}
    # A first row with only a name is a caption if other groups have one too.
    heads |= {0} if heads and 0 in lone else set()
    foot = min((index for index in after_gap if index > last), default=len(rows))
    return [
        index
        for index, text in lone.items()
        if index in heads or index >= foot or numbers[index] in banners or _FOOTNOTE.match(text)
    ]
