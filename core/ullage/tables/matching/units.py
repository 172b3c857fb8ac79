"""Converts between the units that plant spreadsheets use.

A general library reads these wrongly: to pint, bbl is not the oil barrel, kt is a knot, and C and F are
electrical. A word that is not listed is a dimension of its own, and so converts only to itself.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from functools import lru_cache

from ullage.errors import UllageError

_BARREL, _BTU = 0.158987294928, 1055.05585262
_SIZES: dict[tuple[str, ...], dict[str, float]] = {
    ("time",): {
        "s sec second": 1, "min minute": 60, "h hr hour": 3600, "d day": 86400, "wk week": 604800,
    },
    ("volume",): {
        "m3 cbm": 1, "l litre liter": 1e-3, "km3": 1e3, "bbl barrel": _BARREL, "kbbl kb": 1e3 * _BARREL,
        "mmbbl": 1e6 * _BARREL, "usgal": _BARREL / 42, "ft3": 0.028316846592,
    },
    ("mass",): {"g": 1e-3, "kg": 1, "t te tonne": 1e3, "kt ktonne": 1e6, "lb": 0.45359237},
    ("energy",): {
        "j": 1, "kj": 1e3, "mj": 1e6, "gj": 1e9, "kwh": 3.6e6, "mwh": 3.6e9, "kcal": 4186.8, "gcal": 4186.8e6,
        "btu": _BTU, "kbtu": 1e3 * _BTU, "mmbtu": 1e6 * _BTU,
    },
    ("energy", "time"): {"w": 1, "kw": 1e3, "mw": 1e6, "gw": 1e9},
    ("volume", "time"): {"bpd": _BARREL / 86400, "kbd kbpd": 1e3 * _BARREL / 86400},
    ("pressure",): {"pa": 1, "kpa": 1e3, "mpa": 1e6, "bar": 1e5, "mbar": 100,
                    "atm": 101325, "psi": 6894.757293168},
    ("degree",): {"°c c degc celsius": 1, "k °k kelvin": 1, "°f f degf fahrenheit": 5 / 9},
    ("dollar",): {"$ usd": 1, "k$ $k kusd": 1e3, "m$ $m musd": 1e6},
    ("euro",): {"€ eur": 1, "k€ keur": 1e3, "m€ meur": 1e6},
    ("pound",): {"£ gbp": 1, "k£ £k kgbp": 1e3, "m£ £m": 1e6},
    (): {"1 fraction": 1, "% percent": 0.01, "ppm": 1e-6},
}  # fmt: skip
_WORDS = {
    word: (size, dimension, words.split()[0])
    for dimension, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
_FREEZING = {"°c": 0.0, "k": 273.15, "°f": 32.0}


def _parts(unit: str) -> list[list[str]]:
    """The words above the first stroke, and those below it."""
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold().replace("^", "")
    text = re.sub(r"(°|deg\.?|degrees?) ?(?=[cfk]\b)", " °", re.sub(r"\bper\b", "/", text))
    return [re.findall(r"%|[^\s/()·*⋅.%]+", side) for side in text.partition("/")[::2]]


def _meaning(word: str) -> tuple[float, tuple[str, ...], str]:
    return _WORDS.get(word) or _WORDS.get(word.removesuffix("s")) or (1.0, (word.removesuffix("s"),), "")


def _measure(unit: str) -> tuple[float, dict[str, int]]:
    size, powers = 1.0, Counter[str]()
    for power, words in zip((1, -1), _parts(unit), strict=True):
        for word in words:
            each, dimension, _ = _meaning(word)
            size *= each**power
            powers.update(dict(zip(dimension, (power, -power), strict=False)))
    return size, {name: power for name, power in powers.items() if power}


@lru_cache(4096)
def is_unit(text: str) -> bool:
    words = [word for side in _parts(text) for word in side]
    return 0 < len(words) < 6 and all(_meaning(word)[2] not in ("", "1") for word in words)


def converter(given: str, wanted: str, is_temperature: bool = False) -> Callable[[float], float] | None:
    """The function from one unit to the other, or None if they are the same.

    A temperature has a zero of its own on each scale; a difference of temperatures has not.
    """
    if len(given) > 40 or len(wanted) > 40:
        if given == wanted:
            return None
        raise UllageError(f"{given[:40]} is not a unit.")
    (size, dimension), (wanted_size, wanted_dimension) = _measure(given), _measure(wanted)
    # "%" says no more than "% wt" does.
    if dimension != wanted_dimension and (dimension or "%" not in wanted):
        target = wanted or "a plain number"
        raise UllageError(f"{given} cannot be converted to {target}, which is the project's unit for it.")
    factor, zero, wanted_zero = size / wanted_size, 0.0, 0.0
    if is_temperature and dimension == {"degree": 1}:
        zero, wanted_zero = (_FREEZING.get(_meaning(_parts(each)[0][0])[2], 0.0) for each in (given, wanted))
    if abs(factor - 1) < 1e-12 and zero == wanted_zero:
        return None
    # Fourteen digits, so that 7% is 0.07 and not 0.07000000000000001.
    return lambda value: float(f"{(value - zero) * factor + wanted_zero:.14g}")
