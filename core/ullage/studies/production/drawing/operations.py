"""What each unit can do, whether it works in batches or continuously, and what a change between them takes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ullage.plant.batch_unit import BatchUnit
from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.modes import Mode
from ullage.solving.study import Inputs
from ullage.studies.production.data import ProductionStudy, Task


@dataclass(frozen=True, eq=False, kw_only=True)
class Operation:
    """A task on a batch unit, or a mode of a continuous one. Materials are shares of the amount."""

    unit: str
    task: str
    row: str
    """The id of the unit task or the mode."""
    continuous: bool = False
    takes: Mapping[str, float]
    gives: Mapping[str, float]
    least: float
    most: float
    """The limits of a batch's size, or of a mode's rate."""
    uses: Mapping[str, float]
    uses_per_amount: Mapping[str, float] = field(default_factory=dict)
    time: float = 0.0
    time_per_amount: float = 0.0
    ready_after: Mapping[str, float] = field(default_factory=dict)
    may_wait: bool = False
    min_run: float = 0.0
    batch_cost: float = 0.0
    amount_cost: float = 0.0
    running_cost: float = 0.0

    def duration(self, amount: float) -> float:
        return self.time + self.time_per_amount * amount

    @property
    def product(self) -> str | None:
        """What it gives most of, or else takes most of."""
        shares = self.gives or self.takes
        return max(shares, key=shares.__getitem__, default=None)

    @property
    def resources(self) -> list[str]:
        return list({**self.uses, **self.uses_per_amount})


def _positive(amounts: Mapping[str, float], of: float = 1.0) -> dict[str, float]:
    return {id: amount / of for id, amount in amounts.items() if amount}


def feed_rate(mode: Mode) -> float:
    """At full rate. For a mode that consumes nothing, what it produces."""
    return sum(mode.consumes.values()) or sum(mode.produces.values())


def operations_of(inputs: Inputs[ProductionStudy]) -> Iterator[Operation]:
    study, plant = inputs.study, inputs.plant
    for row in study.unit_tasks:
        task = study.rows.get(row.task or "")
        if row.unit and isinstance(task, Task):
            gives = _positive(task.gives)
            yield Operation(
                unit=row.unit,
                task=task.id,
                row=row.id,
                takes=_positive(task.takes),
                gives=gives,
                least=row.min_batch,
                most=row.max_batch or 0.0,
                uses=_positive(row.uses),
                uses_per_amount=_positive(row.uses_per_amount),
                time=row.time,
                time_per_amount=row.time_per_amount,
                ready_after={id: time for id, time in task.ready_after.items() if id in gives},
                may_wait=task.may_wait,
                batch_cost=row.batch_cost,
                amount_cost=row.amount_cost,
            )
    for mode in plant.modes:
        unit, rate = plant.rows.get(mode.unit or ""), feed_rate(mode)
        if isinstance(unit, ContinuousUnit) and rate:
            yield Operation(
                unit=unit.id,
                task=mode.id,
                row=mode.id,
                continuous=True,
                takes=_positive(mode.consumes, rate),
                gives=_positive(mode.produces, rate),
                least=max(rate if mode.min_rate is None else mode.min_rate, unit.min_rate or 0.0),
                most=min(rate, math.inf if unit.max_rate is None else unit.max_rate),
                uses=_positive(mode.resources),
                min_run=mode.min_run,
                running_cost=mode.running_cost,
            )


class Changeovers:
    def __init__(self, inputs: Inputs[ProductionStudy]) -> None:
        self._rows = inputs.plant.rows
        self._listed = {(row.unit, row.before, row.after): row for row in inputs.study.changeovers}

    def listed(self, unit: str, before: str, after: str) -> tuple[float, float]:
        """The time and the cost from the table. The row that says most counts, and a unit's own first."""
        pairs: list[tuple[str | None, str | None]] = [(before, after)]
        pairs += [(before, None), (None, after), (None, None)] * (before != after)
        for key in ((where, *pair) for pair in pairs for where in (unit, None)):
            if row := self._listed.get(key):
                return row.time, row.cost
        equipment = self._rows[unit]
        return equipment.setup if isinstance(equipment, BatchUnit) else 0.0, 0.0

    def between(self, unit: str, before: str | None, after: str) -> tuple[float, float]:
        """The time and the whole cost of starting `after`."""
        equipment, mode, last = self._rows[unit], self._rows.get(after), self._rows.get(before or "")
        time, cost = (0.0, 0.0) if before is None else self.listed(unit, before, after)
        if isinstance(mode, Mode) and isinstance(equipment, ContinuousUnit):
            cost += mode.startup_cost
            if isinstance(last, Mode) and last is not mode:
                cost += last.changeover_costs.get(after, 0.0) + equipment.changeover_cost
        return time, cost
