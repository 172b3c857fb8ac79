"""A project file's text as JSON data, and back."""

import json
from collections import Counter
from typing import Any

from ullage.errors import UllageError
from ullage.project import limits

_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def from_text(text: str) -> Any:
    """Raises UllageError with a message that follows the file's name."""
    text = text.strip()
    if not text:
        raise UllageError("is empty.")
    if not text.startswith("{"):
        raise UllageError("is not an Ullage project.")
    if count_values(text) > limits.JSON_VALUES:
        raise UllageError(f"is too large: the limit is {limits.JSON_VALUES:,} values.")
    too_deep = UllageError(f"is damaged: it is nested more than {limits.NESTING} deep.")
    try:
        data = json.loads(text, object_pairs_hook=_without_twins)
    except json.JSONDecodeError as error:
        fault = error.msg.removesuffix(" at").removesuffix(" starting")
        raise UllageError(f"is damaged at line {error.lineno}, column {error.colno}: {fault}.") from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise UllageError("is damaged: it holds a number that is too long.") from None
    studies = data.get("studies")
    for holder in (data.get("plant"), *(studies if isinstance(studies, list) else ())):
        for name, rows in holder.items() if isinstance(holder, dict) else ():
            # Now, since validating so many rows would take seconds.
            if isinstance(rows, list) and len(rows) > limits.TABLE_ROWS:
                raise UllageError(f"is too large. {limits.too_many_rows(name, len(rows))}")
    level = [data]
    for _ in range(limits.NESTING):
        inside = (item for each in level for item in (each.values() if type(each) is dict else each))
        level = [item for item in inside if type(item) in (dict, list)]
    if level:
        raise too_deep
    return data


def count_values(text: str) -> int:
    """Never too few, and found without parsing, which is what would use up the memory."""
    return text.count(",") + text.count("[") + text.count("{")


def _without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        twin = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise UllageError(f'is damaged: "{twin[:40]}" is given twice in one place.')
    return data


def to_text(data: Any, indent: str = "") -> str:
    """JSON with one row to a line, which reads and compares well."""
    items = data.values() if isinstance(data, dict) else data if isinstance(data, list) else ()
    holds_rows = any(type(item) is list and item and type(item[0]) is dict for item in items)
    is_rows = isinstance(data, list) and any(isinstance(item, dict) for item in items)
    if not items or not (holds_rows or is_rows or len(indent) < 2):
        return _one_line(data)
    inner = indent + " "
    if is_rows and all(
        type(row) is dict and "id" in row and list not in map(type, row.values()) for row in data
    ):
        # One call for the table is far quicker than one for each row. No string can hold the bare quotes.
        rows = _one_line(data)[1:-1].replace('}, {"id": ', f'}},\n{inner}{{"id": ')
        return f"[\n{inner}{rows}\n{indent}]"
    if isinstance(data, list):
        return "[\n" + ",\n".join(inner + to_text(item, inner) for item in data) + f"\n{indent}]"
    pairs = (f"{inner}{_one_line(key)}: {to_text(item, inner)}" for key, item in data.items())
    return "{\n" + ",\n".join(pairs) + f"\n{indent}}}"
