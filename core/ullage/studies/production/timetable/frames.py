"""The instants of a model, and the slots between them in which tasks may run."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Literal

from ullage.solving.budget import Budget
from ullage.solving.schedules.desk import joined
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.problem import TICK, Job, ProductionProblem, distinct


@dataclass(frozen=True, eq=False)
class Slot:
    """From one instant to a later one. A mode's slot is one interval long."""

    operation: Operation
    first: int
    last: int
    ready: Mapping[str, int] = field(default_factory=dict)
    """The instants of outputs that do not wait for the end. Before time 0 is -1."""
    role: Literal["open", "kept", "pinned", "under way"] = "open"
    """Only an open slot may stay empty."""
    size: float = 0.0
    """The batch's size or the mode's rate in the plan that it comes from."""
    is_sized: bool = False
    """Whether that must stay."""

    @property
    def place(self) -> tuple[object, ...]:
        return self.operation, self.first, self.last, *self.ready.values()


class Frame:
    def __init__(self, problem: ProductionProblem, times: Iterable[float], radius: float = 0.0) -> None:
        """Each instant but the anchors may move by up to `radius`, and never past another."""
        self.problem, anchors = problem, problem.anchors
        inside = (time for time in times if 0 < time < problem.horizon)
        free = distinct(time for time in inside if anchors[bisect_left(anchors, time - TICK)] > time + TICK)
        self.times = sorted([*anchors, *free])
        self.earliest, self.latest = list(self.times), list(self.times)
        self.moves = radius > 0
        self.slots: list[Slot] = []
        for time in free if self.moves else ():
            index, later = self.index(time), bisect_left(anchors, time)
            self.earliest[index] = max(anchors[later - 1], time - radius)
            self.latest[index] = min(anchors[later], time + radius)
        self._taken: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for job in problem.under_way:
            self.keep(job, "under way")
        for job in problem.pinned:
            self.keep(job, "pinned")

    def index(self, time: float) -> int:
        """The instant at that time, or else the next."""
        return bisect_left(self.times, time - TICK)

    def keep(
        self, job: Job, role: Literal["kept", "pinned", "under way"] = "kept", sized: bool = False
    ) -> None:
        first, last = self.index(job.start), min(self.index(job.end), len(self.times) - 1)
        self.slots += [
            Slot(job.operation, *span, self._ready(job), role, size, sized or role != "kept")
            for span, size in self._pieces(job, first, last)
        ]
        self._taken[job.operation.unit].append((first, last))

    def _ready(self, job: Job) -> dict[str, int]:
        times = {
            material: min(job.start + time, job.end) for material, time in job.operation.ready_after.items()
        }
        return {material: -1 if time < -TICK else self.index(time) for material, time in times.items()}

    @staticmethod
    def _pieces(job: Job, first: int, last: int) -> list[tuple[tuple[int, int], float]]:
        if job.operation.continuous:
            return [(span, job.amount / (job.end - job.start)) for span in pairwise(range(first, last + 1))]
        return [((first, last), job.amount)]

    def open(self, candidates: Iterable[Slot], budget: Budget) -> None:
        """Add those of the slots that clash with no closed time and no task that is kept."""
        problem, seen = self.problem, set()
        blocked = {
            unit: sorted(
                [
                    *self._taken[unit],
                    *(
                        (self.index(start), self.index(end))
                        for start, end in problem.drawing.out.get(unit, ())
                    ),
                    (0, self.index(max(problem.frozen, problem.drawing.openings[unit].end))),
                ]
            )
            for unit in problem.drawing.units
        }
        spells = {unit: joined(each for each in own if each[0] < each[1]) for unit, own in blocked.items()}
        for slot in candidates:
            own, key = spells[slot.operation.unit], slot.place
            later = bisect_right(own, float(slot.first), key=lambda spell: spell[1])
            if (
                key not in seen
                and slot.first < slot.last
                and (later == len(own) or own[later][0] >= slot.last)
            ):
                seen.add(key)
                self.slots.append(slot)
                if len(seen) % 1000 == 0:
                    budget.check()

    def slots_of(self, jobs: Iterable[Job]) -> Iterator[Slot]:
        for job in jobs:
            for span, size in self._pieces(job, self.index(job.start), self.index(job.end)):
                yield Slot(job.operation, *span, self._ready(job), size=size)


