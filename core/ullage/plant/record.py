"""The base of all project data: frozen rows whose fields describe themselves."""

import secrets
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

LARGEST_NUMBER = 1e15


def _not_huge(value: float) -> float:
    if abs(value) > LARGEST_NUMBER:
        raise ValueError(f"{value:g} is too large")
    return value


# A validator, because limits given here would replace those of the field.
Number = Annotated[float, AfterValidator(_not_huge)]
Amounts = dict[str, Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]]
"""A number that cannot be negative for each of some rows, by id."""
Values = dict[str, Number]
"""Any number for each of some rows, by id."""


class Model(BaseModel):
    """Immutable, validated data. Dictionaries inside it are never changed in place."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def but(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**({name: getattr(self, name) for name in type(self).model_fields} | changes))


def field(
    title: str,
    help: str,
    default: Any = None,
    *,
    unit: str = "",
    refers: str | tuple[str, ...] = (),
    owner: bool = False,
    spread: str = "",
    moment: bool = False,
    at_most: str = "",
    studies: tuple[str, ...] = (),
    descriptive: bool = False,
    limiting: bool = False,
    advanced: bool = False,
    hidden: bool = False,
    **limits: Any,
) -> Any:
    """Declare a field with all that the editors, the checks and the table readers need to know.

    unit      a template over the project's units, such as "{amount}/{time}"
    refers    the tables whose ids the field holds: as its value, its items or its keys
    owner     the row is deleted with the row that this field refers to, and listed under it
    spread    a dictionary gets a column for each key, headed by this template, such as "Min {}"
    moment    a point in time, which reads as a date when the project has a start date
    at_most   another field of the row that this one must not exceed
    studies   the kinds of study that read the field, if not all
    descriptive  neither a limit nor a cost, so that a study may pass over it without a warning
    limiting  a limit, though it is no number or flag
    advanced  folded away until the user asks
    hidden    edited only by a view of its own
    limits    pydantic's `ge`, `gt`, `le` and `lt`
    """
    about: dict[str, Any] = {
        "unit": unit,
        "refers": [refers] if isinstance(refers, str) else list(refers),
        "owner": owner,
        "spread": spread,
        "moment": moment,
        "at_most": at_most,
        "studies": list(studies),
        "descriptive": descriptive,
        "limiting": limiting,
        "advanced": advanced,
        "hidden": hidden,
    }
    extra = {key: value for key, value in about.items() if value}
    return Field(default, title=title, description=help, json_schema_extra=extra, **limits)


def new_id() -> str:
    return secrets.token_hex(5)


class Record(Model):
    """A row of a table. Its id is unique in the project and outlives any rename."""

    noun: ClassVar[str] = "row"

    id: str = Field(default_factory=new_id, min_length=1)


class Named(Record):
    """A row that other rows can refer to, and that the user knows by name."""

    name_scope: ClassVar[str] = ""
    """The field within whose value names are unique, as modes are within a unit."""

    name: str = field("Name", "What it is called in tables, charts and reports.", "")


class Equipment(Named):
    """Something that is drawn on the flowsheet."""

    has_inlet: ClassVar[bool] = True
    has_outlet: ClassVar[bool] = True
