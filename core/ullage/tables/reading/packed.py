"""Prepares a zipped workbook (xlsx or ods) for calamine.

Calamine allocates the whole rectangle between the outermost cells, so sizes are checked first. It reads an
error or a formula that was never calculated as an empty cell, and cannot tell 25% from 0.25, so such cells
are turned into text that says what they are.
"""

import io
import re
import zipfile

from ullage.errors import UllageError
from ullage.project import limits
from ullage.tables.sheet import check_extent

PERCENT_MARK = "\ue025"
NOT_CALCULATED = "#NOT CALCULATED"

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br=["\']([A-Za-z]+)(\d{1,12})["\'][^<>]*(?<!/)>')
_BARE_FORMULA = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*)?>")
_ODS_REPEAT = re.compile(rb'-repeated=["\'](\d{1,12})')


def prepared(raw: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(raw)) as packed:
        # zipfile never unpacks more than a part's stated size.
        if sum(part.file_size for part in packed.infolist()) > limits.UNPACKED_BYTES:
            raise UllageError(f"is too large: the limit is {limits.UNPACKED_BYTES // 10**6} MB unpacked.")
        parts = {name: packed.read(name) for name in packed.namelist()}
    if "content.xml" in parts:
        _check_ods(parts["content.xml"])
        parts["content.xml"] = _marked_ods(parts["content.xml"])
    elif "xl/workbook.xml" in parts:
        percent_styles, cells = _percent_styles(parts.get("xl/styles.xml", b"")), 0
        for name, xml in parts.items():
            if b"sheetData" in xml:
                cells = _check_xlsx(xml, cells)
                parts[name] = _marked_xlsx(xml, percent_styles)
    else:
        raise UllageError("is not a table. Ullage reads CSV, TSV, xlsx, xls and ods.")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as unpacked:
        while parts:
            unpacked.writestr(*parts.popitem())
    return content.getvalue()


def _check_xlsx(xml: bytes, cells_before: int) -> int:
    rows = xml.count(b"</row>")
    check_extent(rows, 1, cells_before + xml.count(b"</c>"))
    letters, numbers = {b"A"}, {b"1"}
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        numbers.add(cell[2])
    columns = 0
    for letter in max(letters, key=lambda each: (len(each), each.upper())).upper()[:8]:
        columns = 26 * columns + letter - ord("A") + 1
    return check_extent(max(rows, *map(int, numbers)), columns, cells_before)


def is_percent_format(code: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|&quot;.*?&quot;|\\.', "", code)


def _percent_styles(xml: bytes) -> list[int]:
    text = xml.decode("utf-8", "replace")
    formats = {"9", "10"}
    for tag in re.findall(r"<numFmt [^<>]*>", text):
        id, code = re.search(r'numFmtId="(\d+)"', tag), re.search(r'formatCode="([^"]*)"', tag)
        if id and code and is_percent_format(code[1]):
            formats.add(id[1])
    styles = re.findall(r"<xf\b[^<>]*>", text.partition("<cellXfs")[2].partition("</cellXfs>")[0])
    ids = (re.search(r'numFmtId="(\d+)"', style) for style in styles)
    return [index for index, id in enumerate(ids) if id and id[1] in formats]


def _marked_xlsx(xml: bytes, percent_styles: list[int]) -> bytes:
    if b't="e"' in xml:
        xml = re.sub(rb'(<(?:\w+:)?c [^<>]*)\bt="e"', rb'\1t="str"', xml)
    if b"<f" in xml:
        xml = _BARE_FORMULA.sub(rb'<c \1 t="str"><v>%s</v></c>' % NOT_CALCULATED.encode(), xml)
    if percent_styles:
        styles = "|".join(map(str, percent_styles)).encode()
        number = rb'<c (r="\w+") s="(?:%s)"(?: t="n")?>(?:<f[^<>]*(?:/>|>[^<]*</f>))?<v>(?=[-\d])' % styles
        xml = re.sub(number, rb'<c \1 t="str"><v>%s' % PERCENT_MARK.encode(), xml)
    return xml


def _check_ods(xml: bytes) -> None:
    """Rows and cells come with a count of repeats, and the empty ones at the end cost nothing."""
    check_extent(1, 1, xml.count(b"<table:table-cell"))
    cells = row = column = height = width = 0
    for part in _ODS_PART.finditer(xml):
        tag, attributes = part[1], part[2] or b""
        repeat = _ODS_REPEAT.search(attributes) if b"-repeated" in attributes else None
        count = int(repeat[1]) if repeat else 1
        if tag == b"table":
            cells, row, height, width = cells + height * width, 0, 0, 0
        elif tag == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in attributes and (row > height or column > width):
                height, width = row, max(width, column)
                check_extent(height, width, cells)


def _marked_ods(xml: bytes) -> bytes:
    error = rb'office:string-value="" calcext:value-type="error"(?=[^<>]*>\s*<text:p>([^<"]*))'
    xml = re.sub(error, rb'office:string-value="\1"', xml)
    text = b'office:value-type="string" office:string-value="%s' % PERCENT_MARK.encode()
    return xml.replace(b'office:value-type="percentage" office:value="', text)
