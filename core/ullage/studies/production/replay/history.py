"""What the replay finds, for the report and the desk."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from ullage.solving.study.verdict import Verdict
from ullage.studies.production.data import Batch, Shipment
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.drawing.network import Link, Store
from ullage.studies.production.drawing.operations import Operation

INSTANT = 1e-6
"""Times that are closer than this are the same."""


class Work(NamedTuple):
    batch: Batch
    operation: Operation
    under_way: bool = False
    """Begun before time 0, and so no part of the plan."""

    @property
    def done(self) -> float:
        """When it is finished. After that it waits in its unit."""
        batch = self.batch
        if self.operation.continuous:
            return batch.end
        return min(batch.end, batch.start + self.operation.duration(batch.amount))


class Move(NamedTuple):
    """What a unit gives of a material, or as a negative amount takes: at an instant, or at a steady rate."""

    work: Work
    material: str
    start: float
    end: float
    amount: float


class Flow(NamedTuple):
    link: Link
    start: float
    end: float
    amount: float
    work: Work | None = None


class Change(NamedTuple):
    """A changeover. It is shown just before the task that needs it."""

    unit: str
    before: str | None
    after: str
    start: float
    end: float
    cost: float


@dataclass
class Curve:
    """Points joined by straight lines. A time comes twice where there is a jump."""

    times: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)

    def add(self, time: float, value: float) -> None:
        if not self.times or (self.times[-1], self.values[-1]) != (time, value):
            self.times.append(time)
            self.values.append(value)

    def without_dust(self) -> "Curve":
        """For showing. What only rounding parts from 0 is 0."""
        dust = 1e-7 * max(1.0, *map(abs, self.values))
        return Curve(self.times, [value if abs(value) > dust else 0.0 for value in self.values])

    def before(self, time: float) -> float:
        """Just before whatever happens at that time."""
        index = bisect_left(self.times, time - INSTANT)
        if index == 0 or index == len(self.times):
            return self.values[min(index, len(self.times) - 1)]
        return self._between(index, min(time, self.times[index]))

    def after(self, time: float) -> float:
        index = bisect_right(self.times, time + INSTANT)
        if index == 0 or index == len(self.times):
            return self.values[min(index, len(self.times) - 1)]
        return self._between(index, max(time, self.times[index - 1]))

    def _between(self, index: int, time: float) -> float:
        (start, end), (first, last) = self.times[index - 1 : index + 1], self.values[index - 1 : index + 1]
        return first + (last - first) * (time - start) / (end - start)


@dataclass
class Shipped:
    """What became of a shipment."""

    row: Shipment
    stores: list[Store]
    parts: list[tuple[float, float, float]] = field(default_factory=list)
    """The start, end and amount of each part that left."""
    left: float = 0.0
    """What has not gone."""

    def send(self, start: float, end: float, amount: float) -> None:
        self.parts.append((start, end, amount))
        self.left -= amount

    @property
    def on_time(self) -> float:
        return sum(amount for _, end, amount in self.parts if end <= self.row.time + INSTANT)

    @property
    def is_short(self) -> bool:
        return self.on_time < self.row.amount * (1 - 1e-5)

    def lateness(self, horizon: float) -> float:
        """Amount × time. What never goes is late until the horizon."""
        due = self.row.time
        sent = sum(amount * max((start + end) / 2 - due, 0.0) for start, end, amount in self.parts)
        return sent + self.left * (horizon - due)


@dataclass(frozen=True, kw_only=True)
class ProductionVerdict(Verdict):
    drawing: Drawing
    works: list[Work]
    """In order of their starts."""
    changes: list[Change]
    flows: list[Flow]
    levels: dict[Store, Curve]
    loads: dict[str, Curve]
    """By resource."""
    shipped: list[Shipped]
    makespan: float
