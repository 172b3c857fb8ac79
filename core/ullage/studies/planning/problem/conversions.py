"""What units make of their feeds, as arrays: amounts in ratio to a feed, and qualities passed on from one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ullage.solving.kernels.arrays import Floats, Indices
from ullage.studies.planning.problem.traits import Traits

EMPTY = 1e-10


class Ties(NamedTuple):
    """Each of these columns is its `level` column times a ratio."""

    column: Indices
    level: Indices
    base: Floats


class Shifts(NamedTuple):
    """A tie's ratio gains `slope` times a property's value at the node that its level leaves."""

    tie: Indices
    node: Indices
    property: Indices
    slope: Floats


class Passes(NamedTuple):
    """A property of a tie's column is `offset` plus `factor` times its value at a node."""

    tie: Indices
    node: Indices
    property: Indices
    factor: Floats
    offset: Floats
    idle: Floats
    """The value that counts while the node is empty. NaN where it is the tie's own feed."""


class Slopes(NamedTuple):
    """For each pass: its column's traits change by `effect`, times `reading` times the change of each input."""

    effect: Floats
    reading: Floats


Rows = TypeVar("Rows", Shifts, Passes)


def only(rows: Rows, chosen: Any) -> Rows:
    arrays: list[Any] = [each[chosen] for each in rows]
    return type(rows)(*arrays)


@dataclass(frozen=True, eq=False)
class Conversions:
    traits: Traits
    ties: Ties
    shifts: Shifts
    passes: Passes
    values: Floats
    """The properties of each tie's column, where no pass sets them."""

    @property
    def varies(self) -> bool:
        return bool(len(self.shifts.tie) or len(self.passes.tie))

    @cached_property
    def _passed(self) -> tuple[Indices, Indices]:
        ties, rows = np.unique(self.passes.tie, return_inverse=True)
        return ties, rows

    @cached_property
    def passed_columns(self) -> Indices:
        return self.ties.column[self._passed[0]]

    def ratios(self, mixes: Floats) -> tuple[Floats, Floats]:
        """Each tie's ratio, and each shift's slopes with the inputs of its property."""
        if not len((shifts := self.shifts).tie):
            return self.ties.base, np.zeros((0, 2))
        values, slopes = self.traits.readings(mixes[shifts.node], shifts.property)
        ratios = self.ties.base + np.bincount(shifts.tie, shifts.slope * values, len(self.ties.base))
        return ratios, shifts.slope[:, None] * slopes

    def passed(self, mixes: Floats, throughputs: Floats) -> tuple[Floats, Slopes]:
        """The traits of the `passed_columns`."""
        passes, (ties, rows) = self.passes, self._passed
        read, reading = self.traits.readings(mixes[passes.node], passes.property)
        idle = ~np.isnan(passes.idle) & (throughputs[passes.node] <= EMPTY)
        values = self.values[ties]
        values[rows, passes.property] = passes.offset + passes.factor * np.where(idle, passes.idle, read)
        effect = self.traits.slopes(values[rows], passes.property)
        return self.traits.of_values(values), Slopes(effect, (passes.factor * ~idle)[:, None] * reading)
