"""How the trade spells its units, in terms that pint knows. Pint has the sizes; this has only the words.

Left to itself, pint takes bbl for a barrel of 31.5 gallons, kt for a knot, MT for a megatesla, and C and F
for electrical units.
"""

import re
import unicodedata

_IN_ANY_CASE = (
    "s min h day week month year mL L kL mg g kg t lb mm cm m ft J kJ MJ GJ kWh MWh GWh W kW MW GW "
    "Pa kPa MPa bar mbar atm psi mmHg cSt cP mol kmol ppm "
    "gram kilogram kilotonne meter metre kiloliter kilolitre kilowatt megawatt kilojoule megajoule gigajoule "
    "centistokes centipoise therm"
)
_MEANINGS = {
    "s": "sec second", "min": "minute", "h": "hr hour", "day": "d", "week": "wk", "year": "y yr annum",
    "L": "litre liter ltr", "m**3": "cbm sm3", "1000 * m**3": "km3", "cm**3": "cc",
    "oil_barrel": "bbl barrel stb", "1000 * oil_barrel": "kb", "1e6 * oil_barrel": "mmb",
    "gallon": "gal gallon usgal usg", "imperial_gallon": "impgal",
    "t": "te tonne mt", "1000 * t": "kt ktonne kmt", "1e6 * t": "mmt",
    "short_ton": "shortton", "long_ton": "longton",
    "Btu_it": "btu", "cal_it": "cal", "1000 * cal_it": "kcal", "1e6 * cal_it": "mcal",
    "1e9 * cal_it": "gcal mmkcal",
    "bar": "bara", "psi": "psia", "kPa": "kpaa",
    "degC": "°c c celsius centigrade", "degF": "°f f fahrenheit", "kelvin": "k °k kelvin", "degR": "°r rankine",
    "percent": "% percent pct", "0.001": "‰", "1e-9": "ppb", "1": "fraction frac",
    "1000": "thousand 000", "1e6": "million",
}  # fmt: skip
WORDS = {word.casefold(): word for word in _IN_ANY_CASE.split()} | {
    word: meaning for meaning, words in _MEANINGS.items() for word in words.split()
}
"""For a word in lower case, what pint calls it."""
WORDS |= {
    prefix + word: f"{size} * {WORDS[word]}"
    for word in ("bbl", "gal", "btu", "lb")
    for prefix, size in (("k", "1000"), ("mm", "1e6"))
}
BY_CASE = {"mPa": "mPa", "ML": "ML", "Ml": "ML", "mW": "mW"}
"""Words whose capitals matter."""

TWO_MEANINGS = {
    "ton": ("tonne", "short ton", "long ton"),
    "kton": ("kt", "1000 short ton"),
    "Mt": ("tonne", "million tonne"),
    "mb": ("kbbl", "MMbbl"),
    "mm3": ("1000 m³", "million m³"),
    **{f"m{word.lower()}": (f"k{word}", f"MM{word}") for word in ("bbl", "gal", "Btu", "lb")},
}
"""M is a thousand in the oil trade, and a million elsewhere."""

GAUGE = {"barg": "bar", "psig": "psi", "kpag": "kPa", "mpag": "MPa", "mbarg": "mbar"}
BASES = {
    word: basis
    for basis, words in {"mass": "wt w weight mass", "volume": "vol v volume lv", "moles": "mol mole"}.items()
    for word in words.split()
}
"""What a share is a share of."""

_SIGNS = {"$": "$ usd us$ dollar", "€": "€ eur euro", "£": "£ gbp", "¥": "¥", "₹": "₹ inr"}
_CODES = "aed aud brl cad chf cny czk dkk idr jpy krw mxn myr nok nzd pln rmb rub sar sek sgd thb zar"
_CURRENCIES = {word: sign for sign, words in _SIGNS.items() for word in words.split()}
_CURRENCIES |= {code: code.upper() for code in _CODES.split()}
CURRENCY_SIGNS = "".join(_SIGNS)
MONEY = {
    spelling: (size, currency)
    for word, currency in _CURRENCIES.items()
    for prefix, size in (("", 1.0), ("k", 1e3), ("m", 1e6), ("mm", 1e6))
    for spelling in (prefix + word, word + prefix)
}

CONDITION = re.compile(r"\s*(?:@|\bat\b)\s*(\d+(?:[.,]\d+)?)\s*(?:°|deg\.?)?\s*([cf])?$", re.IGNORECASE)
"""As in "m³ at 15 °C"."""

_PHRASES = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r"10\^(\d)", r"1e\1"),
        (r"[\^'’]|\*\*|^[x×] ?(?=\d)", ""),
        (r"(?<=\d),(?=000)", ""),
        (r"\bper ?cent\b", "%"),
        (r"\bper\b", "/"),
        (r"(°|\bdeg\.?|\bdegrees?|\bo) ?(?=[cfkr]\b)", " °"),
        (r"\bdeg(rees?|\.)? (?=celsius|centigrade|fahrenheit|kelvin|rankine)", ""),
        (r"\bu\.?s\.? ?gal(lon)?s?\b", "usgal"),
        (r"\b(imp(erial|\.)?|uk) ?gal(lon)?s?\b", "impgal"),
        (r"\bmetric ton(ne)?s?\b", "tonne"),
        (r"\b(short|long) ton", r"\1ton"),
        (r"\bcu(bic|\.)? ?m(et(er|re)s?)?\b", "m3"),
        (r"\bcu(bic|\.)? ?(ft|feet|foot)\b", "ft3"),
        (r"\b(bar|psi|kpa|mpa) ?\(?([ag])\b\)?", r"\1\2"),
        (r"\(?\b(w/w|m/m|wt/wt)\b\)?", " wt"),
        (r"\(?\b(v/v|vol/vol)\b\)?", " vol"),
        (r"\b(pp[mb])(wt?|v)\b", r"\1 \2"),
        (r"\b([wv])(pp[mb])\b", r"\2 \1"),
        (r",? ?\b(by|of|net|gross)\b", " "),
        (r"\b(k|mm?)?b(?:p?|/|op|ps|pc)d\b", r"\1bbl/day"),
        (r"\b(k|mm?)?b[p/]h\b", r"\1bbl/h"),
        (r"\b(k|m)?tp([hd])\b", r"\1t/\2"),
        (r"\b(k)?t[p/][ay]\b", r"\1t/year"),
        (r"\b(?:us)?gpm\b", "gal/min"),
        (r"\b(?:us)?gp([hd])\b", r"gal/\1"),
        (r"btuh\b", "Btu/h"),
    )
]


def spelled_out(unit: str) -> str:
    """With each of the trade's phrases and contractions as single words: "kbpd" is "kbbl/day"."""
    text = re.sub("10([³⁶])", r"10^\1", unit.replace("º", "°").replace("˚", "°"))
    text = unicodedata.normalize("NFKC", text).replace("_", " ").replace("−", "-").strip()
    for pattern, plain in _PHRASES:
        text = pattern.sub(plain, text)
    return text.strip()