def grid_times(start: float, end: float, step: float) -> list[float]:
    counts = range(math.ceil(start / step - 1e-9), math.floor(end / step + 1e-9) + 1)
    return [round(count * step, 9) for count in counts]


def slots_on_grid(problem: ProductionProblem, step: float) -> float:
    """About how many a grid over the whole horizon has."""
    points = (problem.horizon - problem.frozen) / step
    return sum(points * (points / 2 if each.may_wait else 1) for each in problem.operations)


def fixed_frame(
    problem: ProductionProblem,
    budget: Budget,
    starts: Sequence[float],
    operations: Collection[Operation],
    kept: Sequence[Job] = (),
    freed: Sequence[Job] = (),
    longest_wait: float = math.inf,
    sized: bool = True,
) -> Frame:
    """Tasks may start at these times. A batch that may wait ends at any of them, and so does a mode.

    If `sized`, a run that is kept and lies away from those times keeps its rate.
    """
    jobs = list(freed)
    for operation in (each for each in operations if not each.continuous):
        budget.check()
        shortest, longest = operation.duration(operation.least), operation.duration(operation.most)
        for start in starts:
            until = start + longest + (longest_wait if operation.may_wait else 0.0)
            ends = starts[bisect_left(starts, start + shortest - TICK) : bisect_right(starts, until + TICK)]
            jobs += [
                Job(operation, start, end, 0.0)
                for end in (start + longest, *ends)
                if end <= problem.horizon + TICK
            ]
    frame = Frame(problem, [*starts, *(time for job in (*kept, *jobs) for time in job.times)])
    for job in kept:
        frame.keep(
            job,
            sized=sized
            and job.operation.continuous
            and not (starts and starts[0] < job.end and job.start < starts[-1]),
        )
    intervals = list(pairwise(range(frame.index(starts[0]), frame.index(starts[-1]) + 1))) if starts else []
    steady = [Slot(each, *span) for each in operations if each.continuous for span in intervals]
    frame.open([*frame.slots_of(jobs), *steady], budget)
    return frame


def movable_frame(
    problem: ProductionProblem,
    budget: Budget,
    window: tuple[float, float],
    extra: Sequence[float],
    operations: Collection[Operation],
    kept: Sequence[Job] = (),
    freed: Sequence[Job] = (),
    most_spanned: int = 1000,
) -> Frame:
    """Within the window, tasks may run between any two instants: those of the jobs, and some extra ones."""
    start, end = window
    frame = Frame(problem, [*extra, *(time for job in (*kept, *freed) for time in job.times)], end - start)
    for job in kept:
        frame.keep(job, sized=job.operation.continuous and not (start < job.end and job.start < end))
    instants = range(frame.index(start), min(frame.index(end) + 1, len(frame.times)))

    def candidates(operation: Operation) -> Iterator[Slot]:
        for first in instants:
            for last in range(
                first + 1, min(first + (1 if operation.continuous else most_spanned) + 1, instants.stop)
            ):
                too_short = (
                    frame.latest[last] - frame.earliest[first] < operation.duration(operation.least) - TICK
                )
                too_long = (
                    frame.earliest[last] - frame.latest[first] > operation.duration(operation.most) + TICK
                )
                if operation.continuous or not (too_short or (too_long and not operation.may_wait)):
                    for ready in product(range(first, last + 1), repeat=len(operation.ready_after)):
                        yield Slot(
                            operation, first, last, dict(zip(operation.ready_after, ready, strict=True))
                        )

    frame.open([*frame.slots_of(freed), *(slot for each in operations for slot in candidates(each))], budget)
    return frame


def spread_instants(problem: ProductionProblem, count: int) -> list[float]:
    """Times between the anchors, each put into the gap that has the fewest for its length."""
    gaps = [gap for gap in pairwise(problem.anchors) if gap[1] > problem.frozen + TICK]
    counts = [0] * len(gaps)
    for _ in range(count if gaps else 0):
        counts[max(range(len(gaps)), key=lambda gap: (gaps[gap][1] - gaps[gap][0]) / (counts[gap] + 1))] += 1
    return [
        start + (end - start) * number / (own + 1)
        for (start, end), own in zip(gaps, counts, strict=True)
        for number in range(1, own + 1)
    ]
