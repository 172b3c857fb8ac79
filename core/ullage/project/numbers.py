"""Numbers as people type them."""

import math
import re

from ullage.errors import UllageError

_SPACES = dict.fromkeys(map(ord, " \u00a0\u202f\u2009'’"))


def number_text(value: float, decimal: str = ".") -> str:
    """Every digit of a number, so that reading the text back gives the same number."""
    return repr(value).removesuffix(".0").replace(".", decimal)


def read_number(text: str, decimal: str = ".") -> float:
    """A number with a decimal comma or point, and perhaps grouped thousands.

    `decimal` is the user's own mark. It settles "1,250" only when it is the mark in question: otherwise
    the text could be either of two numbers a thousand times apart, and is refused.
    """
    plain = text.strip().translate(_SPACES).replace("−", "-")
    marks = re.findall(r"[.,]", plain)
    if len(marks) > 1:
        last = marks[-1] if marks[-1] != marks[0] else ""
        grouped = rf"[+-]?[1-9]\d{{0,2}}(\{marks[0]}\d{{3}})+" + (rf"\{last}\d*" if last else "")
        plain = plain.replace(marks[0], "") if re.fullmatch(grouped, plain) else ""
    elif marks and marks[0] != decimal and re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", plain):
        whole, small = plain.replace(marks[0], ""), plain.replace(marks[0], decimal)
        raise UllageError(f'"{text.strip()}" can be read in two ways. Type {whole} or {small}.')
    plain = plain.replace(",", ".")
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", plain) or not math.isfinite(float(plain)):
        raise UllageError(f'"{text.strip()}" is not a number.')
    return float(plain)
