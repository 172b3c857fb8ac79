"""Finds the unit in a heading or a title."""

import re
from collections.abc import Iterator

from ullage.tables.matching.units import is_unit

LONGEST_HEADING = 120
_BRACKET = re.compile(r"[(\[（]((?:[^()\[\]（）]|\([^()]*\))*)[)\]）]")
_GAP = re.compile(r"\s+in\s+|[\s,_/:]+")
_ALSO_WORDS = re.compile(
    r"(?-i:[^\W\dt])|min|sec|seconds?|day|week|month|year|mol|frac(tion)?", re.IGNORECASE
)


def titles_and_units(text: str) -> Iterator[tuple[str, str, bool]]:
    """The ways to part "Capacity (m³)", "Capacity, m3" or "capacity_m3", and whether it was at a bracket."""
    if len(text) > LONGEST_HEADING:
        return
    brackets = list(_BRACKET.finditer(text))
    for each in brackets:
        yield f"{text[: each.start()]}{text[each.end() :]}".strip(), each[1].strip(), True
    if brackets[1:]:
        yield _BRACKET.sub("", text).strip(), " ".join(each[1] for each in brackets), True
    for gap in _GAP.finditer(text):
        yield text[: gap.start()], text[gap.end() :].replace("_", " "), False
    if sign := re.fullmatch(r"(.*[^\W\d])(%|°[CF])", text):
        yield sign[1], sign[2], False


def units_in(text: str) -> Iterator[tuple[str, bool]]:
    """Whatever may be a unit, the likeliest first, and whether it is surely one: "min" and "S" may not be."""
    if len(text) > LONGEST_HEADING:
        return
    yield from ((each[1].strip(), True) for each in _BRACKET.finditer(text) if is_unit(each[1], common=True))
    words = list(re.finditer(r"[^\s,_:;()\[\]]+", text.rstrip(".")))[:16]
    for length in range(min(len(words), 5), 0, -1):
        for first in range(len(words) - length, -1, -1):
            span = [word[0] for word in words[first : first + length]]
            # In "S ppm" and "Min time" the first word is no unit.
            if _ALSO_WORDS.fullmatch(span[0]) and (span[1:] or (first == 0 and words[1:])):
                continue
            if not re.fullmatch(r"per|of|by|[\d.]+", span[-1].casefold()) and is_unit(
                " ".join(span), common=True
            ):
                is_led = first > 0 and words[first - 1][0].casefold() == "in"
                yield " ".join(span), is_led or not all(map(_ALSO_WORDS.fullmatch, span))


def last_bracket(text: str) -> str:
    return next(reversed(_BRACKET.findall(text[:LONGEST_HEADING])), "").strip()
