"""The solvers' view: what may run, what is fixed already, and the times at which anything changes by itself."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ullage.solving.study import Inputs
from ullage.studies.production.availability import pinned_batches
from ullage.studies.production.data import Batch, ProductionPin, ProductionPlan, ProductionStudy
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.drawing.network import Store
from ullage.studies.production.drawing.operations import Operation

TICK = 4e-7
"""Times that are closer than this are the same. It is below what the replay can tell apart."""


class Job(NamedTuple):
    operation: Operation
    start: float
    end: float
    amount: float

    @property
    def times(self) -> list[float]:
        """When it takes or gives anything."""
        return [self.start, self.end, *(self.start + time for time in self.operation.ready_after.values())]

    def runs_into(self, after: "Job") -> bool:
        """Whether the two are one stretch of a mode at one rate."""
        if (
            not self.operation.continuous
            or self.operation is not after.operation
            or after.start > self.end + TICK
        ):
            return False
        at_the_same_rate = self.amount * (after.end - after.start) / (self.end - self.start)
        return (
            after.end - after.start <= 3 * TICK or abs(at_the_same_rate - after.amount) <= 1e-8 * after.amount
        )


class ProductionProblem:
    def __init__(self, inputs: Inputs[ProductionStudy]) -> None:
        self.drawing = drawing = Drawing(inputs)
        self.study, self.network = inputs.study, drawing.network
        self.horizon, self.frozen = inputs.study.horizon, inputs.study.frozen_until or 0.0
        self.makespan = inputs.study.objective == "makespan"
        self.operations = drawing.runnable
        pinned = pinned_batches(inputs.study)
        self._pins = [pin for pin, _ in pinned]
        self.pinned = [self._job(batch) for _, batch in pinned]
        self.under_way = [
            Job(each.operation, each.start, each.end, each.amount)
            for each in drawing.openings.values()
            if each.operation
        ]
        self.sees_every_plan = not any(
            pin.runs_on
            and (job.operation.may_wait or (job.operation.continuous and pin.end < self.frozen - TICK))
            for pin, job in zip(self._pins, self.pinned, strict=True)
        )
        """A pinned task that may run on within the frozen time is held to its end here. No bound holds then."""
        self._changeovers: dict[tuple[str, str | None, str], tuple[float, float]] = {}

    def _job(self, batch: Batch) -> Job:
        return Job(self.drawing.operations[batch.unit, batch.task], batch.start, batch.end, batch.amount)

    def changeover(self, before: str | None, after: Operation) -> tuple[float, float]:
        """Its time and cost."""
        key = after.unit, before, after.task
        if key not in self._changeovers:
            self._changeovers[key] = self.drawing.changeovers.between(*key)
        return self._changeovers[key]

    def objective(self, gain: float) -> float:
        """The models maximise. This is their figure as the user reads it."""
        return gain if self.study.objective == "profit" else 0.0 - gain

    def plan(self, jobs: Iterable[Job]) -> ProductionPlan:
        """These jobs and the pinned ones."""
        ordered = sorted([*self.pinned, *jobs], key=lambda job: job.start)
        return ProductionPlan(
            batches=tuple(
                Batch(unit=operation.unit, task=operation.task, start=start, end=end, amount=amount)
                for operation, start, end, amount in ordered
            )
        )

    def jobs(self, plan: ProductionPlan) -> list[Job]:
        """What a plan has besides the pins."""
        pins: dict[tuple[str | None, str | None], list[ProductionPin]] = {}
        for pin in self._pins:
            pins.setdefault((pin.resource, pin.subject), []).append(pin)
        found = []
        runnable = {(each.unit, each.task) for each in self.operations}
        for batch in (
            each for each in plan.batches if (each.unit, each.task) in runnable and each.end > each.start
        ):
            job = self._job(batch)
            held = next(
                (pin for pin in pins.get((batch.unit, batch.task), ()) if pin.is_met_by(batch.placement)),
                None,
            )
            if held is None:
                found.append(job)
            elif job.operation.continuous and job.end > held.end + 1e-5:
                found.append(job._replace(start=held.end, amount=job.amount - (held.amount or 0.0)))
        return found

    @cached_property
    def on_unit(self) -> dict[str, list[Operation]]:
        return {unit: [each for each in self.operations if each.unit == unit] for unit in self.drawing.units}

    @cached_property
    def anchors(self) -> list[float]:
        """Every time at which something happens whatever the plan."""
        drawing = self.drawing
        closing = [
            *(drawing.out.get(unit, ()) for unit in drawing.units),
            *(link.out for link in drawing.links),
            *(store.out for store in self.network.stores),
        ]
        times = [
            0.0,
            self.horizon,
            self.frozen,
            *(row.time for row, _ in drawing.deliveries),
            *(row.time for row, _ in drawing.shipments),
            *(time for steps in drawing.limits.values() for time, _ in steps),
            *(edge for spells in closing for spell in spells for edge in spell),
            *(each.end for each in drawing.openings.values()),
            *(time for job in (*self.pinned, *self.under_way) for time in job.times),
        ]
        return distinct(time for time in times if 0 <= time <= self.horizon)

    @cached_property
    def depends_on_size(self) -> bool:
        return any(each.time_per_amount and each.least < each.most for each in self.operations)

    @cached_property
    def flows_steadily(self) -> bool:
        return any(each.continuous for each in self.operations) or any(
            link.limited for link in self.network.transfers
        )

    @cached_property
    def common_step(self) -> float | None:
        """The longest time of which all given times are multiples, if there is one."""
        step = Fraction(0)
        for time in set(self._given_times()):
            near = Fraction(time).limit_denominator(10_000)
            if abs(near - Fraction(time)) > 1e-8:
                return None
            step = Fraction(
                math.gcd(step.numerator * near.denominator, near.numerator * step.denominator),
                step.denominator * near.denominator,
            )
        return float(step) if step * 100_000 > self.horizon else None

    def _given_times(self) -> Iterator[float]:
        yield from self.anchors
        for unit, operations in self.on_unit.items():
            opening = self.drawing.openings[unit]
            for each in operations:
                yield from (each.duration(each.most), each.min_run, *each.ready_after.values())
                yield from (self.changeover(other.task, each)[0] for other in operations)
                yield max(opening.end + self.changeover(opening.task, each)[0], 0.0)

    @cached_property
    def fits_grid(self) -> bool:
        """Whether every plan can be moved onto multiples of the common step.

        Round each of its times up or down from one threshold. The order of events is kept, so no rule is broken. With
        a threshold drawn at random, costs that grow with time stay the same on average.
        """
        return self.common_step is not None and not (self.depends_on_size or self.flows_steadily)

    @cached_property
    def rounding_may_ship(self) -> bool:
        """Whether the best threshold may round a batch down onto a shipment from which it was to be kept."""
        timed = (
            self.makespan
            or any(store.holding_cost for store in self.network.stores)
            or any(row.late_cost for row, _ in self.drawing.shipments)
        )
        return timed and bool(self.held_back)

    @cached_property
    def held_back(self) -> set[Store]:
        """The stores where it might pay to keep stock from a shipment, which the rules do not allow."""
        drawing, found = self.drawing, set()
        drawn = {link.store for links in self.network.into.values() for link in links}
        served: dict[Store, list[tuple[bool, float, float | None]]] = {}
        for row, stores in drawing.shipments:
            if stores and row.material not in drawing.routed:
                price = 0.0 if self.makespan else row.price + row.shortage_cost
                served.setdefault(stores[0], []).append((row.firm, price, row.late_cost))
        for store, rows in served.items():
            ranks = [
                *((firm, 0.0 if firm else price) for firm, price, _ in rows),
                (False, 0.0 if self.makespan else store.value),
            ]
            lost = all(late is None for _, _, late in rows)
            if not (lost and all(firm for firm, _, _ in rows)) and (
                store in drawn
                or store.min_closing > store.least
                or any(store.material in tie for tie in drawing.ties)
                or ranks != sorted(ranks, reverse=True)
                or len({late for _, _, late in rows}) > 1
            ):
                found.add(store)
        return found


def distinct(times: Iterable[float]) -> list[float]:
    """In order, with those that are the same but for rounding made one."""
    found: list[float] = []
    for time in sorted(times):
        if not found or time > found[-1] + TICK:
            found.append(time)
    return found


def build(inputs: Inputs[ProductionStudy]) -> ProductionProblem:
    return ProductionProblem(inputs)
