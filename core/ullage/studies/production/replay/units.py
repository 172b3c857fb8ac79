"""The rules of the units and of the resources that they share."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ullage.plant.measures import figure
from ullage.solving.study.verdict import Violation
from ullage.studies.production.data import Batch
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.replay.history import INSTANT, Change, Curve, Work

_ROUNDING = 2e-6


class Units:
    def __init__(self, drawing: Drawing, batches: Iterable[Batch]) -> None:
        self._drawing, self._name, self._measures = drawing, drawing.inputs.name, drawing.inputs.measures
        self.faults: list[Violation] = []
        """Those that no further task could mend."""
        self.gaps: list[Violation] = []
        """Changeovers and runs that are too short."""
        self.changes: list[Change] = []
        self.works = [
            Work(Batch(unit=unit, task=held.task, start=at.start, end=at.end, amount=at.amount), held, True)
            for unit, at in drawing.openings.items()
            if (held := at.operation)
        ]
        on_unit: dict[str, list[Work]] = defaultdict(list)
        for batch in sorted(batches, key=lambda batch: (batch.start, batch.end)):
            if operation := drawing.operations.get((batch.unit, batch.task)):
                self.works.append(work := Work(batch, operation))
                on_unit[batch.unit].append(work)
                self._keep_size_and_time(work)
                self._keep_to_open_hours(batch)
            else:
                self._fault(batch, "is not a task of that unit")
        for unit, works in on_unit.items():
            self._change_over(unit, works)
            if works[0].operation.continuous:
                self._run_long_enough(unit, works)
        self.loads = {resource: self._load(resource) for resource in drawing.limits}

    def _violation(self, batch: Batch, fault: str) -> Violation:
        task = f"{self._name(batch.task)} on {self._name(batch.unit)}, from {self._measures.moment(batch.start)},"
        return Violation(f"{task} {fault}.", (batch.unit, batch.task), batch.start)

    def _fault(self, batch: Batch, fault: str) -> None:
        self.faults.append(self._violation(batch, fault))

    def _span(self, time: float) -> str:
        return self._measures.quantity(time, "{time}", 4)

    def _keep_size_and_time(self, work: Work) -> None:
        batch, operation, _ = work
        length, quantity = batch.end - batch.start, self._measures.quantity
        if operation.continuous and length <= 0:
            return self._fault(batch, "takes no time")
        scale, what, unit = (
            (length, "rate", "{amount}/{time}") if operation.continuous else (1, "size", "{amount}")
        )
        slack = operation.most * (_ROUNDING * scale + INSTANT * operation.continuous)
        if not operation.least * scale - slack <= batch.amount <= operation.most * scale + slack:
            large = batch.amount > operation.most * scale
            limit = quantity(operation.most if large else operation.least, unit)
            side = "above the most" if large else "below the least"
            self._fault(batch, f"has a {what} of {quantity(batch.amount / scale, unit)}, {side} of {limit}")
        needed = operation.duration(batch.amount)
        slack = 2 * INSTANT + _ROUNDING * needed
        if not operation.continuous and (
            length < needed - slack or (length > needed + slack and not operation.may_wait)
        ):
            self._fault(batch, f"lasts {self._span(length)}, but takes {self._span(needed)}")

    def _keep_to_open_hours(self, batch: Batch) -> None:
        horizon, moment = self._drawing.study.horizon, self._measures.moment
        if batch.start < -INSTANT:
            self._fault(batch, "starts before time 0")
        if batch.end > horizon + INSTANT:
            self._fault(batch, f"ends after the horizon, {moment(horizon)}")
        spells = self._drawing.out.get(batch.unit, ())
        later = bisect_right(spells, batch.start + INSTANT, key=lambda spell: spell[1])
        if later < len(spells) and spells[later][0] < batch.end - INSTANT:
            start, end = map(moment, spells[later])
            self._fault(batch, f"runs while the unit is out of service, from {start} to {end}")

    def _change_over(self, unit: str, works: Sequence[Work]) -> None:
        opening = self._drawing.openings[unit]
        last, free, running = opening.task, opening.end, opening.running
        for batch, operation, _ in works:
            gap = batch.start - free
            if gap < -INSTANT and last:
                self._fault(batch, f"starts before {self._name(last)} has ended")
            if not (running and last == batch.task and gap <= INSTANT):
                time, cost = self._drawing.changeovers.between(unit, last, batch.task)
                if last and -INSTANT <= gap < time - 2 * INSTANT:
                    fault = f"follows {self._name(last)} after {self._span(max(gap, 0))}"
                    self.gaps.append(
                        self._violation(batch, f"{fault}, but the changeover takes {self._span(time)}")
                    )
                if time or cost:
                    start = min(max(batch.start - time, free, 0.0), batch.start)
                    self.changes.append(Change(unit, last, batch.task, start, batch.start, cost))
            last, free, running = batch.task, max(free, batch.end), operation.continuous

    def _run_long_enough(self, unit: str, works: Sequence[Work]) -> None:
        """Stretches of one mode that touch are one run. That of the opening mode began long ago."""
        opening, runs = self._drawing.openings[unit], [[works[0]]]
        for work in works[1:]:
            before = runs[-1][-1].batch
            if work.batch.task == before.task and work.batch.start <= before.end + INSTANT:
                runs[-1].append(work)
            else:
                runs.append([work])
        for run in runs:
            first, least = run[0].batch, run[0].operation.min_run
            length = run[-1].batch.end - first.start
            goes_on = opening.running and opening.task == first.task and first.start <= INSTANT
            if length < least - 2 * INSTANT and not goes_on:
                fault = f"runs for {self._span(length)}, less than its min run of {self._span(least)}"
                self.gaps.append(self._violation(first, fault))

    def _load(self, resource: str) -> Curve:
        limits = self._drawing.limits[resource]
        events: list[tuple[float, float, float | None]] = [(time, 0.0, limit) for time, limit in limits]
        for batch, operation, _ in self.works:
            use = (
                operation.uses.get(resource, 0.0)
                + operation.uses_per_amount.get(resource, 0.0) * batch.amount
            )
            if use:
                events += [(max(batch.start, 0.0), use, None), (batch.end, -use, None)]
        events.sort(key=lambda event: event[0])
        curve, used, limit, over = Curve([0.0], [0.0]), 0.0, 0.0, False
        slack = _ROUNDING * 5 * max(each for _, each in limits)
        for number, (time, change, new_limit) in enumerate(events, 1):
            used, limit = used + change, limit if new_limit is None else new_limit
            if number < len(events) and events[number][0] <= time + INSTANT:
                continue
            curve.add(time, curve.values[-1])
            curve.add(time, round(used, 9))
            was_over, over = over, used > limit + slack + 1e-9
            if over and not was_over:
                self._overloaded(resource, time, used, limit)
        curve.add(max(self._drawing.study.horizon, curve.times[-1]), curve.values[-1])
        return curve

    def _overloaded(self, resource: str, time: float, used: float, limit: float) -> None:
        users = [
            batch.unit
            for batch, operation, _ in self.works
            if batch.start <= time + INSTANT < batch.end and resource in operation.resources
        ]
        need = f"On {self._measures.moment(time)} the tasks need {figure(used)} of {self._name(resource)}"
        self.faults.append(Violation(f"{need}, but there is {figure(limit)}.", (resource, *users), time))
