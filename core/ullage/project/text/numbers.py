"""Numbers as people type them."""

import math
import re
from typing import Literal

from ullage.errors import UllageError

_FULL_WIDTH = {ord(wide): plain for wide, plain in zip("．，＋－−", ".,+--", strict=True)}
_GROUP_SPACE = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))|(?<=^[+-])\s")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class TwoReadingsError(UllageError):
    """Text that means one thing in some countries and another in others."""

    def __init__(self, about: Literal["decimal", "dates"], text: str, one: str, other: str) -> None:
        super().__init__(f'"{text}" can be read in two ways. Type {one} or {other}.')
        self.about = about
        self.doubt = f'"{text}" can be {one} or {other}, and nothing else in the table tells which.'


def number_text(value: float, decimal: str = ".") -> str:
    """Every digit of a number, so that reading the text back gives the same number."""
    return repr(value).removesuffix(".0").replace(".", decimal)


def unmistakable_text(value: float, decimal: str = ".") -> str:
    """`number_text`, but with 1.125 as 1.1250, which no reader can take for thousands."""
    text = number_text(value, decimal)
    return f"{text}0" if _TWO_WAYS.fullmatch(text) else text


def decimal_mark_of(text: str) -> str:
    """The decimal mark that the writer of this number must have used, or "" if it does not show."""
    plain = text.strip()
    marks = re.findall(r"[.,]", plain)
    if not marks or _TWO_WAYS.fullmatch(plain):
        return ""
    try:
        read_number(plain)
    except UllageError:
        return ""
    only_groups = len(marks) > 1 and marks[-1] == marks[0]
    return ".,".replace(marks[0], "") if only_groups else marks[-1]


def read_number(text: str, decimal: str = ".", *, grouped: bool = False) -> float:
    """A number with a decimal comma or point, and perhaps grouped thousands.

    `decimal` is the writer's own mark, or "" if that is unknown. It settles "1,250" when it is the mark in
    question. Otherwise the text could be either of two numbers a thousand times apart, and is refused,
    unless the other mark is known to be for `grouped` thousands.
    """
    text = text.strip()
    spaced = text.translate(_FULL_WIDTH)
    plain = _GROUP_SPACE.sub("", spaced)
    marks = re.findall(r"[.,]", plain)
    if len(marks) > 1:
        last = marks[-1] if marks[-1] != marks[0] else ""
        groups = rf"[+-]?[1-9]\d{{0,2}}(\{marks[0]}\d{{3}})+" + (rf"\{last}\d*" if last else "")
        plain = plain.replace(marks[0], "") if re.fullmatch(groups, plain) else ""
    elif marks and marks[0] != decimal and _TWO_WAYS.fullmatch(plain):
        whole = plain.replace(marks[0], "")
        if not (grouped and decimal):
            raise TwoReadingsError("decimal", text, whole, plain.replace(marks[0], decimal or "."))
        plain = whole
    plain = plain.replace(",", ".")
    if not _PLAIN.fullmatch(plain) or not math.isfinite(float(plain)):
        raise UllageError(f'"{text[:60]}" is not a number.')
    return float(plain)
