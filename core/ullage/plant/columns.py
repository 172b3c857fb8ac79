"""What a model's fields say about themselves, in the form that editors and readers use."""

import types
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from ullage.plant.record import Model, Record

Kind = Literal[
    "text", "flag", "whole", "number", "choice", "date", "words", "reference", "references", "amounts"
]

_SCALARS: dict[Any, Kind] = {str: "text", bool: "flag", int: "whole", float: "number", datetime: "date"}
_LIMIT_WORDS = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}


@dataclass(frozen=True)
class Column:
    """One editable field. `record.field` explains the attributes."""

    name: str
    title: str
    help: str
    kind: Kind
    optional: bool
    default: Any
    choices: tuple[str, ...]
    limits: str
    unit: str = ""
    refers: tuple[str, ...] = ()
    owner: bool = False
    spread: str = ""
    moment: bool = False
    at_most: str = ""
    studies: tuple[str, ...] = ()
    descriptive: bool = False
    limiting: bool = False
    advanced: bool = False
    hidden: bool = False

    def concerns(self, study_kind: str | None) -> bool:
        return not self.hidden and (study_kind is None or not self.studies or study_kind in self.studies)

    @property
    def is_limit_or_cost(self) -> bool:
        return self.limiting or (self.kind in ("number", "whole", "amounts", "flag") and not self.descriptive)

    def referred_ids(self, value: Any) -> tuple[str, ...]:
        if not self.refers or value is None:
            return ()
        return (value,) if self.kind == "reference" else tuple(value)


@dataclass(frozen=True)
class Table:
    """A field of the plant or of a study that holds rows."""

    name: str
    title: str
    help: str
    row: type[Record]
    advanced: bool = False


def _bare(annotation: Any) -> tuple[Any, bool]:
    optional = get_origin(annotation) in (Union, types.UnionType) and type(None) in get_args(annotation)
    if optional:
        annotation = next(arg for arg in get_args(annotation) if arg is not type(None))
    if get_origin(annotation) is Annotated:
        annotation = get_args(annotation)[0]
    return annotation, optional


def _kind(annotation: Any, refers: bool) -> Kind | None:
    origin = get_origin(annotation)
    if origin is Literal:
        return "choice"
    if origin is dict:
        return "amounts" if refers else None
    if origin is tuple and get_args(annotation)[0] is str:
        return "references" if refers else "words"
    return "reference" if refers else _SCALARS.get(annotation)


@cache
def columns(model: type[Model]) -> tuple[Column, ...]:
    """The model's titled fields, apart from those that hold tables."""
    found = []
    for name, info in model.model_fields.items():
        about: Any = info.json_schema_extra or {}
        annotation, optional = _bare(info.annotation)
        kind = _kind(annotation, "refers" in about)
        if kind is None or not info.title:
            continue
        limits = [
            f"{words} {getattr(limit, key):,.12g}"
            for limit in info.metadata
            for key, words in _LIMIT_WORDS.items()
            if getattr(limit, key, None) is not None and abs(getattr(limit, key)) < 1e14
        ]
        about = {key: tuple(value) if isinstance(value, list) else value for key, value in about.items()}
        found.append(
            Column(
                name=name,
                title=info.title,
                help=info.description or "",
                kind=kind,
                optional=optional,
                default=None if info.is_required() else info.default,
                choices=get_args(annotation) if kind == "choice" else (),
                limits=" and ".join(limits),
                **about,
            )
        )
    return tuple(found)


@cache
def reference_columns(model: type[Model]) -> tuple[Column, ...]:
    return tuple(each for each in columns(model) if each.refers)


def column(model: type[Model], name: str) -> Column:
    return next(each for each in columns(model) if each.name == name)


@cache
def tables(model: type[Model]) -> dict[str, Table]:
    """The model's tables by name."""
    found = {}
    for name, info in model.model_fields.items():
        row = get_args(info.annotation)[0] if get_origin(info.annotation) is tuple else None
        if isinstance(row, type) and issubclass(row, Record):
            about: Any = info.json_schema_extra or {}
            found[name] = Table(name, info.title or name, info.description or "", row, "advanced" in about)
    return found
