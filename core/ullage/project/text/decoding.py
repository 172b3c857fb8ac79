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
_CHINESE = (("gb2312", "gb18030"), ("big5", "cp950"), ("gbk", "gb18030"))
"""The narrowest first, each with the code page that extends it."""
_COMMON_SYLLABLES = (
    "가각간갈감갑값강같개객거건걸검것게겨격견결겸경계고곡곤골곳공과관광괴교구국군굴궁권귀규균그극근글"
    "금급기긴길김끝나낙난날남납낮내냉너넘네넬년념노녹논농높뇌누뉴느는늘능니닉닐닝다단달담답당대댐더덕"
    "던데델도독돈동되된두둔둘뒤드득든들등디딩또뜨라락란람랍랑래랙랜램략량러럭런럼레렉렌렛려력련렬령례"
    "로록론롤롯료룡루룹류륙륜률르른를름릉리릭린릴림립링마막만많말망맞매맥머먼메멘멜면명모목몬몰못무묵"
    "문물미믹민밀및바박반받발밤방배백밸버번벌범법벙베벤벨벽변별병보복본볼봉부북분불붕뷰브블비빈빌빙사"
    "삭산살삼상새색생샘서석선설섬섭성세섹센셀션소속손솔송쇄수숙순술쉬슈스슬습승시식신실심십싱쌍쓰씨아"
    "악안알암압앙앞애액야약양어억언얼엄업없에엑엔엘여역연열염엽영예오옥온올옹와완왕외요용우욱운울움웅"
    "워원월웨위유육윤율융으은을음응의이익인일임입있잉자작잔잠잡장재쟁저적전절점접정제젠젤젯조족존졸종"
    "좌주죽준줄중즈즉증지직진질집징차착찬찰참창채책처척천철첨첫청체초촉촌총최추축춘출충취츠측층치칙친"
    "칠침칭카칼캐캡커컨컬컴케켓코콕콘콜쿠쿨크큰클키킬킹타탁탄탈탑탕태택탱터턴털테텍텐텔템토톤톨통퇴투"
    "튜트특티틱틸팀팅파판팔패팩팬퍼펄펌페펜펠편평폐포폭폴표푸풀품풍퓨프플피픽핀필핑하학한할함합항해핵"
    "행향허헌험헤헥혁현혈협형혜호혹혼홀홍화확환활황회획횡효후훈휘휴흐흑흡흥희히힘"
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
    if best and best.encoding == "cp949" and not _reads_as_korean(raw):
        # The detector favours Korean wherever the bytes allow it, as those of most short Chinese names do.
        text = b" ".join(foreign)
        return next(
            (page for form, page in _CHINESE if "\ufffd" not in text.decode(form, "replace")), "cp949"
        )
    return best.encoding if best else "cp1252"


def _reads_as_korean(raw: bytes) -> bool:
    """Chinese has no spaces between words. Read as Korean it gives random syllables, one in four common."""
    text = raw.decode("cp949", "replace")
    letters = [letter for letter in text if letter.isalpha() and not letter.isascii()]
    if re.search("[가-힣] [가-힣]", text) and all("가" <= letter <= "힣" for letter in letters):
        return True
    return 4 * sum(letter in _COMMON_SYLLABLES for letter in letters) >= 3 * len(letters)


def _reads_as_western(word: bytes) -> bool:
    text = word.decode("cp1252", "replace")
    crowded = re.search(r"[^\0-\x7f°·²³]{3}|[^\0-\x7f]{4}|\ufffd", text)
    sign_inside_word = re.search(r"[^\W\d][£¥¹³¿¯¾¼][^\W\d]", text)
    return not crowded and not sign_inside_word
