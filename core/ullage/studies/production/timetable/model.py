"""The state-task network (Kondili, Pantelides and Sargent 1993) on the instants of any frame."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ullage.solving.budget import Budget
from ullage.solving.engines.linear import Terms
from ullage.studies.production.drawing.network import is_open
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.problem import TICK, Job
from ullage.studies.production.timetable.balances import Balances
from ullage.studies.production.timetable.frames import Frame, Slot
from ullage.studies.production.timetable.program import Program, times
from ullage.studies.production.timetable.sequences import UnitSequence, overlapping


class Timetable:
    def __init__(self, frame: Frame, budget: Budget, elastic: bool = False, must_ship: bool = True) -> None:
        self.frame, self.problem, self.program = frame, frame.problem, Program()
        self.moments = range(2 * len(frame.times) - 1)
        program = self.program
        self._clock = [program.column(*limits) for limits in zip(frame.earliest, frame.latest, strict=True)]
        self.balances = Balances(self.problem, program, self, elastic)
        self.on: dict[Slot, int] = {}
        self._amount: dict[Slot, Terms] = {}
        self._busy: dict[Slot, Terms] = {}
        on_unit: dict[str, dict[Slot, int]] = defaultdict(dict)
        for slot in frame.slots:
            budget.check()
            self._add(slot)
            if slot.role != "under way":
                on_unit[slot.operation.unit][slot] = self.on[slot]
        for unit, slots in on_unit.items():
            budget.check()
            UnitSequence(frame, program, unit, slots, self._clock)
        if frame.moves:
            self._keep_instants_in_order()
            for slots in on_unit.values():
                self._fit_work_between_instants([slot for slot in slots if slot.role == "open"])
        self._share_resources()
        self._count_batches()
        self.balances.close(must_ship)
        if elastic:
            self.balances.give_least()
        elif self.problem.makespan:
            self._end_soonest(on_unit.values())

    def moment(self, time: float) -> int:
        return 2 * self.frame.index(time)

    def length(self, moment: int) -> Terms:
        return self._gap(moment // 2, (moment + 1) // 2)

    def time(self, moment: int) -> float:
        return (self.frame.times[moment // 2] + self.frame.times[(moment + 1) // 2]) / 2

    def is_open(self, out: Sequence[tuple[float, float]], moment: int) -> bool:
        return is_open(out, self.frame.earliest[moment // 2], self.frame.latest[(moment + 1) // 2])

    def _gap(self, first: int, last: int) -> Terms:
        if self.frame.moves:
            return [(self._clock[last], 1.0), (self._clock[first], -1.0)]
        return [(self.program.one, self.frame.times[last] - self.frame.times[first])]

    def _add(self, slot: Slot) -> None:
        program, operation, frame = self.program, slot.operation, self.frame
        on = self.on[slot] = program.whole_column() if slot.role == "open" else program.one
        amount = self._amount[slot] = self._run(slot, on) if operation.continuous else self._batch(slot, on)
        steady = operation.continuous
        most = max(operation.most, slot.size) * (
            frame.latest[slot.last] - frame.earliest[slot.first] if steady else 1
        )
        moves = [
            (each, share, slot.ready.get(each, slot.last), True) for each, share in operation.gives.items()
        ]
        if slot.role != "under way":
            moves += [(material, share, slot.first, False) for material, share in operation.takes.items()]
            program.add_gain(on, -operation.batch_cost)
            program.earn(amount, -operation.amount_cost)
        for material, share, instant, giving in moves:
            if instant >= 0:
                moment = 2 * slot.first + 1 if steady else 2 * instant
                self.balances.move(
                    operation.unit, material, times(amount, share), moment, giving, giving * share * most
                )
                if frame.moves and slot.role == "kept":
                    self._charge_for_moving(slot, material, share if giving else -share, moment)

    def _charge_for_moving(self, slot: Slot, material: str, share: float, moment: int) -> None:
        """Holding costs are amount × time. This is their first-order change as an instant moves."""
        network, frame = self.problem.network, self.frame
        links = (network.out_of if share > 0 else network.into)[slot.operation.unit, material]
        length = frame.times[slot.last] - frame.times[slot.first] if slot.operation.continuous else 1.0
        for instant in (moment // 2, (moment + 1) // 2):
            shift = [(self._clock[instant], 1.0), (self.program.one, -frame.times[instant])]
            self.program.earn(shift, links[0].store.holding_cost * share * slot.size * length / 2)

    def _batch(self, slot: Slot, on: int) -> Terms:
        program, operation, frame = self.program, slot.operation, self.frame
        least, most = (slot.size, slot.size) if slot.is_sized else (operation.least, operation.most)
        if operation.time_per_amount and not frame.moves and not slot.is_sized and least < most:
            fitting = (
                frame.times[slot.last] - frame.times[slot.first] - operation.time
            ) / operation.time_per_amount
            most = min(max(fitting, least), most)
            least = least if operation.may_wait else most
        amount = [(on, most)]
        if least < most:
            amount = [(program.column(least * (on == program.one), most), 1.0)]
            if on != program.one:
                program.row([*amount, (on, -most)], high=0.0)
                if least:
                    program.row([*amount, (on, -least)], low=0.0)
        self._busy[slot] = [(on, operation.time), *times(amount, operation.time_per_amount)]
        if frame.moves and slot.role in ("open", "kept"):
            self._last_for(slot.first, slot.last, self._busy[slot], on, exactly=not operation.may_wait)
            for material, instant in slot.ready.items():
                self._last_for(slot.first, instant, [(on, operation.ready_after[material])], on, exactly=True)
        return amount

    def _last_for(self, first: int, last: int, time: Terms, on: int, exactly: bool) -> None:
        spare = [*self._gap(first, last), *times(time, -1.0)]
        self.program.row(spare, low=0.0)
        if exactly:
            most = self.frame.latest[last] - self.frame.earliest[first]
            self.program.row([*spare, (on, most)], high=most)

    def _run(self, slot: Slot, on: int) -> Terms:
        program, operation, frame = self.program, slot.operation, self.frame
        longest = frame.latest[slot.last] - frame.earliest[slot.first]
        length = self._gap(slot.first, slot.last) if frame.moves else [(on, longest)]
        if frame.moves and on != program.one:
            length = [(program.column(), 1.0)]
            program.row([*length, (on, -longest)], high=0.0)
            self._last_for(slot.first, slot.last, length, on, exactly=True)
        self._busy[slot] = length
        program.earn(length, -operation.running_cost)
        if slot.is_sized or operation.least == operation.most:
            return times(length, slot.size if slot.is_sized else operation.most)
        amount = [(program.column(), 1.0)]
        program.row([*amount, *times(length, -operation.most)], high=0.0)
        program.row([*amount, *times(length, -operation.least)], low=0.0)
        return amount

    def _keep_instants_in_order(self) -> None:
        for first, last in pairwise(range(len(self._clock))):
            self.program.row(self._gap(first, last), low=0.0)

    def _fit_work_between_instants(self, slots: Sequence[Slot]) -> None:
        """Implied by whole solutions, but it tightens the relaxation a great deal."""
        for first in sorted({slot.first for slot in slots}):
            for last in sorted({slot.last for slot in slots if slot.last > first}):
                work = [
                    term
                    for slot in slots
                    if first <= slot.first and slot.last <= last
                    for term in self._busy[slot]
                ]
                self.program.row([*self._gap(first, last), *times(work, -1.0)], low=0.0)

    def _share_resources(self) -> None:
        frame = self.frame
        for resource, steps in self.problem.drawing.limits.items():
            changes = [frame.index(time) for time, _ in steps]
            spans = []
            for slot, on in self.on.items():
                fixed, varying = (
                    each.get(resource, 0.0) for each in (slot.operation.uses, slot.operation.uses_per_amount)
                )
                if fixed or varying:
                    use = [(on, fixed)] * bool(fixed) + times(self._amount[slot], varying) * bool(varying)
                    spans.append((slot.first, slot.last, use))
            for instant, terms in overlapping(spans, changes):
                if any(column != self.program.one for column, _ in terms):
                    self.program.row(terms, high=steps[bisect_right(changes, instant) - 1][1])

    def _count_batches(self) -> None:
        """Branching on the number of batches settles more than branching on any one (Velez and Maravelias 2013)."""
        open_slots: dict[Operation, Terms] = defaultdict(list)
        for slot, on in self.on.items():
            if slot.role == "open" and not slot.operation.continuous:
                open_slots[slot.operation].append((on, 1.0))
        for terms in open_slots.values():
            self.program.row([*terms, (self.program.whole_column(len(terms)), -1.0)], 0.0, 0.0)

    def _end_soonest(self, units: Iterable[dict[Slot, int]]) -> None:
        program, frame = self.program, self.frame
        program.clear_gains()
        end = program.column(max((job.end for job in self.problem.under_way), default=0.0), gain=-1.0)
        certain = max((slot.last for slot in self.on if slot.role != "open"), default=0)
        program.row([(end, 1.0), (self._clock[certain], -1.0)], low=0.0)
        later = range(certain, len(frame.times) - 1) if any(slot.role == "open" for slot in self.on) else ()
        working = {instant: program.whole_column() for instant in later}
        for instant, column in working.items():
            if instant + 1 in working:
                program.row([(column, 1.0), (working[instant + 1], -1.0)], low=0.0)
            if frame.moves:
                most = frame.latest[instant + 1]
                program.row([(end, 1.0), (self._clock[instant + 1], -1.0), (column, -most)], low=-most)
        if not frame.moves:
            # The objective is put on the intervals themselves, so that the engine sees that it moves in steps.
            span = [
                (column, frame.times[instant + 1] - frame.times[instant])
                for instant, column in working.items()
            ]
            span.append((program.one, frame.times[certain]))
            program.row([(end, -1.0), *span], 0.0, 0.0)
            program.earn([(end, -1.0), *span], -1.0)
        for slots in units:
            program.row(
                [(end, -1.0), *(term for slot in slots for term in self._busy[slot])],
                high=2 * TICK * len(slots),
            )
            spans = [(slot.first, slot.last, [(on, -1.0)]) for slot, on in slots.items()]
            for instant, terms in overlapping(spans, working):
                if terms and instant in working:
                    program.row([(working[instant], 1.0), *terms], low=0.0)

    def hint(self, jobs: Iterable[Job]) -> dict[int, float]:
        """Which open slots these jobs fill."""
        filled = {slot.place for slot in self.frame.slots_of(jobs)}
        return {on: float(slot.place in filled) for slot, on in self.on.items() if slot.role == "open"}

    def stay_near(self, jobs: Iterable[Job], price: float) -> None:
        """Charge for each task that comes or goes, and in proportion for each that changes its size."""
        program, sizes = self.program, {slot.place: slot.size for slot in self.frame.slots_of(jobs)}
        for slot, on in self.on.items():
            if slot.role == "open":
                program.add_gain(on, price if slot.place in sizes else -price)
            if slot.role == "open" and slot.place in sizes:
                old = times(
                    self._busy[slot] if slot.operation.continuous else [(on, 1.0)], -sizes[slot.place]
                )
                full = slot.operation.most * (self._busy[slot][0][1] if slot.operation.continuous else 1.0)
                more, less = (program.column(gain=-price / full) for _ in range(2))
                program.row([*self._amount[slot], *old, (more, -1.0), (less, 1.0)], 0.0, 0.0)

    def settled(self, values: Sequence[float], budget: Budget) -> Sequence[float]:
        """The same choices with exact figures. A slot that is 99.9999% on may be a little too short."""
        for column in self.program.whole:
            self.program.narrow(column, round(values[column]), round(values[column]))
        answer = self.program.maximise(budget, dual=False)
        return values if answer is None else answer.values

    def jobs(self, values: Sequence[float]) -> list[Job]:
        """Those that are not pinned. Stretches of a mode that touch and have one rate are joined."""
        clock = (
            [round(values[column], 9) + 0.0 for column in self._clock]
            if self.frame.moves
            else self.frame.times
        )
        jobs: list[Job] = []
        chosen = (slot for slot, on in self.on.items() if slot.role in ("open", "kept") and values[on] > 0.5)
        for slot in sorted(chosen, key=lambda slot: (slot.operation.unit, slot.first)):
            operation, start, end = slot.operation, clock[slot.first], clock[slot.last]
            scale = end - start if operation.continuous else 1.0
            amount = float(f"{sum(values[column] * weight for column, weight in self._amount[slot]):.11g}")
            job = Job(
                operation, start, end, min(max(amount, operation.least * scale), operation.most * scale)
            )
            if jobs and jobs[-1].runs_into(job):
                jobs[-1] = jobs[-1]._replace(end=end, amount=jobs[-1].amount + job.amount)
            elif end > start + 3 * TICK:
                jobs.append(job)
        return jobs
