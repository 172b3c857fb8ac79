"""A scenario: a named set of changes to the base case."""

from typing import Any, ClassVar, Literal

from pydantic import Field

from ullage.plant.record import Model, Named, Number

BASE_NAME = "Base case"


class Change(Model):
    """One difference from the base case. Fields are held as they are in a project file."""

    action: Literal["set", "add", "remove", "order"]
    table: str
    """A table's name, or "studies", or "measures"."""
    study: str | None = None
    rows: tuple[str, ...] = ()
    fields: dict[str, Any] = Field(default_factory=dict)


class Scenario(Named):
    noun: ClassVar[str] = "scenario"

    changes: tuple[Change, ...] = ()
    layout: dict[str, tuple[Number, Number]] = Field(default_factory=dict)
    """The places of the equipment that it adds."""
    time_origin: Number = 0.0
    """The time of the base case that is its own time 0, once it has been rolled forward."""
