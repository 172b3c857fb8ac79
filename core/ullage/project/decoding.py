"""Text files in whatever encoding they were saved."""

import codecs
import locale
import re
import sys
from typing import NamedTuple

from ullage.errors import UllageError

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 1_000_000
_ESCAPED_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


class Decoded(NamedTuple):
    text: str
    guess: str = ""
    """The code page, if the file does not say which it is in."""


def decode(raw: bytes, encoding: str = "") -> Decoded:
    """A byte-order mark outranks the `encoding` that the user gives, which outranks any guess."""
    for mark, marked in _MARKS:
        if raw.startswith(mark):
            return Decoded(raw.decode(marked, "replace"))
    if encoding and not raw.startswith(codecs.BOM_UTF8):
        try:
            return Decoded(raw.decode(encoding))
        except LookupError:
            raise UllageError(f'cannot be read: there is no encoding called "{encoding}".') from None
        except ValueError:
            raise UllageError(f"is not in the encoding {encoding}.") from None
    start = raw[:400]
    for zeros, unmarked in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return Decoded(raw.decode(unmarked, "replace"))
    try:
        return Decoded(raw.decode("utf-8-sig"))
    except UnicodeDecodeError:
        pass
    sample = raw[:_SAMPLE_BYTES].decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", sample))
    if len(re.findall("[^\0-\x7f]", sample)) >= 2 * strays:
        # UTF-8 with a few letters pasted in from an older file.
        return Decoded(raw.decode("utf-8-sig", "surrogateescape").translate(_ESCAPED_BYTES), "cp1252")
    page = _likeliest_code_page(raw[:_SAMPLE_BYTES])
    return Decoded(raw.decode(page, "replace"), page)


def _likeliest_code_page(raw: bytes) -> str:
    own = locale.getencoding().lower() if sys.platform == "win32" else ""
    if own in CODE_PAGES and own != "cp1252" and "\ufffd" not in raw.decode(own, "replace"):
        return own
    words = re.findall(rb"[^\0-\x2f\x3a-\x3f]+", raw)
    foreign = list(dict.fromkeys(word for word in words if not word.isascii()))[:2000]
    # Detectors do badly on a few names among numbers, so accents and signs such as ° and ³ settle it first.
    if all(map(_reads_as_western, foreign)):
        return "cp1252"
    from charset_normalizer import from_bytes

    has_degrees = re.search(rb"(?<![\x80-\xff])\xb0[CF]\b", raw)
    pages = [page for page in CODE_PAGES if page.startswith("cp125") or not has_degrees]
    best = from_bytes(
        b" ".join(word for word in foreign if not _reads_as_western(word)), cp_isolation=pages
    ).best()
    if best and best.encoding == "cp949" and re.search("[\u4e00-\u9fff]", str(best)):
        # The same bytes are valid in both, but a Korean table has no Chinese characters.
        return "gb18030"
    return best.encoding if best else "cp1252"


def _reads_as_western(word: bytes) -> bool:
    text = word.decode("cp1252", "replace")
    crowded = re.search(r"[^\0-\x7f°·²³]{3}|\ufffd", text)
    sign_inside_word = re.search(r"[^\W\d][£¥¹³¿¯¾¼][^\W\d]", text)
    return not crowded and not sign_inside_word
