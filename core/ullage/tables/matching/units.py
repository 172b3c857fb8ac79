"""Converts between units, with pint. A word that is no unit is a dimension of its own, equal only to itself."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any

from ullage.errors import UllageError
from ullage.tables.faults import NeedsChoiceError, Question
from ullage.tables.matching import spellings
from ullage.tables.matching.spellings import spelled_out
from ullage.tables.sheet import folded

Meanings = Mapping[str, str]
"""What the user has said that a spelling means, by its `folded` form."""

_LONGEST = 60
_TOKEN = re.compile(r"[()/%‰]|\d+(?:\.\d+)?(?:e\d)?s?(?![^\s()/])|[^\s()/·*⋅×.,%‰-]+(?:-\d\b)?")
_PHYSICAL = {"[length]", "[mass]", "[time]", "[temperature]", "[substance]"}
_SCALES = ("degC", "degF", "kelvin", "degR")
_MONEY = "money "


@dataclass(frozen=True)
class _Measure:
    size: float = 1.0
    powers: Mapping[str, float] = field(default_factory=dict)
    zero: float = 0.0
    """What it reads where water freezes, or in a vacuum."""
    basis: str = ""
    unknown: tuple[str, ...] = ()
    unsettled: tuple[str, ...] = ()
    """The words that have two meanings."""

    def times(self, other: "_Measure", power: int = 1) -> "_Measure":
        powers = Counter(self.powers)
        powers.update({name: power * each for name, each in other.powers.items()})
        is_share = power < 0 and self.powers == other.powers
        return _Measure(
            self.size * other.size**power,
            {name: each for name, each in powers.items() if each},
            other.zero if self == _Measure() and power == 1 else 0.0,
            self.basis or other.basis or (_share_basis(self.powers) if is_share else ""),
            self.unknown + other.unknown,
            self.unsettled + other.unsettled,
        )


def _share_basis(powers: Mapping[str, float]) -> str:
    return {"[mass]": "mass", "[length]": "volume", "[substance]": "moles"}.get("".join(powers), "")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(1024)
def _of_pint(name: str) -> _Measure:
    quantity = _registry().Quantity
    if name in _SCALES:
        degree = (quantity(1, name) - quantity(0, name)).to("kelvin").magnitude
        return _Measure(degree, {"[temperature]": 1}, round(quantity(0, "degC").to(name).magnitude, 9))
    base = quantity(name).to_base_units()
    return _Measure(float(base.magnitude), dict(base.dimensionality))


def _two_meanings(word: str) -> tuple[str, ...]:
    forms = (word, word.casefold(), word.casefold().removesuffix("s"))
    return next((spellings.TWO_MEANINGS[each] for each in forms if each in spellings.TWO_MEANINGS), ())


def _trade_word(word: str) -> _Measure | None:
    if word in spellings.BY_CASE:
        return _of_pint(spellings.BY_CASE[word])
    lower = word.casefold()
    if meanings := _two_meanings(word):
        return _Measure(powers={" or ".join(meanings): 1}, unsettled=(word,))
    for form in (lower, lower.removesuffix("s")) if len(lower) > 2 else (lower,):
        if form in spellings.WORDS:
            return _of_pint(spellings.WORDS[form])
        if form in spellings.MONEY:
            size, currency = spellings.MONEY[form]
            return _Measure(size, {_MONEY + currency: 1})
    if lower in spellings.GAUGE:
        absolute = _of_pint(spellings.GAUGE[lower])
        return replace(absolute, zero=-_of_pint("atm").size / absolute.size)
    if re.fullmatch(r"[1-9]\d{0,9}(\.\d+)?(e\d)?|0\.\d{0,9}[1-9]", word):
        return _Measure(float(word))
    if (raised := re.fullmatch(r"(\D+?)(-?[1-3])", word)) and (base := _trade_word(raised[1])):
        return _Measure().times(base, int(raised[2]))
    # As in kJ/kgK and Btu/hrF.
    glued = re.fullmatch(r"(kg|lb|hr?|m2|s)([KCF])", word, re.IGNORECASE)
    return _word(glued[1]).times(_word(glued[2])) if glued else None


@lru_cache(4096)
def _word(word: str) -> _Measure:
    if known := _trade_word(word):
        return known
    name = word.casefold() if len(word) > 4 else word
    if len(word) > 1 and word.isalpha() and (parsed := _registry().parse_unit_name(name)):
        try:
            found = _of_pint("".join(parsed[0][:2]))
        except (TypeError, AttributeError):
            # Pint's errors for a prefix on a scale with a zero of its own.
            found = _Measure()
        if found.powers and set(found.powers) <= _PHYSICAL:
            return found
    return _Measure(powers={word.casefold().removesuffix("s"): 1}, unknown=(word,))


def _product(tokens: Iterator[str], meanings: Meanings, is_share: bool) -> _Measure:
    """All that follows a stroke divides, as in kJ/kg K, up to the end of its bracket."""
    whole, power = _Measure(), 1
    for token in tokens:
        if token == ")":
            break
        if token == "/":
            power = -1
        elif token == "(":
            whole = whole.times(_product(tokens, meanings, is_share), power)
        elif is_share and token.casefold() in spellings.BASES:
            whole = replace(whole, basis=spellings.BASES[token.casefold()])
        else:
            meant = meanings.get(folded(token)) or meanings.get(folded(token).removesuffix("s"))
            whole = whole.times(_measure(meant) if meant else _word(token), power)
    return whole


def _tokens(unit: str) -> list[str]:
    return _TOKEN.findall(spelled_out(spellings.CONDITION.sub("", unit)))


def _measure(unit: str, meanings: Meanings | None = None) -> _Measure:
    if len(unit) > _LONGEST:
        return _Measure(powers={unit: 1}, unknown=(unit[:_LONGEST],))
    tokens = _tokens(unit)
    is_share = any(re.fullmatch(r"%|pp[mb]|pct|frac(tion)?", each.casefold()) for each in tokens)
    return _product(iter(tokens), meanings or {}, is_share)


@lru_cache(4096)
def is_unit(text: str, common: bool = False) -> bool:
    """Where the text might be something else, only the `common` words of the trade count: pint knows "pm" too."""
    if text.isalpha() and text.casefold() in spellings.WORDS:
        # Which spares loading pint for a sheet in the project's own units.
        return True
    words = [each for each in _tokens(text[: _LONGEST + 1]) if each not in "()/"]
    if not 0 < len(words) < 8 or all(re.fullmatch(r"[\d.e]+", each) for each in words):
        return False
    if common and not all(_trade_word(each) or each.casefold() in spellings.BASES for each in words):
        return False
    return not _measure(text).unknown


@lru_cache(4096)
def _sort(unit: str) -> frozenset[tuple[str, float]]:
    """Its dimensions, with no difference between currencies, nor between the meanings of a word."""
    first = {folded(word): _two_meanings(word)[0] for word in _measure(unit).unsettled}
    powers = _measure(unit, first).powers.items()
    return frozenset((_MONEY if name.startswith(_MONEY) else name, each) for name, each in powers)


def is_like(unit: str, *others: str) -> bool:
    """Whether it measures the same sort of thing as one of the others."""
    return _sort(unit) in map(_sort, others)


def is_of_thousands(unit: str) -> bool:
    """Whether it is a thousand of the unit in which prices are quoted, as kbbl and kt are."""
    return bool(re.match(r"k(bbl|b|t|m3|gal|lb)\b|(1000|000|thousand) ", spelled_out(unit).casefold()))


def sides(unit: str) -> tuple[list[str], list[str]]:
    """The words above the first stroke, and those below it."""
    tokens = [each for each in _tokens(unit) if each not in "()"] + ["/"]
    stroke = tokens.index("/")
    return tokens[:stroke], [each for each in tokens[stroke:] if each != "/"]


def converter(
    given: str, wanted: str, is_level: bool = False, meanings: Meanings | None = None
) -> Callable[[float], float] | None:
    """The function from one unit to the other, or None if they are the same.

    A temperature or a pressure `is_level`, and counts from the zero of its scale; a difference does not.
    """
    given = (meanings or {}).get(folded(given), given)
    if not given or given == wanted:
        return None
    source, target = _measure(given, meanings), _measure(wanted, meanings)
    if source.powers != target.powers and given.count("/") == 2:
        # $/Btu/h is a price for each Btu/h.
        other = _measure(given.replace("/", "/(", 1), meanings)
        source = other if other.powers == target.powers else source
    conditions = {found[1] for each in (given, wanted) if (found := spellings.CONDITION.search(each))}
    if source.powers != target.powers or len({source.basis, target.basis} - {""}) > 1 or len(conditions) > 1:
        raise _refusal(given, wanted, source, target)
    factor = source.size / target.size
    zero, wanted_zero = (source.zero, target.zero) if is_level else (0.0, 0.0)
    if abs(factor - 1) < 1e-12 and zero == wanted_zero:
        return None
    # Fourteen digits, so that 7% is 0.07 and not 0.07000000000000001.
    return lambda value: float(f"{(value - zero) * factor + wanted_zero:.14g}")


def is_same(one: str, other: str) -> bool:
    try:
        return converter(one, other, is_level=True) is None
    except UllageError:
        return False


def _refusal(given: str, wanted: str, source: _Measure, target: _Measure) -> UllageError:
    given = given[:_LONGEST]
    unsettled = source.unsettled + target.unsettled
    if unsettled and is_like(given, wanted):
        meanings = _two_meanings(unsettled[0])
        cause = f'"{unsettled[0]}" can mean {" or ".join(meanings)}.'
        return NeedsChoiceError(cause, "unit", Question(unsettled[0], meanings))
    if source.unknown:
        cause = (
            f'"{given}" is not a unit that Ullage knows, so it cannot be converted to {wanted or "a number"}.'
        )
        return NeedsChoiceError(cause, "unit", Question(given, (wanted,)))
    if not wanted:
        cause = f"{given} cannot be converted to a plain number: the project has no unit for it."
        return NeedsChoiceError(cause, "unit", Question(given, ("",)))
    cause = f"{given} cannot be converted to {wanted}, which is the project's unit for it."
    return NeedsChoiceError(cause, "unit", Question(given, (wanted,)))
