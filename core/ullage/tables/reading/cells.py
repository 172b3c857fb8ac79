"""What the readers of all kinds of workbook share: number formats, and values as cells."""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.parsers import expat

from ullage.errors import UllageError
from ullage.tables.sheet import Cell, Labelled, Percent, tidy

_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_BUILT_IN_PERCENTAGES = (9, 10)
PERCENTAGE = "\0%"
"""The label of a format that shows a hundred times the number, unlike that of 0 "%"."""


def format_label(number: int, codes: Mapping[int, str]) -> str:
    """What a number format writes after the number, if anything."""
    if number not in codes:
        return PERCENTAGE if number in _BUILT_IN_PERCENTAGES else ""
    code = re.sub(r"[_*].|\[[^\]]*\]", "", codes[number]).partition(";")[0]
    bare = _LITERAL.sub("", code)
    if "%" in bare:
        return PERCENTAGE
    # A comma at the end shows thousands, so the label is not the unit of the number that is kept.
    if bare.rstrip().endswith(","):
        return ""
    return "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(code)).strip()


def labelled(cell: Cell, label: str) -> Cell:
    if type(cell) is not float or not label:
        return cell
    if label == PERCENTAGE:
        return Percent(cell)
    number = Labelled(cell)
    number.label = label
    return number


def cell_of(value: Any) -> Cell:
    if type(value) is float:
        return value
    match value:
        case str():
            return tidy(value).strip()
        case bool() | timedelta():
            return value
        case datetime():
            # A spreadsheet keeps a date as a fraction of a day, a little off the second that was typed.
            return (value + timedelta(seconds=0.5)).replace(microsecond=0, tzinfo=None)
        case date():
            return datetime.combine(value, time())
        case time():
            seconds = value.second + round(value.microsecond / 1e6)
            return timedelta(hours=value.hour, minutes=value.minute, seconds=seconds)
    return float(value)


def xml_parser(start: Callable[[str, dict[str, str]], None]) -> expat.XMLParserType:
    """It gives names with their prefixes, and takes no declarations, which no workbook has."""

    def refuse(*_: object) -> None:
        raise UllageError("is damaged. Open it in a spreadsheet and save a copy.")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    return parser


def local(name: str) -> str:
    """The name of a tag or an attribute, without its prefix or namespace."""
    return name.rpartition("}")[2].rpartition(":")[2]
