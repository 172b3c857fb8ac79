"""What all schedules share: outages, pinned tasks, and tasks in a form that can be edited by hand."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from ullage.plant.columns import tables
from ullage.plant.problems import Problem
from ullage.plant.record import Number, Record, field
from ullage.plant.routes import Route
from ullage.solving.schedules.calendars import CalendarEntry, calendar_problems, closed_times
from ullage.solving.study import Inputs, Study
from ullage.solving.study.verdict import Violation

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Placement:
    """A task of any schedule, by ids: `subject` is what runs on `resource`, or what flows into it."""

    resource: str
    subject: str
    start: float
    end: float
    amount: float | None = None


class Outage(Record):
    noun: ClassVar[str] = "outage"

    equipment: str | None = field("Equipment", "What is out of service.", refers="equipment", owner=True)
    to: str | None = field(
        "Line to",
        "With this, only the line from the equipment to here is out.",
        refers="equipment",
        owner=True,
    )
    start: Number = field("Start", "When it goes out.", 0.0, unit="{time}", moment=True, at_most="end", ge=0)
    end: Number = field("End", "When it is back.", 1.0, unit="{time}", moment=True, ge=0)


def pin_subject(title: str, help: str, refers: str | tuple[str, ...]) -> Any:
    return field(title, help, refers=refers, owner=True)


class Pin(Record):
    """A task that every plan must have. Each study extends it to say what `subject` refers to."""

    noun: ClassVar[str] = "pin"

    resource: str | None = field("Equipment", "Where the task takes place.", refers="equipment", owner=True)
    subject: str | None = None
    start: Number = field("Start", "When it starts.", 0.0, unit="{time}", moment=True, at_most="end", ge=0)
    end: Number = field("End", "When it ends.", 1.0, unit="{time}", moment=True, ge=0)
    amount: Number | None = field(
        "Amount", "How much it moves.", unit="{amount}", studies=("crude", "refinery"), ge=0
    )
    runs_on: bool = field(
        "May run on",
        "The task may go on past this end, at the same rate.",
        False,
        studies=("crude", "refinery"),
    )

    def is_met_by(self, task: Placement, in_periods: bool = False) -> bool:
        """In a study of whole periods, any run that covers the pin meets it."""
        if (task.resource, task.subject) != (self.resource, self.subject):
            return False
        if in_periods:
            return task.start <= self.start + _TOLERANCE and task.end >= self.end - _TOLERANCE
        ends_right = _near(task.end, self.end) or (self.runs_on and task.end > self.end)
        if not (_near(task.start, self.start) and ends_right):
            return False
        if self.amount is None or task.amount is None:
            return True
        share = (
            (self.end - self.start) / (task.end - task.start)
            if self.runs_on and task.end > task.start
            else 1.0
        )
        return math.isclose(task.amount * share, self.amount, rel_tol=1e-5, abs_tol=_TOLERANCE)


def _near(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)


def pins_table() -> Any:
    return field("Pins", "Tasks that every plan must keep. Pin them on the Gantt chart.", ())


class ScheduledStudy(Study):
    """A study whose plan is a schedule. It declares `pins` again, with its own kind of pin."""

    in_periods: ClassVar[bool] = False
    """Whether tasks start and end on whole periods."""
    fixed_durations: ClassVar[bool] = False
    """Whether a task's length is given, so that it can be neither stretched nor split."""

    frozen_until: Number | None = field(
        "Frozen until",
        "No task but the pinned ones may start before this.",
        unit="{time}",
        moment=True,
        advanced=True,
        ge=0,
    )
    outages: tuple[Outage, ...] = field("Outages", "When equipment or a line is out of service.", ())
    calendar: tuple[CalendarEntry, ...] = field(
        "Calendar", "Shifts, weekends, holidays and maintenance that recurs.", ()
    )
    pins: tuple[Pin, ...] = pins_table()

    @property
    def calendar_horizon(self) -> float:
        """How far the calendar is worked out: the study's `horizon` or its `periods`."""
        return float(getattr(self, "periods" if self.in_periods else "horizon"))

    def has_given_length(self, task: Placement) -> bool:
        """Whether the task can be neither stretched nor split."""
        return self.fixed_durations

    def may_end_late(self, task: Placement) -> bool:
        """Whether a task of a given length may wait on its equipment when it is done."""
        return False


def pin_for(study: ScheduledStudy, task: Placement) -> Pin:
    made = tables(type(study))["pins"].row(**asdict(task))
    assert isinstance(made, Pin)
    return made


