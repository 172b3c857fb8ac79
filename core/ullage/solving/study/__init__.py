"""The shape that all studies share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, Literal, TypeVar

from pydantic import Field

from ullage.errors import UllageError
from ullage.plant.columns import tables
from ullage.plant.line import Line
from ullage.plant.measures import Measures
from ullage.plant.plant import Plant
from ullage.plant.record import Model, Named, Record, field

Sense = Literal["min", "max"]


class Options(Model):
    """What every method accepts. A method with options of its own extends this."""

    iterations: int | None = field(
        "Iterations", "Ends a search after this much work, so that the same seed repeats it exactly.", ge=1
    )


class RunSettings(Model):
    time_limit: float = field("Time limit", "The longest that a run may take.", 60.0, unit="s", gt=0, le=1e7)
    method: str = field("Method", "How to solve. Auto is the strongest.", "auto", advanced=True)
    seed: int = field("Seed", "Starts the random choices of a search.", 0, advanced=True, ge=0, lt=2**31)
    threads: int | None = field(
        "Threads", "How many cores to use. Empty means all.", advanced=True, ge=1, le=256
    )
    options: dict[str, bool | int | float | str] = Field(default_factory=dict)


@dataclass(frozen=True)
class Goal:
    title: str
    sense: Sense
    unit: str = "{money}"

    @property
    def key(self) -> str:
        """Its name in a breakdown."""
        return self.title.lower().replace(" ", "_")


class Study(Named):
    """One question about the plant, with the data that only it needs."""

    noun: ClassVar[str] = "study"
    kind: ClassVar[str]

    run: RunSettings = Field(default_factory=RunSettings)

    def goal(self) -> Goal:
        raise NotImplementedError

    def overridden(self, plant: Plant) -> dict[str, list[str]]:
        """For each field that is only a default, the ids of the rows that give their own value instead."""
        return {}

    @cached_property
    def rows(self) -> dict[str, Record]:
        """Every row of its tables by id."""
        return {row.id: row for name in tables(type(self)) for row in getattr(self, name)}


AnyStudy = TypeVar("AnyStudy", bound=Study, covariant=True)


@dataclass(frozen=True)
class Inputs(Generic[AnyStudy]):
    """All that a result depends on: an immutable snapshot."""

    measures: Measures
    plant: Plant
    study: AnyStudy

    def row(self, id: str) -> Record | None:
        return self.study if id == self.study.id else self.plant.rows.get(id) or self.study.rows.get(id)

    def name(self, id: str) -> str:
        """What the user calls a row."""
        row = self.row(id)
        if isinstance(row, Line):
            return row.label(self.name)
        return row.name if isinstance(row, Named) else row.noun if row else id

    def same_question(self, other: "Inputs[Study]") -> bool:
        """Whether a result for one holds for the other."""
        renamed = self.study.but(name=other.study.name, run=other.study.run)
        return (self.measures, self.plant, renamed) == (other.measures, other.plant, other.study)


@dataclass(frozen=True)
class Method:
    """A way to solve a study: the function `solve(problem, options, run)` in the module of its name under `methods`."""

    name: str
    help: str
    options: type[Options] = Options


@dataclass(frozen=True)
class PaletteEntry:
    """Something to drag onto the flowsheet: a row of `table`, with `preset` fields."""

    title: str
    table: str
    help: str
    preset: tuple[tuple[str, Any], ...] = ()


@dataclass(frozen=True)
class StudyKind:
    """Declares a study."""

    title: str
    question: str
    first_steps: str
    """What to draw and type to get a first result, for the empty views."""
    data: type[Study]
    plan: type[Model]
    methods: tuple[Method, ...]
    palette: tuple[PaletteEntry, ...]
    plant_tables: tuple[str, ...]
    """The tables of the plant that it reads."""
    measures: tuple[tuple[str, str], ...] = ()
    """The units that suit a new project of this kind."""
    has_schedule: bool = True
    has_preview: bool = False
    mends_plans: bool = False
    """Whether its methods obey `run.few_changes` themselves. For the others, most of the plan is pinned."""

    @property
    def name(self) -> str:
        return self.data.kind

    def method(self, name: str) -> Method:
        for method in self.methods:
            if method.name == name:
                return method
        known = ", ".join(method.name for method in self.methods)
        raise UllageError(f'The {self.name} study has no method "{name}". Choose from: {known}.')

    @property
    def package(self) -> str:
        """Where its working parts are: see `solving.parts`."""
        return self.data.__module__.rpartition(".")[0]
