"""The working parts of a study. Each is a module or a package, imported on first use to keep start-up quick."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Generic, Protocol, TypeVar, cast

from ullage.plant.plant import Plant
from ullage.plant.problems import Problem
from ullage.plant.record import Model
from ullage.solving.reports.report import Report
from ullage.solving.schedules.desk import Placement
from ullage.solving.study import Inputs, Study, StudyKind
from ullage.solving.study.verdict import Verdict

Data = TypeVar("Data", bound=Study)
Plan = TypeVar("Plan", bound=Model)
Asked = TypeVar("Asked", bound=Study, contravariant=True)
Judged = TypeVar("Judged", bound=Model, contravariant=True)


class Checks(Protocol[Asked]):
    def check(self, inputs: Inputs[Asked], /) -> list[Problem]:
        """It runs after every edit, on any half-finished drawing."""


class Building(Protocol[Asked]):
    def build(self, inputs: Inputs[Asked], /) -> object:
        """What the methods need, derived from the drawing. Called only when no problem blocks."""


class Replay(Protocol[Asked, Judged]):
    def replay(self, inputs: Inputs[Asked], plan: Judged, /) -> Verdict:
        """A plain simulation that shares no code with the methods."""


class Reporting(Protocol[Asked, Judged]):
    def report(self, inputs: Inputs[Asked], plan: Judged, verdict: Any, /) -> Report:
        """`verdict` is what the study's own replay returned."""


class Preview(Protocol[Asked]):
    def preview(self, inputs: Inputs[Asked], /) -> Report:
        """What is shown as the user types, in a study with `has_preview`."""


class Desk(Protocol[Data, Plan]):
    """Hand edits, pinning and rolling forward, in a study whose plan is a schedule."""

    def placements(self, inputs: Inputs[Data], plan: Plan, /) -> Iterable[Placement]: ...

    def plan_from(self, inputs: Inputs[Data], placements: Sequence[Placement], /) -> Plan:
        """From any tasks or none. The last one was just edited: where tasks cannot overlap, it wins."""

    def choices(self, inputs: Inputs[Data], /) -> Iterable[tuple[str, str]]:
        """Each (resource, subject) that the drawing allows."""

    def suggest(self, inputs: Inputs[Data], resource: str, subject: str, start: float, /) -> Placement:
        """A new task of a sensible length and amount."""

    def roll_forward(self, inputs: Inputs[Data], plan: Plan, time: float, /) -> tuple[Plant, Data]:
        """The plant and the study as they stand at that time, which becomes time 0, with ids kept."""


@dataclass(frozen=True)
class Conforming(Generic[Data, Plan]):
    """Each study lists its modules in one of these for mypy alone, which holds them to the protocols."""

    checks: Checks[Data]
    problem: Building[Data]
    replay: Replay[Data, Plan]
    report: Reporting[Data, Plan]
    preview: Preview[Data] | None = None
    desk: Desk[Data, Plan] | None = None


@dataclass(frozen=True)
class Parts:
    kind: StudyKind

    @property
    def checks(self) -> Checks[Study]:
        return cast(Checks[Study], self._module("checks"))

    @property
    def problem(self) -> Building[Study]:
        return cast(Building[Study], self._module("problem"))

    @property
    def replay(self) -> Replay[Study, Model]:
        return cast(Replay[Study, Model], self._module("replay"))

    @property
    def report(self) -> Reporting[Study, Model]:
        return cast(Reporting[Study, Model], self._module("report"))

    @property
    def preview(self) -> Preview[Study]:
        return cast(Preview[Study], self._module("report"))

    @property
    def desk(self) -> Desk[Study, Model]:
        return cast(Desk[Study, Model], self._module("desk"))

    def _module(self, name: str) -> object:
        return import_module(f"{self.kind.package}.{name}")


def plan_of_tasks(kind: StudyKind, inputs: Inputs[Study], tasks: Iterable[Placement]) -> Model:
    """These tasks as a plan for the inputs. Tasks of rows that have been deleted are left out."""
    present = [task for task in tasks if inputs.row(task.resource) and inputs.row(task.subject)]
    return Parts(kind).desk.plan_from(inputs, present)
