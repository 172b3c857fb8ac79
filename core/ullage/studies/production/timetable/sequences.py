"""One task at a time on each unit, with its changeovers and min runs."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ullage.solving.engines.linear import Terms
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.problem import TICK
from ullage.studies.production.timetable.frames import Frame, Slot
from ullage.studies.production.timetable.program import Program, times

Place = tuple[Operation, int]


def overlapping(
    spans: Iterable[tuple[int, int, Terms]], also: Iterable[int] = ()
) -> Iterator[tuple[int, Terms]]:
    """At each instant at which one of them starts, and at some others: the sum of those under way."""
    starting = defaultdict(list)
    for first, last, terms in spans:
        starting[first].append((last, terms))
    under_way: list[tuple[int, Terms]] = []
    for instant in sorted({*starting, *also}):
        under_way = [each for each in (*under_way, *starting[instant]) if each[0] > instant]
        yield instant, [term for _, terms in under_way for term in terms]


class UnitSequence:
    def __init__(
        self, frame: Frame, program: Program, unit: str, on: Mapping[Slot, int], clock: Sequence[int]
    ) -> None:
        """`on` has the unit's slots, and `clock` the column of each instant's time."""
        self._frame, self._program, self._on, self._clock = frame, program, on, clock
        self._changeover, self._opening = frame.problem.changeover, frame.problem.drawing.openings[unit]
        self._operations = list(dict.fromkeys(slot.operation for slot in on))
        changes = {
            self._changeover(one.task, other) for one in self._operations for other in self._operations
        }
        (time, cost), *others = changes
        first = {self._changeover(self._opening.task, each) for each in self._operations}
        plain = not (others or cost or self._operations[0].continuous or (frame.moves and time))
        if plain and first <= ({(time, 0.0)} if self._opening.task else {(0.0, 0.0)}):
            self._take_turns(time)
        else:
            self._follow_one_path()

    def _take_turns(self, cleaning: float) -> None:
        frame, opening = self._frame, self._opening
        spans = [
            (slot.first, frame.index(frame.times[slot.last] + cleaning), [(on, 1.0)])
            for slot, on in self._on.items()
        ]
        if opening.task:
            spans.append((0, frame.index(opening.end + cleaning), [(self._program.one, 1.0)]))
        for _, terms in overlapping(spans):
            if len(terms) > 1:
                self._program.row(terms, high=1.0)

    def _follow_one_path(self) -> None:
        """The unit is one unit of flow: through a task, through a changeover, and idle until the next task starts.

        This is exact even where a task in between makes a changeover shorter.
        """
        frame, program, opening = self._frame, self._program, self._opening
        starting: dict[Place, Terms] = defaultdict(list)
        ending: dict[Place, Terms] = defaultdict(list)
        for slot, on in self._on.items():
            starting[slot.operation, slot.first].append((on, 1.0))
            ending[slot.operation, slot.last].append((on, 1.0))
        self._starts = {
            each: sorted(n for operation, n in starting if operation is each) for each in self._operations
        }
        self._certain = sorted(slot.first for slot in self._on if slot.role != "open")
        self._ready: dict[Place, Terms] = defaultdict(list)
        going_on: dict[Place, Terms] = defaultdict(list)
        sources = [(operation.task, instant, terms) for (operation, instant), terms in ending.items()]
        for task, instant, terms in [*sources, (opening.task, -1, [(program.one, 1.0)])]:
            leaving = self._changeovers_from(task, instant)
            for each in self._operations:
                place = each, max(instant, 0)
                if (
                    each.continuous
                    and each.task == task
                    and place in starting
                    and (instant >= 0 or opening.running)
                ):
                    going_on[place] = [(program.column(), 1.0)]
                    leaving += going_on[place]
            must_go_on = bool(self._certain) and self._certain[-1] >= instant
            program.row([*leaving, *times(terms, -1.0)], 0.0 if must_go_on else -1.0, 0.0)
        for operation, instants in self._starts.items():
            idle: Terms = []
            for instant, later in zip(instants, [*instants[1:], None], strict=True):
                place = operation, instant
                arriving = [*idle, *self._ready[place]]
                idle = (
                    [(program.column(), 1.0)] if later is not None and self._is_free(instant, later) else []
                )
                fresh = [*starting[place], *times(going_on[place], -1.0)]
                program.row([*arriving, *times([*idle, *fresh], -1.0)], 0.0, 0.0)
                if going_on[place]:
                    program.row(fresh, low=0.0)
            if operation.min_run:
                self._run_long_enough(operation, starting, ending, going_on)
        if frame.moves:
            self._leave_time_to_change(starting, ending)

    def _is_free(self, first: int, last: int) -> bool:
        """Whether no task is sure to start from one instant to just before another."""
        return bisect_left(self._certain, first) == bisect_left(self._certain, last)

    def _changeovers_from(self, task: str | None, instant: int) -> Terms:
        frame, leaving = self._frame, []
        free = self._opening.end if instant < 0 else frame.earliest[instant]
        for operation, instants in self._starts.items():
            time, cost = self._changeover(task, operation)
            soonest = max(bisect_left(frame.latest, free + time - 2 * TICK), instant)
            later = bisect_left(instants, soonest)
            if later < len(instants) and self._is_free(instant, instants[later]):
                leaving.append((self._program.column(gain=-cost), 1.0))
                self._ready[operation, instants[later]].append(leaving[-1])
        return leaving

    def _gap(self, first: int, last: int) -> Terms:
        return [(self._clock[last], 1.0), (self._clock[first], -1.0)]

    def _run_long_enough(
        self,
        mode: Operation,
        starting: Mapping[Place, Terms],
        ending: Mapping[Place, Terms],
        going_on: Mapping[Place, Terms],
    ) -> None:
        frame, program, instants = self._frame, self._program, self._starts[mode]
        for number, instant in enumerate(instants):
            last, recent = instant + 1, []
            goes_on = times(going_on.get((mode, last), []), -1.0)
            for first in reversed(instants[: number + 1]):
                if frame.earliest[last] - frame.latest[first] >= mode.min_run - 2 * TICK:
                    break
                begins = [*starting[mode, first], *times(going_on.get((mode, first), []), -1.0)]
                recent += begins
                if frame.moves:
                    both = times([*begins, *ending[mode, last], *goes_on], -mode.min_run)
                    program.row([*self._gap(first, last), *both], low=-mode.min_run)
            if recent and not frame.moves:
                program.row([*recent, *goes_on], high=0.0)

    def _leave_time_to_change(self, starting: Mapping[Place, Terms], ending: Mapping[Place, Terms]) -> None:
        """Where instants move, the order of two tasks does not yet keep them apart."""
        program, opening = self._program, self._opening
        at: dict[int, list[Operation]] = defaultdict(list)
        for operation, instant in starting:
            at[instant].append(operation)
        instants = sorted(at)
        ends = [(operation.task, instant, terms) for (operation, instant), terms in ending.items()]
        for task, end, ended in [*ends, (opening.task, -1, [(program.one, 1.0)])]:
            between: Terms = []
            for instant in instants[bisect_left(instants, end) :]:
                if not self._is_free(end, instant):
                    break
                gap = (
                    self._gap(end, instant)
                    if end >= 0
                    else [(self._clock[instant], 1.0), (program.one, -opening.end)]
                )
                for operation in at[instant]:
                    time = self._changeover(task, operation)[0]
                    touching = instant == end or (end < 0 == instant and opening.running)
                    if time and not (operation.continuous and operation.task == task and touching):
                        both = [*ended, *starting[operation, instant], *times(between, -1.0)]
                        program.row([*gap, *times(both, -time)], low=-time)
                between += [term for operation in at[instant] for term in starting[operation, instant]]