def joined(spells: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """In order of time, with those that overlap or touch made one."""
    apart: list[tuple[float, float]] = []
    for start, end in sorted(spells):
        if apart and start <= apart[-1][1]:
            apart[-1] = (apart[-1][0], max(apart[-1][1], end))
        else:
            apart.append((start, end))
    return apart


def outage_times(inputs: Inputs[ScheduledStudy], until: float = 0.0) -> dict[str, list[tuple[float, float]]]:
    """When each piece of equipment and each line is out, by id, in order and with overlaps joined.

    A manifold that is out takes its lines with it, so a way is out whenever one of its lines is.
    The calendar counts up to the study's horizon, or `until` a later time.
    """
    manifolds = {manifold.id for manifold in inputs.plant.manifolds}
    lines = {(line.source, line.target): line.id for line in inputs.plant.lines}
    times: dict[str, list[tuple[float, float]]] = {}
    for outage in inputs.study.outages:
        ids = [lines.get((outage.equipment or "", outage.to)) if outage.to else outage.equipment]
        if outage.to is None and outage.equipment in manifolds:
            ids += [id for ends, id in lines.items() if outage.equipment in ends]
        for id in filter(None, ids if outage.end > outage.start else ()):
            times.setdefault(id, []).append((outage.start, outage.end))
    calendar = inputs.study.calendar
    closed = closed_times(calendar, max(until, inputs.study.calendar_horizon)) if calendar else {}
    for piece, spells in closed.items():
        own_lines = [id for ends, id in lines.items() if piece in ends] if piece in manifolds else []
        for id in (piece, *own_lines) if spells else ():
            times.setdefault(id, []).extend(spells)
    return {id: joined(spells) for id, spells in times.items()}


def out_together(each: Iterable[Iterable[tuple[float, float]]]) -> list[tuple[float, float]]:
    """When all of some alternatives are out at once. With no alternatives, never."""
    common: list[tuple[float, float]] | None = None
    for spells in map(joined, each):
        pairs = ((max(a, c), min(b, d)) for a, b in common or () for c, d in spells)
        common = spells if common is None else [(start, end) for start, end in pairs if start < end]
    return common or []


def cut_off_times(
    route: Route, out: Mapping[str, Sequence[tuple[float, float]]]
) -> list[tuple[float, float]]:
    """When no way of a route has all its lines in service. `out` is from `outage_times`."""
    return out_together([spell for id in way.line_ids for spell in out.get(id, ())] for way in route.ways)


def task_words(inputs: Inputs[Study], task: Placement | Pin) -> str:
    """ "Vessel 1 → Storage 2" for a flow, and otherwise "Order 3 on Unit 1"."""
    joint = "on" if task.amount is None else "→"
    return f"{inputs.name(task.subject or '')} {joint} {inputs.name(task.resource or '')}"


def broken_pins(inputs: Inputs[ScheduledStudy], tasks: Sequence[Placement]) -> Iterator[Violation]:
    """For a replay: each pin that the tasks do not keep, and each other task in the frozen time."""
    study, moment = inputs.study, inputs.measures.moment
    if not study.pins and not study.frozen_until:
        return
    alike: dict[tuple[str | None, str | None], list[Placement]] = {}
    for task in tasks:
        alike.setdefault((task.resource, task.subject), []).append(task)
    pinned: set[Placement] = set()
    for pin in study.pins:
        meeting = [
            task
            for task in alike.get((pin.resource, pin.subject), ())
            if pin.is_met_by(task, study.in_periods)
        ]
        pinned.update(meeting)
        if not meeting and pin.resource and pin.subject:
            when = f"from {moment(pin.start)} to {moment(pin.end)}"
            message = f"{task_words(inputs, pin)} is pinned {when}, but the plan differs."
            yield Violation(message, (pin.resource, pin.id), pin.start)
    # Every period has some run, so there the pins alone hold the frozen time.
    frozen = 0.0 if study.in_periods else study.frozen_until or 0.0
    for task in tasks:
        if task.start < frozen and not _near(task.start, frozen) and task not in pinned:
            starts = f"{task_words(inputs, task)} starts on {moment(task.start)}"
            message = f"{starts}, but the plan is frozen until {moment(frozen)}."
            yield Violation(message, (task.resource,), task.start)


def desk_problems(inputs: Inputs[ScheduledStudy]) -> Iterator[Problem]:
    """Outages, calendar entries and pins that are not filled in."""
    if calendar := inputs.study.calendar:
        yield from calendar_problems(calendar, inputs.study.calendar_horizon, inputs.study.in_periods)
    lines = {(line.source, line.target) for line in inputs.plant.lines}
    for number, outage in enumerate(inputs.study.outages, 1):
        if outage.equipment is None:
            yield Problem(f"Outage {number} names no equipment. Choose some, or delete it.", (outage.id,))
        elif outage.to and (outage.equipment, outage.to) not in lines:
            ends = f"{inputs.name(outage.equipment)} to {inputs.name(outage.to)}"
            yield Problem(
                f"Outage {number} has no effect: there is no line from {ends}.", (outage.id,), "warning"
            )
    for number, pin in enumerate(inputs.study.pins, 1):
        if pin.resource is None or pin.subject is None:
            yield Problem(
                f"Pin {number} does not say which task it holds. Fill it in, or delete it.", (pin.id,)
            )
