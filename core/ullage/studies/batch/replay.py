"""Plays a plan through the plant, rule by rule."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ullage.solving.schedules.desk import Placement, broken_pins, outage_times
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Verdict, Violation
from ullage.studies.batch.data import BatchPlan, BatchStudy, Order
from ullage.studies.batch.drawing import drawing_of

_ROUNDING = 1e-9
"""As a share of the latest time in the plan."""


@dataclass(frozen=True)
class Visit:
    order: Order
    unit: str
    stage: int
    start: float
    end: float


@dataclass(frozen=True)
class Setup:
    before: Visit
    after: Visit
    time: float


@dataclass(frozen=True, kw_only=True)
class BatchVerdict(Verdict):
    journeys: dict[str, list[Visit]]
    """Each order's visits, stage by stage."""
    setups: list[Setup]
    lateness: dict[str, float]
    """For each order with a due date and a visit. Negative is early."""


def replay(inputs: Inputs[BatchStudy], plan: BatchPlan) -> BatchVerdict:
    return _Replay(inputs, plan).verdict()


class _Replay:
    def __init__(self, inputs: Inputs[BatchStudy], plan: BatchPlan) -> None:
        self.inputs, self.study, self.drawing = inputs, inputs.study, drawing_of(inputs)
        self.violations: list[Violation] = []
        self.visits = list(self._visits(plan))
        self.slack = _ROUNDING * max((abs(visit.end) for visit in self.visits), default=0.0)
        self.pinned = {(pin.subject, pin.resource) for pin in self.study.pins}
        self.no_wait_after = {row.number for row in self.study.stages if row.no_wait}

    def verdict(self) -> BatchVerdict:
        journeys: dict[str, list[Visit]] = {order.id: [] for order in self.study.orders}
        for visit in sorted(self.visits, key=lambda visit: visit.stage):
            journeys[visit.order.id].append(visit)
        lateness = {}
        for order in self.study.orders:
            journey = journeys[order.id]
            self._follow(order, journey)
            if journey and order.due is not None:
                late = journey[-1].end - order.due
                lateness[order.id] = late if abs(late) > self.slack else 0.0
                if late > self.slack and self.study.objective != "tardiness":
                    self._broken(
                        f"{order.name} ends {self._span(late)} after it is due.", journey[-1], order.due
                    )
        self._keep_out_of_outages(journeys)
        self.violations += broken_pins(
            self.inputs, [Placement(v.unit, v.order.id, v.start, v.end) for v in self.visits]
        )
        setups = list(self._setups())
        objective = self._objective(lateness)
        return BatchVerdict(
            objective=objective,
            breakdown={self.study.goal().key: objective},
            violations=tuple(self.violations),
            journeys=journeys,
            setups=setups,
            lateness=lateness,
        )

    def _visits(self, plan: BatchPlan) -> Iterator[Visit]:
        for batch in plan.batches:
            order = self.study.rows.get(batch.order)
            if isinstance(order, Order) and batch.unit in order.times and batch.unit in self.drawing.stage_of:
                end = batch.start + order.times[batch.unit]
                yield Visit(order, batch.unit, self.drawing.stage_of[batch.unit], batch.start, end)
            else:
                message = f"{self.inputs.name(batch.unit)} cannot take {self.inputs.name(batch.order)}."
                self.violations.append(Violation(message, (batch.unit, batch.order), batch.start))

    def _follow(self, order: Order, journey: list[Visit]) -> None:
        """Once through every stage, along the lines, in turn and without a forbidden wait."""
        name = self.inputs.name
        if not journey or [visit.stage for visit in journey] != list(range(len(self.drawing.stages))):
            message = f"{order.name} does not pass through every stage exactly once."
            about = (order.id, *(visit.unit for visit in journey[-1:]))
            self.violations.append(Violation(message, about, journey[-1].start if journey else None))
            return
        first, last = journey[0], journey[-1]
        for visit in journey:
            if visit.start < -self.slack and (order.id, visit.unit) not in self.pinned:
                self._broken(f"{order.name} starts on {name(visit.unit)} in the past.", visit, 0.0)
        if order.release and first.start < order.release - self.slack:
            self._broken(
                f"{order.name} starts {self._span(order.release - first.start)} before its release.", first
            )
        if first.unit not in self.drawing.entries:
            self._broken(f"No line brings {order.name} to {name(first.unit)}.", first)
        if last.unit not in self.drawing.exits:
            self._broken(f"No line takes {order.name} away from {name(last.unit)}.", last, last.end)
        for before, after in pairwise(journey):
            if (before.unit, after.unit) not in self.inputs.plant.routes:
                self._broken(
                    f"No line takes {order.name} from {name(before.unit)} to {name(after.unit)}.", after
                )
            wait = after.start - before.end
            if wait < -self.slack:
                self._broken(
                    f"{order.name} starts on {name(after.unit)} before it leaves {name(before.unit)}.", after
                )
            elif wait > self.slack and (order.no_wait or before.stage + 1 in self.no_wait_after):
                message = f"{order.name} waits {self._span(wait)} for {name(after.unit)}, but may not wait."
                self._broken(message, after, before.end)

    def _keep_out_of_outages(self, journeys: dict[str, list[Visit]]) -> None:
        """A batch needs its unit, some way that feeds it and, in the last stage, some way to an outlet."""
        last = max((visit.end for journey in journeys.values() for visit in journey), default=0.0)
        out, plant, name = outage_times(self.inputs, last), self.inputs.plant, self.inputs.name
        for journey in journeys.values() if out else ():
            for before, visit in zip([None, *journey], journey, strict=False):
                needs: dict[str, list[tuple[str, ...]]] = {name(visit.unit): [(visit.unit,)]}
                if before and (route := plant.routes.get((before.unit, visit.unit))):
                    needs[f"The line from {name(before.unit)} to {name(visit.unit)}"] = [
                        way.line_ids for way in route.ways
                    ]
                if visit.stage == 0:
                    ways = [(r.source, *w.line_ids) for r in plant.routes_into(visit.unit) for w in r.ways]
                    needs[f"The supply of {name(visit.unit)}"] = [
                        way for way in ways if way[0] in self.drawing.stores
                    ]
                if visit.stage == len(self.drawing.stages) - 1:
                    ways = [(r.target, *w.line_ids) for r in plant.routes_from(visit.unit) for w in r.ways]
                    needs[f"The outlet of {name(visit.unit)}"] = [
                        way for way in ways if way[0] in self.drawing.stores
                    ]
                for what, either in needs.items():
                    spells = [[spell for id in way for spell in out.get(id, ())] for way in either]
                    # A clash opens with the batch or with an outage, and holds only if every way is out.
                    for at in sorted(
                        max(start, visit.start) + self.slack for each in spells for start, _ in each
                    ):
                        within = at < visit.end or at == visit.start + self.slack
                        if within and all(
                            any(a < min(at, visit.end - self.slack) and at < b for a, b in each)
                            for each in spells
                        ):
                            self._broken(
                                f"{what} is out of service while {visit.order.name} needs it.", visit, at
                            )
                            break

    def _setups(self) -> Iterator[Setup]:
        """One order at a time on each unit, with a set-up between two."""
        changeovers = {(row.before, row.after, row.unit): row.time for row in self.study.changeovers}
        work: dict[str, list[Visit]] = defaultdict(list)
        for visit in sorted(self.visits, key=lambda visit: visit.start + visit.end):
            work[visit.unit].append(visit)
        for unit in self.inputs.plant.batch_units:
            for before, after in pairwise(work[unit.id]):
                families = (before.order.family, after.order.family)
                time = changeovers.get((*families, unit.id), changeovers.get((*families, None), unit.setup))
                yield Setup(before, after, time)
                gap, both = after.start - before.end, f"{before.order.name} and {after.order.name}"
                if gap < -self.slack:
                    self._broken(f"{unit.name} holds {both} at once.", after)
                elif gap < time - self.slack:
                    needs = f"{unit.name} needs {self._span(time)} to set up between {both}"
                    self._broken(f"{needs}, but has {self._span(max(gap, 0.0))}.", after)

    def _objective(self, lateness: dict[str, float]) -> float:
        if self.study.objective == "makespan":
            value = max([0.0, *(visit.end for visit in self.visits)])
        elif self.study.objective == "tardiness":
            value = math.fsum(order.weight * max(lateness.get(order.id, 0), 0) for order in self.study.orders)
        else:
            weights = {row.number: row.weight for row in self.study.stages}
            value = math.fsum(v.order.weight * weights.get(v.stage + 1, 1.0) * v.end for v in self.visits)
        return float(f"{value:.14g}")  # sums of decimals should read as decimals

    def _span(self, time: float) -> str:
        return self.inputs.measures.quantity(time, "{time}")

    def _broken(self, message: str, visit: Visit, time: float | None = None) -> None:
        self.violations.append(
            Violation(message, (visit.unit, visit.order.id), visit.start if time is None else time)
        )
