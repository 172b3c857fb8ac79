"""Validates data, and turns pydantic's complaints into the user's words."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails, InitErrorDetails

from ullage.errors import UllageError
from ullage.plant.columns import tables
from ullage.plant.record import Model

_FAULTS = {
    "greater_than_equal": "must be at least {ge:g}",
    "greater_than": "must be more than {gt:g}",
    "less_than_equal": "must be at most {le:g}",
    "less_than": "must be less than {lt:g}",
    "finite_number": "must be a finite number",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_parsing": "must be yes or no",
    "bool_type": "must be yes or no",
    "string_type": "must be text",
    "callable_type": "must be a Python function",
    "datetime_type": "must be a date such as 2027-03-01T06:00",
    "datetime_from_date_parsing": "must be a date such as 2027-03-01T06:00",
    "tuple_type": "must be a list",
    "dict_type": "must be a set of named values",
    "model_type": "must be a set of named values",
    "literal_error": "must be {expected}",
    "missing": "is missing",
    "extra_forbidden": "is not a known field",
}


def field_fault(model: type[Model], error: ValidationError, data: Any = None) -> str:
    """The first fault, with the way to it: "Tanks, row 2 (T-102): Capacity must be at least 0, not -5." """
    return _fault_text(model, error.errors()[0], data)


def field_faults(model: type[Model], error: ValidationError) -> Iterator[tuple[str, str]]:
    """Every fault of one row, each after the name of its field."""
    return ((str(next(iter(each["loc"]), "")), _fault_text(model, each, None)) for each in error.errors())


def _fault_text(model: type[Model], fault: ErrorDetails, data: Any) -> str:
    path = list(fault["loc"])
    place = ""
    if len(path) > 1 and path[0] in tables(model) and isinstance(path[1], int):
        table, index = tables(model)[str(path[0])], path[1]
        row = data[table.name][index] if isinstance(data, Mapping) else None
        name = row.get("name") if isinstance(row, Mapping) else None
        place = f"{table.title}, row {index + 1}{f' ({name})' if name else ''}: "
        model, path = table.row, path[2:]
    info = model.model_fields.get(str(path[0])) if path else None
    subject = info.title if info and info.title else ".".join(map(str, path)) or "It"
    words = _FAULTS.get(fault["type"])
    if words is None:
        return f"{place}{subject}: {fault['msg'].removeprefix('Value error, ')}."
    given = fault["input"]
    shown = (
        f"{given:g}" if isinstance(given, float) else f'"{given[:40]}"' if isinstance(given, str) else given
    )
    shown = str(given).lower() if isinstance(given, bool) else shown
    quotable = isinstance(given, int | float | str) and words.startswith("must")
    return f"{place}{subject} {words.format(**fault.get('ctx', {}))}{f', not {shown}' if quotable else ''}."


_NESTED = frozenset((dict, list, tuple))
_PLAIN = frozenset((str, int, float, type(None)))


def validated(model: type[Model], data: Any, place: str = "") -> Any:
    try:
        made = model.model_validate(data)
        for path, flag in _flags_read_as_numbers(data, made):
            fault = InitErrorDetails(type="float_type", loc=path, input=flag)
            raise ValidationError.from_exception_data(model.__name__, [fault])
    except ValidationError as error:
        raise UllageError(f"{place}{field_fault(model, error, data)}") from None
    return made


def _flags_read_as_numbers(given: Any, read: Any) -> Iterator[tuple[tuple[Any, ...], bool]]:
    """Pydantic takes true for 1. Its strict mode would also refuse 30.0 periods, and options given as text."""
    parts: Any = vars(read) if isinstance(read, Model) else read
    if not isinstance(given, dict | list | tuple) or type(parts) not in _NESTED:
        return
    for key, item in given.items() if isinstance(given, dict) else enumerate(given):
        if type(item) is bool and type(parts[key]) is not bool:
            yield (key,), item
        elif type(item) in _NESTED and not _PLAIN.issuperset(
            map(type, item.values() if type(item) is dict else item)
        ):
            yield from (((key, *path), flag) for path, flag in _flags_read_as_numbers(item, parts[key]))
